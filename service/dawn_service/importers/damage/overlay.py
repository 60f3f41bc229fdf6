"""Lays shapes over a grid. Each answer has a number for every square."""

import math
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.importers.damage.fitting import in_units
from dawn_service.importers.formats.layers import Shapes, repaired

_SLIVER = 1e-4  # of a square: no more than the error of projecting an edge
_ROAD_STEP = 0.1  # of a side


def sum_at(grid: Grid, units: Floats, weights: Floats) -> Floats:
    held = ((units >= 0) & (units < (grid.rows, grid.cols))).all(axis=1)
    rows, cols = units[held].astype(np.int64).T
    sums = np.bincount(rows * grid.cols + cols, weights[held], grid.rows * grid.cols)
    return sums.astype(float).reshape(grid.rows, grid.cols)


def spread(grid: Grid, shapes: Shapes, weights: Floats) -> Floats:
    """A point, or a polygon smaller than a square, counts once, where it is. A larger polygon
    counts in each square, by the share of the square that it covers.

    Where a larger polygon overlaps another, as contours do, the heavier one alone counts.
    """
    drawn = _on_grid(grid, shapes[weights > 0])
    weights = weights[weights > 0]
    is_large = shapely.area(drawn) >= 1
    is_area = shapely.get_dimensions(drawn) == 2
    spots = np.where(is_area, shapely.point_on_surface(drawn), drawn)[~is_large]
    areas, area_weights = _without_overlaps(drawn[is_large], weights[is_large])
    beneath = np.zeros(len(spots))
    spot, area = shapely.STRtree(spots).query(areas, "intersects")[::-1]
    np.maximum.at(beneath, spot, area_weights[area])
    units, owners = shapely.get_coordinates(spots, return_index=True)
    total = sum_at(grid, units, np.maximum(weights[~is_large] - beneath, 0)[owners])
    for shape, weight in zip(areas, area_weights, strict=True):
        _add_shares(total, shape, weight)
    return total


def _without_overlaps(areas: Shapes, weights: Floats) -> tuple[Shapes, Floats]:
    """What the heavier ones leave of each area."""
    heaviest_first = np.argsort(-weights, kind="stable")
    areas, weights = areas[heaviest_first], weights[heaviest_first]
    tree, left = shapely.STRtree(areas), areas.copy()
    for rank, area in enumerate(areas):
        near = tree.query(area, "intersects")
        if (heavier := near[near < rank]).size:
            left[rank] = area.difference(shapely.union_all(areas[heavier]))
    is_left = shapely.area(left) > _SLIVER
    return left[is_left], weights[is_left]


def overlapped(grid: Grid, area: Any) -> NDArray[np.bool_]:
    shares = np.zeros((grid.rows, grid.cols))
    _add_shares(shares, _on_grid(grid, np.array([area]))[0], 1)
    return shares > 0


def crossed(grid: Grid, lines: Shapes) -> NDArray[np.bool_]:
    units = shapely.get_coordinates(shapely.segmentize(_on_grid(grid, lines), _ROAD_STEP))
    return sum_at(grid, units, np.ones(len(units))) > 0


def _on_grid(grid: Grid, shapes: Shapes) -> Shapes:
    """With x for the row and y for the column."""
    drawn = shapely.transform(shapes, partial(in_units, grid))
    # Rounding may collapse a tiny polygon, which still has its place.
    mended = repaired(drawn)
    return np.where(shapely.is_empty(mended), shapely.centroid(drawn), mended)


def _add_shares(total: Floats, shape: Any, weight: float) -> None:
    """A row at a time, so that each square meets only a short piece of the outline."""
    rows, cols = total.shape
    top, _, bottom, _ = shape.bounds
    sliver = _SLIVER * min(shape.area, 1)
    for row in range(max(math.floor(top), 0), min(math.ceil(bottom), rows)):
        strip = shape.intersection(shapely.box(row, 0, row + 1, cols))
        if not strip.area:
            continue
        shapely.prepare(strip)
        places = np.arange(math.floor(strip.bounds[1]), math.ceil(strip.bounds[3]))
        squares = shapely.box([row], places, [row + 1], places + 1)
        shares = shapely.covers(strip, squares).astype(float)
        on_edge = (shares == 0) & shapely.intersects(strip, squares)
        shares[on_edge] = shapely.area(shapely.intersection(strip, squares[on_edge]))
        total[row, places] += weight * np.where(shares > sliver, shares, 0)
