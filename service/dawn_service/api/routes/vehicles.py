"""The fleet."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Path
from pydantic import BaseModel, ConfigDict

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.access.permissions import Grant
from dawn_service.domain.fleet.batches import HeardStatus
from dawn_service.domain.fleet.pins import check_pin
from dawn_service.domain.fleet.registration import OwnRadio, Registration
from dawn_service.domain.fleet.statuses import Status, VoicePosition, no_longer_vouched
from dawn_service.domain.fleet.vehicles import Vehicle, VehicleView
from dawn_service.domain.ground.features import Place
from dawn_service.domain.values import Id
from dawn_service.errors import DawnError
from dawn_service.store.access import tokens
from dawn_service.store.access.tokens import NewToken
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import statuses, vehicles
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents

router = APIRouter(prefix="/incidents/{incident}/vehicles", tags=["vehicles"])

VehicleId = Annotated[Id, Path(examples=["relay-1"])]


class VehicleChange(OwnRadio):
    """What is left out stays as it is."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"in_service": False}]}
    )

    in_service: bool = True


class Fleet(BaseModel):
    items: list[VehicleView]


async def _amend(
    database: Database, incident: str, vehicle: str, edit: Callable[[Vehicle], Vehicle]
) -> VehicleView:
    async with changing(database, incident) as change:
        return VehicleView.of(await vehicles.amend(change, vehicle, edit))


async def _check_near(database: Database, incident: str, place: Place) -> None:
    (await incidents.load(database, incident)).grid.check_near(place, "the place")


@router.get("")
async def list_vehicles(incident: IncidentId, database: Db) -> Fleet:
    return Fleet(items=[VehicleView.of(v) for v in await vehicles.read(database, incident)])


@router.put("/{vehicle}")
async def register_vehicle(
    incident: IncidentId, vehicle: VehicleId, body: Registration, database: Db
) -> VehicleView:
    """Adds a vehicle, or corrects its place or speed. Either counts as contact."""
    (registered,) = await vehicles.register(database, incident, {vehicle: body})
    return VehicleView.of(registered)


@router.get("/{vehicle}")
async def read_vehicle(incident: IncidentId, vehicle: VehicleId, database: Db) -> VehicleView:
    for found in await vehicles.read(database, incident, [vehicle]):
        return VehicleView.of(found)
    raise vehicles.unknown(vehicle)


@router.patch("/{vehicle}")
async def change_vehicle(
    incident: IncidentId, vehicle: VehicleId, body: VehicleChange, database: Db
) -> VehicleView:
    """Takes a vehicle out of service whatever it says, puts it back, or changes its radio."""
    changes = body.model_dump(exclude_unset=True)
    if not changes:
        raise DawnError(
            "says nothing: give in_service or range_m, antenna_m, link_range_m or uplink"
        )
    if "in_service" in changes:
        changes["approach"] = None  # it starts afresh, and so is no longer late
    return await _amend(database, incident, vehicle, partial(replace, **changes))


@router.post("/{vehicle}/status")
async def take_status(
    incident: IncidentId,
    vehicle: VehicleId,
    status: Annotated[Status, Body(examples=[{"seq": 8, "state": "arrived"}])],
    database: Db,
) -> VehicleView:
    """As over MQTT, for a driver's phone or a status taken by voice."""
    async with changing(database, incident) as change:
        await statuses.take(change, [HeardStatus(vehicle, status, redelivered=False)])
    return await read_vehicle(incident, vehicle, database)


@router.put("/{vehicle}/position")
async def take_voice_position(
    incident: IncidentId, vehicle: VehicleId, said: VoicePosition, database: Db
) -> VehicleView:
    """For a vehicle with no tracker: the operator vouches for where its driver says that it is."""
    await _check_near(database, incident, said)
    async with changing(database, incident) as change:
        return VehicleView.of(await statuses.take_by_voice(change, vehicle, said))


@router.delete("/{vehicle}/position", status_code=204)
async def end_voice_position(incident: IncidentId, vehicle: VehicleId, database: Db) -> None:
    """The position that was taken by voice is no longer cover."""
    await _amend(database, incident, vehicle, no_longer_vouched)


@router.post("/{vehicle}/token", status_code=201)
async def create_drivers_token(incident: IncidentId, vehicle: VehicleId, database: Db) -> NewToken:
    """For the driver's page. It can read this vehicle and send its status, and nothing else."""
    await read_vehicle(incident, vehicle, database)
    grant = Grant(name=f"driver of {vehicle}", role="driver", incident=incident, vehicle=vehicle)
    return await tokens.issue(database, grant)


@router.put("/{vehicle}/pin")
async def pin_vehicle(
    incident: IncidentId,
    vehicle: VehicleId,
    place: Annotated[Place, Body(examples=[{"lat": 39.79, "lon": -121.65}])],
    database: Db,
) -> VehicleView:
    """Sends a vehicle to a place and keeps it there. What it covers needs no other."""
    await _check_near(database, incident, place)
    ground = await features.read(database, incident, "no_go")
    check_pin(place, ground.no_go)
    pinned = partial(replace, pin_lat=place.lat, pin_lon=place.lon)
    return await _amend(database, incident, vehicle, pinned)


@router.delete("/{vehicle}/pin", status_code=204)
async def unpin_vehicle(incident: IncidentId, vehicle: VehicleId, database: Db) -> None:
    await _amend(database, incident, vehicle, partial(replace, pin_lat=None, pin_lon=None))


@router.delete("/{vehicle}", status_code=204)
async def withdraw_vehicle(incident: IncidentId, vehicle: VehicleId, database: Db) -> None:
    """Stands a vehicle by and removes it from the fleet. It can be registered again."""
    await _amend(database, incident, vehicle, lambda v: replace(v, withdrawn=True))
