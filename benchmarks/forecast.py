"""`GET /forecast` on 200 × 200 estimated squares, beside reading those squares as GeoJSON."""

from functools import partial

import numpy as np

from benchmarks.measure import timed
from benchmarks.report import machine, print_table
from benchmarks.service import running_service
from tests.harness import GRID, Incident

SIDE = 200
# The busy squares at the start, the people in each, and the range.
CASES = ((4, 100, 450), (100, 12, 1000))
_PER_REQUEST = 10_000


def report(incident: Incident, starts: int, people: int) -> None:
    random = np.random.default_rng(0)
    ci = random.integers(5, 16, SIDE**2).tolist()
    reports = [{"id": n, "row": n // SIDE, "col": n % SIDE, "ci": ci[n]} for n in range(SIDE**2)]
    for number in random.choice(SIDE**2, starts, replace=False).tolist():
        reports[number] |= {"state": "busy", "responders": people}
    for first in range(0, len(reports), _PER_REQUEST):
        incident.call("POST", "/reports", reports[first : first + _PER_REQUEST])
    for number in range(30):
        incident.register(f"v{number}", SIDE / 2, SIDE / 2)
    incident.settled()


def main() -> None:
    print(machine())
    rows = []
    grid = GRID | {"rows": SIDE, "cols": SIDE}
    with running_service() as service:

        def read(path: str) -> None:
            service.http.get(path).raise_for_status()

        for starts, people, range_m in CASES:
            name = f"{starts} teams of {people}, range {range_m} m"
            with Incident(service, grid=grid, range_m=range_m) as incident:
                report(incident, starts, people)
            first_s, again_s, baseline_s = (
                timed(partial(read, f"{incident.path}/{route}"), repeats)[1]
                for route, repeats in (("forecast", 1), ("forecast", 2), ("squares", 2))
            )
            seconds = (f"{each:.2f}" for each in (first_s, again_s, baseline_s))
            rows.append((name, *seconds, f"{again_s / baseline_s:.2f}×"))

    header = ["Case", "First forecast", "Again", "Reading the squares", "Ratio"]
    print_table(f"Seconds, 6 hours ahead on {SIDE} × {SIDE} squares", header, rows)


if __name__ == "__main__":
    main()
