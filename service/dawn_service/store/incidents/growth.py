"""Growing an incident's grid."""

from numpy.typing import ArrayLike
from pydantic_core import to_json

from dawn_service.domain.history.journal import of_growth
from dawn_service.domain.incidents.growth import grown
from dawn_service.domain.incidents.incident import LaidGrid
from dawn_service.store.db import journal
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import versions
from dawn_service.store.teams import teams


async def grow(change: Change, squares: ArrayLike) -> None:
    """Takes in these squares. Call it once in a change, whose rest then sees the new grid."""
    incident = grown(change.incident, squares)
    if incident.grid == change.incident.grid:
        return
    await versions.keep(change, "grid", "", to_json(change.before.grid))
    change.incident = incident
    laid = LaidGrid.of(incident).model_dump()
    change.set(grid=laid)
    change.emit("incident", {"grid": laid})
    change.log(of_growth(incident.grid, journal.operator()))
    await teams.regrid(change)
    change.replan()
