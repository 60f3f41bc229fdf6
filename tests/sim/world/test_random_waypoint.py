from collections import Counter

import numpy as np
import pytest

from dawn_service.errors import DawnError
from dawn_service.sim.scenarios.bundled import BUNDLED
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.world.random_waypoint import walk


def one_square(responders, **fields):
    starts = [{"row": 0, "col": 0, "responders": responders}]
    return Scenario(**{"rows": 1, "cols": 1, "ci": responders * 4, "starts": starts} | fields)


def trace(scenario, samples=1):
    return np.array([places for _, places in walk(scenario, samples)])


@pytest.mark.parametrize("name", ["paper-corners-random", "demo"])
def test_everyone_is_where_the_model_counts_them_and_stays_until_it_is_cleared(name):
    ticks = list(BUNDLED[name].ticks())
    squares = [list(map(tuple, places.astype(int).tolist())) for places in trace(BUNDLED[name])]
    for tick, now, before in zip(ticks, squares, squares[:1] + squares, strict=False):
        busy = dict(zip(map(tuple, tick.squares.tolist()), tick.responders.tolist(), strict=True))
        assert Counter(now) == busy
        assert all(new == old for new, old in zip(now, before, strict=True) if old in busy)
    assert len(squares) == len(ticks)


def test_people_walk_at_their_pace_and_gather_towards_the_middle():
    places = trace(one_square(2000, walk_kmh=3.6), samples=100)
    speeds_m_s = np.linalg.norm(np.diff(places, axis=0), axis=2) * 250 / 3
    assert speeds_m_s.max() < 1.501 and np.quantile(speeds_m_s, 0.05) > 0.49
    # Random waypoints put about 45% of people in the central quarter of a square.
    assert (np.abs(places[200:] - 0.5) < 0.25).all(axis=2).mean() == pytest.approx(0.45, abs=0.02)


def test_the_seed_decides_the_walk():
    first, again, other = (trace(one_square(5, seed=seed)) for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_a_long_tick_in_a_tiny_square_ends():
    places = trace(one_square(100, square_m=1, tick_s=86_400, walk_kmh=1000))
    assert places.min() >= 0 and places.max() <= 1


def test_too_many_to_follow_are_refused():
    with pytest.raises(DawnError, match="may follow 1,000,000"):
        trace(one_square(1, starts=[{"row": 0, "col": 0, "responders": 100_000}] * 11))
