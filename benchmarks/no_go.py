"""What one small no-go area costs a large plan, beside the same plan without it."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import cases
from benchmarks.measure import timed
from benchmarks.report import machine, print_table
from dawn_service.domain.ground.features import Features, NoGo
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.warm_up import warm_up
from dawn_service.workers.garbage import collect_seldom
from tests.domain.situations import ground_of, make_incident, make_situation, make_vehicle
from tests.harness import GRID

SIDE, VEHICLES, BUDGET_S = 200, 1000, 1.0


def main() -> None:
    print(machine())
    warm_up()
    collect_seldom()  # as a solver process does
    grid = GRID | {"rows": SIDE, "cols": SIDE, "square_m": 100}
    incident = make_incident(grid, range_m=510, budget_s=BUDGET_S)
    places = np.random.default_rng(1).uniform(0, SIDE, (VEHICLES, 2))
    fleet = [make_vehicle(incident, f"v{n}", *place) for n, place in enumerate(places)]
    corners = [(66, 66), (72, 66), (72, 72), (66, 72)]
    ring = [ground_of(incident).degrees(*corner)[::-1] for corner in corners]
    area = NoGo(geometry={"type": "Polygon", "coordinates": [ring]})
    rows = []
    for name, squares in (("block", cases.block(142)), ("scatter", cases.scatter(SIDE, 0.5, 1))):
        free = make_situation(incident, squares.tolist(), fleet)
        fenced = replace(free, features=Features(None, {"area": area}, {}))
        without, without_s = timed(partial(decide, free))
        within, within_s = timed(partial(decide, fenced))
        counts = without.plan.relays_needed, within.plan.relays_needed
        more = f"{counts[1] / counts[0] - 1:+.1%}"
        rows.append((name, len(squares), *counts, more, f"{without_s:.2f}", f"{within_s:.2f}"))
    header = ["Case", "Squares", "Relays", "With the area", "Change", "s", "With the area, s"]
    print_table(f"A whole decision, from nothing, with a budget of {BUDGET_S} s", header, rows)


if __name__ == "__main__":
    main()
