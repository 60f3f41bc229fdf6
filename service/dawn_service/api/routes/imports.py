"""Incidents, roads and fleets from files; and copies of an incident."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response
from pydantic import Field, create_model

from dawn_service.api import uploads
from dawn_service.api.auth import SLOW_READ, UPLOAD
from dawn_service.api.context import AsOf, Db, IncidentId, Service
from dawn_service.api.routes.incidents import SettingsChange
from dawn_service.api.routes.vehicles import Fleet
from dawn_service.domain.fleet.vehicles import VehicleView
from dawn_service.domain.incidents.incident import IsExercise
from dawn_service.domain.values import Id
from dawn_service.errors import NotFound
from dawn_service.importers.incidents.incident import (
    count_roads,
    import_incident,
    import_roads,
    preview_json,
)
from dawn_service.importers.lists.fleet import read_fleet
from dawn_service.importers.options import Options, Reading
from dawn_service.importers.roads.lines import roads_geojson
from dawn_service.importers.summary import Preview, RoadCount, Summary
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features
from dawn_service.store.incidents import imports, incidents
from dawn_service.store.incidents.incidents import IncidentRecord

router = APIRouter(tags=["import"])

Copy = create_model("Copy", __base__=SettingsChange, id=(Id, ...), exercise=(IsExercise, False))
_COPY_EXAMPLE = {"id": "ridge-drill", "name": "Ridge fire drill", "exercise": True}


class RoadReading(Reading):
    """How to read files of roads."""

    dry_run: bool = False


class ListedFleet(Fleet):
    """The vehicles of a list."""

    unused: list[str] = Field(description="What was left out, and why.")


class GeoJson(Response):
    media_type = "application/geo+json"


@router.post(
    "/imports",
    status_code=201,
    response_model=Summary,
    responses={200: {"model": Preview, "description": "The preview of a dry run."}},
    openapi_extra=uploads.documented(Options, "elevation"),
    dependencies=[UPLOAD],
)
async def import_files(request: Request, service: Service) -> Summary | Response:
    """Makes an incident from map files, whole or not at all."""
    files, given = await uploads.receive(request)
    options = Options.given(given)
    if options.dry_run:
        preview = await uploads.in_worker(service, partial(preview_json, files, options))
        return Response(preview, media_type="application/json")
    made = await uploads.in_worker(service, partial(import_incident, files, options))
    if made.elevation:
        await uploads.until_terrain_is_ready()
    ground = made.ground
    await imports.create(
        service.database,
        made.incident,
        ground.squares,
        ground.ci,
        ground.perimeter,
        made.roads,
        made.elevation,
    )
    return made.summary


@router.put(
    "/incidents/{incident}/roads",
    openapi_extra=uploads.documented(RoadReading),
    dependencies=[UPLOAD],
)
async def put_roads(incident: IncidentId, request: Request, service: Service) -> RoadCount:
    """Replaces the roads that vehicles keep to."""
    grid = (await incidents.load(service.database, incident)).grid
    files, given = await uploads.receive(request)
    dry_run = RoadReading.given(given).dry_run
    given.pop("dry_run", None)
    roads = await uploads.in_worker(
        service, partial(import_roads, files, Reading.given(given), grid)
    )
    if not dry_run:
        async with changing(service.database, incident) as change:
            await features.put(change, "roads", roads)
    return count_roads(roads)


@router.get(
    "/incidents/{incident}/roads",
    response_class=GeoJson,
    responses={200: {"content": {GeoJson.media_type: {"schema": {"type": "object"}}}}},
    dependencies=[SLOW_READ],
)
async def read_roads(incident: IncidentId, service: Service, at: AsOf = None) -> GeoJson:
    """A LineString for each road. One that is `one_way` is driven from its first point."""
    roads = (await features.read(service.database, incident, "roads", at=at)).roads
    if roads is None:
        return GeoJson(b'{"type":"FeatureCollection","features":[]}')
    return GeoJson(await uploads.in_worker(service, partial(roads_geojson, roads)))


@router.delete("/incidents/{incident}/roads", status_code=204)
async def remove_roads(incident: IncidentId, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "roads")


@router.get("/incidents/{incident}/perimeter")
async def read_perimeter(incident: IncidentId, database: Db, at: AsOf = None) -> dict[str, Any]:
    """A GeoJSON Polygon or MultiPolygon."""
    await incidents.load(database, incident)
    if perimeter := await features.read_perimeter(database, incident, at):
        return perimeter
    raise NotFound("this incident has no perimeter")


@router.post(
    "/incidents/{incident}/vehicles", openapi_extra=uploads.documented(), dependencies=[UPLOAD]
)
async def register_fleet(incident: IncidentId, request: Request, service: Service) -> ListedFleet:
    """Registers a whole list or none of it. Columns: id, lat, lon; perhaps name, speed, radio."""
    grid = (await incidents.load(service.database, incident)).grid
    file = await uploads.one_list(request)
    entries, unused = await uploads.in_worker(service, partial(read_fleet, file, grid))
    registered = await vehicles.register(service.database, incident, entries, from_list=True)
    return ListedFleet(items=[VehicleView.of(vehicle) for vehicle in registered], unused=unused)


@router.post("/incidents/{incident}/copy", status_code=201)
async def copy_incident(
    incident: IncidentId, body: Annotated[Copy, Body(examples=[_COPY_EXAMPLE])], database: Db
) -> IncidentRecord:
    """Copies the ground and any settings not given. Reports and vehicles are not copied."""
    changes = body.model_dump(exclude_unset=True)
    copy_id, exercise = changes.pop("id"), changes.pop("exercise", False)
    await imports.copy(database, incident, copy_id, changes, exercise=exercise)
    return await incidents.read(database, copy_id)
