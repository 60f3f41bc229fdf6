"""Where a relay may be put ahead of time: on a road or a walk from one, and not where forbidden."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.routing.ground import Ground
from dawn_service.domain.siting_ahead.questions import FORBIDDEN_WITHIN_M
from dawn_service.domain.siting_ahead.study import Study


@dataclass(frozen=True)
class Access(Ground):
    """With a walk it is open ground, of which only what is near a trailhead is allowed."""

    forbidden: KDTree
    forbidden_within: float
    trailheads: KDTree | None  # the places on roads that can be driven to
    walk: float

    @classmethod
    def within(cls, study: Study, walk_m: float, forbidden: Sequence[Place] = ()) -> Self:
        grid, features, unit_m = study.grid, study.features, study.incident.unit_m
        ground, trailheads = Ground.of(grid, features), None
        if ground.has_roads:
            on_roads = ground.sites(np.zeros((1, 2), np.int64), np.inf)
            posts = grid.places_of(list(features.gateways.values()))
            trailheads = KDTree(on_roads[ground.drivable(posts, on_roads)])
            if walk_m:
                ground = Ground.of(grid, replace(features, roads=None))
        return cls(
            **vars(ground),
            forbidden=KDTree(grid.places_of(forbidden)),
            forbidden_within=FORBIDDEN_WITHIN_M / grid.square_m,
            trailheads=trailheads,
            walk=walk_m / unit_m,
        )

    @property
    def restricts(self) -> bool:
        return super().restricts or self.trailheads is not None or self.forbidden.n > 0

    def allows(self, points: Floats) -> Flags:
        allowed = super().allows(points) & (self.forbidden.query(points)[0] > self.forbidden_within)
        if self.trailheads is not None:
            gaps, nearest = self.trailheads.query(points)
            allowed &= gaps <= self.walk + 1e-6
            starts = self.trailheads.data[nearest[allowed]]
            allowed[allowed] = ~self.no_go.block(starts, points[allowed])
        return np.asarray(allowed)

    def sites(self, squares: Ints, span: float) -> Floats:
        return np.vstack([super().sites(squares, span), self.roadsides(squares, span)])

    def roadsides(self, squares: Ints, span: float) -> Floats:
        """With a walk, the trailheads near the squares. A short walk may lead to no summit."""
        if self.trailheads is None or self.has_roads:
            return np.empty((0, 2))
        places = self.trailheads.data
        near = places[KDTree(squares + 0.5).query(places, distance_upper_bound=span)[0] < np.inf]
        return np.asarray(near[self.allows(near)])
