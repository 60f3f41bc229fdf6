"""The running service, beside a bare loop on the same servers.

Name some parts to run only those: python -m benchmarks.service small large
"""

import argparse
import json
import queue
import random
import secrets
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
from benchmarks.report import machine, print_table
from tests import servers
from tests.harness import Incident, Service, sql, until

STEPS, PAUSE_S = 300, 0.05
INCIDENTS = 50
CROWDS = {10: 50, 1: 20}  # seconds between an incident's changes: seconds in all
STORED, FLOOD = 1_000_000, 50_000
PARTS = ("small", "large", "ingest", "million", "crowd", "flood")

BARE, SMALL = "Bare loop", "20 busy squares, 30 vehicles"
LARGE, MILLION = "700 busy squares, 350 vehicles", "A million stored reports"
FLOODED = "Beside a flood"
INGEST_S, WINDOW, TEAMS = 10, 2000, 20


@contextmanager
def running_service() -> Iterator[Service]:
    with (
        tempfile.TemporaryDirectory() as directory,
        servers.database_server() as database_url,
        servers.broker() as mqtt_url,
        Service(Path(directory), database_url, mqtt_url) as service,
    ):
        with Incident(service) as first:  # the second solver starts once there is work
            first.mark("busy", (0, 0))
            first.call("POST", "/close")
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
        rng, seconds = random.Random(number), []
        while (pause_s := rng.expovariate(1 / every_s)) < ends_at - time.monotonic():
            time.sleep(pause_s)
            seconds.append(fronts[number].step())
        return seconds

    with ThreadPoolExecutor(len(fronts)) as pool:
        return [each for seconds in pool.map(work, range(len(fronts))) for each in seconds]


def beside_a_flood(service: Service, front: Front) -> list[float]:
    """While another team of the incident sends a backlog as fast as the broker takes it."""
    client = connect(service.mqtt_url, [REPLIES], lambda _: None)
    topic = front.incident.topic
    wanted = front.incident.get("")["report_count"] + FLOOD
    seconds = []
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

    client = connect(mqtt_url, [receipts], hear)
    run = secrets.token_hex(4)
    started, sent = time.perf_counter(), 0
    while time.perf_counter() - started < INGEST_S and room.acquire(timeout=60):
        news: dict[str, object] = {"ci": 1 + sent % 9}
        if sent % 10 == 0:
            news = {"state": "raw" if sent % 7 % 2 else "busy"}
        report = {"id": f"{run}-{sent}", "row": 100 + sent % 3, "col": sent % 19, **news}
        client.publish(topic_of(sent), json.dumps(report), 1)
        sent += 1
    until(lambda: answered[0] >= sent, 60)
    rate = sent / (time.perf_counter() - started)
    client.disconnect()
    return rate


def ingest_rates(service: Service) -> dict[str, float]:
    with closing(Front(service, 20, 30)) as front:
        url, topic = service.mqtt_url, front.incident.topic
        receipts = f"{topic}/receipts/+"
        return {
            BARE: reports_per_s(url, lambda _: REPORTS, REPLIES),
            f"{TEAMS} teams": reports_per_s(
                url, lambda n: f"{topic}/reports/t{n % TEAMS}", receipts
            ),
            "One team": reports_per_s(url, lambda _: f"{topic}/reports/t", receipts),
        }


def crowd_name(every_s: float) -> str:
    return f"{INCIDENTS} incidents, each changing every {every_s} s"


def measure(parts: set[str]) -> tuple[dict[str, list[float]], dict[str, float]]:
    """Latencies and ingest rates, each with the baseline that it is compared with."""
    runs, rates = {}, {}
    with running_service() as service, bare_loop(service.database_url, service.mqtt_url):
        if parts - {"ingest"}:
            runs[BARE] = bare_latencies(service.mqtt_url)
        if parts & {"small", "million", "crowd", "flood"}:
            with closing(Front(service, 20, 30)) as front:
                runs[SMALL] = paced(front.step)
        if "large" in parts:
            with closing(Front(service, 700, 350)) as front:
                runs[LARGE] = paced(front.step)
        if "ingest" in parts:
            rates = ingest_rates(service)
        if "million" in parts:
            with closing(Front(service, 20, 30)) as front:
                store_old_reports(service, front)
                runs[MILLION] = paced(front.step)
        if parts & {"crowd", "flood"}:
            fronts = [Front(service, 20, 30) for _ in range(INCIDENTS)]
            for front in fronts:
                front.step()
            if "crowd" in parts:
                for every_s, for_s in CROWDS.items():
                    runs[crowd_name(every_s)] = crowd_latencies(fronts, for_s, every_s)
            if "flood" in parts:
                runs[FLOODED] = beside_a_flood(service, fronts[0])
    return runs, rates


def print_latencies(runs: dict[str, list[float]]) -> None:
    spans = {name: np.quantile(seconds, (0.5, 0.99)) * 1e3 for name, seconds in runs.items()}
    bare_median, _ = spans[BARE]
    rows = []
    for name, (median, p99) in spans.items():
        ratio = median / bare_median
        rows.append((name, f"{median:.1f}", f"{p99:.1f}", f"{ratio:.1f}×"))
    print_table("Report to waypoint, ms", ["Work", "Median", "p99", "Against the bare loop"], rows)
    under_load = (MILLION, *map(crowd_name, CROWDS), FLOODED)
    slowdowns = []
    for name in under_load:
        if name in spans:
            median, p99 = spans[name] / spans[SMALL]
            slowdowns.append((name, f"{median:.1f}×", f"{p99:.1f}×"))
    if slowdowns:
        print_table("Against the small incident alone", ["Work", "Median", "p99"], slowdowns)


def print_rates(rates: dict[str, float]) -> None:
    shares = {name: rate / rates[BARE] for name, rate in rates.items()}
    rows = [(name, f"{rate:,.0f}", f"{shares[name]:.2f}×") for name, rate in rates.items()]
    print_table("Sustained ingest", ["From", "Reports a second", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.service", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)}")
    parts = set(parser.parse_args().parts or PARTS)
    if unknown := parts - set(PARTS):
        parser.error(f"no part is called {min(unknown)!r}; there are: {', '.join(PARTS)}")
    print(machine())
    runs, rates = measure(parts)
    if runs:
        print_latencies(runs)
    if rates:
        print_rates(rates)


if __name__ == "__main__":
    main()
