"""The roster, and where its teams are."""

import asyncio
from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import BaseModel

from dawn_service.api.auth import Who
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.access.devices import name_in_team
from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.domain.teams.team_messages import NextPlace, RosterEntry, TeamPosition, TeamView
from dawn_service.domain.values import Id
from dawn_service.errors import DawnError
from dawn_service.store.db.transaction import changing
from dawn_service.store.radio import learning
from dawn_service.store.teams import sightings, teams

router = APIRouter(prefix="/incidents/{incident}/teams", tags=["teams"])

TeamId = Annotated[Id, Path(examples=["bravo-2"])]


class Roster(BaseModel):
    items: list[TeamView]


@router.get("")
async def list_teams(incident: IncidentId, database: Db) -> Roster:
    return Roster(items=await teams.read(database, incident))


@router.put("/{team}")
async def enlist_team(
    incident: IncidentId, team: TeamId, body: RosterEntry, database: Db
) -> TeamView:
    """Puts a team on the roster, or corrects its name or head count."""
    (listed,) = await teams.enlist(database, incident, {team: body})
    return listed


@router.get("/{team}")
async def read_team(incident: IncidentId, team: TeamId, database: Db) -> TeamView:
    (found,) = await teams.read(database, incident, team)
    return found


@router.delete("/{team}", status_code=204)
async def check_out_team(incident: IncidentId, team: TeamId, database: Db) -> None:
    """Takes a team out of its squares and off the roster. Its track is kept."""
    async with changing(database, incident) as change:
        await teams.check_out(change, team)


@router.post("/{team}/position")
async def take_team_position(
    incident: IncidentId, team: TeamId, position: TeamPosition, database: Db, caller: Who
) -> TeamView:
    """As over MQTT. One that names a `device` is left out of the audit log."""
    if caller.holder:
        position.device = name_in_team(caller.token_id, position.device or "")
    async with changing(database, incident, audited=not position.device) as change:
        heard = HeardSighting(team, position.sighting(change.incident.grid))
        (outcome,) = await sightings.take(change, [heard])
        if isinstance(outcome, DawnError):
            raise outcome
    relays = await learning.signal(database, incident)
    (chance,) = await asyncio.to_thread(relays.chances_of, [outcome])
    return TeamView.of(outcome, change.wall_time, chance)


@router.put("/{team}/destination")
async def set_destination(
    incident: IncidentId, team: TeamId, place: NextPlace, database: Db
) -> TeamView:
    """Where it is going next. This is dropped once it is in that square."""
    async with changing(database, incident) as change:
        destination = place.destination(change.incident.grid)
        return await teams.amend(change, team, partial(replace, destination=destination))


@router.delete("/{team}/destination", status_code=204)
async def drop_destination(incident: IncidentId, team: TeamId, database: Db) -> None:
    async with changing(database, incident) as change:
        await teams.amend(change, team, partial(replace, destination=None))
