"""The no-go areas, on the grid."""

from functools import lru_cache

import numpy as np
import shapely

from dawn_service.domain.features import Area
from dawn_service.domain.grid import Flags, Floats, Grid

_CLEARANCE_M = 5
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
        legs = np.stack(np.broadcast_arrays(starts, ends), axis=-2)
        blocked = np.zeros(legs.shape[:-2], dtype=bool)
        if self.count:
            low, high = np.reshape(self.shape.bounds, (2, 2))
            near = ((legs.max(axis=-2) >= low) & (legs.min(axis=-2) <= high)).all(axis=-1)
            blocked[near] = shapely.intersects(self.shape, shapely.linestrings(legs[near]))
        return blocked

    def distance(self, points: Floats) -> Floats:
        if not self.count:
            return np.full(len(points), np.inf)
        return np.asarray(shapely.distance(self.shape, shapely.points(points)))


@lru_cache(maxsize=16)
def no_go_areas(grid: Grid, areas: tuple[str, ...]) -> NoGoAreas:
    """The same object for the same areas, given as JSON, so that it can key other caches."""
    return NoGoAreas(grid, areas)
