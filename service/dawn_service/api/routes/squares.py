"""The squares that the reports add up to."""

import asyncio
from datetime import datetime
from operator import not_
from typing import Annotated, Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.teams.reports import SquareState
from dawn_service.domain.values import NUMERIC
from dawn_service.errors import NotFound
from dawn_service.exporters import geojson
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import priorities, squares
from dawn_service.store.ground.squares import SquareTable
from dawn_service.store.incidents import incidents

router = APIRouter(prefix="/incidents/{incident}", tags=["squares"])


class Polygon(BaseModel):
    type: Literal["Polygon"] = "Polygon"
    coordinates: list[list[tuple[float, float]]]


class SquareProperties(BaseModel):
    row: int
    col: int
    usng: str
    state: SquareState
    ci: float | None
    responders: int | None
    state_at: datetime | None
    priority: float
    teams: list[str] = Field(description="The ids of the teams on the roster that are in it.")
    exercise: bool = Field(default=False, description="Given only if true.", exclude_if=not_)


class SquareChange(BaseModel):
    priority: Annotated[float, Field(ge=0, le=1000, examples=[5]), NUMERIC]


class SquareFeature(BaseModel):
    type: Literal["Feature"] = "Feature"
    geometry: Polygon
    properties: SquareProperties


class Squares(BaseModel):
    type: Literal["FeatureCollection"] = "FeatureCollection"
    features: list[SquareFeature]


@router.get("/squares", response_model=Squares)
async def read_squares(
    incident: IncidentId, database: Db, state: SquareState | None = None
) -> Response:
    """GeoJSON of the known squares. The rest are raw, or outside an imported incident."""
    return Response(await squares_geojson(database, incident, state), media_type="application/json")


@router.get("/squares/table")
async def read_square_table(incident: IncidentId, database: Db) -> SquareTable:
    """The same squares with no geometry: a tenth of the size."""
    return await squares.read_table(database, incident)


@router.patch("/squares/{row}/{col}")
async def change_square(
    incident: IncidentId, row: int, col: int, body: SquareChange, database: Db
) -> SquareChange:
    """With too few vehicles, a square's responders count `priority` times."""
    async with changing(database, incident) as change:
        if not change.incident.grid.holds(row, col):
            raise NotFound(f"square ({row}, {col}) is off the grid")
        await priorities.set_priority(change, (row, col), body.priority)
    return body


async def squares_geojson(database: Db, incident: str, state: SquareState | None) -> str:
    subject = await incidents.load(database, incident)
    known = [square.shown() for square in await squares.read(database, incident, state)]

    def as_json() -> str:
        polygons = geojson.squares(subject.grid, known)
        return Squares(features=geojson.marked(polygons, subject.exercise)).model_dump_json()

    return await asyncio.to_thread(as_json)
