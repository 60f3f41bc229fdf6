"""What a team's page and a driver's page read."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from dawn_service.api.auth import Who
from dawn_service.api.context import Db, IncidentId, Service
from dawn_service.api.routes.teams import TeamId
from dawn_service.api.routes.vehicles import VehicleId
from dawn_service.domain.access.devices import name_in_team
from dawn_service.domain.monitoring.outlook import NearestRelays, Outlook
from dawn_service.domain.monitoring.surroundings import Surroundings
from dawn_service.store.monitoring import phones
from dawn_service.store.monitoring.phones import Briefing

router = APIRouter(prefix="/incidents/{incident}", tags=["phones"])


class OtherRelays(BaseModel):
    items: NearestRelays


@router.get("/teams/{team}/outlook")
async def read_outlook(
    incident: IncidentId,
    team: TeamId,
    service: Service,
    caller: Who,
    device: Annotated[str, Query(max_length=128, description="As in its positions.")] = "",
) -> Outlook:
    """Whether a team's device has cover and, if not, where the nearest is and when some comes."""
    name = name_in_team(caller.token_id, device) if caller.holder else device
    return await phones.outlook(service.database, incident, team, name, service.draw)


@router.get("/teams/{team}/surroundings")
async def read_hazards(incident: IncidentId, team: TeamId, database: Db) -> Surroundings:
    """No-go areas and closed roads, for a team's page to keep. It has no other roads."""
    return await phones.hazards(database, incident, team)


@router.get("/vehicles/{vehicle}/briefing")
async def read_briefing(incident: IncidentId, vehicle: VehicleId, database: Db) -> Briefing:
    """The vehicle, with what its driver needs to know of the incident."""
    return await phones.briefing(database, incident, vehicle)


@router.get("/vehicles/{vehicle}/other-relays")
async def read_other_relays(
    incident: IncidentId, vehicle: VehicleId, service: Service
) -> OtherRelays:
    """Where a driver who loses the link can find cover."""
    found = await phones.other_relays(service.database, incident, vehicle, service.draw)
    return OtherRelays(items=found)


@router.get("/vehicles/{vehicle}/surroundings")
async def read_surroundings(
    incident: IncidentId, vehicle: VehicleId, service: Service
) -> Surroundings:
    """No-go areas, closed roads, and the roads around a vehicle and its route."""
    return await phones.surroundings(service.database, incident, vehicle, service.draw)
