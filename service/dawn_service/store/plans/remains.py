"""The little that outlasts a deleted incident: its counters, and what the broker still retains."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import delete, func, select, update

from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import deleted_incidents, orders, retractions

_MAX_AT_ONCE = 1000
_DUE = select(retractions).order_by(retractions.c.number).limit(_MAX_AT_ONCE)


class Retraction(NamedTuple):
    """A retained message to clear: a vehicle's waypoint, or a Meshtastic node's."""

    number: int
    of_incident: str
    vehicle: str | None
    standby: str | None  # an order to publish first, for a vehicle that may still be driving
    mesh: dict[str, str] | None  # the topic's root, channel and gateway


async def last_seqs(connection: Connection, incident: str) -> dict[str, int]:
    """By vehicle, the highest that deleted incidents with this id have issued."""
    query = select(deleted_incidents.c.seqs).where(deleted_incidents.c.id == incident)
    return await connection.scalar(query) or {}


async def retractions_due(database: Database) -> list[Retraction]:
    async with database.statement() as connection:
        return [Retraction(*row) for row in await connection.execute(_DUE)]


async def note_retracted(database: Database, done: Sequence[Retraction]) -> None:
    """Forgets the retractions, and makes the standing orders under their incidents' ids due again.

    A new incident may have taken a deleted one's id, and so have had its own orders cleared.
    """
    numbers = [retraction.number for retraction in done]
    ids = {retraction.of_incident for retraction in done}
    standing = update(orders).where(orders.c.standing, orders.c.incident.in_(ids))
    async with database.transaction() as connection:
        await connection.execute(delete(retractions).where(retractions.c.number.in_(numbers)))
        await connection.execute(standing.values(sends=0, due_at=func.now(), caused_at=None))
