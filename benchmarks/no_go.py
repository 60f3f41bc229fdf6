"""What one small no-go area costs a large plan, beside the same plan without it."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import cases
from benchmarks.measure import timed
from benchmarks.report import Target, machine, print_table, print_verdicts
from dawn_service.domain.ground.features import Features, NoGo
from dawn_service.domain.planning.decide import decide, warm_up
from dawn_service.workers.garbage import collect_seldom
from tests.domain.situations import ground_of, make_incident, make_situation, make_vehicle
from tests.harness import GRID

SIDE, VEHICLES, BUDGET_S = 200, 1000, 1.0


def main() -> int:
    print(machine())
    warm_up()
    collect_seldom()  # as a solver process does
    grid = GRID | {"rows": SIDE, "cols": SIDE, "square_m": 100}
    incident = make_incident(grid, range_m=510, budget_s=BUDGET_S)
    places = np.random.default_rng(1).uniform(0, SIDE, (VEHICLES, 2))
    fleet = [make_vehicle(incident, f"v{n}", *place) for n, place in enumerate(places)]
    ring = [
        ground_of(incident).degrees(*at)[::-1] for at in [(66, 66), (72, 66), (72, 72), (66, 72)]
    ]
    area = NoGo(geometry={"type": "Polygon", "coordinates": [ring]})
    rows, more, slower = [], [], []
    for name, squares in (("block", cases.block(142)), ("scatter", cases.scatter(SIDE, 0.5, 1))):
        free = make_situation(incident, squares.tolist(), fleet)
        fenced = replace(free, features=Features(None, {"area": area}, {}))
        (without, without_s), (within, within_s) = (
            timed(partial(decide, s)) for s in (free, fenced)
        )
        counts = without.plan.relays_needed, within.plan.relays_needed
        rows.append((name, len(squares), *counts, f"{without_s:.2f}", f"{within_s:.2f}"))
        more.append(counts[1] / counts[0] - 1)
        slower.append(within_s / BUDGET_S)
    header = ["Case", "Squares", "Relays", "With the area", "s", "With the area, s"]
    print_table("A whole decision, from nothing", header, rows)
    return print_verdicts(
        [
            Target("At most 3% more relays", f"{max(more):+.1%}", max(more) <= 0.03),
            Target("Within the budget", f"{max(slower):.2f}× it", max(slower) <= 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
