"""Times the mobility model on 200 × 200 squares with 20,000 responders. The target is 2 s."""

import math
import random
import statistics
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from dawn_service.domain.scenario import Drawn, Scenario, Start
from dawn_service.domain.waypoints import walk

SIDE, RESPONDERS = 200, 20_000
TARGET_S = 2
REPEATS = 3
PLAIN_TICKS = 10  # the plain walk costs the same in each tick, so the rest are extrapolated

STARTS = {
    "one corner": [(0, 0)],
    "four corners": [(row, col) for row in (0, SIDE - 1) for col in (0, SIDE - 1)],
}


def plain_walk(scenario: Scenario) -> None:
    """The baseline: random waypoints one person at a time, with no model to say which square."""
    draw = random.Random(scenario.seed).random
    stride = scenario.walk_kmh / 3.6 * scenario.tick_s / scenario.square_m
    people = [(draw(), draw(), draw(), draw(), 0.5 + draw()) for _ in range(RESPONDERS)]
    for _ in range(PLAIN_TICKS):
        for index, (row, col, goal_row, goal_col, pace) in enumerate(people):
            left = stride
            while (takes := math.hypot(goal_row - row, goal_col - col) / pace) <= left:
                left -= takes
                row, col = goal_row, goal_col
                goal_row, goal_col, pace = draw(), draw(), 0.5 + draw()
            row += (goal_row - row) * left / takes
            col += (goal_col - col) * left / takes
            people[index] = row, col, goal_row, goal_col, pace


def model_alone(scenario: Scenario) -> None:
    deque(scenario.ticks(), maxlen=0)


def model_with_waypoints(scenario: Scenario) -> None:
    deque(walk(scenario), maxlen=0)


def median_s(work: Callable[[], None]) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(REPEATS))


def main() -> None:
    print(f"| Start | Ticks | Model | With waypoints | Plain walk | Ratio | Under {TARGET_S} s |")
    print("|---" * 7 + "|")
    for name, corners in STARTS.items():
        starts = [Start(row=r, col=c, responders=RESPONDERS // len(corners)) for r, c in corners]
        scenario = Scenario(rows=SIDE, cols=SIDE, ci=Drawn(uniform=(5, 15)), starts=starts)
        ticks = sum(1 for _ in scenario.ticks())
        model_s, whole_s, plain_s = (
            median_s(partial(work, scenario))
            for work in (model_alone, model_with_waypoints, plain_walk)
        )
        plain_s *= ticks / PLAIN_TICKS
        print(
            f"| {name} | {ticks} | {model_s:.2f} s | {whole_s:.2f} s | {plain_s:.1f} s "
            f"| {plain_s / whole_s:.1f}× | {'yes' if whole_s < TARGET_S else 'no'} |"
        )


if __name__ == "__main__":
    main()
