"""Asks the solver for covers, on the sites that the terrain allows."""

from dataclasses import dataclass

import numpy as np

from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.muster import Muster
from dawn_service.domain.plan import Situation
from dawn_solver import Placement, cover_most, solve


@dataclass(frozen=True)
class Coverer:
    """For the busy squares of one situation, or some of them."""

    situation: Situation
    muster: Muster
    sites: Floats | None  # None where any place will do
    algorithm: str
    seed: int

    @classmethod
    def of(cls, situation: Situation, muster: Muster, algorithm: str, seed: int) -> "Coverer":
        terrain, sites = muster.terrain, None
        if terrain.restricts and len(situation.busy):
            sites = terrain.sites(situation.busy, situation.incident.radius)
            sites = sites[terrain.within_reach(muster.places, sites)]
        return cls(situation, muster, sites, algorithm, seed)

    @property
    def _parked(self) -> Floats | None:
        is_afresh = self.situation.incident.settings.policy == "paper"
        return None if is_afresh else self.muster.anchors[self.muster.may_stay]

    def fewest(self, budget_s: float, previous: Placement | None) -> Placement:
        busy, radius, terrain = (
            self.situation.busy,
            self.situation.incident.radius,
            self.muster.terrain,
        )
        how = (self.algorithm, self.seed)
        previous = None if self._parked is None else previous
        sites = self.sites
        if not terrain.has_roads:
            # On open ground the best cover of all is often allowed, and beats any list of sites.
            budget_s /= 1 if sites is None else 2
            free = solve(busy, radius, budget_s, *how, parked=self._parked, previous=previous)
            if sites is None:
                return free
            usable = terrain.allows(free.positions) & terrain.within_reach(
                self.muster.places, free.positions
            )
            if usable.all():
                return free
            sites = np.vstack([free.positions[usable], sites])
        return solve(
            busy, radius, budget_s, *how, parked=self._parked, previous=previous, sites=sites
        )

    def most(self, squares: Ints, relays: int, budget_s: float, *, parked: bool) -> Placement:
        """The most weight that so many relays can cover, of the squares with these indices."""
        situation = self.situation
        return cover_most(
            situation.busy[squares],
            situation.incident.radius,
            relays,
            # A square of priority 0 is still worth a vehicle that has nothing else to do.
            np.maximum(situation.weights[squares], 1e-3),
            0 if self.algorithm == "circle" else budget_s,
            self.seed,
            parked=self._parked if parked else None,
            sites=self.sites,
        )

    def rest(self, squares: Ints, budget_s: float) -> Placement:
        """A cover of the squares with these indices, by vehicles that are not there yet."""
        busy, radius = self.situation.busy[squares], self.situation.incident.radius
        return solve(busy, radius, budget_s, self.algorithm, self.seed, sites=self.sites)
