"""API tokens. Only a hash is kept. It needs no salt or stretching, since a token is random."""

import hashlib
import secrets
from datetime import datetime

from pydantic import ConfigDict, Field
from sqlalchemy import bindparam, select

from dawn_service.domain.access import Caller, Grant
from dawn_service.store.credentials import Credentials
from dawn_service.store.database import Database
from dawn_service.store.tables import tokens

_TOKENS = Credentials(tokens, noun="token", key="id", max_live=100_000)
_BY_DIGEST = select(tokens).where(tokens.c.digest == bindparam("digest"), _TOKENS.is_live)


class TokenRecord(Grant):
    """An API token, without its secret."""

    model_config = ConfigDict(extra="ignore", json_schema_extra=None)

    id: str
    created_at: datetime
    revoked_at: datetime | None


class NewToken(TokenRecord):
    """An API token as it is issued, with its secret."""

    token: str = Field(description="Shown only now.")


async def issue(database: Database, grant: Grant) -> NewToken:
    token = f"dawn_{secrets.token_hex(24)}"
    digest = _digest(token.encode())
    row = await _TOKENS.add(database, id=secrets.token_hex(6), digest=digest, **dict(grant))
    return NewToken(token=token, **row)


async def holder(database: Database, token: bytes) -> Caller | None:
    async with database.statement() as connection:
        row = (await connection.execute(_BY_DIGEST, {"digest": _digest(token)})).first()
    return Caller(row.id, TokenRecord(**row._asdict())) if row else None


async def read_all(database: Database) -> list[TokenRecord]:
    return [TokenRecord(**row) for row in await _TOKENS.rows(database)]


async def revoke(database: Database, token_id: str) -> None:
    await _TOKENS.revoke(database, token_id)


def _digest(token: bytes) -> bytes:
    return hashlib.sha256(token).digest()
