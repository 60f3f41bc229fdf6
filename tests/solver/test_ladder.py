"""Each rung, by name and by stepping down."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dawn_solver import solve
from dawn_solver.disc.geometry.capacity import most_squares
from dawn_solver.disc.geometry.footprints import footprints
from dawn_solver.disc.geometry.index import Index, Reach
from dawn_solver.disc.geometry.tiling import tiling_sites
from tests.solver.checks import (
    AMPLE_S,
    THRESHOLDS,
    assert_sound,
    block,
    places,
    radii,
    scatter,
    seeded,
    square_lists,
)
from tests.solver.literal_bip import coverage_matrix, minimum_relays, two_vertex_centres


@seeded
@given(square_lists, radii, st.sampled_from(["tvsc", "circle"]))
def test_greedy_rungs_cover_and_bound_truly(squares, radius, algorithm):
    placement = solve(squares, radius, AMPLE_S, algorithm)
    assert_sound(placement, squares, radius)
    assert (placement.algorithm, placement.improved) == (algorithm, False)
    assert placement.lower_bound <= minimum_relays(squares, radius) <= len(placement.positions)


def greedy_counts(covers, uncovered):
    """Every count that the paper's greedy rule can reach, whichever way it breaks ties."""
    if not uncovered:
        return {0}
    gains = {cover & uncovered for cover in covers}
    best = [gain for gain in gains if len(gain) == max(map(len, gains))]
    return {1 + count for gain in best for count in greedy_counts(gains, uncovered - gain)}


@pytest.mark.parametrize("seed", range(12))
def test_tvsc_is_the_published_greedy(seed):
    squares = scatter(6, 0.4, seed)
    matrix = coverage_matrix(squares, two_vertex_centres(squares, 1.9), 1.9).toarray()
    covers = {frozenset(np.flatnonzero(column).tolist()) for column in matrix.T}
    counts = greedy_counts(covers, frozenset(range(len(squares))))
    assert len(solve(squares, 1.9, AMPLE_S, "tvsc").positions) in counts


def test_tvsc_keeps_a_relay_that_later_ones_make_spare():
    squares = [(0, 0), (0, 2), (0, 3), (0, 4), (0, 5), (0, 7)]
    assert len(solve(squares, 2.1, algorithm="tvsc").positions) == 3
    assert len(solve(squares, 2.1).positions) == 2


@pytest.mark.parametrize(("radius", "relays"), [(1.15, 2), (0.5 + 0.5**0.5, 1)])
def test_circle_covering_needs_the_feasible_circles_to_meet(radius, relays):
    assert len(solve(block(1, 2), radius, algorithm="circle").positions) == relays


def test_an_unproven_answer_is_tvsc_improved():
    squares = block(30, 30)
    placement = solve(squares, 1.7, budget_s=1)
    assert_sound(placement, squares, 1.7)
    assert (placement.algorithm, placement.optimal, placement.improved) == ("tvsc", False, True)
    assert len(placement.positions) < len(solve(squares, 1.7, AMPLE_S, "tvsc").positions)


@pytest.mark.parametrize("radius", [0.71, 1.7, 4, 15, 100])
def test_no_budget_gives_the_last_rung(radius):
    squares = scatter(150, 0.6, seed=0)
    placement = solve(squares, radius, budget_s=0)
    assert_sound(placement, squares, radius)
    assert placement.algorithm == "circle"


@pytest.mark.parametrize("algorithm", ["auto", "bip", "tvsc", "circle"])
def test_a_cluster_too_large_for_memory_steps_down(algorithm):
    squares = block(150, 150) + block(1, 2, top=1000)
    placement = solve(squares, 30, 0.3, algorithm)
    assert_sound(placement, squares, 30)
    assert placement.algorithm == "circle"


def test_a_dense_cluster_within_one_range_gets_one_relay():
    assert len(solve(block(60, 80), 50).positions) == 1


@pytest.mark.parametrize("budget_s", [1e-9, 0.003, 0.03])
@pytest.mark.parametrize("algorithm", ["auto", "bip", "tvsc", "circle"])
def test_a_deadline_at_any_stage_leaves_a_cover(algorithm, budget_s):
    squares = scatter(40, 0.7, seed=5)
    parked = np.random.default_rng(5).uniform(0, 40, (60, 2))
    assert_sound(solve(squares, 2.5, budget_s, algorithm, parked=parked), squares, 2.5)


@pytest.mark.parametrize("radius", [*THRESHOLDS, 1.7, 4, 11.9, 12.1, 37.3, 100])
def test_a_tiling_covers_any_squares(radius):
    squares = scatter(60, 0.5, seed=6) * [1, 3] - [30, 1_999_000]
    sites = tiling_sites(Index.of(squares, radius)[0], radius)
    assert coverage_matrix(squares, sites, radius).sum(axis=1).all()


@pytest.mark.parametrize("radius", [*THRESHOLDS, 1.7, 4, 6.3, 10])
def test_no_footprint_exceeds_the_capacity(radius):
    reach = Reach.whole_square(float(radius))
    covers = coverage_matrix(np.array(block(24, 24, -12, -12)), footprints(reach), radius)
    assert covers.sum(axis=0).max() <= most_squares(reach) <= covers.sum(axis=0).max() + 4


def test_solid_ground_is_tiled_even_with_no_time_to_search():
    squares = block(200, 200)
    placement = solve(squares, 1.7, budget_s=1e-9)
    assert_sound(placement, squares, 1.7)
    assert len(placement.positions) < 1.05 * placement.lower_bound


def test_a_long_front_is_proven_in_batches():
    squares = [(col // 7 % 5 + row, col) for col in range(4000) for row in range(2)]
    placement = solve(squares, 6, AMPLE_S)
    assert_sound(placement, squares, 6)
    assert (placement.algorithm, placement.optimal) == ("bip", True)


def test_clusters_of_one_relay_need_no_time():
    squares = np.array(block(100, 100)) * 12
    placement = solve([*squares, *(squares + 1)], 2.5, 1e-9, parked=squares + 0.7)
    assert (placement.algorithm, placement.optimal) == ("bip", True)
    assert places(placement.positions) == places(squares + 0.7)
