"""API tokens."""

import secrets
from datetime import datetime

from pydantic import ConfigDict, Field

from dawn_service.domain.access.permissions import Caller, Grant, Holder
from dawn_service.store.access.credentials import Credentials, digest_of, new_secret
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import tokens

_TOKENS = Credentials(tokens, noun="token", key="id", max_live=100_000)


class TokenRecord(Grant):
    """An API token, without its secret."""

    model_config = ConfigDict(extra="ignore", json_schema_extra=None)

    id: str
    created_at: datetime
    heard_at: datetime | None = Field(description="When it was last used, up to 10 s behind.")
    revoked_at: datetime | None


class NewToken(TokenRecord):
    """An API token as it is issued, with its secret."""

    token: str = Field(description="Shown only now.")


async def issue(database: Database, grant: Grant) -> NewToken:
    token = new_secret()
    digest = digest_of(token.encode())
    row = await _TOKENS.add(database, id=secrets.token_hex(6), digest=digest, **dict(grant))
    return NewToken(token=token, **row)


async def holder(database: Database, token: bytes) -> Caller | None:
    if not (row := await _TOKENS.by_secret(database, token)):
        return None
    await _TOKENS.note_heard(database, row["id"], row["heard_at"])
    own = Holder(row["incident"], vehicle=row["vehicle"]) if row["role"] == "driver" else None
    return Caller(row["id"], row["name"], row["role"], own)


async def read_all(database: Database) -> list[TokenRecord]:
    return [TokenRecord(**row) for row in await _TOKENS.rows(database)]


async def revoke(database: Database, token_id: str) -> None:
    await _TOKENS.revoke(database, token_id)
