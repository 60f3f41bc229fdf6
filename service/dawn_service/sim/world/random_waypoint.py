"""Where each responder is: random waypoint movement inside the squares of the mobility model."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.forecasting.mobility import Floats, Ints
from dawn_service.errors import DawnError
from dawn_service.sim.scenarios.scenario import Scenario

MAX_WALKERS = 1_000_000
# In square sides. After a walk this long, a place is independent of the one before, so a longer
# one would only cost time.
_LONGEST_STRIDE = 10.0


def walk(scenario: Scenario, samples_per_tick: int = 1) -> Iterator[tuple[float, Floats]]:
    """Yields a time in seconds, and everyone's (row, col) then. Each keeps their index."""
    step_s = scenario.tick_s / samples_per_tick
    stride = min(scenario.walk_kmh / 3.6 * step_s / scenario.square_m, _LONGEST_STRIDE)
    random = np.random.default_rng([scenario.seed, 2])
    crowd = _Crowd(scenario.first_responders(), random)
    for number, _ in enumerate(scenario.ticks(crowd.move)):
        for sample in range(samples_per_tick):
            yield number * scenario.tick_s + sample * step_s, crowd.places()
            crowd.advance(stride)


class _Crowd:
    """Every responder's square, and the straight leg that they are walking inside it.

    A point inside a square is the complex number row + col·j, each part from 0 to 1. The unit of
    time is how long one side takes at the mean pace.
    """

    def __init__(self, responders: Ints, random: np.random.Generator) -> None:
        count = int(responders.sum())
        if count > MAX_WALKERS:
            raise DawnError(f"{count:,} responders; a trace may follow {MAX_WALKERS:,}")
        self._random = random
        self._corners = np.indices(responders.shape, dtype=float).reshape(2, -1).T.copy()
        self._square = np.repeat(np.arange(responders.size), responders.ravel())
        self._goal = self._points(count)
        self._velocity = np.zeros(count, np.complex64)
        self._time_left = np.zeros(count, np.float32)

    def places(self) -> Floats:
        inside = self._goal - self._velocity * self._time_left
        offsets = inside.view(np.float32).reshape(-1, 2).clip(0, 1)
        places: Floats = self._corners.take(self._square, axis=0) + offsets
        return places

    def advance(self, time: float) -> None:
        self._time_left -= time
        arrived = np.flatnonzero(self._time_left < 0)
        while len(arrived):
            goal = self._points(len(arrived))
            way = goal - self._goal[arrived]
            # No pace is near 0, or in time everyone would be caught on a slow leg.
            pace = 0.5 + self._random.random(len(arrived), np.float32)
            leg_time = np.abs(way) / pace + np.finfo(np.float32).eps
            time_left = self._time_left[arrived] + leg_time
            self._goal[arrived] = goal
            self._velocity[arrived] = way * (1 / leg_time)
            self._time_left[arrived] = time_left
            arrived = arrived.compress(time_left < 0)

    def move(self, sources: Ints, targets: Ints, counts: Ints) -> None:
        """Everyone on a source square goes to a target, and keeps their place within the square."""
        is_left = np.zeros(len(self._corners), dtype=bool)
        is_left[sources] = True
        movers = np.flatnonzero(is_left[self._square])
        # Sorted by square and then by person. The keys are distinct, so the fastest sort gives the
        # same order on every machine.
        keys = self._square[movers] << 32 | movers
        in_order = np.sort(keys) & 0xFFFFFFFF
        by_source = np.argsort(sources, kind="stable")
        self._square[in_order] = np.repeat(targets[by_source], counts[by_source])

    def _points(self, count: int) -> NDArray[np.complex64]:
        return self._random.random(2 * count, np.float32).view(np.complex64)
