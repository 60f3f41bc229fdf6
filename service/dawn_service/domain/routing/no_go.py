"""The no-go areas, on the grid."""

from functools import lru_cache

import numpy as np
import shapely

from dawn_service.domain.ground.features import Area
from dawn_service.domain.places.grid import Flags, Floats, Grid

_CLEARANCE_M = 5
_ROUNDING = 1e-6
_STRAIGHT_DEGREES = 0.002  # an edge no longer than this stays straight when it is projected


class NoGoAreas:
    """All of an incident's, as one shape in square units."""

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
        return np.asarray(shapely.intersects_xy(self.shape, points[..., 0], points[..., 1]))

    def bar_parking(self, points: Floats) -> Flags:
        return np.asarray(shapely.intersects_xy(self.with_clearance, points[:, 0], points[:, 1]))

    def block(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each straight leg touches one. Starts and ends are broadcast together."""
        blocked = np.zeros(np.broadcast_shapes(starts.shape, ends.shape)[:-1], dtype=bool)
        if self.count:
            # Only a leg whose line passes through the box around the areas needs a close look.
            low, high = np.reshape(self.shape.bounds, (2, 2))
            half = (high - low) / 2
            row, col, to_row, to_col = (
                points[..., axis] - (low + half)[axis]
                for points in (starts, ends)
                for axis in (0, 1)
            )
            width = half[0] * np.abs(to_col - col) + half[1] * np.abs(to_row - row)
            near = np.abs(row * to_col - col * to_row) <= width + _ROUNDING
            for one, other, edge in ((row, to_row, half[0]), (col, to_col, half[1])):
                near &= ((one <= edge) | (other <= edge)) & ((one >= -edge) | (other >= -edge))
            if near.any():
                legs = np.stack([each[near] for each in np.broadcast_arrays(starts, ends)], axis=1)
                blocked[near] = shapely.intersects(self.shape, shapely.linestrings(legs))
        return blocked

    def distance(self, points: Floats) -> Floats:
        if not self.count:
            return np.full(len(points), np.inf)
        return np.asarray(shapely.distance(self.shape, shapely.points(points)))


@lru_cache(maxsize=16)
def no_go_areas(grid: Grid, areas: tuple[str, ...]) -> NoGoAreas:
    """The same object for the same areas, given as JSON, so that it can key other caches."""
    return NoGoAreas(grid, areas)
