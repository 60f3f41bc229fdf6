"""The service's memory over ten minutes of 50 incidents, one of them with a million reports."""

import sys

import numpy as np
import psutil

from benchmarks.field import Front
from benchmarks.report import Target, machine, print_table, print_verdicts
from benchmarks.service import (
    INCIDENTS,
    RUSH_EVERY_S,
    STORED,
    crowd_latencies,
    running_service,
    store_old_reports,
)
from tests.harness import Service, sql

MINUTES, SETTLED_AFTER = 10, 2
MAX_GROWTH = 0.05


def disk_bytes(service: Service) -> int:
    return int(sql(service.database_url, "SELECT pg_database_size(current_database())")[0][0])


def main() -> int:
    print(machine())
    rows = []
    with running_service() as service:
        fronts = [Front(service, 20, 30) for _ in range(INCIDENTS)]
        empty = disk_bytes(service)
        store_old_reports(service, fronts[0])
        with_reports = disk_bytes(service)
        for minute in range(1, MINUTES + 1):
            seconds = crowd_latencies(fronts, 60, RUSH_EVERY_S)
            own = psutil.Process(service.process.pid).memory_info().rss
            solver = max(process.memory_info().rss for process in service.solvers())
            sizes = round(own / 1e6), round(solver / 1e6)
            rows.append((minute, len(seconds), round(np.median(seconds) * 1e3), *sizes))
        grown = disk_bytes(service) - with_reports
    per_report, per_change = (with_reports - empty) / STORED, grown / sum(row[1] for row in rows)
    print(f"On disk: {per_report:.0f} bytes a report, and {per_change:,.0f} a change.")
    header = ["Minute", "Changes", "Median, ms", "Service, MB", "Largest solver, MB"]
    print_table("Memory", header, rows)
    growth = max(rows[-1][n] / rows[SETTLED_AFTER - 1][n] for n in (3, 4)) - 1
    goal = f"Memory grows under {MAX_GROWTH:.0%} after minute {SETTLED_AFTER}"
    return print_verdicts([Target(goal, f"{growth:.1%}", growth < MAX_GROWTH)])


if __name__ == "__main__":
    sys.exit(main())
