"""Solves a siting problem, as set covering or as maximal covering, on its coverage matrix."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning import disc_siting
from dawn_service.domain.planning.backhaul.chain_siting import ChainSiting
from dawn_service.domain.planning.problem import AT_WORK, NEW, PARKED, Group, Siting, SitingProblem
from dawn_service.domain.planning.whole_squares import most_whole_squares
from dawn_service.domain.radio.propagation import Pairs, whole

_SHARE_AFTER_A_MISS = 0.3  # of the budget, when the disc's answer cannot be staffed
_SHARE_BY_POINTS = 0.5  # of the budget, before the choice is judged by whole squares


def set_covering(
    problem: SitingProblem, budget_s: float, memory: dict[str, Any] | None = None
) -> Siting:
    """The fewest relays that cover every square, with as few as can be that the fleet lacks."""
    if problem.stations:
        question = ChainSiting(problem, problem.stations, may_ask=True)
        return question.solve(set_covering, budget_s, memory)
    if disc_siting.applies(problem):
        if found := disc_siting.set_covering(problem, budget_s, memory):
            return found
        budget_s *= _SHARE_AFTER_A_MISS
    groups = [group for group in problem.groups if group.count]
    if [group.radio for group in groups] != [problem.extra.radio]:
        return _on_the_matrix(problem, [*groups, problem.extra], budget_s, covers_all=True)
    # The fleet is like the vehicles to be asked for, so one set of options serves for both.
    found = _on_the_matrix(problem, groups, budget_s, covers_all=True)
    return replace(found, lacking=max(0, len(found.positions) - groups[0].count))


def maximal_covering(
    problem: SitingProblem,
    budget_s: float,
    memory: dict[str, Any] | None = None,
    full: Siting | None = None,
) -> Siting:
    """The most weight that the fleet can cover. With backhaul, the `full` cover is of help."""
    if problem.stations:
        question = ChainSiting(problem, problem.stations, may_ask=False)
        return question.solve(maximal_covering, budget_s, memory, full)
    if disc_siting.applies(problem) and (found := disc_siting.maximal_covering(problem, budget_s)):
        return found
    if not problem.groups:
        nobody = np.full(len(problem.points), -1)
        return Siting(np.empty((0, 2)), nobody, "bip", optimal=True, lower_bound=0, improved=False)
    return _on_the_matrix(problem, problem.groups, budget_s)


def _on_the_matrix(
    problem: SitingProblem, groups: list[Group], budget_s: float, *, covers_all: bool = False
) -> Siting:
    """To cover all, the last group has no limit."""
    # Importing it loads compiled code, which processes that never plan can do without.
    import dawn_solver.siting as siting
    from dawn_solver.deadline import part_way
    from dawn_solver.setcover.matrix import Sets

    deadline = time.monotonic() + (0 if problem.algorithm == "circle" else 0.9 * budget_s)
    sites, group_of, move_cost = _options(problem, groups)
    radios = [groups[number].radio for number in group_of.tolist()]
    points, each = problem.points, problem.propagation.points_per_square
    pairs = problem.propagation.covers(radios, sites, points)
    # Serving part of a square is worth nothing.
    is_wanted = np.repeat(whole(pairs.covered(len(points)), problem.propagation), each)[pairs.point]
    matrix = _sparse(Pairs(pairs.site[is_wanted], pairs.point[is_wanted]), len(sites), len(points))
    covers = Sets(matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.shape[1])
    available = np.array([group.count for group in groups])
    options = siting.Options(covers, group_of, available, move_cost, sites)
    extra = len(groups) - 1 if covers_all else None
    weights = np.repeat(problem.weights, each)
    if extra is not None:
        choice = siting.set_covering(options, extra, problem.seed, deadline)
    elif each == 1 or not matrix.nnz:
        choice = siting.maximal_covering(options, weights, problem.seed, deadline)
    else:
        by = part_way(deadline, _SHARE_BY_POINTS)
        start = siting.maximal_covering(options, weights, problem.seed, by).chosen
        best, is_most = most_whole_squares(
            matrix, problem.weights, group_of, available, move_cost, start, deadline
        )
        choice = siting.Choice(best, 0, is_most, improved=False)

    chosen, assignment = _share_out(choice.chosen, matrix, sites, problem)
    positions = sites[chosen]
    for number, group in enumerate(groups):
        moving = np.flatnonzero((group_of[chosen] == number) & (move_cost[chosen] == NEW))
        mine = np.flatnonzero(group_of == number)
        positions[moving] = _with_most_slack(
            problem, group, sites[mine], matrix[mine], moving, assignment
        )
    is_exact = not problem.is_rounded and all(problem.sites(g).is_complete for g in groups)
    is_proven = is_exact and choice.is_proven
    return Siting(
        positions,
        assignment,
        "bip" if is_proven else "tvsc" if is_exact else "circle",
        is_proven,
        choice.lower_bound if is_exact else min(1, len(chosen)),
        choice.improved,
        lacking=int((group_of[chosen] == extra).sum()),
    )


def _options(problem: SitingProblem, groups: list[Group]) -> tuple[Floats, Ints, Ints]:
    """The site, the group and the cost of moving of each."""
    sites = [np.vstack([group.parked, problem.sites(group).sites]) for group in groups]
    costs = [np.full(len(each), NEW) for each in sites]
    for group, cost in zip(groups, costs, strict=True):
        cost[: len(group.parked)] = np.where(group.at_work, AT_WORK, PARKED)
    group_of = np.repeat(np.arange(len(groups)), [len(each) for each in sites])
    return np.vstack(sites), group_of, np.concatenate(costs)


def _sparse(pairs: Pairs, sites: int, points: int) -> csr_array:
    return csr_array((np.ones(len(pairs.site), np.int32), pairs), shape=(sites, points))


def first_for_each(group: Ints, values: Ints, *keys: Any) -> Ints:
    """For each group in order, the value that sorts first; the last key counts most."""
    order = np.lexsort((*keys, group))
    return values[order[np.unique(group[order], return_index=True)[1]]]


def _share_out(
    chosen: Ints, matrix: csr_array, sites: Floats, problem: SitingProblem
) -> tuple[Ints, Ints]:
    """Gives each point to the nearest chosen option that serves it, and drops the idle ones."""
    points, propagation = problem.points, problem.propagation
    pairs = Pairs(*matrix[chosen].nonzero())
    is_whole = np.repeat(
        whole(pairs.covered(len(points)), propagation), propagation.points_per_square
    )
    relay, point = (each[is_whole[pairs.point]] for each in pairs)
    distance = np.linalg.norm(sites[chosen[relay]] - points[point, :2] - 0.5, axis=1)
    used, owner = np.unique(first_for_each(point, relay, distance), return_inverse=True)
    assignment = np.full(len(points), -1)
    assignment[is_whole] = owner
    return chosen[used], assignment


def _with_most_slack(
    problem: SitingProblem,
    group: Group,
    sites: Floats,
    matrix: csr_array,
    relays: Ints,
    owner: Ints,
) -> Floats:
    """For each relay, the site that covers its points and leaves the most room to park."""
    if not len(relays):
        return np.empty((0, 2))
    points = np.flatnonzero(np.isin(owner, relays))
    duties = _sparse(Pairs(np.searchsorted(relays, owner[points]), points), len(relays), len(owner))
    if not problem.ground.has_roads:
        middles = duties @ (problem.points[:, :2] + 0.5) / duties.sum(axis=1)[:, None]
        middles = middles[problem.ground.is_usable(group.places, middles)]
        pairs = problem.propagation.covers([group.radio] * len(middles), middles, problem.points)
        matrix = vstack([matrix, _sparse(pairs, len(middles), len(owner))], format="csr")
        sites = np.vstack([sites, middles])
    shared = (duties @ matrix.T).tocoo()
    relay, site = (each[shared.data == duties.sum(axis=1)[shared.row]] for each in shared.coords)
    slack_m = problem.propagation.tolerance_m(
        [group.radio] * len(site), sites[site], problem.points, Pairs(*duties[relay].nonzero())
    )
    return sites[first_for_each(relay, site, -slack_m)]
