"""Weighted set covering: lowers the total cost of a given cover.

Thin components are solved exactly. The others get large neighbourhood search, which solves one
patch of the cover at a time, and the small ones among them then go to CP-SAT.
"""

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.deadline import haste, part_way, passed
from dawn_solver.setcover.bip import Bip
from dawn_solver.setcover.components import components
from dawn_solver.setcover.frontier import solve_thin
from dawn_solver.setcover.matrix import Sets, around, picked, restricted, times_covered, transposed
from dawn_solver.setcover.reduce import reduce

_MAX_BIP_ELEMENTS = 100
_PATCH_SETS = 8
_PATCH_CORE_SETS = 3


def cheapest(
    sets: Sets, costs: Ints, places: Points, covers: list[Ints], seed: int, deadline: float
) -> Ints:
    """A cover no dearer than any of `covers`. `places` says which sets are near each other."""
    kernel = reduce(sets, costs, part_way(deadline, 0.5))
    if not kernel.sets.elements:
        return kernel.forced
    sets = kernel.sets
    costs = costs[kernel.set_origin]
    places = places[kernel.set_origin]
    holders = transposed(sets)
    parts = components(sets, holders)
    chosen, solved = solve_thin(sets, holders, costs, parts, part_way(deadline, 0.5))
    best = np.flatnonzero(chosen)
    if not solved.all():
        is_open = ~solved[parts.of_sets(sets)]
        starts = [kernel.inherited(cover) for cover in covers]
        best, *others = (np.concatenate([best, start[is_open[start]]]) for start in starts)
        for other in others:
            other = _patched(sets, holders, costs, places, other, is_open, part_way(deadline, 0.5))
            best = _crossed(sets, costs, best, other)
        best = _patched(sets, holders, costs, places, best, is_open, deadline)
        is_small = np.diff(parts.starts) <= _MAX_BIP_ELEMENTS
        for part in np.flatnonzero(~solved & is_small).tolist():
            if passed(deadline):
                break
            local, origin = around(holders, parts.elements(part))
            hint = np.flatnonzero(np.isin(origin, best))
            answer = Bip().solve(local, costs[origin], hint, seed, part_way(deadline, 0.5))
            haste.mattered |= not (answer and answer.is_proven)
            if answer:
                best = np.concatenate([np.setdiff1d(best, origin), origin[answer.cover]])
    return np.concatenate([kernel.forced, kernel.set_origin[best]])


def _crossed(sets: Sets, costs: Ints, first: Ints, second: Ints) -> Ints:
    """Partition crossover: where two covers differ, each region takes the cheaper one.

    The first wins a tie.
    """
    votes = np.bincount(np.concatenate([first, second]))
    shared = np.flatnonzero(votes == 2)
    differing = np.flatnonzero(votes == 1)
    disputed = restricted(picked(sets, differing), times_covered(sets, shared) == 0)
    needed = np.flatnonzero(disputed.sizes)
    differing, disputed = differing[needed], picked(disputed, needed)
    region = components(disputed, transposed(disputed)).of_sets(disputed)
    is_first = np.isin(differing, first)
    excess = np.zeros(len(differing), np.int64)
    np.add.at(excess, region, np.where(is_first, costs[differing], -costs[differing]))
    return np.concatenate([shared, differing[is_first == (excess[region] <= 0)]])


def _patched(
    sets: Sets,
    holders: Sets,
    costs: Ints,
    places: Points,
    cover: Ints,
    is_open: Flags,
    deadline: float,
) -> Ints:
    """Solve exactly a patch of the cover around each of its dear sets, once over."""
    times = times_covered(sets, cover)
    unvisited = np.zeros(sets.total, np.bool_)
    unvisited[cover] = is_open[cover] & (costs[cover] > costs.min())
    for centre in np.flatnonzero(unvisited):
        if passed(deadline):
            break
        if not unvisited[centre]:
            continue
        distances = ((places[cover] - places[centre]) ** 2).sum(axis=1)
        cover = cover[np.argsort(distances, kind="stable")]
        unvisited[cover[:_PATCH_CORE_SETS]] = False
        patch = cover[:_PATCH_SETS]
        elements, within = np.unique(picked(sets, patch).members, return_counts=True)
        local, origin = around(holders, elements[times[elements] == within].astype(np.int64))
        better = _exact(local, costs[origin], deadline)
        if better is not None and costs[origin[better]].sum() < costs[patch].sum():
            times[elements] -= within
            np.add.at(times, picked(sets, origin[better]).members, 1)
            cover = np.concatenate([cover[_PATCH_SETS:], origin[better]])
    return cover


def _exact(sets: Sets, costs: Ints, deadline: float) -> Ints | None:
    kernel = reduce(sets, costs, deadline)
    holders = transposed(kernel.sets)
    parts = components(kernel.sets, holders)
    chosen, solved = solve_thin(kernel.sets, holders, costs[kernel.set_origin], parts, deadline)
    return np.concatenate([kernel.forced, kernel.set_origin[chosen]]) if solved.all() else None
