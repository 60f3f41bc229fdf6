"""From launch to the first waypoint: with nothing compiled and no data, and on a later start."""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import machine, print_summary, print_table
from tests.harness import Incident, Service, until

SQUARES = [(row, col) for row in range(3, 7) for col in range(4, 9)]
_COMPILING_LIMIT_S = 900


class Start(NamedTuple):
    """Seconds since launch."""

    ready_s: float
    waypoint_s: float
    final_s: float
    was_provisional: bool


def start(directory: Path) -> Start:
    service = Service(directory)
    service.environment["NUMBA_CACHE_DIR"] = str(directory / "cache")
    launched = time.perf_counter()
    with service:
        ready_s = time.perf_counter() - launched
        with Incident(service) as incident:
            for number in range(8):
                incident.register(f"v{number}", 30, 30)
            was_provisional = incident.mark("busy", *SQUARES)["provisional"]
            waypoint_s = time.perf_counter() - launched
            until(lambda: not incident.get("/plan")["provisional"], _COMPILING_LIMIT_S)
            final_s = time.perf_counter() - launched
        until(
            lambda: not service.http.get("/api/v1/service").json()["compiling"], _COMPILING_LIMIT_S
        )
    return Start(ready_s, waypoint_s, final_s, was_provisional)


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as directory:
        first = start(Path(directory))
        later = start(Path(directory))
    print_table(
        f"Seconds from launch, for {len(SQUARES)} busy squares",
        ["Start", "Ready", "First waypoint", "Plan that is not provisional"],
        [
            (name, *(f"{seconds:.1f}" for seconds in each[:3]))
            for name, each in (("First", first), ("Later", later))
        ],
    )
    ratio = first.waypoint_s / later.waypoint_s
    print_summary(
        {
            "First waypoint, first start against a later": f"{ratio:.2f}×",
            "A later start's first plan is provisional": later.was_provisional,
        }
    )


if __name__ == "__main__":
    main()
