"""API tokens. Only a hash is kept, and a plain one will do, since a token is random."""

import hashlib
import secrets
from datetime import datetime

from pydantic import ConfigDict, Field
from sqlalchemy import bindparam, func, insert, select, update

from dawn_service.domain.access import Caller, Grant
from dawn_service.errors import Conflict, NotFound
from dawn_service.store import audit
from dawn_service.store.database import Database
from dawn_service.store.tables import NO_INCIDENT, tokens

MAX_TOKENS = 100_000

_LIVE = tokens.c.revoked_at.is_(None)
_BY_DIGEST = select(tokens).where(tokens.c.digest == bindparam("digest"), _LIVE)


class TokenRecord(Grant):
    model_config = ConfigDict(extra="ignore", json_schema_extra=None)

    id: str
    created_at: datetime
    revoked_at: datetime | None


class NewToken(TokenRecord):
    token: str = Field(description="Shown only now.")


async def issue(database: Database, grant: Grant) -> NewToken:
    token = f"dawn_{secrets.token_hex(24)}"
    new = insert(tokens).values(
        id=secrets.token_hex(6),
        digest=_digest(token.encode()),
        created_at=func.now(),
        **dict(grant),
    )
    async with database.transaction() as connection:
        if (await connection.scalar(select(func.count()).where(_LIVE)) or 0) >= MAX_TOKENS:
            raise Conflict(f"there may be {MAX_TOKENS:,} tokens; revoke one first")
        row = (await connection.execute(new.returning(tokens))).one()
        await audit.record(connection, grant.incident or NO_INCIDENT)
    return NewToken(token=token, **row._asdict())


async def holder(database: Database, token: bytes) -> Caller | None:
    async with database.statement() as connection:
        row = (await connection.execute(_BY_DIGEST, {"digest": _digest(token)})).first()
    return Caller(row.id, TokenRecord(**row._asdict())) if row else None


async def read_all(database: Database) -> list[TokenRecord]:
    async with database.statement() as connection:
        rows = await connection.execute(select(tokens).order_by(tokens.c.created_at))
    return [TokenRecord(**row._asdict()) for row in rows]


async def revoke(database: Database, token_id: str) -> None:
    named = update(tokens).where(tokens.c.id == token_id, _LIVE).values(revoked_at=func.now())
    async with database.transaction() as connection:
        if not (await connection.execute(named)).rowcount:
            raise NotFound(f"there is no live token with the id {token_id!r}")
        await audit.record(connection)


def _digest(token: bytes) -> bytes:
    return hashlib.sha256(token).digest()
