"""Growing the grid."""

from typing import Annotated, Self

import numpy as np
from fastapi import APIRouter, Body
from pydantic import BaseModel, ConfigDict, model_validator

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.incidents.incident import MAX_SIDE_M
from dawn_service.domain.values import Lat, Lon
from dawn_service.store.db.transaction import changing
from dawn_service.store.incidents import growth, incidents
from dawn_service.store.incidents.incidents import IncidentRecord
from dawn_service.store.teams import teams

router = APIRouter(prefix="/incidents/{incident}", tags=["incidents"])


class Growth(BaseModel):
    """A place to take in. An empty object is as good as no body."""

    model_config = ConfigDict(extra="forbid")

    lat: Lat | None = None
    lon: Lon | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        return self


@router.post("/grid/grow")
async def grow_grid(
    incident: IncidentId,
    database: Db,
    place: Annotated[Growth | None, Body(examples=[{"lat": 39.81, "lon": -121.67}])] = None,
) -> IncidentRecord:
    """Takes in a place, or with no body every team that is off the grid, with a margin.

    Every square keeps its row and column, so new ones may be negative.
    """
    async with changing(database, incident) as change:
        if place and place.lat is not None and place.lon is not None:
            units = change.incident.grid.to_units(place.lat, place.lon)
            # A place on the far side of the Earth may project to infinity.
            square = np.floor(units.clip(-MAX_SIDE_M, 2 * MAX_SIDE_M))
            await growth.grow(change, square)
        else:
            off_grid = await teams.off_grid_squares(change.connection, incident)
            await growth.grow(change, off_grid)
    return await incidents.read(database, incident)
