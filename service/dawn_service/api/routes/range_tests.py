"""Radio checks from a file."""

from functools import partial

from fastapi import APIRouter, Request
from pydantic import Field

from dawn_service.api import uploads
from dawn_service.api.auth import UPLOAD
from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.places.grid import LatLon
from dawn_service.domain.radio.checks import AddedChecks
from dawn_service.importers.lists.range_test.reader import read_range_test
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents
from dawn_service.store.radio import checks, learning

router = APIRouter(prefix="/incidents/{incident}", tags=["radio"])


class RangeTestResult(AddedChecks):
    """What became of a range test."""

    heard: int = Field(description="Of the file's checks, repeats included.")
    not_heard: int
    unused: list[str] = Field(description="What was left out, and why.")


@router.post("/range-tests", openapi_extra=uploads.documented(), dependencies=[UPLOAD])
async def take_range_test(
    incident: IncidentId, request: Request, service: Service
) -> RangeTestResult:
    """Meshtastic's range-test CSV, or a sheet with lat, lon and heard.

    The same file adds nothing a second time.
    """
    database = service.database
    grid = (await incidents.load(database, incident)).grid
    file = await uploads.one_list(request)
    masts = (await features.read(database, incident, "mast")).masts
    relays = {name: LatLon(mast.lat, mast.lon) for name, mast in masts.items()}
    relays |= {
        each.id: LatLon(each.lat, each.lon) for each in await vehicles.read(database, incident)
    }
    said, unused = await uploads.in_worker(service, partial(read_range_test, file, grid, relays))
    async with changing(database, incident) as change:
        added = await checks.add(change, said)
    await learning.refresh(database, incident)
    heard = sum(check.heard for check in said)
    return RangeTestResult(**dict(added), heard=heard, not_heard=len(said) - heard, unused=unused)
