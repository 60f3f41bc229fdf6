"""The running service against its targets, beside a bare loop on the same servers."""

import json
import queue
import random
import secrets
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bare_loop import REPLIES, REPORTS, bare_loop
from benchmarks.field import Front, connect
from benchmarks.report import Target, machine, print_table, print_verdicts
from tests import servers
from tests.harness import Service, sql, until

STEPS, PAUSE_S = 300, 0.05
INCIDENTS, CHANGE_EVERY_S, RUSH_EVERY_S = 50, 10, 2
STORED, FLOOD = 1_000_000, 50_000
INGEST_S, WINDOW, TEAMS = 10, 2000, 20


@contextmanager
def running_service() -> Iterator[Service]:
    with (
        tempfile.TemporaryDirectory() as directory,
        servers.database_server() as database_url,
        servers.broker() as mqtt_url,
        Service(Path(directory), database_url, mqtt_url) as service,
    ):
        until(lambda: len(service.solvers()) > 1)
        yield service


def paced(step: Callable[[], float]) -> list[float]:
    """The first tenth warms up, and does not count."""
    seconds = []
    for _ in range(STEPS + STEPS // 10):
        seconds.append(step())
        time.sleep(PAUSE_S)
    return seconds[-STEPS:]


def bare_latencies(mqtt_url: str) -> list[float]:
    heard: queue.SimpleQueue[float] = queue.SimpleQueue()
    client = connect(mqtt_url, [REPLIES], lambda _: heard.put(time.perf_counter()))

    def step() -> float:
        started = time.perf_counter()
        client.publish(REPORTS, json.dumps({"id": secrets.token_hex(8)}), 1)
        return heard.get(timeout=60) - started

    seconds = paced(step)
    client.disconnect()
    return seconds


def crowd_latencies(fronts: list[Front], for_s: float, every_s: float) -> list[float]:
    """Each incident changes at random moments, whatever the others do."""
    ends_at = time.monotonic() + for_s

    def work(number: int) -> list[float]:
        luck, seconds = random.Random(number), []
        while (pause_s := luck.expovariate(1 / every_s)) < ends_at - time.monotonic():
            time.sleep(pause_s)
            seconds.append(fronts[number].step())
        return seconds

    with ThreadPoolExecutor(len(fronts)) as pool:
        return [each for seconds in pool.map(work, range(len(fronts))) for each in seconds]


def beside_a_flood(service: Service, front: Front) -> list[float]:
    """While another team of the incident sends a backlog as fast as the broker takes it."""
    client, topic = connect(service.mqtt_url, [REPLIES], lambda _: None), front.incident.topic
    wanted, seconds = front.incident.get("")["report_count"] + FLOOD, []
    for message in range(FLOOD // 50):
        reports = [{"id": f"{message}-{n}", "row": 0, "col": n, "ci": 1} for n in range(50)]
        client.publish(f"{topic}/reports/flood", json.dumps(reports), 1)
    while front.incident.get("")["report_count"] < wanted:
        seconds.append(front.step())
        time.sleep(PAUSE_S)
    client.disconnect()
    return seconds


def store_old_reports(service: Service, front: Front) -> None:
    """Straight into the log, which saves minutes."""
    statements = (
        "INSERT INTO reports (incident, number, team, id, at, received_at, row, col, ci)"
        " SELECT id, report_count + n, 'old', md5(n::text), created_at, created_at, n % 190, 0, 1"
        f" FROM incidents, generate_series(1, {STORED}) n WHERE id = $1",
        f"UPDATE incidents SET report_count = report_count + {STORED} WHERE id = $1",
    )
    for statement in statements:
        sql(service.database_url, statement, front.incident.id)
    sql(service.database_url, "VACUUM ANALYZE reports")


def reports_per_s(mqtt_url: str, topic_of: Callable[[int], str], receipts: str) -> float:
    """One report to a message, and a bounded number with no receipt yet. A tenth change state."""
    room, answered = threading.Semaphore(WINDOW), [0]

    def hear(_: Any) -> None:
        answered[0] += 1
        room.release()

    client, run = connect(mqtt_url, [receipts], hear), secrets.token_hex(4)
    started, sent = time.perf_counter(), 0
    while time.perf_counter() - started < INGEST_S and room.acquire(timeout=60):
        news = {"ci": 1 + sent % 9} if sent % 10 else {"state": ("busy", "raw")[sent % 7 % 2]}
        report = {"id": f"{run}-{sent}", "row": 100 + sent % 3, "col": sent % 19, **news}
        client.publish(topic_of(sent), json.dumps(report), 1)
        sent += 1
    until(lambda: answered[0] >= sent, 60)
    rate = sent / (time.perf_counter() - started)
    client.disconnect()
    return rate


def main() -> int:
    print(machine())
    runs = {}
    with running_service() as service, bare_loop(service.database_url, service.mqtt_url):
        runs["Bare loop"] = bare_latencies(service.mqtt_url)
        with closing(Front(service, 20, 30)) as front:
            runs["20 busy squares, 30 vehicles"] = paced(front.step)
        with closing(Front(service, 700, 350)) as front:
            runs["700 busy squares, 350 vehicles"] = paced(front.step)
        with closing(Front(service, 20, 30)) as front:
            topic = front.incident.topic
            rates = {
                "Bare loop": reports_per_s(service.mqtt_url, lambda _: REPORTS, REPLIES),
                f"{TEAMS} teams": reports_per_s(
                    service.mqtt_url,
                    lambda n: f"{topic}/reports/t{n % TEAMS}",
                    f"{topic}/receipts/+",
                ),
                "One team": reports_per_s(
                    service.mqtt_url, lambda _: f"{topic}/reports/t", f"{topic}/receipts/+"
                ),
            }
        with closing(Front(service, 20, 30)) as front:
            store_old_reports(service, front)
            runs["A million stored reports"] = paced(front.step)
        fronts = [Front(service, 20, 30) for _ in range(INCIDENTS)]
        for front in fronts:
            front.step()
        for every_s, for_s in ((CHANGE_EVERY_S, 50), (RUSH_EVERY_S, 20)):
            name = f"{INCIDENTS} incidents, each changing every {every_s} s"
            runs[name] = crowd_latencies(fronts, for_s, every_s)
        runs["Beside a flood"] = beside_a_flood(service, fronts[0])

    spans = {name: np.quantile(seconds, (0.5, 0.99)) * 1e3 for name, seconds in runs.items()}
    bare, small, large, million, many, rush, _ = spans.values()
    rows = [
        (n, f"{ms[0]:.1f}", f"{ms[1]:.1f}", f"{ms[0] / bare[0]:.1f}×") for n, ms in spans.items()
    ]
    print_table("Report to waypoint, ms", ["Work", "Median", "p99", "Against the bare loop"], rows)
    shares = {name: rate / rates["Bare loop"] for name, rate in rates.items()}
    rows_of_rates = [(name, f"{rate:,.0f}", f"{shares[name]:.2f}×") for name, rate in rates.items()]
    print_table("Sustained ingest", ["From", "Reports a second", "Ratio"], rows_of_rates)

    def within_twice(name: str, span: Any) -> Target:
        median, p99 = span / small
        return Target(
            f"{name}: within 2×", f"median {median:.1f}×, p99 {p99:.1f}×", max(median, p99) <= 2
        )

    return print_verdicts(
        [
            Target("Small: median 30 ms", f"{small[0]:.1f} ms", small[0] <= 30),
            Target("Small: p99 100 ms", f"{small[1]:.1f} ms", small[1] <= 100),
            Target("Large: p99 500 ms", f"{large[1]:.1f} ms", large[1] <= 500),
            Target(
                "Half the bare rate", f"{min(shares.values()):.2f}×", min(shares.values()) >= 0.5
            ),
            within_twice("A million reports", million),
            within_twice(f"{INCIDENTS} incidents, every {CHANGE_EVERY_S} s", many),
            within_twice(f"{INCIDENTS} incidents, every {RUSH_EVERY_S} s", rush),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
