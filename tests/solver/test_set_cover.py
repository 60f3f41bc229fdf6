"""The set-cover core on families that no grid would give, as a list of sites may."""

import math
import time

import numpy as np
import pytest

from dawn_solver.setcover.bip import Bip
from dawn_solver.setcover.bound import lagrangian
from dawn_solver.setcover.greedy import greedy
from dawn_solver.setcover.local_search import LocalSearch
from dawn_solver.setcover.matrix import Sets
from dawn_solver.setcover.minimum import fewest
from dawn_solver.setcover.reduce import reduce
from dawn_solver.setcover.weighted import cheapest
from tests.solver.checks import AMPLE_S
from tests.solver.literal_bip import least_cost


@pytest.fixture(params=range(15))
def matrix(request):
    """A row per element and a column per set; some sets are empty."""
    rng = np.random.default_rng(request.param)
    elements, sets = rng.integers(5, 70, 2)
    matrix = rng.random((elements, sets)) < rng.uniform(0.03, 0.15)
    matrix[np.arange(elements), rng.integers(sets, size=elements)] = True
    return matrix


@pytest.fixture
def sets(matrix):
    starts = np.append(0, matrix.sum(axis=0).cumsum())
    return Sets(starts, np.nonzero(matrix.T)[1].astype(np.uint32), len(matrix))


@pytest.mark.parametrize("effort", ["search", "bip"])
def test_fewest_is_exact(matrix, sets, effort):
    found = fewest(sets, effort, 0, time.monotonic() + AMPLE_S)
    assert matrix[:, found.cover].any(axis=1).all()
    assert len(found.cover) == found.bounds.sum() == least_cost(matrix, np.ones(sets.total))


def test_cheapest_is_exact(matrix, sets):
    rng = np.random.default_rng(0)
    costs, places = rng.integers(1, 9, sets.total), rng.random((sets.total, 2))
    cover = cheapest(sets, costs, places, [greedy(sets)], 0, time.monotonic() + AMPLE_S)
    assert matrix[:, cover].any(axis=1).all()
    assert costs[cover].sum() == least_cost(matrix, costs)


def test_reduction_reaches_a_fixed_point(sets):
    once = reduce(sets, np.ones(sets.total, np.int64), math.inf).sets
    twice = reduce(once, np.ones(once.total, np.int64), math.inf).sets
    assert (twice.total, twice.elements) == (once.total, once.elements)


def test_bound_and_local_search_meet_the_optimum_from_either_side(matrix, sets):
    optimum, start = least_cost(matrix, np.ones(sets.total)), greedy(sets)
    assert 0.7 * optimum < lagrangian(sets, len(start), math.inf)[0] <= optimum + 1e-6
    search = LocalSearch(sets, start, seed=0)
    search.run(2_000_000, target=1)
    assert matrix[:, search.cover].any(axis=1).all()
    assert len(search.cover) == search.size == optimum


def test_a_bip_stopped_before_it_starts_gives_up():
    pairs = Sets(np.array([0, 2, 4, 6]), np.array([0, 1, 1, 2, 0, 2], np.uint32), 3)
    bip = Bip()
    bip.stop()
    answer = bip.solve(pairs, np.ones(3, np.int64), np.arange(3), 0, time.monotonic() + AMPLE_S)
    assert answer is None or answer.bound < 2
