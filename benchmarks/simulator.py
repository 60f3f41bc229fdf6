"""Times the mobility model on 200 × 200 squares with 20,000 responders."""

import math
import random
from collections import deque
from functools import partial

from benchmarks.measure import timed
from benchmarks.report import machine, print_table
from dawn_service.sim.scenarios.scenario import Drawn, Scenario, Start
from dawn_service.sim.world.random_waypoint import walk

SIDE, RESPONDERS = 200, 20_000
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
                goal_row = draw()
                goal_col = draw()
                pace = 0.5 + draw()
            row += (goal_row - row) * left / takes
            col += (goal_col - col) * left / takes
            people[index] = row, col, goal_row, goal_col, pace


def model_alone(scenario: Scenario) -> None:
    deque(scenario.ticks(), maxlen=0)


def model_with_waypoints(scenario: Scenario) -> None:
    deque(walk(scenario), maxlen=0)


def main() -> None:
    print(machine())
    rows = []
    for name, corners in STARTS.items():
        starts = [Start(row=r, col=c, responders=RESPONDERS // len(corners)) for r, c in corners]
        scenario = Scenario(rows=SIDE, cols=SIDE, ci=Drawn(uniform=(5, 15)), starts=starts)
        ticks = sum(1 for _ in scenario.ticks())
        model_s, whole_s, plain_s = (
            timed(partial(work, scenario), REPEATS)[1]
            for work in (model_alone, model_with_waypoints, plain_walk)
        )
        plain_s *= ticks / PLAIN_TICKS
        times = [f"{seconds:.2f} s" for seconds in (model_s, whole_s, plain_s)]
        rows.append([name, ticks, *times, f"{plain_s / whole_s:.1f}×"])

    print_table(
        "Mobility", ["Start", "Ticks", "Model", "With waypoints", "Plain walk", "Ratio"], rows
    )


if __name__ == "__main__":
    main()
