"""Thinning an incident's old plans and history.

Nothing is removed that says who was dark, so looking back finds the same cover as before.
"""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Column, ColumnElement, Select, Text, cast, delete, func, select, tuple_

from dawn_service.domain.values import NUMERIC
from dawn_service.store.db import audit
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import orders, plans, samples, tracks
from dawn_service.store.db.transaction import READ, incident_row

MAX_AGE_H = 1_000_000
_ROWS_AT_ONCE = 500
_KEEP_FROM_DELETION = READ.with_for_update(read=True, key_share=True)


class Thinning(BaseModel):
    """What to thin, and how far."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"older_than_h": 24, "dry_run": True}]}
    )

    older_than_h: Annotated[
        float, Field(ge=0, le=MAX_AGE_H, description="All that is newer stays."), NUMERIC
    ]
    period_s: Annotated[
        float,
        Field(ge=1, le=1e9, description="The first and last entry of each such period stay."),
        NUMERIC,
    ] = 900
    dry_run: bool = Field(default=False, description="Only count.")


class Removed(BaseModel):
    """How many entries of each kind were removed, or in a dry run would be."""

    plans: int
    orders: int
    track_points: int
    samples: int = Field(description="Of the totals over time.")


class Thinned(BaseModel):
    """The outcome of thinning."""

    before: datetime
    dry_run: bool
    removed: Removed


@dataclass(frozen=True)
class _Log:
    """A table whose rows each hold until the next of their series."""

    at: Column[Any]
    key: Column[Any]  # orders the rows of a series
    series: Column[Any] | None = None  # by default, the whole incident is one
    kept_on_change: Sequence[ColumnElement[Any]] = ()  # a row that changes one of these stays


_LOGS = {
    "plans": _Log(plans.c.created_at, plans.c.id),
    "orders": _Log(
        orders.c.issued_at,
        orders.c.seq,
        orders.c.vehicle,
        kept_on_change=(orders.c.waypoint["lat"].astext, orders.c.waypoint["lon"].astext),
    ),
    "track_points": _Log(
        tracks.c.received_at,
        tracks.c.received_at,
        tracks.c.team,
        kept_on_change=(
            cast(tracks.c.place, Text),
            tracks.c.lat.is_(None),
            tracks.c.name,
            tracks.c.responders,
            tracks.c.checked_out,
        ),
    ),
    "samples": _Log(
        samples.c.at,
        samples.c.at,
        kept_on_change=(samples.c.dark_squares, samples.c.dark_responders),
    ),
}


async def thin(database: Database, incident: str, wanted: Thinning) -> Thinned:
    """Never takes the incident's lock, so no report waits. It may be cut short at any point."""
    async with database.statement() as connection:
        now = (await incident_row(connection, incident)).now
    before = now - timedelta(hours=wanted.older_than_h)
    counts = dict.fromkeys(_LOGS, 0)
    for name, log in _LOGS.items():
        async for rows in _each_series(database, incident, log, before):
            removable = _removable(incident, log, rows, wanted.period_s)
            async with database.statement() as connection:
                keys = await connection.scalars(removable)
            if wanted.dry_run:
                counts[name] += len(keys)
            else:
                counts[name] += await _drop(database, log, rows, keys)
    thinned = Thinned(before=before, dry_run=wanted.dry_run, removed=Removed(**counts))
    if any(counts.values()) and not wanted.dry_run:
        async with database.transaction() as connection:
            await incident_row(connection, incident, _KEEP_FROM_DELETION)
            await audit.record(connection, incident)
    return thinned


async def _each_series(
    database: Database, incident: str, log: _Log, before: datetime
) -> AsyncIterator[ColumnElement[bool]]:
    """For each series, the condition that selects its old rows."""
    old = (log.at.table.c.incident == incident) & (log.at < before)
    if log.series is None:
        yield old
        return
    async with database.statement() as connection:
        names = await connection.scalars(select(log.series).where(old).distinct())
    for name in names:
        yield old & (log.series == name)


def _removable(incident: str, log: _Log, rows: ColumnElement[bool], period_s: float) -> Select[Any]:
    """The keys that can go. A series' last row never can: it may be the one in force."""

    def is_same_in(neighbour: Any, value: ColumnElement[Any]) -> ColumnElement[bool]:
        return value.is_not_distinct_from(neighbour(value).over(order_by=log.key))

    period = func.floor(func.date_part("epoch", log.at) / period_s)
    is_removable = is_same_in(func.lag, period) & is_same_in(func.lead, period)
    for value in log.kept_on_change:
        is_removable &= is_same_in(func.lag, value)
    if log.key is plans.c.id:  # a plan stays while one of its orders stands
        named = select(orders.c.waypoint["plan"].as_integer())
        is_removable &= log.key.not_in(
            named.where(orders.c.incident == incident, orders.c.standing)
        )
    judged = select(log.key.label("key"), is_removable.label("is_removable")).where(rows).subquery()
    return select(judged.c.key).where(judged.c.is_removable)


async def _drop(database: Database, log: _Log, rows: ColumnElement[bool], keys: list[Any]) -> int:
    table = log.at.table
    dropped = 0
    for start in range(0, len(keys), _ROWS_AT_ONCE):
        some = select(*table.primary_key).where(
            rows, log.key.in_(keys[start : start + _ROWS_AT_ONCE])
        )
        # Locked rows are being deleted already, and waiting for them could deadlock.
        free = tuple_(*table.primary_key).in_(some.with_for_update(skip_locked=True))
        async with database.statement() as connection:
            dropped += (await connection.execute(delete(table).where(free))).rowcount
    return dropped
