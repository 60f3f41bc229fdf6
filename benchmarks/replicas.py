"""The same load on one, two and three replicas of ingest and of the dispatcher, and then a loss.

The baseline is one replica of each. Two cores cannot show a gain in speed, so this gives the
processor time that each replica takes.
"""

import json
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil

from benchmarks.field import Front, connect
from benchmarks.report import machine, print_summary, print_table
from benchmarks.service import crowd_latencies
from tests import servers
from tests.harness import Role, sql

INCIDENTS, CHANGE_EVERY_S = 48, 4
TEAMS, POSITION_EVERY_S = 10, 5  # in each incident
MAX_REPLICAS, RUN_S = 3, 20
SHARED_ROLES = ("ingest", "dispatcher")
WORK_DONE = {"ingest": "dawn_reports_total", "dispatcher": "dawn_report_to_waypoint_seconds_count"}


@contextmanager
def teams_sending(mqtt_url: str, fronts: Sequence[Front]) -> Iterator[None]:
    """Each team stands in the corner of its incident, and says so at a steady rhythm."""
    messages = []
    for team in range(TEAMS):
        for front in fronts:
            front.incident.call("PUT", f"/teams/t{team}", {"name": f"Team {team}"})
            lat, lon = front.incident.ground.degrees(0.5, 0.5)
            topic = f"{front.incident.topic}/teams/t{team}/position"
            messages.append((topic, json.dumps({"lat": lat, "lon": lon})))
    client, stopping = connect(mqtt_url, ["unused"], lambda _: None), threading.Event()

    def send() -> None:
        started, sent = time.monotonic(), 0
        gap_s = POSITION_EVERY_S / len(messages)
        while not stopping.wait(started + sent * gap_s - time.monotonic()):
            client.publish(*messages[sent % len(messages)], qos=1)
            sent += 1

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        stopping.set()
        sender.join()
        client.disconnect()


def processor_s(processes: Sequence[psutil.Process]) -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in processes if process.is_running()))


def percentages(shares: Sequence[float]) -> str:
    return ", ".join(f"{share:.0%}" for share in shares)


def measure(
    replicas: dict[str, list[Role]], others: dict[str, list[psutil.Process]], fronts: list[Front]
) -> list[str]:
    """One row: each replica's part of the work and of a core, then the other processes'."""

    def work() -> dict[str, np.ndarray]:
        return {
            role: np.array([each.metric(WORK_DONE[role]) for each in replicas[role]])
            for role in SHARED_ROLES
        }

    def seconds() -> dict[str, np.ndarray]:
        groups = {name: [processes] for name, processes in others.items()}
        for role in SHARED_ROLES:
            groups[role] = [[psutil.Process(each.process.pid)] for each in replicas[role]]
        return {name: np.array(list(map(processor_s, group))) for name, group in groups.items()}

    work_before, seconds_before, started = work(), seconds(), time.monotonic()
    latencies = crowd_latencies(fronts, RUN_S, CHANGE_EVERY_S)
    seconds_after, run_s, work_after = seconds(), time.monotonic() - started, work()

    def cores(name: str) -> str:
        return percentages(list((seconds_after[name] - seconds_before[name]) / run_s))

    row = [str(len(replicas["ingest"]))]
    for role in SHARED_ROLES:
        done = work_after[role] - work_before[role]
        row += [percentages(list(done / done.sum())), cores(role)]
    return [*row, *map(cores, others), f"{np.median(latencies) * 1e3:.0f} ms"]


def lose_replicas(replicas: dict[str, list[Role]], fronts: list[Front], url: str) -> None:
    """Kills the replica that reads reports, and a dispatcher, in the midst of the load."""

    def stored() -> int:
        return int(sql(url, "SELECT count(*) FROM reports")[0][0])

    reader = next(r for r in replicas["ingest"] if r.metric("dawn_job_held", job="reports"))
    for victim in (reader, replicas["dispatcher"][0]):
        threading.Timer(RUN_S / 3, victim.kill).start()
    before = stored()
    latencies = crowd_latencies(fronts, RUN_S, CHANGE_EVERY_S)
    print_summary(
        {
            "Reports sent while two replicas were killed": 2 * len(latencies),
            "Reports stored": stored() - before,
            "Longest from report to waypoint": f"{max(latencies):.1f} s",
        }
    )


def main() -> None:
    print(machine())
    with ExitStack() as stack:
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database_url = stack.enter_context(servers.database_server())
        mqtt_url = stack.enter_context(servers.broker())

        def start(role: str) -> Role:
            return stack.enter_context(Role(role, directory, database_url, mqtt_url))

        replicas = {role: [start(role)] for role in SHARED_ROLES}
        planner, api = start("planner"), start("api")
        fronts = [Front(api, 20, 30) for _ in range(INCIDENTS)]
        stack.enter_context(teams_sending(mqtt_url, fronts))
        rows = []
        for count in range(1, MAX_REPLICAS + 1):
            for role in SHARED_ROLES if count > 1 else ():
                replicas[role].append(start(role))
            crowd_latencies(fronts, POSITION_EVERY_S, CHANGE_EVERY_S)  # to warm up
            children = psutil.Process().children(recursive=True)
            others = {
                "Planner": [psutil.Process(planner.process.pid), *planner.descendants()],
                "PostgreSQL": [child for child in children if child.name() == "postgres"],
                "Broker": [child for child in children if child.name() == "nats-server"],
            }
            rows.append(measure(replicas, others, fronts))
        header = ["Replicas", "Reports", "Ingest", "Orders", "Dispatcher", *others, "Median"]
        print_table("Each replica's part of the work, and of a core", header, rows)
        lose_replicas(replicas, fronts, database_url)


if __name__ == "__main__":
    main()
