"""Made-up tracks of crews that move whole and on foot, each on its own clock."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dawn_service.sim.scenarios.scenario import Drawn, Fleet, Scenario, Start
from dawn_service.sim.scenarios.tracks import Line, Tracks

SQUARE_M = 250


class Habit(NamedTuple):
    """How crews move, how they are heard, and the fleet that serves them."""

    kind: str  # sweep, roam, tasked, posted or patrol
    pace_m_s: float
    fix_every_s: float
    noise_m: float
    range_m: float
    speed_kmh: float
    teams: int
    vehicles: int
    side: int = 18
    hours: float = 2


def _stops(habit: Habit, start: np.ndarray, rng: np.random.Generator) -> Iterator[tuple]:
    """Each place that a crew walks to, and how long it stays."""
    square, down, last = start, 1 if start[0] == 0 else -1, habit.side - 1
    while True:
        if habit.kind == "sweep":
            down = down if 0 <= square[0] + down <= last else -down
            square, spots, stay_s = np.add(square, (down, 0)), 3, 80
        elif habit.kind == "roam":
            square, spots, stay_s = square + rng.integers(-1, 2, 2), 3, 100
        elif habit.kind == "tasked":
            reach = 8 if rng.random() < 0.3 else 1
            square, spots, stay_s = square + rng.integers(-reach, reach + 1, 2), 2, 150
        elif habit.kind == "posted":
            square, spots, stay_s = square + rng.integers(-4, 5, 2), 1, 900
        else:
            square, spots, stay_s = rng.integers(0, habit.side, 2), 1, 1
        square = np.clip(square, 0, last)
        for _ in range(spots):
            yield square + rng.uniform(0.1, 0.9, 2), rng.exponential(stay_s)


def generate(habit: Habit, seed: int) -> tuple[Scenario, Tracks]:
    rng, end_s = np.random.default_rng(seed), habit.hours * 3600
    cols = np.linspace(0, habit.side - 1, habit.teams).round().astype(int).tolist()
    starts = [(index % 2 * (habit.side - 1), col) for index, col in enumerate(cols)]
    lines = []
    for index, start in enumerate(np.array(starts)):
        pace = habit.pace_m_s * rng.uniform(0.75, 1.25) / SQUARE_M
        times_s, places = [0, rng.uniform(30, 300)], [start + 0.5] * 2
        for place, stay_s in _stops(habit, start, rng):
            arrival_s = times_s[-1] + np.linalg.norm(place - places[-1]) / pace
            times_s += [arrival_s, arrival_s + stay_s]
            places += [place, place]
            if arrival_s > end_s:
                break
        every_s = habit.fix_every_s
        fixes_s = np.append(0, np.arange(rng.uniform(1, every_s), end_s, every_s))
        fixes = np.column_stack([np.interp(fixes_s, times_s, on) for on in np.transpose(places)])
        fixes += rng.normal(0, habit.noise_m / SQUARE_M, fixes.shape)
        responders = int(rng.integers(3, 9))
        lines += [
            Line(time_s, f"team-{index + 1}", row, col, responders)
            for time_s, (row, col) in zip(fixes_s.tolist(), fixes.tolist(), strict=True)
        ]
    scenario = Scenario(
        rows=habit.side,
        cols=habit.side,
        ci=Drawn(uniform=(5, 15)),
        starts=[Start(row=row, col=col, responders=1) for row, col in starts],
        square_m=SQUARE_M,
        range_m=habit.range_m,
        fleet=Fleet(vehicles=habit.vehicles, speed_kmh=habit.speed_kmh),
    )
    return scenario, Tracks.of(lines)
