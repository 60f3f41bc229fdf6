"""Downloads for other programs."""

import asyncio
from collections.abc import AsyncIterator, Callable
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from dawn_service.api.context import Db, IncidentId
from dawn_service.api.routes.plans import read_coverage
from dawn_service.api.routes.squares import squares_geojson
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.incidents.exercise import marked
from dawn_service.domain.incidents.incident import Incident
from dawn_service.exporters import activity, geojson, spreadsheet, waypoints
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.history import activity as stored_activity
from dawn_service.store.incidents import incidents
from dawn_service.store.plans import plans

router = APIRouter(prefix="/incidents/{incident}/exports", tags=["exports"])

MEDIA_TYPES = {
    "geojson": "application/geo+json",
    "gpx": "application/gpx+xml",
    "kml": "application/vnd.google-earth.kml+xml",
    "csv": "text/csv",
}


def _download(name: str) -> Callable[[Any], Any]:
    content: dict[str, Any] = {MEDIA_TYPES[name.partition(".")[2]]: {}}
    return router.get(f"/{name}", response_class=Response, responses={200: {"content": content}})


def as_download(
    incident: Incident, name: str, content: bytes | str | AsyncIterator[str]
) -> Response:
    media_type = MEDIA_TYPES[name.partition(".")[2]]
    file_name = marked(f"{incident.id}-{name}", incident.exercise).replace(" ", "-")
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    if isinstance(content, bytes | str):
        return Response(content, headers=headers, media_type=media_type)
    return StreamingResponse(content, headers=headers, media_type=media_type)


def _collection(incident: Incident, shapes: list[geojson.Feature]) -> bytes:
    return to_json(geojson.collection(geojson.marked(shapes, incident.exercise)))


async def _fleet(database: Db, incident: Incident) -> tuple[dict[str, Order], dict[str, float]]:
    """By vehicle: the standing orders that have a waypoint, and the radios' ranges."""
    fleet = await vehicles.read(database, incident.id)
    orders = {v.id: v.order for v in fleet if v.order and v.order.action == "goto"}
    return orders, {v.id: v.range_m or incident.settings.range_m for v in fleet}


@_download("squares.geojson")
async def export_squares(incident: IncidentId, database: Db) -> Response:
    subject = await incidents.load(database, incident)
    return as_download(subject, "squares.geojson", await squares_geojson(database, incident, None))


@_download("plan.geojson")
async def export_plan(incident: IncidentId, database: Db) -> Response:
    """The newest plan's posts, masts, gateways, links, routes and uncovered squares."""
    subject, plan = await incidents.load(database, incident), await plans.read(database, incident)
    orders, ranges_m = await _fleet(database, subject)
    ground = await features.read(database, incident, "mast", "gateway")
    shapes = await asyncio.to_thread(geojson.plan, subject.grid, plan, orders, ground, ranges_m)
    return as_download(subject, "plan.geojson", _collection(subject, shapes))


@_download("coverage.geojson")
async def export_coverage(incident: IncidentId, database: Db) -> Response:
    """The busy squares, each with whether it is `dark`, since when and why."""
    subject = await incidents.load(database, incident)
    when_covered = {"dark": False, "since": None, "cause": None, "vehicle": None}
    found = {}
    for busy in await squares.read(database, incident, "busy"):
        shown = busy.shown()
        people = {name: shown[name] for name in ("row", "col", "responders", "teams")}
        found[busy.row, busy.col] = people | when_covered
    for square in (await read_coverage(incident, database)).dark:
        found[square.row, square.col] = {**dict(square), "dark": True}
    shapes = await asyncio.to_thread(geojson.squares, subject.grid, list(found.values()))
    return as_download(subject, "coverage.geojson", _collection(subject, shapes))


@_download("waypoints.gpx")
async def export_gpx(incident: IncidentId, database: Db) -> Response:
    subject = await incidents.load(database, incident)
    content = waypoints.gpx(subject, *await _fleet(database, subject))
    return as_download(subject, "waypoints.gpx", content)


@_download("waypoints.kml")
async def export_kml(incident: IncidentId, database: Db) -> Response:
    subject = await incidents.load(database, incident)
    content = waypoints.kml(subject, *await _fleet(database, subject))
    return as_download(subject, "waypoints.kml", content)


@_download("activity.csv")
async def export_activity(incident: IncidentId, database: Db) -> Response:
    """All that the log tells, with rejects and plans, oldest first. Safe in a spreadsheet."""
    subject = await incidents.load(database, incident)

    async def text() -> AsyncIterator[str]:
        yield spreadsheet.BYTE_ORDER_MARK + spreadsheet.lines([activity.COLUMNS])
        async for run in stored_activity.entries(database, incident):
            rows = (activity.row(at, kind, entry, subject.grid) for at, kind, entry in run)
            yield await asyncio.to_thread(spreadsheet.lines, rows)

    return as_download(subject, "activity.csv", text())
