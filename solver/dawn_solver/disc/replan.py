"""Incremental re-optimisation: the fewest relays, with few changes to the last placement.

An unchanged cluster keeps its relays. One that changed a little is mended: the relays near the
change are freed and placed again, as in large neighbourhood search. Mending can let the count
creep up, so now and then a mended cluster is reviewed, which means that it is solved whole.
"""

import math

import numpy as np
from numpy.typing import NDArray

from dawn_solver.arguments import Request
from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import part_way
from dawn_solver.disc.candidates import allowance, complete_if_affordable
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets
from dawn_solver.disc.geometry.places import among, twins
from dawn_solver.disc.ladder import Ladder, Notes
from dawn_solver.disc.parking import NOWHERE, Parked, prefer_parked
from dawn_solver.memory import BIP, CIRCLE, CLUSTER_RECORD, TVSC, Memory, square_digests
from dawn_solver.placement import Placement
from dawn_solver.setcover.matrix import Sets, times_covered
from dawn_solver.setcover.minimum import Effort

# A mended cluster is reviewed by a fresh search each time if it has at most this many squares,
_ALWAYS_REVIEWED_SQUARES = 200
# and otherwise when mending has freed this share of its relays, at once or over earlier calls.
_CHURN_BETWEEN_REVIEWS = 0.5
# A relay that mending adds may be needless, so it counts as this many freed. A review then comes
# before the count has crept up by half a percent.
_CHURN_PER_ADDED_RELAY = 100

# Mending frees the relays within this many radii of a change.
_MENDING_RADII = 3

# Shares of the budget.
_MENDING_SHARE = 0.25
_REVIEW_SHARE = 0.5


class Replan:
    """The squares of one call, compared with what `request.previous` remembers."""

    def __init__(self, request: Request, index: Index, cluster: Ints, notes: Notes) -> None:
        self._request, self._index, self._cluster, self._notes = request, index, cluster, notes
        self._reach = Reach.whole_square(request.radius)
        self._square_digests = square_digests(index.centres, request.radius)
        self._cluster_digests = np.zeros(len(notes.bounds), np.uint64)
        np.add.at(self._cluster_digests, cluster, self._square_digests)
        self._search_s = request.budget_s if request.algorithm == "auto" else 0.0
        self._churn = 0
        self.parked = Parked(request.parked, np.zeros(len(request.parked), np.bool_))

    def cover(self, deadline: float) -> Points:
        previous = self._request.previous
        if previous:
            positions, sets = self._as_parked(previous.positions.copy())
            if self._request.algorithm == "auto" and len(previous._memory.clusters):
                return self._continued(previous, positions, sets, deadline)
        effort: Effort = "bip" if self._request.algorithm == "bip" else "search"
        ladder = Ladder(self._request, self._notes, self.parked, effort)
        return ladder.cover(self._index, self._cluster, 1.0, deadline)

    def memory(self, positions: Points) -> Memory:
        records = np.empty(len(self._cluster_digests), CLUSTER_RECORD)
        records["digest"], records["bound"] = self._cluster_digests, self._notes.bounds
        records["rung"], records["improved"] = self._notes.rungs, self._notes.improved
        in_order = records.take(np.argsort(self._cluster_digests))
        digests = self._relay_digests(self._sets(positions))
        return Memory(in_order, digests, self._search_s, self._churn)

    def _as_parked(self, positions: Points) -> tuple[Points, Sets]:
        """The last positions, rounded as in `parked` wherever that loses no square."""
        places, sets = self.parked.places, self._sets(positions)
        twin = twins(positions, places)
        has_twin, rounded = twin >= 0, positions.copy()
        rounded[has_twin] = places[twin[has_twin]]
        self.parked.in_service[twin[has_twin]] = True
        if np.array_equal(rounded, positions):
            return positions, sets
        lost = np.bincount(self._sets(rounded).members, minlength=sets.elements) == 0
        losing = np.repeat(np.arange(sets.total), sets.sizes)[lost[sets.members]]
        rounded[losing] = positions[losing]
        is_losing = np.bincount(losing, minlength=len(positions)) > 0
        exact = positions[has_twin & is_losing]
        in_service = np.append(self.parked.in_service, np.ones(len(exact), np.bool_))
        self.parked = Parked(np.vstack([places, exact]), in_service)
        return rounded, self._sets(rounded)

    def _continued(self, last: Placement, positions: Points, sets: Sets, deadline: float) -> Points:
        """Keeps unchanged clusters, mends those that changed a little and solves the others."""
        memory, live = last._memory, np.flatnonzero(sets.sizes)
        relay_cluster = self._clusters_of(sets)
        uncovered = times_covered(sets, live) == 0
        # Only a budget that has doubled is worth moving vehicles for.
        was_searched = self._request.budget_s < 2 * memory.search_s
        unchanged = self._unchanged(memory, self._tally(relay_cluster), uncovered, was_searched)
        stays, mended = unchanged[relay_cluster], np.zeros_like(unchanged)
        if was_searched and not unchanged.all():
            # Digests are of the positions before rounding. Lone relays come last, and have none.
            now = self._relay_digests(self._sets(last.positions.copy()))
            known = min(len(now), len(memory.relay_digests))
            touched = positions[:known][now[:known] != memory.relay_digests[:known]]
            changes = np.vstack([touched, self._index.centres[uncovered]])
            distant = ~_is_near(changes, positions[live], self._request.radius)
            mended = ~unchanged & (self._tally(relay_cluster[distant]) > 0)
            self._notes.improved[mended] = last.improved
            stays |= distant & mended[relay_cluster]
        if was_searched and stays.any():
            self._search_s = max(self._search_s, memory.search_s)
            self._churn = memory.churn

        covered = times_covered(sets, live[stays]) > 0
        sites = self._reparked(positions[live[stays]], covered, part_way(deadline, 0.3))
        if not covered.all():
            unmended = (~covered & ~mended[self._cluster]).sum() / (~covered).sum()
            share = _MENDING_SHARE + 0.7 * unmended if mended.any() else 1.0
            ladder = Ladder(self._request, self._notes, self.parked.without(sites), "search")
            index = self._index.only(~covered)
            cluster = self._cluster[~covered]
            added = ladder.cover(index, cluster, share, part_way(deadline, share))
            sites = np.vstack([sites, added])
        if not mended.any():
            return sites
        in_mended = mended[relay_cluster]
        freed = int((in_mended & ~stays).sum())
        return self._after_mending(sites, mended, int(in_mended.sum()), freed, deadline)

    def _after_mending(
        self, sites: Points, mended: Flags, relays: int, freed: int, deadline: float
    ) -> Points:
        """Searches the mended clusters that are small or due a review, and bounds the others.

        They had `relays` before mending, which freed `freed` of those.
        """
        site_clusters = self._clusters_of(self._sets(sites))
        grown = int(mended[site_clusters].sum()) - relays
        self._churn += _CHURN_PER_ADDED_RELAY * max(0, grown)
        is_due = max(freed, self._churn) >= _CHURN_BETWEEN_REVIEWS * relays
        self._churn = 0 if is_due else self._churn + freed
        is_small = self._tally(self._cluster) <= _ALWAYS_REVIEWED_SQUARES
        searched = mended & (is_small | is_due)
        sites = self._reviewed(sites, mended & ~searched, "bound", part_way(deadline, 0.5))
        return self._reviewed(sites, searched, "search", deadline)

    def _unchanged(
        self, memory: Memory, relays: Ints, uncovered: Flags, was_searched: bool
    ) -> Flags:
        """The clusters that are unchanged and still covered. Takes over their notes."""
        at = np.searchsorted(memory.clusters["digest"], self._cluster_digests)
        records = memory.clusters.take(at, mode="clip")
        known = records["digest"] == self._cluster_digests
        self._notes.bounds[known] = records["bound"][known]
        is_proven = (relays == records["bound"]) & (records["rung"] == BIP)
        unchanged: Flags = known & (is_proven | was_searched)
        unchanged[self._cluster[uncovered]] = False
        self._notes.rungs[unchanged] = records["rung"][unchanged]
        self._notes.improved[unchanged] = records["improved"][unchanged]
        return unchanged

    def _reviewed(self, sites: Points, asked: Flags, effort: Effort, deadline: float) -> Points:
        """Solve the asked clusters whole, from `sites`, and adopt what saves a relay."""
        if not asked.any():
            return sites
        squares = asked[self._cluster]
        trial = Notes.blank(len(asked))
        index = self._index.only(squares)
        cluster = self._cluster[squares]
        old_sets = self._sets(sites)
        sites = sites[old_sets.sizes > 0]
        old_clusters = self._clusters_of(old_sets)
        ladder = Ladder(self._request, trial, NOWHERE, effort, start=sites[asked[old_clusters]])
        fresh = ladder.cover(index, cluster, _REVIEW_SHARE, part_way(deadline, 0.85))
        self._notes.bounds = np.maximum(self._notes.bounds, trial.bounds)
        self._notes.rungs[asked] = np.where(trial.rungs[asked] == CIRCLE, CIRCLE, TVSC)
        fresh_clusters = self._clusters_of(self._sets(fresh))
        saves = asked & (self._tally(fresh_clusters) < self._tally(old_clusters))
        self._notes.improved[saves] = trial.improved[saves]
        adopted = self._reparked(fresh[saves[fresh_clusters]], saves[self._cluster], deadline)
        return np.vstack([sites[~saves[old_clusters]], adopted])

    def _reparked(self, sites: Points, covered: Flags, deadline: float) -> Points:
        """Bring in parked places that `sites` do not use, where there is room."""
        if among(sites, self.parked.places).all():
            return sites
        index = self._index.only(covered)
        unused = self.parked.without(sites).places
        if not len(covered_sets(index, self._reach, unused, math.inf).members):
            return sites
        entries = allowance(self._request.budget_s / 8)
        candidates = complete_if_affordable(index, self._reach, entries, deadline)
        seed = self._request.seed
        return prefer_parked(index, self._reach, sites, candidates, self.parked, seed, deadline)

    def _sets(self, sites: Points) -> Sets:
        return covered_sets(self._index, self._reach, sites, math.inf)

    def _clusters_of(self, sets: Sets) -> Ints:
        """The cluster of each set that is not empty."""
        return self._cluster[sets.members[sets.starts[:-1][sets.sizes > 0]]]

    def _relay_digests(self, sets: Sets) -> NDArray[np.uint64]:
        sums = np.zeros(len(sets.members) + 1, np.uint64)
        np.cumsum(self._square_digests[sets.members], out=sums[1:])
        return sums[sets.starts[1:]] - sums[sets.starts[:-1]]

    def _tally(self, clusters: Ints) -> Ints:
        """How often each cluster occurs in `clusters`."""
        return np.bincount(clusters, minlength=len(self._cluster_digests))


def _is_near(changes: Points, positions: Points, radius: float) -> Flags:
    """Which positions are close enough to a change for mending to free them."""
    radius *= _MENDING_RADII
    relays, where = Index.of(np.floor(positions).astype(np.int64), radius)
    nearby = covered_sets(relays, Reach(radius, 0.0), changes, math.inf)
    # If the changes are too many to list, every relay counts as near one.
    is_near = np.full(relays.size, nearby.total < len(changes))
    is_near[nearby.members] = True
    return is_near[where]
