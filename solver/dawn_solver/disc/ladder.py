"""The ladder: covers squares with the best algorithm that time and memory allow.

The objective is the fewest relays, anywhere in the plane: planar location set covering. Each
cluster gets one of three rungs:

- BIP: every candidate site is listed, and the cover is proven to be the smallest.
- TVSC (two-vertex square covering): every candidate is listed, but the cover is not proven.
- Circle covering: the candidates are too many, so only a sample of them is used.
"""

from dataclasses import dataclass

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import part_way, passed
from dawn_solver.disc.candidates import Candidates, allowance, complete, thinned, workloads
from dawn_solver.disc.geometry.capacity import most_squares
from dawn_solver.disc.geometry.index import Index, Reach
from dawn_solver.disc.geometry.sweep import quick_bounds, swept_sites
from dawn_solver.disc.geometry.tiling import tiling_sites
from dawn_solver.disc.parking import Parked, prefer_parked
from dawn_solver.memory import BIP, CIRCLE, TVSC
from dawn_solver.setcover.greedy import greedy
from dawn_solver.setcover.minimum import Effort, fewest

# With parked places, the count gets this share of the time, and keeping them gets the rest.
_COUNT_SHARE = 0.75

# On the last rung, a sample of the squares is solved in full for its bound. It gets this share
# of the time, if that affords this many squares for each relay.
_SAMPLE_SHARE = 0.25
_MIN_SAMPLE_PER_RELAY = 5

# Up to this many squares the last rung is too quick to need the clock.
_UNTIMED_SQUARES = 2000

_MIN_TILED_SQUARES = 1000


def reach_of(request: Request) -> Reach:
    is_circle = request.algorithm == "circle"
    return (Reach.feasible_circle if is_circle else Reach.whole_square)(request.radius)


@dataclass
class Notes:
    """What is known of each cluster: its lower bound, its rung, and whether search beat greedy."""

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
    parked: Parked
    effort: Effort
    start: Points | None = None  # A cover that is known already, for the search to begin from.

    def cover(self, index: Index, cluster: Ints, share: float, deadline: float) -> Points:
        """Sites that cover the squares, each of which belongs to the given cluster.

        The work is planned for a `share` of the budget.
        """
        loads = workloads(index, self._reach)
        entries = allowance(share * self.request.budget_s)
        if loads.sum() <= entries:
            return self._with_all_sites(index, cluster, entries, deadline)
        # The lightest clusters come first; the heavy ones keep half of the time.
        loads = np.bincount(cluster, loads).astype(np.float64)
        order = np.argsort(loads, kind="stable")
        halfway = part_way(deadline, 0.5)
        fits = np.zeros(len(loads), np.bool_)
        fits[order] = np.cumsum(loads[order]) <= entries / 2
        light = fits[cluster]
        if not light.any():
            return self._with_sampled_sites(index, cluster, entries, deadline)
        light_sites = self._with_all_sites(index.only(light), cluster[light], entries / 2, halfway)
        heavy_sites = self._with_sampled_sites(
            index.only(~light), cluster[~light], entries / 2, deadline
        )
        return np.vstack([light_sites, heavy_sites])

    @property
    def _reach(self) -> Reach:
        return reach_of(self.request)

    def _with_all_sites(
        self, index: Index, cluster: Ints, entries: float, deadline: float
    ) -> Points:
        counted_by = self._counting_deadline(deadline)
        candidates = complete(index, self._reach, entries, counted_by)
        if candidates is None:
            return self._with_sampled_sites(index, cluster, entries / 2, deadline)
        if self.request.algorithm in ("tvsc", "circle"):
            self._step_down(index, cluster, TVSC if self.request.algorithm == "tvsc" else CIRCLE)
            cover = greedy(candidates.sets)
        else:
            hint = None
            covers = (self.start, self._tiling(index))
            if known := [sites for sites in covers if sites is not None]:
                start = min(known, key=len)
                hint = candidates.sets.total + np.arange(len(start))
                candidates = candidates.plus(index, self._reach, start)
            found = fewest(candidates.sets, self.effort, self.request.seed, counted_by, hint)
            cover = found.cover
            self._raise_bounds(np.bincount(cluster, found.bounds, len(self.notes.bounds)))
            if self.effort == "search":
                self.notes.improved[cluster[found.improved]] = True
            self._lower_rungs(cluster[found.without_bip], TVSC)
        return self._preferring_parked(index, candidates.sites[cover], candidates, deadline)

    def _with_sampled_sites(
        self, index: Index, cluster: Ints, entries: float, deadline: float
    ) -> Points:
        self._step_down(index, cluster, CIRCLE)
        sites = swept_sites(index, self._reach)
        if (tiling := self._tiling(index)) is not None:
            sites = min(sites, tiling, key=len)
        if index.size > _UNTIMED_SQUARES and passed(deadline):
            return self._preferring_parked(index, sites, None, deadline)
        if self.request.algorithm == "auto":
            self._bound_by_sample(index, cluster, len(sites), entries, deadline)
        counted_by = self._counting_deadline(deadline)
        candidates = thinned(index, self._reach, sites, entries, counted_by)
        if candidates and self.request.algorithm == "auto":
            # What this proves holds for these sites only, so its bounds are of no use.
            hint = np.arange(candidates.sets.total - len(sites), candidates.sets.total)
            found = fewest(candidates.sets, self.effort, self.request.seed, counted_by, hint)
            if len(found.cover) < len(sites):
                sites = candidates.sites[found.cover]
                self.notes.improved[cluster[found.improved]] = True
        elif candidates:
            sites = min(sites, candidates.sites[greedy(candidates.sets)], key=len)
        return self._preferring_parked(index, sites, candidates, deadline)

    def _tiling(self, index: Index) -> Points | None:
        """A repeating cover, if the squares are many and solid enough to gain by one."""
        if self.request.algorithm != "auto" or index.size < _MIN_TILED_SQUARES:
            return None
        sites = tiling_sites(index, self.request.radius)
        return sites if len(sites) * most_squares(self._reach) < 2 * index.size else None

    def _bound_by_sample(
        self, index: Index, cluster: Ints, relays: int, entries: float, deadline: float
    ) -> None:
        """Raises the lower bounds by solving a random sample of the squares with all its sites."""
        entries, deadline = entries * _SAMPLE_SHARE, part_way(deadline, _SAMPLE_SHARE)
        order = np.random.default_rng(0).permutation(index.size)
        size = index.size // 2
        while size >= _MIN_SAMPLE_PER_RELAY * relays:
            sample = index.only(drawn := order < size)
            if workloads(sample, self._reach).sum() <= entries / 4:
                if candidates := complete(sample, self._reach, entries, deadline):
                    bounds = fewest(candidates.sets, "bound", self.request.seed, deadline).bounds
                    self._raise_bounds(np.bincount(cluster[drawn], bounds, len(self.notes.bounds)))
                return
            size = size * 2 // 3

    def _counting_deadline(self, deadline: float) -> float:
        """When to stop lowering the count of relays, to leave time for keeping parked ones."""
        return part_way(deadline, _COUNT_SHARE) if len(self.parked.places) else deadline

    def _preferring_parked(
        self, index: Index, sites: Points, candidates: Candidates | None, deadline: float
    ) -> Points:
        if not len(self.parked.places):
            return sites
        reach = Reach.whole_square(self.request.radius)
        seed = self.request.seed
        return prefer_parked(index, reach, sites, candidates, self.parked, seed, deadline)

    def _step_down(self, index: Index, cluster: Ints, rung: int) -> None:
        """Moves the clusters to a lower rung, which proves no bound, and gives them quick ones."""
        self._lower_rungs(cluster, rung)
        clusters = len(self.notes.bounds)
        self._raise_bounds(quick_bounds(index, self.request.radius, cluster, clusters))

    def _lower_rungs(self, which: Ints, rung: int) -> None:
        self.notes.rungs[which] = np.maximum(self.notes.rungs[which], rung)

    def _raise_bounds(self, bounds: Ints) -> None:
        self.notes.bounds = np.maximum(self.notes.bounds, bounds.astype(np.int64))
