"""Decides which relays of the last placement stand, and writes what the next one will need."""

import math

import numpy as np
from numpy.typing import NDArray

from dawn_solver.arguments import Request
from dawn_solver.candidates import allowance, complete, workloads
from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import part_way
from dawn_solver.geometry.index import Index, Reach, covered_sets
from dawn_solver.ladder import Ladder, Notes
from dawn_solver.memory import BIP, CIRCLE, CLUSTER_RECORD, TVSC, Memory, square_digests
from dawn_solver.parking import among, prefer_parked
from dawn_solver.setcover.matrix import Sets, times_covered

# A changed cluster is mended, not solved afresh, if it has more squares than this.
_MAX_SQUARES_SOLVED_AFRESH = 200

# Mending frees the relays within this many radii of a change.
_MENDING_RADII = 3


class Replan:
    """The squares of one call, compared with what `request.previous` remembers."""

    def __init__(self, request: Request, index: Index, cluster: Ints, notes: Notes) -> None:
        self._request, self._index, self._cluster, self._notes = request, index, cluster, notes
        self._reach = Reach.whole_square(request.radius)
        self._square_digests = square_digests(index.centres, request.radius)
        self._cluster_digests = np.zeros(len(notes.bounds), np.uint64)
        np.add.at(self._cluster_digests, cluster, self._square_digests)
        self._search_s = request.budget_s if request.algorithm == "auto" else 0.0

    def standing(self, deadline: float) -> tuple[Points, Flags]:
        """The relays that need no solving, and the squares that they cover."""
        previous = self._request.previous
        if not previous or self._request.algorithm != "auto" or not len(previous._memory.clusters):
            return np.empty((0, 2)), np.zeros(self._index.size, np.bool_)
        memory = previous._memory
        sets = covered_sets(self._index, self._reach, previous.positions.copy(), math.inf)
        positions, live = previous.positions[: sets.total], np.flatnonzero(sets.sizes)
        home = self._cluster[sets.members[sets.starts[live]]]
        bare = times_covered(sets, live) == 0
        # Only a budget that has doubled is worth moving vehicles for.
        was_searched = self._request.budget_s < 2 * memory.search_s
        quiet = self._quiet(memory, self._tally(home), bare, was_searched)
        stands = quiet[home]
        if was_searched and len(memory.relay_digests) == sets.total:
            is_large = self._tally(self._cluster) > _MAX_SQUARES_SOLVED_AFRESH
            if (is_large & ~quiet).any():
                touched = positions[self._relay_digests(sets) != memory.relay_digests]
                changes = np.vstack([touched, self._index.centres[bare]])
                distant = ~self._near(positions[live], changes)
                mostly_distant = 2 * self._tally(home[distant]) > self._tally(home)
                mended = self._worth_mending(is_large & ~quiet & mostly_distant, home, deadline)
                self._notes.improved[mended] = previous.improved
                self._notes.rungs[mended] = CIRCLE if previous.algorithm == "circle" else TVSC
                stands |= distant & mended[home]
        if was_searched and stands.any():
            self._search_s = max(self._search_s, memory.search_s)
        covered = times_covered(sets, live[stands]) > 0
        return self._reparked(positions[live[stands]], covered, deadline), covered

    def memory(self, positions: Points) -> Memory:
        records = np.empty(len(self._cluster_digests), CLUSTER_RECORD)
        records["digest"], records["bound"] = self._cluster_digests, self._notes.bounds
        records["rung"], records["improved"] = self._notes.rungs, self._notes.improved
        sets = covered_sets(self._index, self._reach, positions, math.inf)
        in_order = records[np.argsort(self._cluster_digests)]
        return Memory(in_order, self._relay_digests(sets), self._search_s)

    def _quiet(self, memory: Memory, relays: Ints, bare: Flags, was_searched: bool) -> Flags:
        """The clusters that are unchanged and still covered. Takes over their notes."""
        at = np.searchsorted(memory.clusters["digest"], self._cluster_digests)
        records = memory.clusters[np.minimum(at, len(memory.clusters) - 1)]
        known = records["digest"] == self._cluster_digests
        self._notes.bounds[known] = records["bound"][known]
        is_proven = (relays == records["bound"]) & (records["rung"] == BIP)
        quiet: Flags = known & (is_proven | was_searched)
        quiet[self._cluster[bare]] = False
        self._notes.rungs[quiet] = records["rung"][quiet]
        self._notes.improved[quiet] = records["improved"][quiet]
        return quiet

    def _worth_mending(self, asked: Flags, home: Ints, deadline: float) -> Flags:
        """Of the asked clusters, those where a fresh start short of search gains nothing.

        It would neither prove an optimum nor beat the old count. Notes the bounds that it finds.
        """
        if not asked.any():
            return asked
        squares, trial = asked[self._cluster], Notes.blank(len(asked))
        index, cluster = self._index.only(squares), self._cluster[squares]
        ladder = Ladder(self._request, trial, np.empty((0, 2)), "bound")
        sites = ladder.cover(index, cluster, part_way(deadline, 0.5))
        self._notes.bounds = np.maximum(self._notes.bounds, trial.bounds)
        fresh = covered_sets(index, self._reach, sites, math.inf)
        fresh_counts = self._tally(cluster[fresh.members[fresh.starts[:-1]]])
        worth: Flags = (trial.rungs >= TVSC) & (self._tally(home) <= fresh_counts)
        return worth

    def _reparked(self, sites: Points, covered: Flags, deadline: float) -> Points:
        """Bring in parked places that the last placement did not use, where it has room."""
        parked = self._request.parked
        if among(sites, parked).all():
            return sites
        index = self._index.only(covered)
        unused = parked[~among(parked, sites)]
        if not len(covered_sets(index, self._reach, unused, math.inf).members):
            return sites
        deadline = part_way(deadline, 1.0 if covered.all() else 0.4)
        fits = workloads(index, self._reach).sum() <= allowance(deadline)
        candidates = complete(index, self._reach, deadline) if fits else None
        seed = self._request.seed
        return prefer_parked(index, self._reach, sites, candidates, parked, seed, deadline)

    def _near(self, positions: Points, changes: Points) -> Flags:
        radius = _MENDING_RADII * self._request.radius
        relays, where = Index.of(np.floor(positions).astype(np.int64), radius)
        nearby = covered_sets(relays, Reach(radius, 0.0), changes, math.inf)
        # So many changes that they do not fit leave nothing worth keeping.
        is_near = np.full(relays.size, nearby.total < len(changes))
        is_near[nearby.members] = True
        return is_near[where]

    def _relay_digests(self, sets: Sets) -> NDArray[np.uint64]:
        sums = np.zeros(len(sets.members) + 1, np.uint64)
        np.cumsum(self._square_digests[sets.members], out=sums[1:])
        return sums[sets.starts[1:]] - sums[sets.starts[:-1]]

    def _tally(self, clusters: Ints) -> Ints:
        return np.bincount(clusters, minlength=len(self._cluster_digests))
