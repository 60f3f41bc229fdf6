"""Teams from a list."""

from functools import partial

from fastapi import APIRouter, Request
from pydantic import Field

from dawn_service.api import uploads
from dawn_service.api.auth import UPLOAD
from dawn_service.api.context import IncidentId, Service
from dawn_service.api.routes.teams import Roster
from dawn_service.importers.lists.roster import read_roster
from dawn_service.store.db.transaction import changing
from dawn_service.store.incidents import incidents
from dawn_service.store.teams import roster_lists

router = APIRouter(prefix="/incidents/{incident}", tags=["teams"])


class ListedRoster(Roster):
    """The teams of a list."""

    unused: list[str] = Field(description="What was left out, and why.")


@router.post("/teams", openapi_extra=uploads.documented(), dependencies=[UPLOAD])
async def enlist_teams(incident: IncidentId, request: Request, service: Service) -> ListedRoster:
    """Lists all or none. Columns: name; perhaps id, responders, lat and lon.

    A position counts only for a team that has none.
    """
    grid = (await incidents.load(service.database, incident)).grid
    file = await uploads.one_list(request)
    listed, unused = await uploads.in_worker(service, partial(read_roster, file, grid))
    async with changing(service.database, incident) as change:
        return ListedRoster(items=await roster_lists.add(change, listed), unused=unused)
