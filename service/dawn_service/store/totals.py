"""Figures of the whole service, for its metrics."""

from sqlalchemy import func, select

from dawn_service.store.database import Database
from dawn_service.store.tables import backlog, incidents, notes, orders, vehicles

_IS_OPEN = incidents.c.closed_at.is_(None)
_QUERIES = {
    **{
        name: select(func.coalesce(func.sum(notes.c.totals[name].as_integer()), 0))
        .select_from(notes.join(incidents))
        .where(_IS_OPEN)
        for name in ("dark_responders", "dark_squares")
    },
    "unacknowledged_orders": select(func.count())
    .select_from(orders.join(incidents))
    .join(vehicles, (vehicles.c.incident == incidents.c.id) & (vehicles.c.id == orders.c.vehicle))
    .where(_IS_OPEN, orders.c.standing, vehicles.c.echoed_seq.is_distinct_from(orders.c.seq))
    .where(vehicles.c.in_service, ~(vehicles.c.withdrawn | vehicles.c.offline | vehicles.c.silent)),
    "backlog_messages": select(func.count()).select_from(backlog),
    "backlog_incidents": select(func.count()).where(
        incidents.c.revision > incidents.c.planned_revision
    ),
}
_ALL = select(*(query.scalar_subquery().label(name) for name, query in _QUERIES.items()))


async def read(database: Database) -> dict[str, int]:
    async with database.statement() as connection:
        return (await connection.execute(_ALL)).one()._asdict()
