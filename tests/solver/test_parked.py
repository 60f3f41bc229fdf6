"""Among minimum covers, the one that moves relays least."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import hstack

from dawn_solver import solve
from tests.solver.checks import (
    AMPLE_S,
    assert_sound,
    block,
    places,
    radii,
    scatter,
    seeded,
    square_lists,
)
from tests.solver.literal_bip import coverage_matrix, least_cost, two_vertex_centres

coordinates = st.integers(-50, 60).map(lambda n: n / 10)


def assert_keeps_the_most(squares, radius, parked):
    placement = solve(squares, radius, AMPLE_S, parked=parked)
    assert_sound(placement, squares, radius)
    distinct = np.unique(squares, axis=0)
    standing = coverage_matrix(distinct, np.array(parked), radius)
    fresh = coverage_matrix(distinct, two_vertex_centres(distinct, radius), radius)
    costs = np.repeat([100, 101], [standing.shape[1], fresh.shape[1]])
    moved = len(places(placement.positions) - places(parked))
    assert (len(placement.positions), moved) == divmod(
        least_cost(hstack([standing, fresh]), costs), 100
    )


@seeded
@given(square_lists, radii, st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=25))
def test_the_count_comes_first_then_the_places_kept(squares, radius, parked):
    assert_keeps_the_most(squares, radius, parked)


@pytest.mark.parametrize(("radius", "side"), [(1.7, 7), (2.2, 9), (2.5, 9)])
def test_a_small_dense_cluster_keeps_the_most(radius, side):
    parked = np.random.default_rng(0).uniform(0, side, (60, 2))
    assert_keeps_the_most(block(side, side), radius, parked)


@pytest.mark.parametrize("algorithm", ["auto", "bip", "tvsc", "circle"])
def test_every_algorithm_keeps_a_minimum_cover_that_is_parked(algorithm):
    squares = scatter(20, 0.3, seed=1)
    parked = solve(squares, 2.2, AMPLE_S).positions + 1e-4
    spares = [(1e300, -1e300), (-40.0, 7.0), *parked[:3]]
    placement = solve(squares, 2.2, AMPLE_S, algorithm, parked=[*parked, *spares])
    assert places(placement.positions) == places(parked)


def test_the_last_rung_keeps_a_dense_cover_with_no_budget():
    squares = block(30, 30)
    parked = solve(squares, 2.5, 0.3).positions
    assert places(solve(squares, 2.5, 0, parked=parked).positions) <= places(parked)


def test_of_equally_good_places_the_first_is_kept():
    parked = [(0.4, 0.4), (0.6, 0.6), (0.5, 0.5)]
    assert solve([(0, 0)], 2, parked=parked).positions.tolist() == [[0.4, 0.4]]


@pytest.mark.parametrize("side", [-1, 1])
def test_new_relays_lie_near_unused_places(side):
    # Four squares in a ring pair up by rows or by columns; the spares wait at the ends of one.
    spares = np.array([(1, -9), (1, 11)])[:, ::side]
    placement = solve(block(2, 2), 1.2, parked=spares)
    assert places(placement.positions) == places(np.array([(1, 0.5), (1, 1.5)])[:, ::side])
