"""The count of relays, against the paper's literal BIP, and where they stand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from dawn_solver import solve
from dawn_solver.disc.geometry.footprints import footprints
from dawn_solver.disc.geometry.index import Reach
from tests.solver.checks import (
    AMPLE_S,
    THRESHOLDS,
    assert_sound,
    block,
    farthest_corners,
    radii,
    scatter,
    seeded,
    square_lists,
)
from tests.solver.literal_bip import minimum_relays


def assert_minimum(squares, radius, algorithm="auto"):
    placement = solve(squares, radius, AMPLE_S, algorithm)
    assert_sound(placement, squares, radius)
    assert (placement.algorithm, placement.optimal) == ("bip", True)
    assert len(placement.positions) == minimum_relays(squares, radius)


@seeded
@given(square_lists, radii)
def test_small_sets_get_the_minimum(squares, radius):
    assert_minimum(squares, radius)


@seeded
@given(square_lists, square_lists, st.sampled_from(THRESHOLDS), st.integers(-(10**6), 10**6))
def test_far_apart_sets_need_the_sum_of_their_minima(near, far, radius, shift):
    squares = [*near, *near[:3], *np.add(far, (-1_999_990, shift))]
    placement = solve(squares, radius, AMPLE_S)
    assert_sound(placement, squares, radius)
    assert placement.optimal
    assert len(placement.positions) == minimum_relays(near, radius) + minimum_relays(far, radius)


@pytest.mark.parametrize("algorithm", ["auto", "bip"])
@pytest.mark.parametrize("radius", [*THRESHOLDS, 1.7, 3])
def test_crowded_sets_get_the_minimum(radius, algorithm):
    assert_minimum(scatter(10, 0.9, seed=1), radius, algorithm)


@pytest.mark.parametrize("radius", [7.3, 12.5, 40, 100])
def test_long_ranges_get_the_minimum(radius):
    assert_minimum(np.random.default_rng(2).integers(0, int(7 * radius), (30, 2)), radius)


@pytest.mark.parametrize(("radius", "shapes"), [(0.71, 1), (1.7, 2), (2.5, 7), (4, 17), (10, 70)])
def test_few_footprints_stand_for_all_sites(radius, shapes):
    assert len(footprints(Reach.whole_square(float(radius)))) == shapes


@pytest.mark.parametrize("corner", [0, -1_999_990, 1_999_990])
@pytest.mark.parametrize(("rows", "cols"), [(1, 2), (2, 2), (1, 3), (3, 4), (6, 8)])
def test_corners_exactly_at_range_count(rows, cols, corner):
    squares, radius = block(rows, cols, corner, corner), math.hypot(rows, cols) / 2
    assert len(solve(squares, radius, AMPLE_S).positions) == 1
    assert len(solve(squares, radius - 2e-9, AMPLE_S).positions) > 1


@pytest.mark.parametrize("algorithm", ["auto", "bip", "tvsc", "circle"])
@pytest.mark.parametrize("radius", [math.sqrt(2) / 2, 0.5**0.5, 1 / math.sqrt(2)])
def test_the_least_radius_needs_a_relay_per_square(radius, algorithm):
    placement = solve(block(3, 3), radius, algorithm=algorithm)
    assert_sound(placement, block(3, 3), radius)
    assert placement.lower_bound == 9


def test_repeated_negative_and_far_apart_squares():
    squares = [(2_000_000, -2_000_000), (-3, -3), (-2_000_000, 2_000_000), (-3, -4), (-3, -3)]
    placement = solve(squares, 1.2)
    assert placement.positions[placement.assignment].tolist() == [
        [2_000_000.5, -1_999_999.5],
        [-2.5, -3],
        [-1_999_999.5, 2_000_000.5],
        [-2.5, -3],
        [-2.5, -3],
    ]


def test_no_squares_need_no_relays():
    placement = solve([], 2, parked=[(0, 0)])
    assert (placement.positions.shape, placement.assignment.shape) == ((0, 2), (0,))
    assert (placement.optimal, placement.lower_bound) == (True, 0)


@pytest.mark.parametrize("radius", [1.7, 4, 9])
def test_relays_stand_where_they_have_most_slack(radius):
    squares = scatter(24, 0.15, seed=3)
    placement = solve(squares, radius, AMPLE_S)
    for relay, position in enumerate(placement.positions):
        own = squares[placement.assignment == relay]

        def reach(place, own=own):
            return farthest_corners(own, place).max()

        assert reach(position) <= minimize(reach, position + 0.1, method="Nelder-Mead").fun + 1e-9


def test_a_proven_answer_is_repeatable_in_any_input_order():
    squares = scatter(16, 0.9, seed=4)
    first, second = solve(squares, 2.5, AMPLE_S, seed=7), solve(squares[::-1], 2.5, AMPLE_S, seed=7)
    assert first.optimal
    assert first.positions.tolist() == second.positions.tolist()
