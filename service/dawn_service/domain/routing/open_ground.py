"""Driving with no roads: straight, or by the corners of the no-go areas."""

import math
from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.routing.no_go import NoGoAreas

_MAX_CORNERS = 200  # and four for each area; outlines are coarsened outward to fit
_MAX_SITES = 500_000
_SAMPLED_DETOURS = 100


class OpenGround:
    """A `Router` for vehicles that may drive anywhere but through no-go areas.

    Detours are shortest paths in the visibility graph of the areas' corners. A pocket is open
    ground that no-go areas enclose, which no vehicle can enter or leave.
    """

    def __init__(self, no_go: NoGoAreas) -> None:
        self._no_go = no_go
        self._margin = no_go.shape.buffer(2 * no_go.clearance, quad_segs=2)
        self._corners = _corners(no_go)
        legs = self._legs(self._corners, self._corners)
        self._between, self._before = shortest_path(legs, return_predecessors=True)
        parts = [
            part for part in shapely.get_parts(no_go.shape) if isinstance(part, shapely.Polygon)
        ]
        holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
        self._pockets = sorted(holes, key=lambda hole: -hole.area)

    def berths(self, places: Floats) -> tuple[Floats, Flags]:
        return places.copy(), np.ones(len(places), dtype=bool)

    def ways_out(self, places: Floats) -> Floats:
        inside, exits = self._no_go.hold(places), places.copy()
        if inside.any():
            lines = shapely.shortest_line(shapely.points(places[inside]), self._margin.boundary)
            exits[inside] = shapely.get_coordinates(lines)[1::2]
        return exits

    def sites(self, squares: Ints, span: float) -> Floats:
        """A lattice around the squares, their middles, and places along the no-go areas."""
        # The lattice fills blocks of about one span: those with a square, and their neighbours.
        side = math.ceil(span)
        own_blocks = np.unique(squares // side, axis=0)
        around = np.indices((3, 3)).reshape(2, -1).T - 1
        blocks = np.unique((own_blocks[:, None] + around).reshape(-1, 2), axis=0)

        wanted_steps = min(4 * side, 10 if side % 2 else 8)
        affordable_steps = math.isqrt(_MAX_SITES // max(1, len(blocks)))
        steps = max(1, min(wanted_steps, affordable_steps))
        within_block = np.indices((steps, steps)).reshape(2, -1).T / steps
        lattice = ((blocks[:, None] + within_block) * side).reshape(-1, 2)

        low = squares.min(axis=0) - span
        high = squares.max(axis=0) + 1 + span
        outline = None
        if self._no_go.count:
            outline = shapely.clip_by_rect(self._margin.boundary, *low, *high)
        along = shapely.get_coordinates(shapely.segmentize(outline, side / steps / 2))
        return np.vstack([squares + 0.5, lattice, along])

    def areas(self, places: Floats) -> Ints:
        return self._pocket_of(self.ways_out(places))

    def drivable(self, places: Floats, sites: Floats) -> Flags:
        return np.isin(self._pocket_of(sites), self.areas(places))

    def ways(self, places: Floats, targets: Floats) -> Floats:
        starts = self.ways_out(places)
        ways = self._legs(starts, targets)
        if np.isinf(ways).any():
            last_legs = self._legs(self._corners, targets)
            for way, first_legs in zip(ways, self._legs(starts, self._corners), strict=True):
                if len(blocked := np.flatnonzero(np.isinf(way))):
                    to_corners = (first_legs[:, None] + self._between).min(axis=0)
                    way[blocked] = (to_corners[:, None] + last_legs[:, blocked]).min(axis=0)
        lengths: Floats = ways + np.linalg.norm(starts - places, axis=1)[:, None]
        return lengths

    def rough_ways(self, places: Floats, targets: Floats) -> Floats:
        """Works out detours for a sample of the targets. Each other takes that of the nearest."""
        sample = targets[:: 1 + len(targets) // _SAMPLED_DETOURS]
        detours = np.nan_to_num(self.ways(places, sample) - cdist(places, sample), posinf=0)
        _, nearest_sampled = KDTree(sample).query(targets)
        lengths = cdist(places, targets) + detours[:, nearest_sampled]
        same_pocket = self.areas(places)[:, None] == self._pocket_of(targets)
        return np.where(same_pocket, lengths, np.inf)

    def route(self, place: Floats, target: Floats) -> Floats:
        start, end = self.ways_out(place[None]), target[None]
        via: list[int] = []
        if self._no_go.block(start, end)[0]:
            to_first = self._legs(start, self._corners).T
            from_last = self._legs(end, self._corners)
            lengths = to_first + self._between + from_last  # by first corner and last corner
            first, last = divmod(int(lengths.argmin()), len(lengths))
            via = [last]
            while via[-1] != first:
                via.append(self._before[first, via[-1]])
        return np.vstack([place, start, self._corners[via[::-1]], end])

    def _legs(self, starts: Floats, ends: Floats) -> Floats:
        """(starts, ends) straight distances; infinite where a no-go area is in the way."""
        lengths: Floats = cdist(starts, ends)
        if self._no_go.count:
            lengths[self._no_go.block(starts[:, None], ends)] = np.inf
        return lengths

    def _pocket_of(self, points: Floats) -> Ints:
        """The number of the pocket that each point is in, or -1 if it is in none."""
        pocket = np.full(len(points), -1)
        for number, hole in enumerate(self._pockets):
            pocket[shapely.intersects_xy(hole, points[:, 0], points[:, 1])] = number
        return pocket


def _corners(no_go: NoGoAreas) -> Floats:
    """The points to drive around the areas by, on an outline coarse enough to have few."""
    coarseness = no_go.clearance / 2
    while True:
        grown = no_go.shape.buffer(no_go.clearance + coarseness, join_style="mitre", mitre_limit=2)
        corners = np.unique(shapely.get_coordinates(grown.simplify(coarseness)), axis=0)
        if len(corners) <= _MAX_CORNERS + 4 * no_go.count:
            return corners
        coarseness *= 2


@lru_cache(maxsize=16)
def open_ground(no_go: NoGoAreas) -> OpenGround:
    return OpenGround(no_go)
