"""What an incident's elevation holds, and where it holds nothing."""

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.values import RowAndCol
from dawn_service.domain.wording import counted

_MAX_LISTED = 20_000
_TOUCH = 1e-6  # of a cell: a square that only touches it does not lie on it


class ElevationSummary(BaseModel):
    """A raster on the incident's UTM zone. `rows` and `cols` count its cells."""

    cell_m: float
    min_m: float
    max_m: float
    west_m: float
    north_m: float
    rows: int
    cols: int
    digest: str
    unknown_share: float = Field(description="Of the grid's squares, those that lack some height.")
    unknown: list[RowAndCol] = Field(description=f"The first {_MAX_LISTED:,} of those squares.")
    notes: list[str]


def describe(elevation: Elevation, grid: Grid) -> ElevationSummary:
    is_unknown = _lacks_height(elevation, grid)
    unknown = np.argwhere(is_unknown) + grid.origin
    notes = list(elevation.notes)
    if len(unknown):
        (top, left), (bottom, right) = unknown.min(axis=0), unknown.max(axis=0)
        notes.append(
            f"Heights are missing in {counted(len(unknown), 'square')}, within rows {top} to"
            f" {bottom} and columns {left} to {right}. Cover there cannot be verified."
        )
    return ElevationSummary(
        cell_m=elevation.cell_m,
        min_m=round(float(np.nanmin(elevation.heights_m)), 1),
        max_m=round(float(np.nanmax(elevation.heights_m)), 1),
        west_m=elevation.west_m,
        north_m=elevation.north_m,
        rows=elevation.heights_m.shape[0],
        cols=elevation.heights_m.shape[1],
        digest=elevation.digest,
        unknown_share=is_unknown.mean(),
        unknown=unknown[:_MAX_LISTED].tolist(),
        notes=notes,
    )


def _lacks_height(elevation: Elevation, grid: Grid) -> Flags:
    """For each square of the grid, whether any of it is on a void or beyond the raster."""
    corner = grid.renumbered()
    cell_m = elevation.cell_m
    down_m = elevation.north_m - corner.north_m + np.arange(grid.rows + 1) * grid.square_m
    across_m = corner.west_m - elevation.west_m + np.arange(grid.cols + 1) * grid.square_m
    # A border of voids stands for all that is beyond the raster.
    is_void = np.pad(np.isnan(elevation.heights_m), 1, constant_values=True)
    for edges_m in (down_m, across_m):  # by rows, and then transposed by columns
        first, last = _cells_between(np.divide(edges_m, cell_m) + 1, len(is_void))
        voids_so_far = np.cumsum(is_void, axis=0, dtype=np.int32)
        is_void = (is_void[first] | (voids_so_far[last] > voids_so_far[first])).T
    return is_void


def _cells_between(edges: Floats, count: int) -> tuple[Ints, Ints]:
    """The first and the last cell under each square, given the edges of squares in cells."""
    first, last = np.floor([edges[:-1] + _TOUCH, edges[1:] - _TOUCH]).clip(0, count - 1).astype(int)
    return first, last
