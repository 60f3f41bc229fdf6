"""`solve` on listed sites, and `cover_most`, against HiGHS."""

import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, hstack

from dawn_solver import candidate_sites, cover_most, solve, warm_up
from tests.solver.checks import (
    AMPLE_S,
    block,
    farthest_corners,
    places,
    radii,
    scatter,
    seeded,
    square_lists,
)
from tests.solver.literal_bip import coverage_matrix, least_cost, two_vertex_centres

quarters = st.integers(-20, 24).map(lambda n: n / 4)
site_lists = st.lists(st.tuples(quarters, quarters), min_size=1, max_size=40).map(np.array)


def covered(placement, squares, radius):
    """Which squares the placement claims, once it is checked that it does cover them."""
    claimed = placement.assignment >= 0
    owners = placement.assignment[claimed]
    assert set(owners.tolist()) == set(range(len(placement.positions)))
    assert (farthest_corners(squares[claimed], placement.positions[owners]) <= radius + 1e-9).all()
    return claimed


def most_weight(squares, sites, radius, relays, weights):
    matrix = coverage_matrix(squares, sites, radius)
    is_site = np.arange(len(sites) + len(squares)) < len(sites)
    found = milp(
        np.concatenate([np.zeros(len(sites)), -weights]),
        constraints=[
            LinearConstraint(hstack([matrix, -eye_array(len(squares))]), lb=0),
            LinearConstraint(is_site.astype(float), ub=relays),
        ],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return -found.fun


@seeded
@given(
    square_lists.map(np.array),
    site_lists,
    radii,
    st.sampled_from(["auto", "bip", "tvsc", "circle"]),
)
def test_every_rung_covers_all_that_the_sites_can(squares, sites, radius, algorithm):
    placement = solve(squares, radius, AMPLE_S, algorithm, sites=sites)
    matrix = coverage_matrix(squares, sites, radius)
    coverable = matrix.sum(axis=1) > 0
    assert (covered(placement, squares, radius) == coverable).all()
    assert places(placement.positions) <= places(sites)
    least = least_cost(matrix[coverable], np.ones(len(sites))) if coverable.any() else 0
    assert placement.lower_bound <= least <= len(placement.positions)
    assert placement.optimal == (placement.lower_bound == len(placement.positions))
    assert placement.optimal or algorithm in ("tvsc", "circle")


def test_the_roomiest_site_is_taken_unless_a_relay_is_parked():
    sites = [(0.0, 0.0), (0.5, 0.9), (1.0, 2.0)]
    assert places(solve(block(1, 2), 3, sites=sites).positions) == {(0.5, 0.9)}
    assert places(solve(block(1, 2), 3, sites=sites, parked=[(2, 2)]).positions) == {(2, 2)}


def test_the_last_placement_brings_in_neither_its_places_nor_its_bound():
    squares, sites = block(1, 2), [(0.5, 0.0), (0.5, 2.0)]
    free = solve(squares, 1.2)
    listed = solve(squares, 1.2, sites=sites, previous=free)
    assert (places(listed.positions), listed.lower_bound) == (places(sites), 2)
    assert solve(squares, 1.2, previous=listed).lower_bound == 1


@pytest.mark.parametrize("budget_s", [0, 0.01])
def test_too_many_sites_are_thinned_and_no_square_is_lost(budget_s):
    squares, sites = scatter(90, 0.7, seed=1), np.random.default_rng(1).uniform(0, 80, (20_000, 2))
    placement = solve(squares, 5, budget_s, sites=sites)
    coverable = coverage_matrix(squares, sites, 5).sum(axis=1) > 0
    assert (covered(placement, squares, 5) == coverable).all()
    assert (placement.algorithm, placement.optimal) == ("circle", False)


def test_with_no_site_every_square_is_left_out():
    for placement in (solve([(0, 0)], 2, sites=[]), cover_most([(0, 0)], 2, 3, sites=[])):
        assert (len(placement.positions), placement.assignment.tolist()) == (0, [-1])


@seeded
@given(square_lists.map(np.array), st.none() | site_lists, radii, st.integers(0, 4), st.randoms())
def test_few_relays_cover_the_most_weight(squares, sites, radius, relays, random):
    weights = np.array([random.randint(1, 300) / 10 for _ in squares])
    placement = cover_most(squares, radius, relays, weights, AMPLE_S, sites=sites)
    allowed = two_vertex_centres(squares, radius) if sites is None else sites
    best = most_weight(squares, allowed, radius, relays, weights)
    assert weights[covered(placement, squares, radius)].sum() == pytest.approx(best)
    assert placement.optimal
    assert len(placement.positions) <= relays
    assert sites is None or places(placement.positions) <= places(sites)


def test_a_parked_relay_moves_only_for_more_weight():
    squares, parked = [(0, 0), (0, 10), (0, 20), (0, 30)], [(0.4, 10.4), (0.4, 30.4)]
    assert places(cover_most(squares, 1, 2, parked=parked).positions) == places(parked)
    moved = cover_most(squares, 1, 2, [3, 1, 1, 2], parked=parked)
    assert places(moved.positions) == {(0.5, 0.5), (0.4, 30.4)}


@seeded
@given(square_lists, radii)
def test_the_candidate_sites_lose_nothing(squares, radius):
    on_sites = solve(squares, radius, AMPLE_S, sites=candidate_sites(squares, radius, AMPLE_S))
    assert covered(on_sites, np.array(squares), radius).all()
    assert len(on_sites.positions) == len(solve(squares, radius, AMPLE_S).positions)


def test_candidate_sites_that_do_not_fit_the_budget_are_not_made():
    assert candidate_sites(block(100, 100), 30, budget_s=0.01) is None


def test_a_relay_takes_the_roomiest_site():
    squares, sites = scatter(12, 0.7, seed=1), np.random.default_rng(1).uniform(0, 12, (300, 2))
    roomiest = min(sites, key=lambda site: farthest_corners(squares, site).max())
    assert places(solve(squares, 20, sites=sites).positions) == places([roomiest])


def test_many_sites_at_long_range_take_a_linear_pass():
    squares, sites = block(400, 400), np.random.default_rng(0).uniform(0, 400, (200_000, 2))
    warm_up()
    started = time.thread_time()
    solve(squares, 100, 0.05, sites=sites)
    assert time.thread_time() - started < 1


def test_on_sites_a_changed_corner_leaves_distant_relays_where_they_are():
    squares, sites = np.array(block(40, 40)), np.random.default_rng(0).uniform(0, 40, (6000, 2))
    last = solve(squares[squares.max(axis=1) >= 3], 2.5, 0.6, sites=sites)
    after = solve(squares, 2.5, 0.4, sites=sites, previous=last)
    assert covered(after, squares, 2.5).all()
    moved = len(places(last.positions) - places(after.positions))
    assert moved < len(last.positions) / 4 or len(after.positions) < 0.98 * len(last.positions)


def test_an_unproven_sliver_of_weight_does_not_move_many_relays():
    squares, random = scatter(60, 0.8, seed=3), np.random.default_rng(1)
    weights = random.integers(1, 20, len(squares))
    earlier = weights + random.integers(0, 3, len(squares))
    parked = cover_most(squares, 2.5, 150, earlier, budget_s=0).positions
    again = cover_most(squares, 2.5, 150, weights, budget_s=0, parked=parked)
    fresh = cover_most(squares, 2.5, 150, weights, budget_s=0)
    assert len(places(parked) - places(again.positions)) < 20
    assert weights[again.assignment >= 0].sum() > 0.95 * weights[fresh.assignment >= 0].sum()


def test_with_no_time_the_cover_is_greedy_and_says_so():
    squares = scatter(120, 0.6, seed=2)
    placement = cover_most(squares, 4, 30, budget_s=0)
    assert (len(placement.positions), placement.optimal) == (30, False)
    assert covered(placement, squares, 4).sum() > 30 * 20


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"relays": -1}, "relays must be"),
        ({"relays": 1.5}, "relays must be"),
        ({"weights": [1, 2]}, "one number for each"),
        ({"weights": [0]}, r"weights\[0\] = 0"),
        ({"weights": [np.nan]}, r"weights\[0\] = nan"),
        ({"sites": [(np.inf, 0)]}, r"sites\[0\]"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        cover_most([(0, 0)], 2, **{"relays": 1, **arguments})
