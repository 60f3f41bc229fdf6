"""Reports taken by voice, and the squares that all reports add up to."""

import asyncio
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.grid import Grid
from dawn_service.domain.incident import DEGREE_DECIMALS
from dawn_service.domain.reports import Receipt, Report, SquareState, unpack
from dawn_service.domain.squares import SquareStatus
from dawn_service.domain.values import NUMERIC, Id, parse_message
from dawn_service.errors import DawnError, NotFound
from dawn_service.store import incidents, reports, squares
from dawn_service.store.change import changing

router = APIRouter(prefix="/incidents/{incident}", tags=["reports"])

# The body is read by the same code as an MQTT message, so its schema is given by hand.
_REPORT = Report.model_json_schema()
_ONE_OR_MANY = {"anyOf": [_REPORT, {"type": "array", "items": _REPORT}]}
_BODY = {
    "requestBody": {"required": True, "content": {"application/json": {"schema": _ONE_OR_MANY}}}
}


class Polygon(BaseModel):
    type: Literal["Polygon"] = "Polygon"
    coordinates: list[list[tuple[float, float]]]


class SquareProperties(BaseModel):
    row: int
    col: int
    state: SquareState
    ci: float | None
    responders: int | None
    state_at: datetime | None
    priority: float


class SquareChange(BaseModel):
    priority: Annotated[float, Field(ge=0, le=1000, examples=[5]), NUMERIC]


class SquareFeature(BaseModel):
    type: Literal["Feature"] = "Feature"
    geometry: Polygon
    properties: SquareProperties


class Squares(BaseModel):
    type: Literal["FeatureCollection"] = "FeatureCollection"
    features: list[SquareFeature]


@router.post("/reports", openapi_extra=_BODY)
async def take_reports(
    incident: IncidentId,
    request: Request,
    database: Db,
    team: Annotated[Id, Query(description="Whose reports these are.")] = "voice",
) -> Receipt | list[Receipt]:
    """As over MQTT. An array gets a receipt for each report; a lone rejected report gets 422."""
    document = parse_message(await request.body())
    async with changing(database, incident) as change:
        receipts = await reports.take(
            change, [reports.Sent(team, item) for item in unpack(document)]
        )
    if isinstance(document, list):
        return receipts
    if receipts[0].status == "rejected":
        raise DawnError(receipts[0].reason)
    return receipts[0]


@router.get("/squares", response_model=Squares)
async def read_squares(
    incident: IncidentId, database: Db, state: SquareState | None = None
) -> Response:
    """The squares that anything is known of, as GeoJSON. All others are raw."""
    grid = (await incidents.load(database, incident)).grid
    known = await squares.read(database, incident, state)
    return Response(await asyncio.to_thread(_geojson, grid, known), media_type="application/json")


@router.patch("/squares/{row}/{col}")
async def change_square(
    incident: IncidentId, row: int, col: int, body: SquareChange, database: Db
) -> SquareProperties:
    """With too few vehicles, a square's responders count `priority` times."""
    async with changing(database, incident) as change:
        if not change.incident.grid.holds(row, col):
            raise NotFound(f"square ({row}, {col}) is off the grid")
        changed = await squares.set_priority(change, (row, col), body.priority)
    return SquareProperties(**vars(changed))


def _geojson(grid: Grid, known: Sequence[SquareStatus]) -> str:
    lat, lon = grid.corners([(square.row, square.col) for square in known])
    rings = np.stack([lon, lat], axis=-1).round(DEGREE_DECIMALS).tolist()
    features = [
        {"geometry": {"coordinates": [[*ring, ring[0]]]}, "properties": vars(square)}
        for square, ring in zip(known, rings, strict=True)
    ]
    return Squares.model_validate({"features": features}).model_dump_json()
