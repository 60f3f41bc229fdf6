"""The queue by which the replica that reads the broker passes messages to the others.

Each kind of message has one writer, so `number` is the broker's order.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import ARRAY, BigInteger, bindparam, delete, extract, func, insert, select

from dawn_service.store.db import bulk
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import CHANNEL
from dawn_service.store.db.shares import Share, is_in_share
from dawn_service.store.db.tables import forwarded
from dawn_service.store.db.transaction import Change

MAX_MESSAGES_AT_ONCE = 1000
_MAX_BYTES_AT_ONCE = 2**20


class Forwarded(NamedTuple):
    """A message as the broker delivered it."""

    kind: str
    of_incident: str
    sender: str
    payload: bytes
    redelivered: bool
    connection: int


class Extent(NamedTuple):
    """How much waits for one incident. `size` is in bytes."""

    incident: str
    messages: int
    size: int
    longest_wait_s: float


_column = forwarded.c
_size = func.octet_length(_column.payload)
_IS_OF_KIND = _column.kind == bindparam("of_kind")

_added = (
    insert(forwarded)
    .from_select(Forwarded._fields, select(bulk.unnested(forwarded, *Forwarded._fields)))
    .returning(_column.of_incident, _column.kind)
    .cte()
)
_wake_up = func.pg_notify(CHANNEL, _added.c.of_incident + " " + _added.c.kind)
_ADD = select(_wake_up).group_by(_added.c.of_incident, _added.c.kind)

_oldest = (
    select(forwarded, (func.sum(_size).over(order_by=_column.number) - _size).label("ahead"))
    .where(_IS_OF_KIND, is_in_share(_column.of_incident))
    .order_by(_column.number)
    .limit(MAX_MESSAGES_AT_ONCE)
    .subquery()
)
_OLDEST = (
    select(_oldest.c.number, *(_oldest.c[name] for name in Forwarded._fields))
    .where(_oldest.c.ahead < _MAX_BYTES_AT_ONCE)
    .order_by(_oldest.c.number)
)

_longest_wait_s = extract("epoch", func.now() - func.min(_column.at))
_EXTENTS = (
    select(_column.of_incident, func.count(), func.sum(_size), _longest_wait_s)
    .where(_IS_OF_KIND)
    .group_by(_column.of_incident)
)

_is_named = _column.number == func.any(bindparam("numbers", type_=ARRAY(BigInteger)))
_DROP = delete(forwarded).where(_IS_OF_KIND, _is_named).returning(_column.number)


async def add(database: Database, messages: Sequence[Forwarded]) -> None:
    """Commits them, and wakes whoever waits for their kind and incident."""
    rows = [message._asdict() for message in messages]
    async with database.statement() as connection:
        await connection.execute(_ADD, bulk.arrays(forwarded, rows, Forwarded._fields))


async def oldest(database: Database, kind: str, share: Share) -> dict[int, Forwarded]:
    """The next batch for a replica, by number and in order."""
    async with database.statement() as connection:
        rows = await connection.execute(_OLDEST, {"of_kind": kind, **share.parameters})
    return {number: Forwarded(*values) for number, *values in rows}


async def extents(database: Database, kind: str) -> list[Extent]:
    async with database.statement() as connection:
        rows = await connection.execute(_EXTENTS, {"of_kind": kind})
    return [Extent(*row) for row in rows]


async def claim(change: Change, kind: str, numbers: Collection[int]) -> set[int]:
    """Drops these as part of the change, and returns those that were still there."""
    named = {"of_kind": kind, "numbers": list(numbers)}
    return {row.number for row in await change.connection.execute(_DROP, named)}


async def drop(database: Database, kind: str, numbers: Collection[int]) -> None:
    async with database.statement() as connection:
        await connection.execute(_DROP, {"of_kind": kind, "numbers": list(numbers)})
