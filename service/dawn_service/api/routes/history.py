"""Looking back."""

import asyncio
from datetime import datetime
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.api.routes.features import Masts, NoGoAreas
from dawn_service.domain.radio.dark_squares import lit
from dawn_service.domain.values import Time
from dawn_service.store import history
from dawn_service.store.fixes import PastVehicle
from dawn_service.store.history import Past, Sample
from dawn_service.store.squares import SquareTable

router = APIRouter(prefix="/incidents/{incident}", tags=["history"])


class History(BaseModel):
    items: list[Sample] = Field(description="Oldest first. Each holds until the next.")


class PastDarkSquare(BaseModel):
    row: int
    col: int
    responders: int | None


class Snapshot(BaseModel):
    at: datetime
    plan: int
    squares: SquareTable
    vehicles: list[PastVehicle]
    dark: list[PastDarkSquare]
    range_m: float
    margin_m: float
    no_go: NoGoAreas
    masts: Masts
    roads_at: datetime | None = Field(description="When the roads of then were loaded, if any.")


@router.get("/history")
async def read_history(
    incident: IncidentId, database: Db, points: Annotated[int, Query(ge=1, le=10_000)] = 300
) -> History:
    """Totals over time, thinned to the darkest moment of each of `points` stretches."""
    return History(items=await history.series(database, incident, points))


@router.get("/snapshot")
async def read_snapshot(incident: IncidentId, at: Time, database: Db) -> Snapshot:
    """What the service knew at that time."""
    return await asyncio.to_thread(_snapshot, await history.as_of(database, incident, at), at)


def _snapshot(past: Past, at: datetime) -> Snapshot:
    table = past.squares
    busy = [
        PastDarkSquare(row=table.row[n], col=table.col[n], responders=table.responders[n])
        for n, state in enumerate(table.state)
        if state == "busy"
    ]
    squares = np.array([(square.row, square.col) for square in busy], np.int64).reshape(-1, 2)
    relays = [vehicle for vehicle in past.vehicles if vehicle.is_cover]
    is_dark = ~lit(squares, relays, past.features.masts.values(), past.incident)
    return Snapshot(
        at=at,
        plan=past.plan,
        squares=table,
        vehicles=past.vehicles,
        dark=[busy[index] for index in np.flatnonzero(is_dark)],
        range_m=past.incident.settings.range_m,
        margin_m=past.incident.settings.margin_m,
        no_go=NoGoAreas.of(past.features),
        masts=Masts.of(past.features),
        roads_at=past.roads_at,
    )
