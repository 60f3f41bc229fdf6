"""Covers squares with the highest rung that time and memory allow, cluster by cluster."""

from dataclasses import dataclass

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.candidates import Candidates, allowance, complete, thinned, workloads
from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import part_way
from dawn_solver.geometry.enclosing import enclosing_centres
from dawn_solver.geometry.index import Index, Reach
from dawn_solver.geometry.sweep import quick_bounds, swept_sites
from dawn_solver.memory import BIP, CIRCLE, TVSC
from dawn_solver.parking import prefer_parked
from dawn_solver.setcover.fewest import Effort, fewest
from dawn_solver.setcover.greedy import greedy

# With parked places, the count gets this share of the time, and keeping them gets the rest.
_COUNT_SHARE = 0.75


@dataclass
class Notes:
    """What is known of each cluster."""

    bounds: Ints
    rungs: Ints
    improved: Flags

    @classmethod
    def blank(cls, clusters: int) -> "Notes":
        bounds = np.zeros(clusters, np.int64)
        return cls(bounds, np.full(clusters, BIP), np.zeros(clusters, np.bool_))


@dataclass
class Ladder:
    """Each method covers some squares and adds what it learns to `notes`.

    A bound for some of a cluster's squares holds for the cluster too.
    """

    request: Request
    notes: Notes
    parked: Points
    effort: Effort

    def cover(self, index: Index, cluster: Ints, deadline: float) -> Points:
        """Sites that cover the squares, each of which belongs to the given cluster."""
        loads = workloads(index, self._reach)
        if loads.sum() <= allowance(deadline):
            return self._in_full(index, cluster, deadline)
        # The lightest clusters come first; the heavy ones keep half of the time.
        loads = np.bincount(cluster, loads).astype(np.float64)
        order, halfway = np.argsort(loads, kind="stable"), part_way(deadline, 0.5)
        fits = np.zeros(len(loads), np.bool_)
        fits[order] = np.cumsum(loads[order]) <= allowance(halfway)
        light = fits[cluster]
        if light.all() or not light.any():
            return self._thinly(index, cluster, deadline)
        light_sites = self._in_full(index.only(light), cluster[light], halfway)
        return np.vstack([light_sites, self._thinly(index.only(~light), cluster[~light], deadline)])

    @property
    def _reach(self) -> Reach:
        is_circle = self.request.algorithm == "circle"
        return (Reach.feasible_circle if is_circle else Reach.whole_square)(self.request.radius)

    def _in_full(self, index: Index, cluster: Ints, deadline: float) -> Points:
        counted_by = self._counted_by(deadline)
        candidates = complete(index, self._reach, counted_by)
        if candidates is None:
            return self._thinly(index, cluster, deadline)
        if self.request.algorithm in ("tvsc", "circle"):
            self._step_down(index, cluster, TVSC if self.request.algorithm == "tvsc" else CIRCLE)
            cover = greedy(candidates.sets)
        else:
            found = fewest(candidates.sets, self.effort, self.request.seed, counted_by)
            cover = found.cover
            self._raise_bounds(np.bincount(cluster, found.bounds, len(self.notes.bounds)))
            if self.effort == "search":
                self.notes.improved[cluster[found.improved]] = True
            self._lower_rungs(cluster[found.without_bip], TVSC)
        return self._parked(index, candidates.sites[cover], candidates, deadline)

    def _thinly(self, index: Index, cluster: Ints, deadline: float) -> Points:
        self._step_down(index, cluster, CIRCLE)
        sites = swept_sites(index, self._reach)
        # A cluster that one relay can cover is covered from its middle.
        group = (np.cumsum(np.bincount(cluster) > 0) - 1)[cluster]
        middles = enclosing_centres(index.centres, group, int(group.max()) + 1)
        counted_by = self._counted_by(deadline)
        candidates = thinned(index, self._reach, np.vstack([middles, sites]), counted_by)
        if candidates and self.request.algorithm == "auto":
            # What this proves holds for these sites only, so its bounds are of no use.
            found = fewest(candidates.sets, self.effort, self.request.seed, counted_by)
            if len(found.cover) < len(sites):
                sites = candidates.sites[found.cover]
                self.notes.improved[cluster[found.improved]] = True
        elif candidates:
            sites = min(sites, candidates.sites[greedy(candidates.sets)], key=len)
        return self._parked(index, sites, candidates, deadline)

    def _counted_by(self, deadline: float) -> float:
        return part_way(deadline, _COUNT_SHARE) if len(self.parked) else deadline

    def _parked(
        self, index: Index, sites: Points, candidates: Candidates | None, deadline: float
    ) -> Points:
        if not len(self.parked):
            return sites
        reach, seed = Reach.whole_square(self.request.radius), self.request.seed
        return prefer_parked(index, reach, sites, candidates, self.parked, seed, deadline)

    def _step_down(self, index: Index, cluster: Ints, rung: int) -> None:
        self._lower_rungs(cluster, rung)
        clusters = len(self.notes.bounds)
        self._raise_bounds(quick_bounds(index, self.request.radius, cluster, clusters))

    def _lower_rungs(self, which: Ints, rung: int) -> None:
        self.notes.rungs[which] = np.maximum(self.notes.rungs[which], rung)

    def _raise_bounds(self, bounds: Ints) -> None:
        self.notes.bounds = np.maximum(self.notes.bounds, bounds.astype(np.int64))
