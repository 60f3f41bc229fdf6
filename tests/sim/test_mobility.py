from fractions import Fraction

import numpy as np
import pytest

from dawn_service.domain.forecasting import mobility
from tests.sim import reference

ONE_CORNER = [(0, 0)]
FOUR_CORNERS = [(0, 0), (0, 9), (9, 0), (9, 9)]


def run(ci, people, xi=1):
    responders = np.zeros(np.shape(ci), dtype=int)
    for square, count in people.items():
        responders[square] = count
    return [
        dict(zip(map(tuple, tick.squares.tolist()), tick.responders.tolist(), strict=True))
        for tick in mobility.run(ci, responders, xi)
    ]


@pytest.mark.parametrize(
    ("corners", "responders", "ticks"),
    [
        (ONE_CORNER, 100, 21),
        (FOUR_CORNERS, 100, 13),
        # With no lack of people, the front still moves only one square a tick.
        (ONE_CORNER, 10_000, 19),
        (FOUR_CORNERS, 10_000, 9),
    ],
)
def test_the_time_to_clear_the_papers_area(corners, responders, ticks):
    people = dict.fromkeys(corners, responders // len(corners))
    assert len(run(np.full((10, 10), 10), people)) == ticks


def test_a_team_splits_in_proportion_to_ci():
    assert run([[30, 1, 10]], {(0, 1): 8})[1] == {(0, 0): 6, (0, 2): 2}


def test_nobody_joins_a_square_that_has_more_than_its_share():
    assert run([[30, 1, 30]], {(0, 1): 4, (0, 2): 10})[1] == {(0, 0): 4, (0, 2): 10}


def test_nobody_enters_a_square_that_is_about_to_clear():
    assert run([[1, 1, 9]], {(0, 0): 1, (0, 1): 4})[1] == {(0, 2): 5}


def test_a_stranded_team_goes_to_the_nearest_square_not_the_first_found():
    ci = np.zeros((8, 8))
    ci[0, 0] = ci[4, 4] = ci[5, 0] = 1
    assert run(ci, {(0, 0): 1}) == [{(0, 0): 1}, {(5, 0): 1}, {(4, 4): 1}]


def test_rounding_adds_no_tick():
    assert len(run([[1]], {(0, 0): 1}, xi=0.1)) == 10


def test_no_work_or_no_people_is_no_ticks():
    assert run([[0, 0]], {(0, 0): 5}) == run([[3, 3]], {}) == []


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_the_reference_on_ragged_areas(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 15, 2)
    ci = rng.integers(1, rng.choice([2, 4, 16]), shape) * (rng.random(shape) > rng.random())
    people = {tuple(rng.integers(shape).tolist()): int(rng.integers(1, 40)) for _ in range(3)}
    xi = Fraction(int(rng.integers(3, 20)), 10)

    ticks = run(ci, people, float(xi))

    assert ticks == list(reference.ticks(ci.tolist(), people, xi))
    assert all(sum(tick.values()) == sum(people.values()) for tick in ticks)
    assert set().union(*ticks) == set(map(tuple, np.argwhere(ci).tolist()))


def test_a_run_resumes_from_any_tick_and_leaves_its_arguments_alone():
    ci = np.random.default_rng(1).integers(5, 16, (9, 12)).astype(float)
    responders = np.zeros_like(ci, dtype=int)
    responders[0, 0] = 40
    whole = list(mobility.run(ci, responders, 1))
    assert ci.min() >= 5 and responders[0, 0] == 40

    for tick in whole[:10]:
        ci[*tick.squares.T] = 0
    responders[0, 0] = 0
    ci[*whole[10].squares.T] = whole[10].ci
    responders[*whole[10].squares.T] = whole[10].responders

    resumed = [tick.squares.tolist() for tick in mobility.run(ci, responders, 1)]
    assert resumed == [tick.squares.tolist() for tick in whole[10:]]
