"""The picture under the map, for use with no internet."""

from functools import partial

from fastapi import APIRouter, Request, Response

from dawn_service.api import uploads
from dawn_service.api.auth import SLOW_READ, UPLOAD
from dawn_service.api.context import Db, IncidentId, Service
from dawn_service.domain.ground.background import BackgroundSummary
from dawn_service.importers.background import read_background
from dawn_service.importers.options import BackgroundReading
from dawn_service.store.ground import backgrounds
from dawn_service.store.incidents import incidents

router = APIRouter(prefix="/incidents/{incident}/background", tags=["incidents"])

_WEBP = "image/webp"


@router.put("", openapi_extra=uploads.documented(BackgroundReading), dependencies=[UPLOAD])
async def put_background(
    incident: IncidentId, request: Request, service: Service
) -> BackgroundSummary:
    """Replaces it with the part of one MBTiles, GeoPackage or GeoTIFF that is around the grid."""
    grid = (await incidents.load(service.database, incident)).grid
    files, given = await uploads.receive(request)
    read = partial(read_background, files, grid, BackgroundReading.given(given))
    background = await uploads.in_worker(service, read)
    await backgrounds.put(service.database, incident, background)
    return background.summary


@router.get("")
async def read_background_summary(incident: IncidentId, database: Db) -> BackgroundSummary:
    """Where the picture lies, and whom to credit."""
    return await backgrounds.summary(database, incident)


@router.get(
    "/picture.webp",
    response_class=Response,
    responses={200: {"content": {_WEBP: {}}}},
    dependencies=[SLOW_READ],
)
async def read_background_picture(incident: IncidentId, database: Db) -> Response:
    return Response(await backgrounds.picture(database, incident), media_type=_WEBP)


@router.delete("", status_code=204)
async def remove_background(incident: IncidentId, database: Db) -> None:
    await backgrounds.remove(database, incident)
