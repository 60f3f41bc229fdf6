"""Figures of the whole service, for its metrics."""

from sqlalchemy import func, select

from dawn_service.domain.monitoring.alerts import KINDS, Kind
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import backlog, incidents, notes, orders, vehicles

# An exercise must page nobody.
_IS_REAL_AND_OPEN = incidents.c.closed_at.is_(None) & ~incidents.c.exercise
_QUERIES = {
    **{
        name: select(func.coalesce(func.sum(notes.c.totals[name].as_integer()), 0))
        .select_from(notes.join(incidents))
        .where(_IS_REAL_AND_OPEN)
        for name in ("dark_responders", "dark_squares")
    },
    "unacknowledged_orders": select(func.count())
    .select_from(orders.join(incidents))
    .join(vehicles, (vehicles.c.incident == incidents.c.id) & (vehicles.c.id == orders.c.vehicle))
    .where(
        _IS_REAL_AND_OPEN, orders.c.standing, vehicles.c.echoed_seq.is_distinct_from(orders.c.seq)
    )
    .where(vehicles.c.in_service, ~(vehicles.c.withdrawn | vehicles.c.offline | vehicles.c.silent)),
    "backlog_messages": select(func.count()).select_from(backlog),
    "backlog_incidents": select(func.count()).where(
        incidents.c.revision > incidents.c.planned_revision
    ),
}
_ALL = select(*(query.scalar_subquery().label(name) for name, query in _QUERIES.items()))


_kind = func.split_part(func.json_object_keys(notes.c.alerts), ".", 1).label("kind")
_open = select(_kind).select_from(notes.join(incidents)).where(_IS_REAL_AND_OPEN).subquery()
_ALERTS = select(_open.c.kind, func.count()).group_by(_open.c.kind)


async def alerts_by_kind(database: Database) -> dict[Kind, int]:
    async with database.statement() as connection:
        return dict.fromkeys(KINDS, 0) | dict((await connection.execute(_ALERTS)).tuples().all())


async def read(database: Database) -> dict[str, int]:
    async with database.statement() as connection:
        return (await connection.execute(_ALL)).one()._asdict()
