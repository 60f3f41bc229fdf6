"""Figures of the whole service, for its metrics."""

from typing import Any

from sqlalchemy import Select, func, select

from dawn_service.domain.monitoring.alerts import KINDS, Kind
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import backlog, forwarded, incidents, notes, orders, vehicles

# An exercise must page nobody.
_IS_REAL_AND_OPEN = incidents.c.closed_at.is_(None) & ~incidents.c.exercise
_NOTES = notes.join(incidents)


def _sum_of(total: str) -> Select[Any]:
    """One of the totals that assessments note, added up over the incidents."""
    added = func.sum(notes.c.totals[total].as_integer())
    return select(func.coalesce(added, 0)).select_from(_NOTES).where(_IS_REAL_AND_OPEN)


_is_out_of_touch = vehicles.c.withdrawn | vehicles.c.offline | vehicles.c.silent
_UNACKNOWLEDGED_ORDERS = (
    select(func.count())
    .select_from(orders.join(incidents))
    .join(vehicles, (vehicles.c.incident == incidents.c.id) & (vehicles.c.id == orders.c.vehicle))
    .where(
        _IS_REAL_AND_OPEN,
        orders.c.standing,
        vehicles.c.echoed_seq.is_distinct_from(orders.c.seq),
        vehicles.c.in_service,
        ~_is_out_of_touch,
    )
)
# An alert's id is its kind and its subject, joined by dots. A vehicle's loss has three parts.
_id = func.json_object_keys(notes.c.alerts).label("id")
_open = select(_id).select_from(_NOTES).where(_IS_REAL_AND_OPEN).subquery()
_kind = func.split_part(_open.c.id, ".", 1).label("kind")
_ALERTS = select(_kind, func.count()).group_by("kind")
_LOST_TEAMS = select(func.count()).where(_open.c.id.regexp_match(r"^lost_contact\.[^.]+$"))

_set_aside = select(func.count()).select_from(backlog).scalar_subquery()
_forwarded = select(func.count()).select_from(forwarded).scalar_subquery()
_awaits_plan = incidents.c.revision > incidents.c.planned_revision
_QUERIES = {
    "dark_responders": _sum_of("dark_responders"),
    "dark_squares": _sum_of("dark_squares"),
    "lost_teams": _LOST_TEAMS,
    "unacknowledged_orders": _UNACKNOWLEDGED_ORDERS,
    "backlog_messages": select(_set_aside + _forwarded),
    "backlog_incidents": select(func.count()).where(_awaits_plan),
}
_ALL = select(*(query.scalar_subquery().label(name) for name, query in _QUERIES.items()))


async def alerts_by_kind(database: Database) -> dict[Kind, int]:
    async with database.statement() as connection:
        counts = (await connection.execute(_ALERTS)).all()
    return dict.fromkeys(KINDS, 0) | dict(counts)


async def read(database: Database) -> dict[str, int]:
    async with database.statement() as connection:
        return (await connection.execute(_ALL)).one()._asdict()
