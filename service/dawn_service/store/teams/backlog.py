"""Messages from a team that sends faster than its share: stored as they came, to apply later."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, delete, func, select

from dawn_service.store.db import bulk
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import backlog
from dawn_service.store.db.transaction import Change

_MAX_MESSAGES_AT_ONCE = 1000

_size = func.octet_length(backlog.c.payload)
_OF_TEAM = backlog.c.incident == bindparam("of_incident"), backlog.c.team == bindparam("of_team")
_oldest = (
    select(backlog, (func.sum(_size).over(order_by=backlog.c.number) - _size).label("ahead"))
    .where(*_OF_TEAM, backlog.c.number > bindparam("after"))
    .order_by(backlog.c.number)
    .limit(_MAX_MESSAGES_AT_ONCE)
    .subquery()
)
_OLDEST = (
    select(_oldest.c.number, _oldest.c.payload, _oldest.c.received_at)
    .where(_oldest.c.ahead < bindparam("size"))
    .order_by(_oldest.c.number)
)
_team = backlog.c.incident, backlog.c.team
_EXTENTS = select(*_team, func.count(), func.sum(_size)).group_by(*_team)
_DROP = delete(backlog).where(*_OF_TEAM, backlog.c.number <= bindparam("last"))


class Waiting(NamedTuple):
    """A message that was set aside."""

    number: int
    payload: bytes
    received_at: datetime


class Extent(NamedTuple):
    """How much of one team's is set aside. `size` is in bytes."""

    incident: str
    team: str
    messages: int
    size: int


async def add(change: Change, messages: Sequence[tuple[str, bytes, datetime]]) -> None:
    """Each message is a team, a payload and the time when it counts as received."""
    rows = [{"team": team, "payload": payload, "received_at": at} for team, payload, at in messages]
    await bulk.put(change.connection, backlog, change.incident.id, rows)


async def extents(database: Database) -> list[Extent]:
    async with database.statement() as connection:
        rows = await connection.execute(_EXTENTS)
    return [Extent(*row) for row in rows]


async def oldest(
    database: Database, incident: str, team: str, after: int, size: int
) -> list[Waiting]:
    """A team's messages after the number `after`: the first, and more up to about `size` bytes."""
    wanted = {"of_incident": incident, "of_team": team, "after": after, "size": size}
    async with database.statement() as connection:
        rows = await connection.execute(_OLDEST, wanted)
    return [Waiting(*row) for row in rows]


async def drop(database: Database, incident: str, team: str, last: int) -> None:
    async with database.statement() as connection:
        await connection.execute(_DROP, {"of_incident": incident, "of_team": team, "last": last})
