"""Unicost set covering: the fewest sets that cover every element.

It reduces the problem, splits it into components, solves the thin ones exactly and searches the
rest.
"""

from typing import Literal, NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Ints
from dawn_solver.deadline import haste, part_way, passed
from dawn_solver.setcover.bound import even_prices, whole
from dawn_solver.setcover.components import components
from dawn_solver.setcover.frontier import solve_thin
from dawn_solver.setcover.greedy import greedy, pruned
from dawn_solver.setcover.matrix import Sets, around, transposed
from dawn_solver.setcover.reduce import reduce
from dawn_solver.setcover.search import Hard, prove, raise_bounds, search

# What hard components get: a bound only, BIP too, or local search as well.
Effort = Literal["bound", "bip", "search"]


class Fewest(NamedTuple):
    """A cover, and notes on each component, which are kept on one of its elements."""

    cover: Ints
    bounds: Ints  # Their sum over a component is a lower bound for it.
    without_bip: Flags  # Neither proven, nor answered by BIP.
    improved: Flags  # Not proven, but smaller than the greedy cover.


def fewest(
    sets: Sets, effort: Effort, seed: int, deadline: float, hint: Ints | None = None
) -> Fewest:
    """Every element must be in some set. Search starts from `hint` where that beats greedy."""
    kernel = reduce(sets, np.ones(sets.total, np.int64), part_way(deadline, 0.4))
    whole_problem = _blank(kernel.forced, sets.elements)
    whole_problem.bounds[kernel.forced_by] = 1
    if not kernel.sets.elements:
        return whole_problem
    hint = None if hint is None else kernel.inherited(hint)
    found = _solve_kernel(kernel.sets, effort, seed, deadline, hint)
    whole_problem.bounds[kernel.element_origin] = found.bounds
    whole_problem.without_bip[kernel.element_origin] = found.without_bip
    whole_problem.improved[kernel.element_origin] = found.improved
    cover = np.concatenate([kernel.forced, kernel.set_origin[found.cover]])
    return whole_problem._replace(cover=cover)


def _blank(cover: Ints, elements: int) -> Fewest:
    flags = np.zeros(elements, np.bool_)
    return Fewest(cover, np.zeros(elements, np.int64), flags, flags.copy())


def _solve_kernel(
    sets: Sets, effort: Effort, seed: int, deadline: float, hint: Ints | None
) -> Fewest:
    holders = transposed(sets)
    parts = components(sets, holders)
    part_of_set = parts.of_sets(sets)
    leaders = parts.order[parts.starts[:-1]]
    costs = np.ones(sets.total, np.int64)
    chosen, solved = solve_thin(sets, holders, costs, parts, part_way(deadline, 0.4))
    found = _blank(np.flatnonzero(chosen), sets.elements)
    found.bounds[leaders] = np.bincount(part_of_set[chosen], minlength=len(solved))
    if solved.all():
        return found

    start = pruned(sets, greedy(sets))
    greedy_sizes = np.bincount(part_of_set[start])
    if hint is not None:
        hint = pruned(sets, hint)
        wins = np.bincount(part_of_set[hint]) < greedy_sizes
        from_greedy = start[~wins[part_of_set[start]]]
        from_hint = hint[wins[part_of_set[hint]]]
        start = np.concatenate([from_greedy, from_hint])
    chosen[start[~solved[part_of_set[start]]]] = True
    sizes = np.bincount(part_of_set[chosen])
    priced = whole(np.bincount(parts.of_element, even_prices(sets)).astype(np.float64))
    found.bounds[leaders[~solved]] = priced[~solved]
    found.without_bip[leaders] = sizes > found.bounds[leaders]
    unproven = np.flatnonzero(found.without_bip[leaders])
    hard, places = [], []
    preparing = part_way(deadline, 0.5)
    element_counts = np.diff(parts.starts)[unproven]
    smallest_first = unproven[np.argsort(element_counts, kind="stable")]
    for part in smallest_first:
        if passed(preparing):
            break
        local, origin = around(holders, parts.elements(part))
        hard.append(Hard(local, np.flatnonzero(chosen[origin]), int(priced[part])))
        places.append((origin, leaders[part], greedy_sizes[part]))

    if effort == "search":
        search(hard, seed, deadline)
    elif effort == "bip":
        prove(hard, seed, part_way(deadline, 0.9), set())
        haste.mattered |= any(part.was_hurried for part in hard)
    else:
        raise_bounds(hard, deadline)

    for result, (origin, leader, greedy_size) in zip(hard, places, strict=True):
        chosen[origin] = False
        chosen[origin[result.cover]] = True
        is_open = len(result.cover) > result.bound
        found.bounds[leader] = result.bound
        found.without_bip[leader] = is_open and not result.has_bip_answer
        found.improved[leader] = is_open and len(result.cover) < greedy_size
    return found._replace(cover=np.flatnonzero(chosen))
