"""Looking back."""

import asyncio
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.api.routes.closures import Closures
from dawn_service.api.routes.features import Gateways, Masts, NoGoAreas
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.values import Time
from dawn_service.store.fleet.fixes import PastVehicle
from dawn_service.store.ground.squares import SquareTable
from dawn_service.store.history import history
from dawn_service.store.history.history import Past, Sample
from dawn_service.store.teams.tracks import PastTeam

router = APIRouter(prefix="/incidents/{incident}", tags=["history"])


class History(BaseModel):
    items: list[Sample] = Field(description="Oldest first. Each holds until the next.")


class PastDarkSquare(BaseModel):
    row: int
    col: int
    responders: int | None
    teams: list[str]


class Snapshot(BaseModel):
    at: datetime
    plan: int = Field(description="0 if thinning has left it unknown.")
    squares: SquareTable
    vehicles: list[PastVehicle]
    teams: list[PastTeam]
    dark: list[PastDarkSquare]
    range_m: float
    margin_m: float
    no_go: NoGoAreas
    closures: Closures
    masts: Masts
    gateways: Gateways
    roads_at: datetime | None = Field(description="When the roads of then were loaded, if any.")
    elevation_at: datetime | None = Field(description="The same for the elevation.")
    perimeter_at: datetime | None = Field(description="The same for the perimeter.")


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


def _holds_only(square: PastDarkSquare, head_counts: dict[str, int]) -> bool:
    """Whether all of its people belong to these teams."""
    if not square.teams or any(team not in head_counts for team in square.teams):
        return False
    return sum(head_counts[team] for team in square.teams) >= (square.responders or 0)


def _snapshot(past: Past, at: datetime) -> Snapshot:
    table = past.squares
    busy = [
        PastDarkSquare(
            row=table.row[n],
            col=table.col[n],
            responders=table.responders[n],
            teams=list(table.teams[n]),
        )
        for n, state in enumerate(table.state)
        if state == "busy"
    ]
    on_grid = [(square.row, square.col) for square in busy]
    off_grid = [square for team in past.teams for square in team.outside]
    relays = [vehicle for vehicle in past.vehicles if vehicle.is_cover]
    dark = Coverage.of(past.incident, relays, past.features).dark(on_grid + off_grid)
    for team in past.teams:
        team.dark = team.lat is None or not dark.isdisjoint(team.squares + team.outside)
    if past.incident.settings.reports_by_radio:
        heard = {team.id: team.responders or 0 for team in past.teams if not team.out_of_contact}
        busy = [square for square in busy if not _holds_only(square, heard)]
    return Snapshot(
        at=at,
        plan=past.plan,
        squares=table,
        vehicles=past.vehicles,
        teams=past.teams,
        dark=[square for square in busy if (square.row, square.col) in dark],
        range_m=past.incident.settings.range_m,
        margin_m=past.incident.settings.margin_m,
        no_go=NoGoAreas.of(past.features),
        closures=Closures.of(past.features),
        masts=Masts.of(past.features),
        gateways=Gateways.of(past.features),
        roads_at=past.roads_at,
        elevation_at=past.elevation_at,
        perimeter_at=past.perimeter_at,
    )
