"""The no-go areas, on the grid."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import shapely

from dawn_service.domain.ground.features import Area, NoGo
from dawn_service.domain.places.grid import Flags, Floats, Grid

_CLEARANCE_M = 5
_ROUNDING = 1e-6
_STRAIGHT_DEGREES = 0.002  # an edge no longer than this stays straight when it is projected


class NoGoAreas:
    """All of an incident's no-go areas, as one shape in square units."""

    def __init__(self, grid: Grid, areas: tuple[str, ...]) -> None:
        shapes = [Area.model_validate_json(area).shape() for area in areas]
        on_grid = shapely.transform(
            shapely.segmentize(np.array(shapes, dtype=object), _STRAIGHT_DEGREES),
            lambda points: grid.to_units(points[:, 1], points[:, 0]),
        )
        self.count = len(areas)
        self.clearance = _CLEARANCE_M / grid.square_m
        self.shape = shapely.union_all(shapely.make_valid(on_grid))
        self.with_clearance = self.shape.buffer(self.clearance, quad_segs=2)
        shapely.prepare([self.shape, self.with_clearance])

    def hold(self, points: Floats) -> Flags:
        """Whether each point is inside an area."""
        return np.asarray(shapely.intersects_xy(self.shape, points[..., 0], points[..., 1]))

    def bar_parking(self, points: Floats) -> Flags:
        """Whether each point is inside an area, or too near one to park at."""
        return np.asarray(shapely.intersects_xy(self.with_clearance, points[:, 0], points[:, 1]))

    def block(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each straight leg touches an area. Starts and ends are broadcast together."""
        shape = np.broadcast_shapes(starts.shape, ends.shape)[:-1]
        blocked = np.zeros(shape, dtype=bool)
        if not self.count:
            return blocked
        near = self._cross_the_bounds(starts, ends)
        if near.any():
            legs = np.stack([each[near] for each in np.broadcast_arrays(starts, ends)], axis=1)
            blocked[near] = shapely.intersects(self.shape, shapely.linestrings(legs))
        return blocked

    def lengths_inside(self, start: Floats, ends: Floats) -> Floats:
        """How much of each straight leg lies in an area."""
        legs = shapely.linestrings(np.stack(np.broadcast_arrays(start, ends), axis=1))
        return np.asarray(shapely.length(shapely.intersection(self.shape, legs)))

    def _cross_the_bounds(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each leg meets the box around the areas, by the separating axis test."""
        low, high = np.reshape(self.shape.bounds, (2, 2))
        half = (high - low) / 2
        centre = low + half
        row, col = starts[..., 0] - centre[0], starts[..., 1] - centre[1]
        to_row, to_col = ends[..., 0] - centre[0], ends[..., 1] - centre[1]

        # The leg's line passes through the box.
        width = half[0] * np.abs(to_col - col) + half[1] * np.abs(to_row - row)
        near: Flags = np.abs(row * to_col - col * to_row) <= width + _ROUNDING
        # Its ends are not both beyond the same side.
        for start, end, edge in ((row, to_row, half[0]), (col, to_col, half[1])):
            near &= (start <= edge) | (end <= edge)
            near &= (start >= -edge) | (end >= -edge)
        return near

    def distance(self, points: Floats) -> Floats:
        if not self.count:
            return np.full(len(points), np.inf)
        return np.asarray(shapely.distance(self.shape, shapely.points(points)))


@lru_cache(maxsize=16)
def no_go_areas(grid: Grid, areas: tuple[str, ...]) -> NoGoAreas:
    """The same object for the same areas, given as JSON, so that it can key other caches."""
    return NoGoAreas(grid, areas)


def dangerous_areas(grid: Grid, areas: Iterable[NoGo]) -> NoGoAreas:
    """Those that people on foot must keep out of too."""
    return no_go_areas(grid, tuple(a.geometry.model_dump_json() for a in areas if a.is_dangerous))
