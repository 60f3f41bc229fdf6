"""Accounts in the formats of Mosquitto's `password_file` and `acl_file`."""

from pydantic import BaseModel

from dawn_service.domain.access.logins import ADMIN_USER, Account


class MosquittoFiles(BaseModel):
    passwords: str
    acl: str


def files(admin_hash: str, accounts: list[Account]) -> MosquittoFiles:
    passwords = [f"{ADMIN_USER}:{admin_hash}"]
    acl = [f"user {ADMIN_USER}", "topic readwrite #"]
    for account in accounts:
        passwords.append(f"{account.user}:{account.pbkdf2}")
        acl += [f"user {account.user}", *(f"topic write {topic}" for topic in account.publishes)]
        acl.append(f"topic read {account.reads}")
    return MosquittoFiles(passwords="\n".join(passwords), acl="\n".join(acl))
