"""Set covering and maximal covering with groups of vehicles, against HiGHS."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from dawn_solver.setcover.matrix import Sets
from dawn_solver.siting import Options, maximal_covering, set_covering
from tests.solver.checks import AMPLE_S, block


def options_of(matrix, group, available, move_cost, sites):
    """`matrix` has a row per element and a column per option."""
    starts = np.append(0, matrix.sum(axis=0).cumsum())
    covers = Sets(starts, np.nonzero(matrix.T)[1].astype(np.uint32), len(matrix))
    return Options(covers, group, np.array(available), move_cost, sites)


def small_case(seed):
    rng = np.random.default_rng(seed)
    elements, count, groups = rng.integers(1, 30), rng.integers(1, 50), rng.integers(1, 5)
    group = rng.integers(groups, size=count)
    matrix = rng.random((elements, count)) < rng.uniform(0.03, 0.3, groups)[group]
    available, costs = rng.integers(0, rng.choice([3, 9]), groups), rng.integers(3, size=count)
    return matrix, options_of(matrix, group, available, costs, rng.random((count, 2))), rng


def large_case(available, radii=(2.2, 4.2)):
    points = np.array(block(36, 36), float)
    sites = np.random.default_rng(0).uniform(0, 35, (1500, 2))
    matrix = np.hstack([cdist(points, sites) <= radius for radius in radii])
    group = np.repeat(np.arange(len(radii)), len(sites))
    places = np.vstack([sites] * len(radii))
    return matrix, options_of(matrix, group, available, np.full(len(group), 2), places)


def least_in_turn(matrix, options, extra, objectives):
    """Each objective is over the options, and then over the elements that are left out."""
    elements = len(matrix)
    constraints = [LinearConstraint(np.hstack([matrix, np.eye(elements)]), lb=1)]
    for group, most in enumerate(options.available):
        if group != extra:
            row = np.append(options.group == group, np.zeros(elements))
            constraints.append(LinearConstraint(row, ub=most))
    values = []
    for for_options, for_elements in objectives:
        row = np.append(for_options + np.zeros(matrix.shape[1]), for_elements + np.zeros(elements))
        exact = {"mip_rel_gap": 0}
        found = milp(
            row, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=exact
        )
        values.append(round(found.fun))
        constraints.append(LinearConstraint(row, ub=values[-1]))
    return values


def left_out(matrix, options, chosen, extra=None):
    """The bare elements, once it is checked that the choice is allowed and wastes no option."""
    used = np.bincount(options.group[chosen], minlength=len(options.available))
    assert set(np.flatnonzero(used > options.available)) <= {extra}
    times = matrix[:, chosen].sum(axis=1)
    assert matrix[times == 1][:, chosen].any(axis=0).all()
    return times == 0


@pytest.mark.parametrize("seed", range(60))
def test_set_covering_is_exact(seed):
    matrix, options, _ = small_case(seed)
    extra = 0 if seed % 2 else None
    is_extra = options.group == extra
    choice = set_covering(options, extra, seed, time.monotonic() + AMPLE_S)
    chosen, objectives = choice.chosen, [(0, 1), (is_extra, 0), (1, 0), (options.move_cost, 0)]
    bare = left_out(matrix, options, chosen, extra).sum()
    rank = [bare, is_extra[chosen].sum(), len(chosen), options.move_cost[chosen].sum()]
    assert rank == least_in_turn(matrix, options, extra, objectives)
    assert (choice.is_proven, choice.lower_bound) == (True, len(chosen))

    hurried = set_covering(options, extra, seed, 0.0)
    bare = left_out(matrix, options, hurried.chosen, extra)
    assert not matrix[bare][:, is_extra].any()
    assert hurried.lower_bound <= len(hurried.chosen)
    if [bare.sum(), is_extra[hurried.chosen].sum()] == rank[:2]:
        assert hurried.lower_bound <= len(chosen)


@pytest.mark.parametrize("seed", range(40))
def test_maximal_covering_is_exact(seed):
    matrix, options, rng = small_case(seed)
    weights = rng.integers(0, 20, len(matrix))
    choice = maximal_covering(options, weights / 10, seed, time.monotonic() + AMPLE_S)
    lost = weights[left_out(matrix, options, choice.chosen)].sum()
    least = least_in_turn(matrix, options, None, [(0, weights), (options.move_cost, 0)])
    assert [lost, options.move_cost[choice.chosen].sum()] == least
    assert choice.is_proven
    hurried = maximal_covering(options, weights / 10, seed, 0.0)
    assert weights[left_out(matrix, options, hurried.chosen)].sum() >= lost


@pytest.mark.parametrize(("available", "extra"), [([200, 8], None), ([0, 8], 0), ([50, 0], 1)])
def test_search_betters_the_greedy_cover_within_the_limits(available, extra):
    matrix, options = large_case(available)
    ranks = []
    for deadline in (0.0, time.monotonic() + 0.7):
        chosen = set_covering(options, extra, 0, deadline).chosen
        bare = left_out(matrix, options, chosen, extra).sum()
        ranks.append((bare, (options.group[chosen] == extra).sum(), len(chosen)))
    assert ranks[1] < ranks[0]
    assert ranks[1][0] == 0


def test_a_changed_corner_leaves_distant_relays_at_work():
    matrix, options = large_case([200, 8])
    before = matrix & (np.array(block(36, 36)).max(axis=1) >= 3)[:, None]
    earlier = options_of(before, options.group, [200, 8], options.move_cost, options.sites)
    last = set_covering(earlier, None, 0, time.monotonic() + 0.8).chosen
    costs = options.move_cost.copy()
    costs[last] = 0
    now = set_covering(replace(options, move_cost=costs), None, 1, time.monotonic() + 0.5).chosen
    assert not left_out(matrix, options, now).any()
    assert len(np.setdiff1d(last, now)) < len(last) / 4 or len(now) < 0.98 * len(last)
