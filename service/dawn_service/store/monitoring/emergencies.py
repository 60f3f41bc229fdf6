"""Open emergencies."""

from typing import Any

from sqlalchemy import bindparam, delete, select

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.ground.features import Place
from dawn_service.domain.monitoring.emergencies import Call, Emergency, after_call, emergency_id
from dawn_service.errors import Conflict
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import devices, emergencies
from dawn_service.store.db.transaction import Change, changing

_OPEN = (
    select(emergencies)
    .outerjoin(devices, devices.c.id == emergencies.c.device)
    .where(emergencies.c.incident == bindparam("incident"), devices.c.revoked_at.is_(None))
    .order_by(emergencies.c.id)
)


async def read(connection: Connection, incident: str) -> list[Emergency]:
    rows = await connection.execute(_OPEN, {"incident": incident})
    return [_from_row(row) for row in rows]


async def declare(database: Database, device: IssuedDevice, call: Call) -> bool:
    """Opens or updates the call's emergency. Returns whether it is new."""
    async with changing(database, device.incident, audited=False) as change:
        if change.incident.closed_at:
            raise Conflict("the incident is closed")
        already_open = await read(change.connection, device.incident)
        emergency = after_call(call, device, already_open, change.wall_time)
        if emergency not in already_open:
            rows = [_as_row(emergency)]
            await bulk.put(change.connection, emergencies, device.incident, rows, replace=True)
            change.reassess()
    return all(each.id != emergency.id for each in already_open)


async def cancel(database: Database, device: IssuedDevice, key: str) -> bool:
    """Returns whether the emergency with this key was open."""
    async with changing(database, device.incident, audited=False) as change:
        return await remove_emergency(change, emergency_id(device, key))


async def remove_emergency(change: Change, emergency: str) -> bool:
    """Returns whether it was open."""
    named = emergencies.c.incident == change.incident.id, emergencies.c.id == emergency
    removed = await change.connection.execute(delete(emergencies).where(*named))
    change.reassess()
    return removed.rowcount > 0


def _from_row(row: Row) -> Emergency:
    place = None if row.lat is None else Place(lat=row.lat, lon=row.lon)
    return Emergency(**row._asdict(), place=place)


def _as_row(emergency: Emergency) -> dict[str, Any]:
    place = emergency.place
    return {
        **emergency.model_dump(exclude={"place"}),
        "lat": place.lat if place else None,
        "lon": place.lon if place else None,
    }
