"""Set covering with a cardinality limit on each group of sets, and mending a standing cover.

The objective is lexicographic, in the order of the fields of `Rank`.
"""

from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import part_way, seconds_left
from dawn_solver.setcover.bip import Bip, Cap, with_waivers
from dawn_solver.setcover.bound import ROUNDING, even_prices
from dawn_solver.setcover.greedy import greedy, pruned
from dawn_solver.setcover.local_search import LimitedSearch
from dawn_solver.setcover.matrix import Limits, Sets, compacted, picked, restricted, times_covered
from dawn_solver.setcover.maximum import filled, swapped
from dawn_solver.setcover.minimum import fewest
from dawn_solver.setcover.weighted import cheapest

# A cover that is not proven must save this share of the sets, to replace the standing one.
_WORTH_A_RESHUFFLE = 0.03
# The search before CP-SAT gives up after this many steps without a gain, for each entry.
_QUICK_STEPS_PER_ENTRY = 300

_NOTHING = np.empty(0, np.int64)


class Rank(NamedTuple):
    """What a choice is judged by, the most important first. Less is better."""

    left_out: int
    extras: int
    size: int
    cost: int


class Problem(NamedTuple):
    """No set is empty, and every element is in a set of a group whose limit is above 0."""

    sets: Sets
    limits: Limits
    costs: Ints  # 0 for the sets that stand now.
    extra: int  # The group to use least. Its limit is the number of elements.

    @property
    def is_extra(self) -> Flags:
        return np.equal(self.limits.group, self.extra)

    @property
    def standing(self) -> Ints:
        return self.limits.admitted(np.flatnonzero(self.costs == 0))

    def uncovered(self, chosen: Ints) -> Flags:
        return np.equal(times_covered(self.sets, chosen), 0)

    def rank(self, chosen: Ints) -> Rank:
        extras = self.is_extra[chosen].sum()
        cost = self.costs[chosen].sum()
        return Rank(int(self.uncovered(chosen).sum()), int(extras), len(chosen), int(cost))

    def with_extras(self, most: int) -> Limits:
        available = self.limits.available.copy()
        available[self.extra] = most
        return Limits(self.limits.group, available)

    def part(self, wanted: Flags, limits: Limits) -> tuple["Problem", Ints]:
        """The problem for some elements under other limits, and the old number of each set."""
        sets = restricted(self.sets, wanted)
        origin = np.flatnonzero((sets.sizes > 0) & (limits.available[limits.group] > 0))
        sets = compacted(picked(sets, origin))
        limits = limits.of(origin)
        return Problem(sets, limits, self.costs[origin], self.extra), origin

    def completed(self, chosen: Ints, deadline: float) -> Ints:
        """`chosen` brought within the limits and filled up greedily, the extra group last."""
        costs = self.costs + (self.costs.max() + 1) * self.is_extra
        # Elements that the extra group cannot cover have the first call on the others.
        is_urgent = self.uncovered(np.flatnonzero(self.is_extra))
        weights = (costs.max() + 1) * (1 + self.sets.elements * is_urgent)
        chosen = chosen[np.argsort(self.sets.sizes[chosen], kind="stable")]
        for limits in (self.with_extras(0), self.limits, self.limits):
            chosen = swapped(self.sets, weights, costs, self.limits, chosen, deadline)
            chosen = filled(self.sets, weights, costs, limits, self.limits.admitted(chosen))
            chosen = pruned(self.sets, chosen)
            if self.rank(chosen)[:2] == (0, 0):
                break
        return chosen


class LimitedCover:
    """The best cover found by the deadline, and how good any cover could be.

    It tries, until one gives a proof: the problem without its limits, a quick local search,
    CP-SAT, and local search for the time that is left.
    """

    def __init__(self, problem: Problem, seed: int, deadline: float) -> None:
        self._problem, self._seed = problem, seed
        self._own_vehicles = int(problem.with_extras(0).available.sum())
        self.cover = problem.completed(_NOTHING, part_way(deadline, 0.1))
        self._greedy_rank = self._rank
        # One for each field of `Rank`. Each holds for covers that are as good on earlier fields.
        self.lower_bounds = [0, 0, 0, 0]
        self._capacity_bounds = _capacity_bounds(problem.sets, problem.limits)
        self._unlimited_bound = 0
        self._offer(self.cover)
        if not self.is_proven and seconds_left(deadline):
            self._relax(deadline)
        self._search(_QUICK_STEPS_PER_ENTRY * len(problem.sets.members), part_way(deadline, 0.5))
        proven_by = part_way(deadline, 0.4)
        for field in range(3):
            if not self._prove(field, proven_by):
                break
        self._search(2**62, deadline)

    @property
    def is_proven(self) -> bool:
        return list(self._rank[:3]) == self.lower_bounds[:3]

    @property
    def improved(self) -> bool:
        return not self.is_proven and self._rank[:3] < self._greedy_rank[:3]

    def lessen_moves(self, places: Points, deadline: float) -> None:
        """Lower the cost without worsening the rest. `places` says which sets are near."""
        problem, is_settled = self._problem, False
        if not self._rank.cost or not seconds_left(deadline):
            return
        if not self._rank.left_out:
            # One set outweighs all the moves, and one extra set outweighs all the sets.
            set_cost = int(problem.costs.max()) * len(self.cover) + 1
            sets_worth = 1 + (len(self.cover) + 1) * problem.is_extra
            costs = problem.costs + set_cost * sets_worth
            kept = problem.completed(problem.standing, part_way(deadline, 0.1))
            covers = [self.cover] if problem.uncovered(kept).any() else [self.cover, kept]
            by = part_way(deadline, 0.6)
            found = cheapest(problem.sets, costs, places, covers, self._seed, by)
            is_settled = problem.limits.allow(found)
            self._offer(found if is_settled else problem.completed(found, part_way(deadline, 0.3)))
        if not is_settled:
            self._offer(problem.completed(self.cover, part_way(deadline, 0.3)))
            if self.is_proven:
                self._prove(3, part_way(deadline, 0.9))

    @property
    def _rank(self) -> Rank:
        return self._problem.rank(self.cover)

    def _offer(self, cover: Ints) -> None:
        """Adopts `cover` if it ranks better, and tightens the lower bounds to match."""
        self.cover = min(self.cover, pruned(self._problem.sets, cover), key=self._problem.rank)
        # Each element that is left out saves one set at most.
        left_out = self._rank.left_out
        size = max(self._unlimited_bound - left_out, int(self._capacity_bounds[left_out]))
        self.lower_bounds[1] = max(self.lower_bounds[1], size - self._own_vehicles)
        self.lower_bounds[2] = max(self.lower_bounds[2], size)

    def _relax(self, deadline: float) -> None:
        """Solve with no limits, for a bound and a start. It gets most time if they hardly bind."""
        problem = self._problem
        usable = ~problem.is_extra | (self._rank[:2] != (0, 0))
        origin = np.flatnonzero(usable)
        origin = origin[np.argsort(problem.is_extra[origin], kind="stable")]
        sets = picked(problem.sets, origin)
        free = origin[pruned(sets, greedy(sets))]
        fitted = problem.rank(problem.completed(free, part_way(deadline, 0.1)))
        is_loose = fitted[:2] <= (0, max(0, len(free) - self._own_vehicles))
        share = 0.92 if is_loose and fitted.size <= 1.05 * len(free) else 0.2
        found = fewest(sets, "search", self._seed, part_way(deadline, share))
        self._unlimited_bound = int(found.bounds.sum())
        self._offer(problem.completed(origin[found.cover], part_way(deadline, 0.5)))

    def _search(self, patience: int, deadline: float) -> None:
        """Lower each field of the rank in turn, by local search."""
        problem = self._problem
        if self.is_proven or not seconds_left(deadline):
            return
        if self._rank.left_out > self.lower_bounds[0]:
            urgent = restricted(problem.sets, problem.uncovered(np.flatnonzero(problem.is_extra)))
            search = LimitedSearch(urgent, self.cover[urgent.sizes[self.cover] > 0], self._seed)
            search.fit(problem.with_extras(0), None, patience, part_way(deadline, 0.7))
            self._offer(problem.completed(search.cover, deadline))
        search = LimitedSearch(
            restricted(problem.sets, ~problem.uncovered(self.cover)), self.cover, self._seed
        )
        by = part_way(deadline, 0.8)
        while (extras := self._rank.extras) > self.lower_bounds[1]:
            if not search.fit(problem.with_extras(extras - 1), None, patience, by):
                break
            self._offer(search.cover)
        while (rank := self._rank).size > max(1, self.lower_bounds[2]):
            if not search.fit(problem.with_extras(rank.extras), rank.size - 1, patience, deadline):
                break
            self._offer(search.cover)

    def _prove(self, field: int, deadline: float) -> bool:
        """Have CP-SAT lower one field of the rank, holding those before it. True on a proof."""
        problem, rank = self._problem, self._rank
        if rank[field] > self.lower_bounds[field] and Bip.can_load(problem.sets, deadline):
            sets, hint = with_waivers(problem.sets, self.cover)
            is_real = np.arange(sets.total) < problem.sets.total
            fields = np.zeros((4, sets.total), np.int64)
            fields[0], fields[2] = ~is_real, is_real
            fields[1, is_real], fields[3, is_real] = problem.is_extra, problem.costs
            held = [Cap(np.flatnonzero(fields[before]), rank[before]) for before in range(field)]
            caps = [*Cap.of(problem.limits), *held]
            if answer := Bip().solve(sets, fields[field], hint, self._seed, deadline, caps):
                self.lower_bounds[field] = max(self.lower_bounds[field], answer.bound)
                self._offer(answer.cover[is_real[answer.cover]])
        return self._rank[field] == self.lower_bounds[field]


def _capacity_bounds(sets: Sets, limits: Limits) -> Ints:
    """The sets needed with 0, 1, 2… elements left out, if each were the best of its group."""
    prices = even_prices(sets)
    best = np.zeros(len(limits.available))
    set_worths = np.add.reduceat(prices[sets.members], sets.starts[:-1])
    np.maximum.at(best, limits.group, set_worths)
    worths = np.sort(np.repeat(best, limits.available))[::-1]
    # The total price that is left to cover, as the dearest elements are left out one by one.
    needed = np.sort(prices).cumsum()[::-1]
    return np.searchsorted(worths.cumsum(), needed - ROUNDING) + 1


def steadied(problem: Problem, fresh: Ints, seed: int, deadline: float) -> Ints:
    """The standing sets, changed only near their gaps; or `fresh`, if that is much better."""
    sets, standing = problem.sets, problem.standing
    if not len(standing):
        return fresh
    mends = [problem.completed(standing, part_way(deadline, 0.2))]
    # A standing set is freed if it overlaps a set that holds an uncovered element.
    gaps = restricted(sets, problem.uncovered(standing))
    near = ~problem.uncovered(np.flatnonzero(gaps.sizes))
    staying = standing[restricted(picked(sets, standing), near).sizes == 0]
    if len(staying) and near.any() and seconds_left(deadline):
        rest, origin = problem.part(problem.uncovered(staying), problem.limits.after(staying))
        if len(origin):
            added = origin[LimitedCover(rest, seed, deadline).cover]
            mends.append(pruned(sets, np.concatenate([staying, added])))
    mended = min(mends, key=problem.rank)
    rival = problem.rank(fresh)
    allowed = (rival.left_out, rival.extras, rival.size * (1 + _WORTH_A_RESHUFFLE))
    return mended if problem.rank(mended)[:3] <= allowed else fresh
