"""Re-planning on Paradise's roads in a running service, beside the same on open ground."""

import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

from benchmarks import cases
from benchmarks.report import machine, print_table
from tests.harness import Incident, Service, until

ROADS = cases.SHARED.parent / "data" / "paradise_roads_osm.geojson"
BUSY, VEHICLES, CHANGES = 200, 40, 15
SIDE = 120

# Name, square_m, range_m, and how many of the squares nearest the town's middle may be busy.
SET_UPS = [
    ("solid", 250, 450, 220),
    ("solid", 250, 900, 220),
    ("solid", 100, 410, 220),
    ("scattered", 250, 450, 800),
    ("scattered", 250, 900, 800),
    ("scattered", 100, 410, 3000),
]


def around_the_middle(count: int) -> NDArray[np.int64]:
    squares = cases.block(SIDE)
    distances = np.hypot(*(squares - SIDE / 2).T)
    nearest = squares[np.argsort(distances, kind="stable")[:count]]
    return np.random.default_rng(1).permutation(nearest)


def seconds_to_plan(incident: Incident, reports: list[dict[str, object]]) -> float:
    before = incident.get("/plans", limit=1)["items"][0]["id"]
    started = time.perf_counter()
    incident.call("POST", "/reports", reports)
    until(lambda: incident.get("/plans", limit=1)["items"][0]["id"] > before)
    return time.perf_counter() - started


def replans(
    service: Service, square_m: int, range_m: int, among: int, *, roads: bool
) -> tuple[list[float], int]:
    """The seconds of the first plan and of each later one; and the relays that the last needs."""
    corner = {"lat": 39.76 + SIDE * square_m / 222e3, "lon": -121.61 - SIDE * square_m / 171e3}
    grid = {**corner, "rows": SIDE, "cols": SIDE, "square_m": square_m}
    squares = around_the_middle(among).tolist()
    rng = np.random.default_rng(2)

    def report(at: int, state: str) -> dict[str, object]:
        row, col = squares[at]
        heads = int(rng.integers(1, 20))
        return {"id": f"{state}-{at}", "row": row, "col": col, "state": state, "responders": heads}

    with Incident(service, grid=grid, range_m=range_m) as incident:
        if roads:
            files = {"files": (ROADS.name, ROADS.read_bytes())}
            service.http.put(f"{incident.path}/roads", files=files).raise_for_status()
        for number in range(VEHICLES):
            incident.register(f"v{number}", *squares[-number])
        incident.settled()
        seconds = [seconds_to_plan(incident, [report(at, "busy") for at in range(BUSY)])]
        for at in range(CHANGES):
            change = [report(at, "cleared"), report(BUSY + at, "busy")]
            seconds.append(seconds_to_plan(incident, change))
        needed = incident.get("/plan")["relays_needed"]
        incident.call("POST", "/close")
    return seconds, needed


def main() -> None:
    print(machine())
    if not ROADS.exists():
        print("Skipping the roads: ../shared/data is absent.")
        return
    rows = []
    with tempfile.TemporaryDirectory() as directory, Service(Path(directory)) as service:
        for name, square_m, range_m, among in SET_UPS:
            seconds, needed = replans(service, square_m, range_m, among, roads=True)
            free, _ = replans(service, square_m, range_m, among, roads=False)
            times = seconds[0], median(seconds[1:]), max(seconds[1:]), median(free[1:])
            ratio = f"{times[1] / times[3]:.1f}×"
            rows.append(
                (name, square_m, range_m, needed, *(f"{t * 1e3:.0f}" for t in times), ratio)
            )

    header = ["Busy squares", "square_m", "range_m", "Relays needed", "First", "Median", "Slowest"]
    print_table("Milliseconds from report to plan", [*header, "Open ground", "Ratio"], rows)


if __name__ == "__main__":
    main()
