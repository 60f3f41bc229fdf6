"""A call for help from a team's own page."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body, HTTPException, Query
from pydantic import BaseModel, Field

from dawn_service.api.auth import Who
from dawn_service.api.context import Db, IncidentId
from dawn_service.api.routes.teams import TeamId
from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.access.permissions import Caller
from dawn_service.domain.ground.features import Place
from dawn_service.domain.monitoring.emergencies import Call, emergency_id
from dawn_service.store.access import devices
from dawn_service.store.db.database import Database
from dawn_service.store.monitoring import alerts, emergencies

router = APIRouter(prefix="/incidents/{incident}/teams/{team}/emergency", tags=["phones"])

_Phone = Annotated[str, Query(max_length=128, description="As in its positions.")]


class CallForHelp(BaseModel):
    place: Place | None = Field(default=None, description="Null keeps any that it gave before.")
    is_repeat: bool = Field(default=False, description="It does not reopen a call that was ended.")


class CallReceipt(BaseModel):
    is_open: bool
    seen_at: datetime | None = Field(description="When an operator acknowledged its alert.")


@router.put("")
async def call_for_help(
    incident: IncidentId,
    team: TeamId,
    body: Annotated[CallForHelp, Body(examples=[{"place": {"lat": 39.79, "lon": -121.65}}])],
    database: Db,
    caller: Who,
    device: _Phone = "",
) -> CallReceipt:
    """Opens an emergency, or moves it. Only the token of the team's own page may."""
    page = await _page_of(database, caller, incident, team)
    name = emergency_id(page, device)
    if body.is_repeat:
        async with database.statement() as connection:
            if all(each.id != name for each in await emergencies.read(connection, incident)):
                return CallReceipt(is_open=False, seen_at=None)
    await emergencies.declare(database, page, Call(device, "a phone", "", body.place))
    seen_at = await alerts.emergency_seen_at(database, incident, name)
    return CallReceipt(is_open=True, seen_at=seen_at)


@router.delete("", status_code=204)
async def cancel_call_for_help(
    incident: IncidentId, team: TeamId, database: Db, caller: Who, device: _Phone = ""
) -> None:
    """Ends this phone's emergency, if it has one."""
    await emergencies.cancel(database, await _page_of(database, caller, incident, team), device)


async def _page_of(database: Database, caller: Caller, incident: str, team: str) -> IssuedDevice:
    if caller.role == "team":
        for page in await devices.live(database, "web", incident, id=caller.token_id, team=team):
            return page
    raise HTTPException(403, "only a team's own page calls for help, or cancels that")
