"""Which squares somebody is in, given fixes that are noisy."""

import math
from collections.abc import Collection
from itertools import product

from dawn_service.domain.places.grid import Grid, Located, Square

GPS_ERROR_M = 8  # typical; a receiver that claims less is not believed

# Hysteresis: a square is entered within one distance of it, and left only beyond a greater one.
# Each distance is a multiple of the fix's error, but at most a share of a square's side.
_ENTER_ERRORS = 1.5
_ENTER_SIDES = 0.15
_LEAVE_ERRORS = 6
_LEAVE_SIDES = 0.45
_NEVER_COARSE_M = 50
_FARTHEST = 1e8  # in squares


def units_of(place: Located, grid: Grid) -> tuple[float, float]:
    """Its row and column in square units, finite anywhere on Earth."""
    row, col = grid.to_units(place.lat, place.lon).tolist()
    return (row, col) if abs(row) + abs(col) < _FARTHEST else (_FARTHEST, _FARTHEST)


def square_of(place: Located, grid: Grid) -> Square:
    """Its square, on the grid or off it."""
    row, col = units_of(place, grid)
    return math.floor(row), math.floor(col)


def is_coarse(accuracy_m: float | None, grid: Grid) -> bool:
    """Whether a fix says too little to tell one square from the next."""
    return (accuracy_m or 0) > max(_NEVER_COARSE_M, grid.square_m / 2)


def squares_at(
    point: tuple[float, float], accuracy_m: float | None, previous: Collection[Square], grid: Grid
) -> tuple[Square, ...]:
    """The squares of somebody who was in `previous`, after a fix at `point` in square units.

    Near an edge they are on both sides of it. A square is left much farther out than it is
    entered, so noise changes nothing. One off the grid is entered only by a fix inside it.
    """
    error = max(accuracy_m or 0, GPS_ERROR_M) / grid.square_m
    enter = min(_ENTER_ERRORS * error, _ENTER_SIDES)
    leave = min(_LEAVE_ERRORS * error, _LEAVE_SIDES)
    own = math.floor(point[0]), math.floor(point[1])
    near = (square for square in _within(point, enter) if grid.holds(*square))
    kept = (square for square in _within(point, leave) if square in previous)
    return tuple(sorted({own, *near, *kept}))


def _within(point: tuple[float, float], band: float) -> list[Square]:
    """The squares within `band` of a point, which is under half a side."""
    row, col = point
    rows = {math.floor(row - band), math.floor(row + band)}
    cols = {math.floor(col - band), math.floor(col + band)}
    return list(product(rows, cols))
