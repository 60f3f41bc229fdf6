"""An incident's roads by name: where a street runs, where two meet, and which is near a place."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dawn_service.domain.ground.features import OTHER_NAME, Roads
from dawn_service.domain.places.grid import Floats, Grid

NEAR_M = 300
_GAP_M = 20  # a side street may be drawn to stop this short of the road that it joins
_ONE_CROSSING_M = 75  # divided roads cross at up to four points
_STEPS_A_SQUARE = 20


class Streets:
    """An index of named roads, which is slow to build. Shapes and points are in square units."""

    def __init__(self, roads: Roads | None, grid: Grid) -> None:
        self.grid = grid
        self._names = roads.names if roads else ()
        self._lines = np.empty(0, dtype=object)
        if roads and roads.names:
            points = grid.to_units(roads.points[:, 1], roads.points[:, 0])
            owners = np.repeat(np.arange(len(roads.names)), np.diff(roads.starts))
            is_named = np.array(list(map(bool, roads.names)))[owners]
            kept = is_named & np.isfinite(points).all(axis=1)
            kept &= np.bincount(owners, kept)[owners] > 1  # a line needs two points
            self._lines = np.full(len(roads.names), None, dtype=object)
            shapely.linestrings(points[kept], indices=owners[kept], out=self._lines)

    @cached_property
    def by_name(self) -> dict[str, list[int]]:
        """The roads that make up each street."""
        found = defaultdict(list)
        for road, names in enumerate(self._names):
            if self._lines[road] is None:
                continue
            for name in names.split(OTHER_NAME):
                found[name].append(road)
        return dict(found)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self._lines)

    def near(self, lat: float, lon: float) -> str:
        """Words such as "near Elliott Road"; none if no named road is within NEAR_M."""
        point = self.grid.to_units(lat, lon)
        if not np.isfinite(point).all():
            return ""
        roads = self._tree.query_nearest(shapely.Point(point), NEAR_M / self.grid.square_m)
        return f"near {self._names[min(roads)]}" if len(roads) else ""

    def shape(self, name: str) -> BaseGeometry:
        return shapely.line_merge(shapely.union_all(self._lines[self.by_name[name]]))

    def crossings(self, first: str, second: str) -> list[Floats]:
        """Where two streets meet. Points that are close together count as one crossing."""
        shapes = self.shape(first), self.shape(second)
        metre = 1 / self.grid.square_m
        if not shapely.dwithin(*shapes, _GAP_M * metre):
            return []
        shared = shapely.get_parts(shapely.intersection(*shapes))
        # Streets that run together for a stretch meet at its ends.
        ends = shapely.boundary(shapely.line_merge(shapely.GeometryCollection(list(shared))))
        points = shapely.get_coordinates([*shared[shapely.get_dimensions(shared) == 0], ends])
        for shape, other in (shapes, shapes[::-1]):
            tips = shapely.get_parts(shape.boundary)
            tips = tips[shapely.dwithin(tips, other, _GAP_M * metre)]
            points = np.vstack([points, shapely.get_coordinates(tips)])
        found = []
        while len(points):
            is_same = np.hypot(*(points - points[0]).T) <= _ONE_CROSSING_M * metre
            found.append(points[is_same].mean(axis=0))
            points = points[~is_same]
        return found


def by_square(shape: BaseGeometry) -> list[Floats]:
    """Points all along a street, grouped by the square that they are in."""
    points = shapely.get_coordinates(shapely.segmentize(shape, 1 / _STEPS_A_SQUARE))
    _, square_of, counts = np.unique(
        np.floor(points), axis=0, return_inverse=True, return_counts=True
    )
    return np.split(points[np.argsort(square_of.ravel(), kind="stable")], np.cumsum(counts)[:-1])
