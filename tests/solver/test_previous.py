"""Re-planning from the last placement."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dawn_solver import Placement, solve
from dawn_solver.disc.ladder import Ladder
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
from tests.solver.literal_bip import minimum_relays

DENSE = block(36, 36)
BUDGET_S = 0.6


def stored(placement):
    return Placement.from_dict(json.loads(json.dumps(placement.to_dict(), allow_nan=False)))


@pytest.fixture(scope="module")
def dense():
    placement = solve(DENSE, 1.7, BUDGET_S)
    assert not placement.optimal
    return stored(placement)


@pytest.fixture
def solved_sizes(monkeypatch):
    """The number of squares in each request to the ladder."""
    sizes, cover = [], Ladder.cover

    def watched(ladder, index, *arguments):
        sizes.append(index.size)
        return cover(ladder, index, *arguments)

    monkeypatch.setattr(Ladder, "cover", watched)
    return sizes


@seeded
@given(square_lists, square_lists, radii, radii, st.sampled_from(["auto", "circle"]), st.data())
def test_any_previous_leads_to_the_minimum(old, new, old_radius, radius, algorithm, data):
    squares = data.draw(st.sampled_from([old, new, old + new[:1], old[1:] + new[:2]]))
    radius = data.draw(st.sampled_from([old_radius, radius]))
    previous = stored(solve(old, old_radius, AMPLE_S, algorithm))
    placement = solve(squares, radius, AMPLE_S, previous=previous)
    assert_sound(placement, squares, radius)
    assert placement.lower_bound == len(placement.positions) == minimum_relays(squares, radius)


def test_an_unchanged_cluster_is_not_solved_again(dense, solved_sizes):
    placement = solve(DENSE + block(1, 2, top=100), 1.7, BUDGET_S, previous=dense)
    assert solved_sizes == []
    assert places(placement.positions) == places(dense.positions) | {(100.5, 1)}
    assert placement.assignment[:-2].tolist() == dense.assignment.tolist()
    assert (placement.algorithm, placement.improved) == ("tvsc", dense.improved)
    assert placement.lower_bound == dense.lower_bound + 1


def test_a_doubled_budget_searches_again(dense, solved_sizes):
    placement = solve(DENSE, 1.7, 2 * BUDGET_S, previous=dense)
    assert solved_sizes == [len(DENSE)]
    assert len(placement.positions) <= len(dense.positions)


@pytest.mark.parametrize("changed", [(0, 0), (18, 18), (36, 9)])
def test_one_changed_square_leaves_distant_relays_alone(dense, changed):
    squares = sorted(set(DENSE) ^ {changed})
    placement = solve(squares, 1.7, BUDGET_S, previous=dense)
    assert_sound(placement, squares, 1.7)
    assert len(placement.positions) <= len(dense.positions) + 1
    for position in places(placement.positions) ^ places(dense.positions):
        assert np.linalg.norm(np.subtract(position, changed)) < 6 * 1.7


def test_parked_places_replace_those_of_a_quiet_cluster():
    previous = solve([(0, 0), (0, 9)], 2)
    placement = solve([(0, 0), (0, 9)], 2, parked=[(1.0, 1.0)], previous=previous)
    assert places(placement.positions) == {(1, 1), (0.5, 9.5)}


@pytest.mark.parametrize("positions", [[(50, 50)], [(0.5, 0.5), (0.5, 1.5)], np.empty((0, 2))])
def test_an_edited_previous_is_not_believed(positions):
    squares, positions = block(1, 2), np.array(positions, float)
    edited = dataclasses.replace(solve(squares, 2), positions=positions, lower_bound=9)
    placement = solve(squares, 2, previous=edited)
    assert_sound(placement, squares, 2)
    assert len(placement.positions) == 1


@pytest.mark.parametrize("squares", [[], block(3, 7)])
def test_the_stored_form_loses_nothing(squares):
    placement = solve(squares, 1.9)
    copy = stored(placement)
    assert copy.to_dict() == placement.to_dict()
    assert copy.positions.tolist() == placement.positions.tolist()
    assert copy.assignment.tolist() == placement.assignment.tolist()


@pytest.mark.parametrize(
    "damage", [{"format": 0}, {"positions": "AAAA"}, {"clusters": None}, {"algorithm": "x"}]
)
def test_a_damaged_stored_form_is_refused(damage):
    with pytest.raises(ValueError, match="cannot read the stored placement"):
        Placement.from_dict(solve([(0, 0)], 1).to_dict() | damage)


@pytest.mark.parametrize("radius", [1.76, 2.5])
@pytest.mark.parametrize("seed", range(4))
def test_rounding_and_spares_move_no_distant_relay(radius, seed):
    rng = np.random.default_rng(seed)
    squares = np.argwhere(rng.random((3, 150)) < 0.6)
    last = solve(squares, radius, AMPLE_S)
    rounded = last.positions + rng.uniform(-4e-6, 4e-6, last.positions.shape)
    parked = np.vstack([rounded, rng.uniform(0, [3, 150], (300, 2))])
    changed = next(
        at
        for at in range(len(squares))
        if minimum_relays(np.delete(squares, at, axis=0), radius) == len(last.positions)
    )
    fewer = np.delete(squares, changed, axis=0)
    placement = solve(fewer, radius, AMPLE_S, parked=parked, previous=stored(last))
    assert_sound(placement, fewer, radius)
    assert placement.optimal
    assert places(placement.positions) <= places(rounded) | places(last.positions)


def test_mending_does_not_drift_from_the_minimum():
    squares, placement = scatter(22, 0.8, seed=2), None
    for size in range(210, len(squares), 30):
        placement = solve(squares[:size], 2.5, AMPLE_S, previous=placement)
    assert len(placement.positions) <= solve(squares[:size], 2.5, AMPLE_S).lower_bound + 1


def test_a_mend_that_adds_a_relay_is_held_against_a_full_search(solved_sizes):
    squares = block(20, 20)
    last = solve(squares, 1.7, 0.2)
    grown = squares + block(1, 7, top=19, left=20)
    placement = solve(grown, 1.7, 0.3, previous=last)
    assert_sound(placement, grown, 1.7)
    assert solved_sizes[1] < len(squares) / 2
    assert placement.to_dict()["churn"] == 0
