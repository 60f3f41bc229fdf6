"""Making, listing and revoking the devices of teams and vehicles."""

from typing import Annotated

from fastapi import APIRouter, Path, Request
from pydantic import BaseModel

from dawn_service.api.addresses import device_url
from dawn_service.api.context import Context, Db, IncidentId, Service
from dawn_service.api.enrolment import meshtastic, tak, tracker, web
from dawn_service.api.enrolment.forms import DeviceRequest, Enrolment, NewDevice
from dawn_service.api.routes.teams import TeamId
from dawn_service.api.routes.vehicles import VehicleId, read_vehicle
from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.access.permissions import Holder
from dawn_service.domain.values import Id
from dawn_service.store.access import devices
from dawn_service.store.db.database import Database
from dawn_service.store.incidents import incidents
from dawn_service.store.teams import teams

router = APIRouter(prefix="/incidents/{incident}", tags=["devices"])

DeviceId = Annotated[Id, Path(examples=["5f0c2a9e41b7"])]

_ENROL = {
    "web": web.enrol,
    "tracker": tracker.enrol,
    "tak": tak.enrol,
    "meshtastic": meshtastic.enrol,
}


class Devices(BaseModel):
    """Revoked ones too, oldest first."""

    items: list[IssuedDevice]


async def _enrol(
    service: Context, request: Request, holder: Holder, wanted: DeviceRequest
) -> NewDevice:
    return await _ENROL[wanted.kind](Enrolment(service, device_url(request), holder, wanted))


async def _list(database: Database, holder: Holder) -> Devices:
    await incidents.load(database, holder.incident)
    return Devices(items=await devices.read_all(database, holder))


async def _revoke(database: Database, holder: Holder, device: str) -> None:
    await incidents.load(database, holder.incident)
    await devices.revoke(database, holder, device)


@router.post("/teams/{team}/devices", status_code=201)
async def create_team_device(
    incident: IncidentId, team: TeamId, wanted: DeviceRequest, service: Service, request: Request
) -> NewDevice:
    await teams.read(service.database, incident, team)
    return await _enrol(service, request, Holder(incident, team=team), wanted)


@router.post("/vehicles/{vehicle}/devices", status_code=201)
async def create_vehicle_device(
    incident: IncidentId,
    vehicle: VehicleId,
    wanted: DeviceRequest,
    service: Service,
    request: Request,
) -> NewDevice:
    await read_vehicle(incident, vehicle, service.database)
    return await _enrol(service, request, Holder(incident, vehicle=vehicle), wanted)


@router.get("/devices")
async def list_devices(incident: IncidentId, database: Db) -> Devices:
    return await _list(database, Holder(incident))


@router.get("/teams/{team}/devices")
async def list_team_devices(incident: IncidentId, team: TeamId, database: Db) -> Devices:
    return await _list(database, Holder(incident, team=team))


@router.get("/vehicles/{vehicle}/devices")
async def list_vehicle_devices(incident: IncidentId, vehicle: VehicleId, database: Db) -> Devices:
    return await _list(database, Holder(incident, vehicle=vehicle))


@router.delete("/devices/{device}", status_code=204)
async def revoke_device(incident: IncidentId, device: DeviceId, database: Db) -> None:
    """Takes effect at once. A team's device no longer places it, unless the team has no other."""
    await _revoke(database, Holder(incident), device)


@router.delete("/teams/{team}/devices/{device}", status_code=204)
async def revoke_team_device(
    incident: IncidentId, team: TeamId, device: DeviceId, database: Db
) -> None:
    await _revoke(database, Holder(incident, team=team), device)


@router.delete("/vehicles/{vehicle}/devices/{device}", status_code=204)
async def revoke_vehicle_device(
    incident: IncidentId, vehicle: VehicleId, device: DeviceId, database: Db
) -> None:
    await _revoke(database, Holder(incident, vehicle=vehicle), device)
