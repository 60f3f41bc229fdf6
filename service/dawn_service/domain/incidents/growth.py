"""Growing a grid to take in more ground. Every square keeps its row and column."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dawn_service.domain.incidents.incident import MAX_SIDE_M, MAX_SQUARES, Incident
from dawn_service.domain.places.grid import Grid, Ints
from dawn_service.errors import DawnError

_LEAST_MARGIN_M, _LEAST_MARGIN_SQUARES = 500, 2


def grown(incident: Incident, squares: ArrayLike) -> Incident:
    """With these squares on its grid, and room to walk on beyond them if the limits allow it."""
    grid, wanted = incident.grid, np.asarray(squares, np.int64).reshape(-1, 2)
    margin_m = max(incident.settings.range_m, _LEAST_MARGIN_M)
    margin = max(math.ceil(margin_m / grid.square_m), _LEAST_MARGIN_SQUARES)
    larger = _including(grid, wanted, margin)
    if _exceeded_limit(larger):
        larger = _including(grid, wanted, 0)
    if why := _exceeded_limit(larger):
        raise DawnError(
            f"the grid cannot grow that far: {why}. Check the position, take in a nearer"
            " place alone, or open another incident there"
        )
    spec = incident.spec.model_copy(update={"rows": larger.rows, "cols": larger.cols})
    incident = replace(incident, spec=spec, grid=larger)
    incident.check_range()
    return incident


def _including(grid: Grid, squares: Ints, margin: int) -> Grid:
    """The least grid that holds this one, and each square outside it with a margin around."""
    first = grid.origin
    last = first + np.array([grid.rows, grid.cols]) - 1
    is_outside = ((squares < first) | (squares > last)).any(axis=1)
    outside = squares[is_outside]
    spanned = np.vstack([first, last, outside - margin, outside + margin])
    first_row, first_col = spanned.min(axis=0).tolist()
    rows, cols = (np.ptp(spanned, axis=0) + 1).tolist()
    return replace(grid, first_row=first_row, first_col=first_col, rows=rows, cols=cols)


def _exceeded_limit(grid: Grid) -> str | None:
    if max(grid.rows, grid.cols) * grid.square_m > MAX_SIDE_M:
        return f"a side would be longer than the limit of {MAX_SIDE_M // 1000:,} km"
    if grid.rows * grid.cols > MAX_SQUARES:
        return f"{grid.rows:,} × {grid.cols:,} squares is over the limit of {MAX_SQUARES:,}"
    return None
