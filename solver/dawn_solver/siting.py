"""Chooses among options, each a site and a group of vehicles: set covering and maximal covering.

It knows no geometry, so any radio, ground or fleet can be put to it. Deadlines are readings of
`clock.now`; with one that has passed, the answer is a greedy one. Call `warm_up` first.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Floats, Ints, Points
from dawn_solver.deadline import part_way
from dawn_solver.setcover.limited import LimitedCover, Problem, steadied
from dawn_solver.setcover.matrix import Limits, Sets, compacted, picked, restricted
from dawn_solver.setcover.maximum import heaviest
from dawn_solver.setcover.reduce import maximal

AT_WORK, PARKED, NEW_PLACE = range(3)

# An objective must be exact as a float, for CP-SAT's bound.
_MAX_OBJECTIVE = 2**52


@dataclass(frozen=True)
class Options:
    """What may be chosen. An option is a site and a group of vehicles that are alike."""

    covers: Sets
    """The elements of each option. An option may be empty, and an element may be in none."""
    group: Ints
    """For each option."""
    available: Ints
    """The vehicles in each group."""
    move_cost: Ints
    """For each option: `AT_WORK` (0), `PARKED` (1, a spare is there) or `NEW_PLACE` (2)."""
    sites: Points
    """For each option, only to say which are near each other."""


class Choice(NamedTuple):
    """The options to take. Each covers something that no other of them does."""

    chosen: Ints
    lower_bound: int  # On the number of options; 0 for maximal covering.
    is_proven: bool  # No choice is better, move cost aside.
    improved: bool  # Not proven, but search bettered the greedy cover.


def set_covering(options: Options, extra_group: int | None, seed: int, deadline: float) -> Choice:
    """The best cover within `available`, which does not limit `extra_group`.

    Best means the fewest elements left out, then the fewest options of `extra_group`, then the
    fewest options, then the least move cost. The bound holds for covers that are as good on the
    first two. Without a proof, relays at work stay unless moving them saves over 3%.
    """
    available = np.append(options.available, 0).astype(np.int64)
    extra = len(available) - 1 if extra_group is None else extra_group
    available[extra] = options.covers.elements
    sets, limits, costs, origin = _undominated(options, options.covers, available, deadline)
    if not len(origin):
        return Choice(origin, 0, True, False)
    problem = Problem(compacted(sets), limits, costs, extra)
    has_moves = bool(costs.min() < costs.max())
    # Keeping relays at work is worth some of the time; choosing among spares, little.
    counting_share = 0.92 if has_moves else 1
    if (options.move_cost == AT_WORK).any():
        counting_share = 0.7
    best = LimitedCover(problem, seed, part_way(deadline, counting_share))
    if not best.is_proven:
        best.cover = steadied(problem, best.cover, seed, part_way(deadline, 0.5))
    if has_moves:
        best.lessen_moves(options.sites[origin].astype(np.float64), deadline)
    return Choice(np.sort(origin[best.cover]), best.lower_bounds[2], best.is_proven, best.improved)


def maximal_covering(options: Options, weights: Floats, seed: int, deadline: float) -> Choice:
    """The choice within `available` that covers the most weight, then has the least move cost.

    An element of weight 0 counts for nothing. Without a proof, a move must gain 5% of the weight
    that the average option covers.
    """
    wanted = restricted(options.covers, weights > 0)
    sets, limits, costs, origin = _undominated(options, wanted, options.available, deadline)
    if not len(origin):
        return Choice(origin, 0, True, False)
    max_total = _MAX_OBJECTIVE / (NEW_PLACE * int(limits.available.sum()) + 1)
    whole = _whole(weights[weights > 0], max_total)
    chosen, is_proven = heaviest(sets, whole, costs, limits, seed, deadline)
    return Choice(origin[chosen], 0, is_proven, False)


def _undominated(
    options: Options, sets: Sets, available: Ints, deadline: float
) -> tuple[Sets, Limits, Ints, Ints]:
    """Drops each option that cannot be used, or that one of its own group makes needless.

    Returns the others' sets, limits, move costs and numbers.
    """
    group = options.group.astype(np.int64)
    costs = options.move_cost.astype(np.int64)
    origin = np.flatnonzero((sets.sizes > 0) & (available[group] > 0))
    live = picked(sets, origin)
    # With one more element for each group, no set contains one of another group.
    members = np.insert(live.members, live.starts[1:], live.elements + group[origin])
    starts = live.starts + np.arange(live.total + 1)
    tagged = Sets(starts, members, live.elements + len(available))
    origin = origin[maximal(tagged, part_way(deadline, 0.25), costs[origin])]
    limits = Limits(group[origin], available.clip(0, sets.elements).astype(np.int64))
    return picked(sets, origin), limits, costs[origin], origin


def _whole(weights: Floats, max_total: float) -> Ints:
    """Whole numbers in proportion. A power of ten keeps weights written in decimals exact."""
    least_total = weights.max() * len(weights) / max_total
    unit = 10.0 ** math.ceil(math.log10(max(weights.max() * 1e-9, least_total)))
    whole = np.maximum(np.rint(weights / unit), 1).astype(np.int64)
    return whole // int(np.gcd.reduce(whole))
