"""The messages that were refused, newest kept."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from sqlalchemy import delete, insert, select

from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import NO_INCIDENT, rejects
from dawn_service.store.db.transaction import Change

MAX_REJECTS = 1000
MAX_KEPT_BYTES = 2000

_ONCE_IN = timedelta(hours=1)
_ADD = insert(rejects)


class Refusal(NamedTuple):
    """A refused message, to be kept for the operator."""

    kind: Literal["report", "position", "status", "radio_check"]
    sender: str
    reason: str
    payload: bytes


async def keep(change: Change, refusals: Sequence[Refusal]) -> None:
    if refusals:
        await _add(change.connection, change.incident.id, refusals, change.now)
        change.emit("rejects", {"count": len(refusals)})
        change.reassess()


async def keep_once(change: Change, refusal: Refusal) -> None:
    """For a cause that may come with every message: once an hour, since each raises an alert."""
    earlier = select(rejects.c.reason).where(
        rejects.c.incident == change.incident.id,
        rejects.c.sender == refusal.sender,
        rejects.c.received_at > change.now - _ONCE_IN,
    )
    if cause_of(refusal.reason) not in map(cause_of, await change.connection.scalars(earlier)):
        await keep(change, [refusal])


def cause_of(reason: str) -> str:
    """Reasons that differ only in a figure have the same cause."""
    return re.sub(r"\b[0-9]+\b", "", reason)


async def keep_strays(database: Database, refusals: Sequence[Refusal], now: datetime) -> None:
    """For messages that name no known incident."""
    async with database.transaction() as connection:
        await _add(connection, NO_INCIDENT, refusals, now)


async def _add(
    connection: Connection, incident: str, refusals: Sequence[Refusal], now: datetime
) -> None:
    rows = [
        {
            "incident": incident,
            "received_at": now,
            "kind": refusal.kind,
            "sender": _storable(refusal.sender.encode()),
            "reason": _storable(refusal.reason.encode()),
            "payload": _storable(refusal.payload),
        }
        for refusal in refusals[-MAX_REJECTS:]
    ]
    await connection.execute_each(_ADD, rows)
    mine = rejects.c.incident == incident
    newest = select(rejects.c.number).where(mine).order_by(rejects.c.number.desc())
    first_too_old = newest.offset(MAX_REJECTS).limit(1).scalar_subquery()
    await connection.execute(delete(rejects).where(mine, rejects.c.number <= first_too_old))


def _storable(raw: bytes) -> str:
    """PostgreSQL's text holds neither NUL nor bytes that are not UTF-8."""
    return raw[:MAX_KEPT_BYTES].decode(errors="backslashreplace").replace("\0", r"\x00")
