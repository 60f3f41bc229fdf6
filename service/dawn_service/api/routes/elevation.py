"""The height of the ground."""

from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from dawn_service.api import uploads
from dawn_service.api.auth import SLOW_READ, UPLOAD
from dawn_service.api.context import AsOf, Db, IncidentId, Service
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.elevation_summary import ElevationSummary, describe
from dawn_service.errors import NotFound
from dawn_service.exporters.contours import Contours, Window, contours
from dawn_service.exporters.hillshade import hillshade_png
from dawn_service.importers.incidents.incident import import_elevation
from dawn_service.importers.options import ElevationReading
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import elevations, features
from dawn_service.store.incidents import incidents

router = APIRouter(prefix="/incidents/{incident}/elevation", tags=["radio"])

_BYTES = "application/octet-stream"
_Edge = Annotated[float, Query(ge=-1e8, le=1e8, description="Of the map, in UTM metres.")]


async def _stored(database: Database, incident: str, at: datetime | None) -> Elevation:
    if elevation := (await features.read(database, incident, "elevation", at=at)).elevation:
        return elevation
    raise NotFound("this incident has no elevation")


@router.put("", openapi_extra=uploads.documented(ElevationReading), dependencies=[UPLOAD])
async def put_elevation(
    incident: IncidentId, request: Request, service: Service
) -> ElevationSummary:
    """Replaces the ground that cover is judged on. Send all its tiles at once."""
    subject = await incidents.load(service.database, incident)
    files, given = await uploads.receive(request)
    options = ElevationReading.given(given)
    elevation = await uploads.in_worker(
        service, partial(import_elevation, files, subject, options.unit, options.crs)
    )
    await uploads.until_terrain_is_ready()
    # Before the incident is locked, so that no report waits for megabytes to be written.
    async with service.database.statement() as connection:
        await elevations.keep(connection, elevation)
    async with changing(service.database, incident) as change:
        reference = await elevations.keep(change.connection, elevation)
        await features.put(change, "elevation", reference)
    return await service.draw(partial(describe, elevation, change.incident.grid))


@router.get("", dependencies=[SLOW_READ])
async def read_elevation(
    incident: IncidentId, service: Service, at: AsOf = None
) -> ElevationSummary:
    """Its extent, what was assumed in reading it, and the squares that it lacks."""
    grid = (await incidents.load(service.database, incident)).grid
    elevation = await _stored(service.database, incident, at)
    return await service.draw(partial(describe, elevation, grid))


@router.get(
    "/heights.npz",
    response_class=Response,
    responses={200: {"content": {_BYTES: {}}}},
    dependencies=[SLOW_READ],
)
async def read_heights(incident: IncidentId, service: Service) -> Response:
    """For NumPy: `heights_m`, with NaN in voids, and `place`: west, north and cell size."""
    elevation = await _stored(service.database, incident, None)
    return Response(await service.draw(elevation.to_bytes), media_type=_BYTES)


@router.delete("", status_code=204)
async def remove_elevation(incident: IncidentId, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "elevation")


@router.get(
    "/hillshade.png",
    response_class=Response,
    responses={200: {"content": {"image/png": {}}}},
    dependencies=[SLOW_READ],
)
async def read_hillshade(incident: IncidentId, service: Service, at: AsOf = None) -> Response:
    """A grey pixel for each cell, lit from the north-west. Voids are transparent."""
    elevation = await _stored(service.database, incident, at)
    return Response(await service.draw(partial(hillshade_png, elevation)), media_type="image/png")


@router.get("/contours", dependencies=[SLOW_READ])
async def read_contours(
    incident: IncidentId,
    service: Service,
    pixel_m: Annotated[
        float | None, Query(ge=0.01, le=100_000, description="The ground under one pixel.")
    ] = None,
    west_m: _Edge = -1e8,
    south_m: _Edge = -1e8,
    east_m: _Edge = 1e8,
    north_m: _Edge = 1e8,
    at: AsOf = None,
) -> Contours:
    """At an interval that suits the slopes and the scale; by default, for 1,000 pixels across."""
    elevation = await _stored(service.database, incident, at)
    window = Window(west_m, south_m, east_m, north_m)
    return await service.draw(partial(contours, elevation, window, pixel_m))
