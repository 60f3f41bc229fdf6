"""The service's memory over ten minutes of 50 incidents, one of them with a million reports."""

import numpy as np
import psutil

from benchmarks.field import Front
from benchmarks.report import machine, print_table
from benchmarks.service import (
    INCIDENTS,
    STORED,
    crowd_latencies,
    running_service,
    store_old_reports,
)
from tests.harness import Service, sql

MINUTES, SETTLED_AFTER = 10, 2
CHANGE_EVERY_S = 2


def disk_bytes(service: Service) -> int:
    return int(sql(service.database_url, "SELECT pg_database_size(current_database())")[0][0])


def main() -> None:
    print(machine())
    rows = []
    with running_service() as service:
        fronts = [Front(service, 20, 30) for _ in range(INCIDENTS)]
        empty = disk_bytes(service)
        store_old_reports(service, fronts[0])
        with_reports = disk_bytes(service)
        for minute in range(1, MINUTES + 1):
            seconds = crowd_latencies(fronts, 60, CHANGE_EVERY_S)
            own = psutil.Process(service.process.pid).memory_info().rss
            solver = max(process.memory_info().rss for process in service.solvers())
            sizes = round(own / 1e6), round(solver / 1e6)
            rows.append((minute, len(seconds), round(np.median(seconds) * 1e3), *sizes))
        grown = disk_bytes(service) - with_reports
    per_report = (with_reports - empty) / STORED
    per_change = grown / sum(row[1] for row in rows)
    print(f"On disk: {per_report:.0f} bytes a report, and {per_change:,.0f} a change.")
    header = ["Minute", "Changes", "Median, ms", "Service, MB", "Largest solver, MB"]
    print_table("Memory", header, rows)
    *_, settled_service_mb, settled_solver_mb = rows[SETTLED_AFTER - 1]
    *_, last_service_mb, last_solver_mb = rows[-1]
    growth = max(last_service_mb / settled_service_mb, last_solver_mb / settled_solver_mb) - 1
    print(f"\nGreatest growth in memory after minute {SETTLED_AFTER}: {growth:.1%}")


if __name__ == "__main__":
    main()
