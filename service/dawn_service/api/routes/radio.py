"""What a relay really reaches, and why a square is out of its reach."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query

from dawn_service.api.auth import SLOW_READ
from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Mast
from dawn_service.domain.places.grid import LatLon
from dawn_service.domain.radio.backhaul import Station
from dawn_service.domain.radio.models import radios_of, standard_radio
from dawn_service.domain.radio.reach import (
    CutOff,
    GroundProfile,
    Reach,
    cut_off,
    profile_to,
    reach_of,
)
from dawn_service.domain.values import Id, Lat, Lon
from dawn_service.errors import DawnError, NotFound
from dawn_service.store.fleet import vehicles
from dawn_service.store.monitoring import radio
from dawn_service.store.teams import teams

router = APIRouter(prefix="/incidents/{incident}", tags=["radio"], dependencies=[SLOW_READ])

_Index = Annotated[int | None, Query(ge=-(10**7), le=10**7)]


@router.get("/reach")
async def read_reach(
    incident: IncidentId,
    service: Service,
    lat: Lat,
    lon: Lon,
    vehicle: Id | None = None,
    mast: Id | None = None,
) -> Reach:
    """What a relay at a place would cover: a standard one, or this vehicle or mast moved there."""
    if vehicle and mast:
        raise DawnError("give vehicle or mast, not both")
    subject, fleet, ground, busy = await radio.scene(service.database, incident)
    subject.grid.check_near(LatLon(lat, lon), "the place")
    if vehicle and vehicle not in fleet:
        raise vehicles.unknown(vehicle)
    if mast and mast not in ground.fixed_relays:
        raise NotFound(f"this incident has no mast {mast}")
    moved: Vehicle | Mast | None = (
        fleet[vehicle] if vehicle else ground.fixed_relays.get(mast or "")
    )
    own = radios_of([moved], subject)[0] if moved else standard_radio(subject)
    # Unchecked, since a link's range may be infinite.
    relay = Mast.model_construct(lat=lat, lon=lon, **own._asdict())
    relays = [each for each in fleet.values() if each.is_cover]
    on_the_air: list[Station] = [*relays, *ground.fixed_relays.values()]
    others = [station for station in on_the_air if station is not moved]
    return await service.draw(partial(reach_of, relay, others, busy, subject, ground))


@router.get("/profile")
async def read_profile(
    incident: IncidentId,
    service: Service,
    row: _Index = None,
    col: _Index = None,
    team: Id | None = None,
) -> GroundProfile:
    """The ground from the nearest relay or mast to a square, or to a team's. It needs elevation."""
    subject, fleet, ground, _ = await radio.scene(service.database, incident)
    if team and row is None and col is None:
        (found,) = await teams.read(service.database, incident, team)
        if not (squares := found.squares):
            raise NotFound(f"{team} has no position on the grid")
    elif team or row is None or col is None:
        raise DawnError("give row and col, or team")
    elif subject.grid.holds(row, col):
        squares = [(row, col)]
    else:
        raise DawnError(f"square {row}, {col} is off the grid")
    relays = [vehicle for vehicle in fleet.values() if vehicle.is_cover]
    return await service.draw(partial(profile_to, squares, relays, subject, ground))


@router.get("/cut-off")
async def read_cut_off(incident: IncidentId, service: Service) -> CutOff:
    """The relays that have no link to command from where they are now."""
    subject, fleet, ground, _ = await radio.scene(service.database, incident)
    relays = [each for each in fleet.values() if each.is_cover]
    return await service.draw(partial(cut_off, relays, subject, ground))
