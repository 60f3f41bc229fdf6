"""Broker logins. Only hashes of a password are kept."""

import secrets
from datetime import datetime

from pydantic import ConfigDict, Field
from sqlalchemy import select

from dawn_service.domain.access.logins import Device
from dawn_service.store.access import passwords
from dawn_service.store.access.credentials import Credentials
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import logins

_LOGINS = Credentials(logins, noun="login", key="user", max_live=10_000)


class LoginRecord(Device):
    """A broker login, without its secrets."""

    model_config = ConfigDict(extra="ignore", json_schema_extra=None)

    user: str
    created_at: datetime
    revoked_at: datetime | None


class NewLogin(LoginRecord):
    """A broker login as it is issued, with its secrets."""

    password: str = Field(description="Shown only now.")
    client_id: str = Field(
        description="Shown only now. Keep it secret: whoever uses it knocks the device off."
    )


class HashedLogin(LoginRecord):
    """A broker login with the password hashes that brokers check."""

    bcrypt: str
    pbkdf2: str


async def issue(database: Database, device: Device) -> NewLogin:
    password = secrets.token_hex(24)
    row = await _LOGINS.add(
        database,
        user=f"{'team' if device.team else 'vehicle'}-{secrets.token_hex(6)}",
        bcrypt=passwords.for_nats(password),
        pbkdf2=passwords.for_mosquitto(password),
        **dict(device),
    )
    # Every broker must take a client id of up to 23 letters and digits.
    return NewLogin(password=password, client_id=secrets.token_hex(11), **row)


async def revoke(database: Database, user: str) -> None:
    await _LOGINS.revoke(database, user)


async def read_all(database: Database) -> list[LoginRecord]:
    return [LoginRecord(**row) for row in await _LOGINS.rows(database)]


async def read_live(database: Database) -> list[HashedLogin]:
    return [HashedLogin(**row) for row in await _LOGINS.rows(database, _LOGINS.is_live)]


async def live_users(database: Database) -> set[str]:
    async with database.statement() as connection:
        return set(await connection.scalars(select(logins.c.user).where(_LOGINS.is_live)))
