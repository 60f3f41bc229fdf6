"""Asks the solver for covers, on the sites that the ground allows."""

from dataclasses import dataclass, replace

import numpy as np

from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.situation import Situation
from dawn_solver import Placement, cover_most, solve

_SHARE_FOR_SITES = 0.1  # of the budget


@dataclass(frozen=True)
class Coverer:
    """For the busy squares of one situation, or some of them."""

    situation: Situation
    muster: Muster
    allowed: Floats | None  # None where any place will do
    sites: Floats | None  # those of them that a vehicle can get to
    is_exact: bool  # no allowed place is better than they are, so a proof holds for all
    algorithm: str
    seed: int

    @classmethod
    def of(cls, situation: Situation, muster: Muster, algorithm: str, seed: int) -> "Coverer":
        ground, incident = muster.ground, situation.incident
        if not ground.restricts or not len(situation.busy):
            return cls(situation, muster, None, None, True, algorithm, seed)
        budget_s = incident.settings.budget_s * _SHARE_FOR_SITES
        allowed, is_exact = ground.all_sites(situation.busy, incident.radius, budget_s)
        sites = allowed[ground.within_reach(muster.places, allowed)]
        return cls(situation, muster, allowed, sites, is_exact, algorithm, seed)

    @property
    def _parked(self) -> Floats | None:
        is_afresh = self.situation.incident.settings.policy == "paper"
        return None if is_afresh else self.muster.anchors[self.muster.may_stay]

    def fewest(self, budget_s: float, previous: Placement | None) -> Placement:
        task, ground, parked = self.situation, self.muster.ground, self._parked
        previous = None if parked is None else previous

        def cover(sites: Floats | None, share: float) -> Placement:
            how = (task.incident.radius, budget_s * share, self.algorithm, self.seed)
            return solve(task.busy, *how, parked=parked, previous=previous, sites=sites)

        if self.sites is None or ground.has_roads:
            return cover(self.sites, 1)
        # On open ground the best cover of all is often allowed, and beats any list of sites.
        free = cover(None, (1 - _SHARE_FOR_SITES) / 2)
        usable = ground.allows(free.positions)
        usable &= ground.within_reach(self.muster.places, free.positions)
        if usable.all():
            return free
        found = cover(np.vstack([free.positions[usable], self.sites]), (1 - _SHARE_FOR_SITES) / 2)
        # Each square that is left out saves one relay at most.
        bound = max(0, free.lower_bound - int((found.assignment < 0).sum()))
        bound = max(bound, found.lower_bound) if self.is_exact else bound
        return replace(found, lower_bound=bound, optimal=bound == len(found.positions))

    def most(self, squares: Ints, relays: int, budget_s: float, *, parked: bool) -> Placement:
        """The most weight that so many relays can cover, of the squares with these indices."""
        situation = self.situation
        best = cover_most(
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
        return best if self.is_exact else replace(best, optimal=False)

    def rest(self, squares: Ints, budget_s: float) -> Placement:
        """A cover of the squares with these indices, by vehicles that are not there yet."""
        busy, radius = self.situation.busy[squares], self.situation.incident.radius
        return solve(busy, radius, budget_s, self.algorithm, self.seed, sites=self.sites)
