"""Deleting a closed incident, with all that belongs to it."""

from pydantic_core import to_json
from sqlalchemy import delete, func, select
from sqlalchemy.dialects.postgresql import insert

from dawn_service.devices.meshtastic.packets import node_id, own_number
from dawn_service.domain.fleet.last_orders import standby_owed
from dawn_service.errors import Conflict
from dawn_service.store.db import audit
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import (
    deleted_incidents,
    incidents,
    mesh_channels,
    mesh_nodes,
    metadata,
    retractions,
)
from dawn_service.store.db.transaction import DELETION_KEY, READ, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import elevations
from dawn_service.store.plans import remains

# A table comes before any that it refers to.
_TABLES = [table for table in reversed(metadata.sorted_tables) if "incident" in table.c]
# Stronger than a writer's lock: it also holds off the rows that are added without that lock.
_LOCK = READ.with_for_update()
_TURN_WRITERS_AWAY = select(func.pg_advisory_xact_lock(DELETION_KEY))


async def delete_incident(database: Database, incident: str) -> None:
    """All or nothing. Its name and its count of reports go into the service's audit log."""
    async with database.transaction() as connection:
        _check_closed(await incident_row(connection, incident))
        await connection.execute(_TURN_WRITERS_AWAY, {"incident": incident})
        row = await incident_row(connection, incident, _LOCK)
        _check_closed(row)  # it may have been reopened meanwhile
        await _retract_from_vehicles(connection, row)
        await _retract_from_the_mesh(connection, incident)
        for table in _TABLES:
            await connection.execute(delete(table).where(table.c.incident == incident))
        await connection.execute(delete(incidents).where(incidents.c.id == incident))
        await elevations.drop_unused(connection)
        if act := audit.acting.get():
            facts = {"name": row.settings["name"], "report_count": row.report_count}
            audit.acting.set(act._replace(detail=to_json(facts).decode()))
        await audit.record(connection)


def _check_closed(row: Row) -> None:
    if row.closed_at is None:
        raise Conflict(f"the incident {row.id!r} is open; close it first")


async def _retract_from_vehicles(connection: Connection, row: Row) -> None:
    """Leaves the dispatcher what it needs to stand each vehicle by and clear its retained order."""
    seqs = await remains.last_seqs(connection, row.id)
    owed = []
    for vehicle in await vehicles.fleet(connection, row.id):
        if vehicle.order:
            standby = standby_owed(vehicle, row.plan_count, row.now, exercise=row.exercise)
            seqs[vehicle.id] = standby.seq if standby else vehicle.order.seq
            payload = standby and standby.model_dump_json()
            owed.append({"of_incident": row.id, "vehicle": vehicle.id, "standby": payload})
    if owed:
        await connection.execute_each(insert(retractions), owed)
    await _remember_counters(connection, row, seqs)


async def _remember_counters(connection: Connection, row: Row, seqs: dict[str, int]) -> None:
    """So that a later incident with the same id reuses no event's number and no order's `seq`."""
    new = insert(deleted_incidents).values(id=row.id, event_count=row.event_count, seqs=seqs)
    most_events = func.greatest(deleted_incidents.c.event_count, row.event_count)
    merged = {"event_count": most_events, "seqs": new.excluded.seqs}
    await connection.execute(new.on_conflict_do_update(index_elements=["id"], set_=merged))


async def _retract_from_the_mesh(connection: Connection, incident: str) -> None:
    with_waypoints = select(mesh_channels.c.root, mesh_channels.c.name, mesh_nodes.c.node).where(
        mesh_channels.c.incident == mesh_nodes.c.incident,
        mesh_nodes.c.incident == incident,
        mesh_nodes.c.sent.is_not(None),
    )
    for root, channel, node in await connection.execute(with_waypoints):
        mesh = {"root": root, "channel": channel, "gateway": node_id(own_number(incident, node))}
        await connection.execute(insert(retractions).values(of_incident=incident, mesh=mesh))
