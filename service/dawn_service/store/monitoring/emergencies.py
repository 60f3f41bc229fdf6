"""Open emergencies. They are kept among the incident's features, but no plan rests on them."""

import hashlib

from sqlalchemy import bindparam, delete, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.ground.features import Place
from dawn_service.domain.monitoring.emergencies import Emergency
from dawn_service.domain.teams.teams import MAX_DEVICES
from dawn_service.errors import Conflict
from dawn_service.store.db import bulk
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import devices, features
from dawn_service.store.db.transaction import changing

_KIND = "emergency"
_OF_INCIDENT = (features.c.incident == bindparam("of_incident")) & (features.c.kind == _KIND)
_ALL = select(features.c.content).where(_OF_INCIDENT).order_by(features.c.id)


def _id(device: IssuedDevice, key: str) -> str:
    return f"{device.id}-{hashlib.sha256(key.encode()).hexdigest()[:12]}"


async def read(connection: AsyncConnection, incident: str) -> list[Emergency]:
    contents = await connection.scalars(_ALL, {"of_incident": incident})
    if not (found := [Emergency.model_validate_json(content) for content in contents]):
        return []
    # A copy of an incident has the original's features, but none of its devices.
    callers = devices.c.id.in_({each.device for each in found}) & (devices.c.incident == incident)
    query = select(devices.c.id).where(callers, devices.c.revoked_at.is_(None))
    live = set(await connection.scalars(query))
    return [each for each in found if each.device in live]


async def declare(
    database: Database,
    device: IssuedDevice,
    key: str,
    caller: str,
    nature: str,
    place: Place | None,
) -> bool:
    """Opens or moves the device's emergency with this key. Returns whether it is new."""
    async with changing(database, device.incident, audited=False) as change:
        if change.incident.closed_at:
            raise Conflict("the incident is closed")
        found = await read(change.connection, device.incident)
        own = {each.id: each for each in found if each.device == device.id}
        before = own.get(name := _id(device, key))
        if before is None and len(own) >= MAX_DEVICES:
            raise Conflict(f"a device may have {MAX_DEVICES} emergencies open")
        emergency = Emergency(
            id=name,
            device=device.id,
            team=device.team,
            vehicle=device.vehicle,
            caller=caller,
            nature=nature,
            place=place or (before.place if before else None),
            since=before.since if before else change.wall_time,
        )
        if emergency != before:
            row = {"kind": _KIND, "id": name, "content": emergency.model_dump_json().encode()}
            await bulk.put(change.connection, features, device.incident, [row], replace=True)
            change.reassess()
    return before is None


async def cancel(database: Database, device: IssuedDevice, key: str) -> bool:
    """Returns whether it was open."""
    named = delete(features).where(_OF_INCIDENT, features.c.id == _id(device, key))
    async with changing(database, device.incident, audited=False) as change:
        change.reassess()
        done = await change.connection.execute(named, {"of_incident": device.incident})
        return bool(done.rowcount)
