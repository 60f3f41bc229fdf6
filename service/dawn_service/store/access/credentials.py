"""What tokens, devices and logins share: a limit, revocation, and entries in the audit log."""

import hashlib
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from sqlalchemy import ColumnElement, Executable, Table, bindparam, func, insert, select, update

from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import audit
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import OUTAGE_TYPES, Database
from dawn_service.store.db.tables import NO_INCIDENT
from dawn_service.store.db.transaction import unless_deleted

_NOTE_HEARD_EVERY = timedelta(seconds=10)


def new_secret() -> str:
    return f"dawn_{secrets.token_hex(24)}"


def digest_of(secret: bytes) -> bytes:
    """All that is kept of a secret. It needs no salt or stretching, since a secret is random."""
    return hashlib.sha256(secret).digest()


@dataclass(frozen=True)
class Credentials:
    """A table of credentials. A revoked one keeps its row, and the others are live."""

    table: Table
    noun: str  # for messages
    key: str  # the column that names one
    max_live: int

    @property
    def is_live(self) -> ColumnElement[bool]:
        return self.table.c.revoked_at.is_(None)

    @cached_property
    def _by_digest(self) -> Executable:
        return select(self.table).where(self.table.c.digest == bindparam("digest"), self.is_live)

    async def by_secret(self, database: Database, secret: bytes) -> dict[str, Any] | None:
        async with database.statement() as connection:
            row = (await connection.execute(self._by_digest, {"digest": digest_of(secret)})).first()
        return dict(row._asdict()) if row else None

    async def note_heard(self, database: Database, name: str, last: datetime | None) -> None:
        """Writes at most every 10 s. A failure is ignored, so that reads work with a full disk."""
        if last is None or abs(datetime.now(UTC) - last) > _NOTE_HEARD_EVERY:
            named = update(self.table).where(self.table.c[self.key] == name)
            with suppress(*OUTAGE_TYPES):
                async with database.statement() as connection:
                    await connection.execute(named.values(heard_at=func.now()))

    async def add(self, database: Database, **values: object) -> dict[str, Any]:
        """Stores a new one, and returns its row."""
        new = insert(self.table).values(created_at=func.now(), **values).returning(self.table)
        async with database.transaction() as connection:
            live = await connection.scalar(select(func.count()).where(self.is_live)) or 0
            if live >= self.max_live:
                raise Conflict(f"there may be {self.max_live:,} {self.noun}s; revoke one first")
            with unless_deleted():
                row = (await connection.execute(new)).one()
            await _audit(connection, row.incident)
        return dict(row._asdict())

    async def revoke(self, database: Database, name: str) -> None:
        named = update(self.table).where(self.table.c[self.key] == name, self.is_live)
        revocation = named.values(revoked_at=func.now()).returning(self.table.c.incident)
        async with database.transaction() as connection:
            row = (await connection.execute(revocation)).first()
            if row is None:
                raise NotFound(f"there is no live {self.noun} with the {self.key} {name!r}")
            await _audit(connection, row.incident)

    async def rows(self, database: Database, *where: ColumnElement[bool]) -> list[dict[str, Any]]:
        """Oldest first."""
        order = self.table.c.created_at, self.table.c[self.key]
        async with database.statement() as connection:
            found = await connection.execute(select(self.table).where(*where).order_by(*order))
        return [row._asdict() for row in found]


async def _audit(connection: Connection, incident: str | None) -> None:
    """In the service's own audit log, and in the incident's too if the credential names one."""
    await audit.record(connection, NO_INCIDENT)
    if incident:
        await audit.record(connection, incident)
