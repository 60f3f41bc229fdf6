"""Broker logins. Only hashes of a password are kept."""

import secrets
from datetime import datetime

from pydantic import ConfigDict, Field
from sqlalchemy import func, insert, select, update

from dawn_service.domain.logins import Device
from dawn_service.errors import Conflict, NotFound
from dawn_service.store import audit, passwords
from dawn_service.store.database import Database
from dawn_service.store.tables import logins

MAX_LOGINS = 10_000

_LIVE = logins.c.revoked_at.is_(None)
_OLDEST_FIRST = select(logins).order_by(logins.c.created_at, logins.c.user)


class LoginRecord(Device):
    model_config = ConfigDict(extra="ignore", json_schema_extra=None)

    user: str
    created_at: datetime
    revoked_at: datetime | None


class NewLogin(LoginRecord):
    password: str = Field(description="Shown only now.")
    client_id: str = Field(
        description="Shown only now. Keep it secret: whoever uses it knocks the device off."
    )


class HashedLogin(LoginRecord):
    bcrypt: str
    pbkdf2: str


async def issue(database: Database, device: Device) -> NewLogin:
    password = secrets.token_hex(24)
    new = insert(logins).values(
        user=f"{'team' if device.team else 'vehicle'}-{secrets.token_hex(6)}",
        bcrypt=passwords.for_nats(password),
        pbkdf2=passwords.for_mosquitto(password),
        created_at=func.now(),
        **dict(device),
    )
    async with database.transaction() as connection:
        if (await connection.scalar(select(func.count()).where(_LIVE)) or 0) >= MAX_LOGINS:
            raise Conflict(f"there may be {MAX_LOGINS:,} logins; revoke one first")
        row = (await connection.execute(new.returning(logins))).one()
        await audit.record(connection, device.incident)
    # Every broker must take a client id of up to 23 letters and digits.
    return NewLogin(password=password, client_id=secrets.token_hex(11), **row._asdict())


async def revoke(database: Database, user: str) -> None:
    named = update(logins).where(logins.c.user == user, _LIVE).values(revoked_at=func.now())
    async with database.transaction() as connection:
        if not (incident := await connection.scalar(named.returning(logins.c.incident))):
            raise NotFound(f"there is no live login with the user {user!r}")
        await audit.record(connection, incident)


async def read_all(database: Database) -> list[LoginRecord]:
    async with database.statement() as connection:
        return [LoginRecord(**row._asdict()) for row in await connection.execute(_OLDEST_FIRST)]


async def read_live(database: Database) -> list[HashedLogin]:
    async with database.statement() as connection:
        rows = await connection.execute(_OLDEST_FIRST.where(_LIVE))
    return [HashedLogin(**row._asdict()) for row in rows]


async def count_changes(database: Database) -> int:
    """Rises with each issue and each revocation."""
    async with database.statement() as connection:
        return await connection.scalar(select(func.count() + func.count(logins.c.revoked_at))) or 0
