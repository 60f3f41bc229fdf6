"""Stores what time alone does to vehicles: stale positions, silence and lateness."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import cast, func, literal_column, or_, select, true
from sqlalchemy.dialects.postgresql import JSONB

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.rhythm import MIN_SILENCE_S
from dawn_service.store.db.connection import Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import Moment, incidents, orders, vehicles
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet.vehicle_records import Record, as_stored
from dawn_service.store.fleet.vehicles import ALL, SILENCE_LIMIT_S, SOME, save


def _age_s(moment: Any) -> Any:
    return func.extract("epoch", func.now() - moment)


# Parsed once for each vehicle. Every look into the column itself would parse it again.
_parsed = select(cast(vehicles.c.tracking, JSONB).label("tracking")).correlate(vehicles)
_tracked = _parsed.offset(literal_column("0")).lateral()
_tracking = _tracked.c.tracking
_ACTIVE = (
    ALL.join(incidents, incidents.c.id == vehicles.c.incident)
    .join(_tracked, true())
    .where(incidents.c.closed_at.is_(None), ~vehicles.c.withdrawn)
)
# These only narrow the search. `Vehicle.aged` and `Vehicle.judged` decide.
_MAY_BE_OVERDUE = or_(
    ~vehicles.c.silent & (_age_s(vehicles.c.last_contact_at) > SILENCE_LIMIT_S),
    (_age_s(vehicles.c.last_contact_at) > MIN_SILENCE_S)
    & _tracking["rhythm"]["period_s"].astext.is_not(None)
    & ~_tracking["broke_rhythm"].as_boolean(),
    _tracking["is_fresh"].as_boolean()
    & or_(
        _age_s(_tracking["position"]["at"].astext.cast(Moment)) > SILENCE_LIMIT_S,
        _tracking["position"]["source"].astext == "voice",
    ),
)
_MAY_BE_DRIVING = or_(
    _tracking["approach"].astext.is_not(None),
    vehicles.c.echoed_seq.is_distinct_from(orders.c.seq)
    & ~vehicles.c.silent
    & (orders.c.waypoint["action"].astext == "goto"),
    _tracking.is_(None),
)
_MAY_BE_RELIEVED = (
    _tracking["relief_asked_at"].astext.is_not(None)
    & ~_tracking["is_relieved"].as_boolean()
    & (orders.c.waypoint["action"].astext == "standby")
)
_QUICK_REVIEW = _ACTIVE.where(_MAY_BE_OVERDUE)
_FULL_REVIEW = _ACTIVE.where(_MAY_BE_OVERDUE | _MAY_BE_DRIVING | _MAY_BE_RELIEVED)


async def review(database: Database, *, listened_s: float | None, with_drives: bool) -> None:
    """The service has listened for so long. With None, nobody is judged lost, silent or late."""
    query = _FULL_REVIEW if with_drives else _QUICK_REVIEW
    async with database.statement() as connection:
        rows = (await connection.execute(query)).all()
    affected = defaultdict(list)
    for row, (before, after) in zip(rows, _reviewed(rows, listened_s), strict=True):
        if before != after:
            affected[row.incident].append(row.id)
    for incident, ids in affected.items():
        async with changing(database, incident) as change:
            # Read again under the lock: the vehicle may have spoken since.
            again = await change.connection.execute(SOME, {"incident": incident, "ids": ids})
            pairs = _reviewed(again.all(), listened_s)
            await save(change, [(before, after) for before, after in pairs if before != after])


def _reviewed(rows: Sequence[Row], listened_s: float | None) -> list[tuple[Vehicle, Vehicle]]:
    """Each vehicle as it is stored, and as it is now."""
    pairs = []
    for *values, now in rows:
        record = Record._make(values)
        stored = as_stored(record)
        after = stored.aged(now, record.limit_s)
        if listened_s is not None:
            listening_since = now - timedelta(seconds=listened_s)
            after = after.judged(now, record.limit_s).after_silence(listening_since, now)
        pairs.append((stored, after))
    return pairs
