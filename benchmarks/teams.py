"""A large roster that sends its positions over MQTT, while one team changes square."""

import argparse
import asyncio
import json
import math
import random
import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from typing import Any

import numpy as np

from benchmarks import cases
from benchmarks.field import connect
from benchmarks.report import machine, print_summary, print_table
from benchmarks.service import running_service
from dawn_service.domain.teams.team_messages import RosterEntry
from dawn_service.store.db.database import Database
from dawn_service.store.teams import teams
from tests.harness import GRID, Incident, Service, until

TEAMS, EVERY_S, NOISE_M = 2000, 5, 8
BUSY, VEHICLES, SPARE_SQUARES = 700, 350, 10
BUDGET_S, SETTLING_S = 1.0, 0.5
_PAUSE_S, _ANSWER_LIMIT_S = 0.3, 60


class Field:
    """Teams along a front, and vehicles that echo each order and arrive. Team 0 moves."""

    def __init__(self, service: Service) -> None:
        self._random = random.Random(1)
        squares = cases.front(190, 14, seed=2)[: BUSY + SPARE_SQUARES].tolist()
        self._random.shuffle(squares)
        # Within reach of each other, since a jump of over 10 km would be doubted.
        nearby = [square for square in squares[1:] if math.dist(square, squares[0]) < 19]
        self._free = nearby[:SPARE_SQUARES]
        squares = [square for square in squares if square not in self._free]
        of_others = [squares[1 + n % (BUSY - 1)] for n in range(TEAMS - 1)]
        self._squares = [squares[0], *of_others]
        self._awaited: tuple[list[int], int] | None = None
        self._answered, self._newest_plan = threading.Event(), 0
        self._sending = threading.Lock()
        grid = GRID | {"rows": 190, "cols": 190}
        with Incident(service, grid=grid, budget_s=BUDGET_S, silence_limit_s=86_400) as incident:
            self.incident = incident
        asyncio.run(_enlist(service.database_url, incident.id))
        for number in range(VEHICLES):
            incident.register(f"v{number}", *squares[number])
        self._drivers = connect(service.mqtt_url, [f"{incident.topic}/unused"], self._obey)
        self._drivers.subscribe(f"{incident.topic}/vehicles/+/waypoint", 1)
        self._devices = connect(service.mqtt_url, [f"{incident.topic}/unused"], lambda _: None)
        for team in range(TEAMS):
            self._send(team)
        until(lambda: incident.get("/coverage")["responders"] == 4 * TEAMS, 120)
        until(lambda: not incident.dark() and incident.get("")["plan_is_current"], 120)

    @contextmanager
    def all_sending(self) -> Iterator[None]:
        stop, started = threading.Event(), time.monotonic()

        def send_in_turn() -> None:
            for number in count():
                if stop.wait(started + number * EVERY_S / TEAMS - time.monotonic()):
                    return
                self._send(number % TEAMS)

        thread = threading.Thread(target=send_in_turn)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def move(self) -> float:
        """Seconds from a position in a new square to hearing the waypoint that covers it."""
        self._answered.clear()
        self._free.append(self._squares[0])
        self._awaited = (self._free[0], self._newest_plan)
        started = time.perf_counter()
        self._squares[0] = self._free.pop(0)
        self._send(0)
        if not self._answered.wait(_ANSWER_LIMIT_S):
            raise TimeoutError(f"no waypoint came for the square {self._squares[0]}")
        return time.perf_counter() - started

    def _send(self, team: int) -> None:
        with self._sending:
            error = NOISE_M / GRID["square_m"]
            place = (self._random.gauss(index + 0.5, error) for index in self._squares[team])
            lat, lon = self.incident.ground.degrees(*place)
            fix = {"at": time.time(), "lat": lat, "lon": lon, "accuracy_m": NOISE_M}
            topic = f"{self.incident.topic}/teams/t{team}/position"
            self._devices.publish(topic, json.dumps(fix), 1)

    def _obey(self, message: Any) -> None:
        order, awaited = json.loads(message.payload), self._awaited
        if awaited and awaited[0] in order["covers"] and order["plan"] > awaited[1]:
            self._awaited = None
            self._answered.set()
        self._newest_plan = max(self._newest_plan, order["plan"])
        state = "idle" if order["action"] == "standby" else "arrived"
        status = {"state": state} | {key: order[key] for key in ("seq", "lat", "lon")}
        self._drivers.publish(message.topic.replace("waypoint", "status"), json.dumps(status), 1)


async def _enlist(database_url: str, incident: str) -> None:
    async with Database(database_url) as database:
        entries = {f"t{number}": RosterEntry(responders=4) for number in range(TEAMS)}
        await teams.enlist(database, incident, entries)


def _solves(service: Service) -> float:
    counts = re.findall(r"^dawn_solves_total\S* (\S+)", service.http.get("/metrics").text, re.M)
    return sum(map(float, counts))


def _moves(field: Field, moves: int) -> list[float]:
    seconds = []
    for _ in range(moves):
        seconds.append(field.move())
        time.sleep(_PAUSE_S)
    return seconds


def _heard_since(field: Field, moment: datetime) -> int:
    roster = field.incident.get("/teams")["items"]
    return sum(datetime.fromisoformat(team["heard_at"]) > moment for team in roster)


def _row(name: str, seconds: Sequence[float], baseline: Sequence[float]) -> tuple[str, ...]:
    median = np.median(seconds)
    ratio = median / np.median(baseline)
    return name, f"{median * 1e3:.0f}", f"{max(seconds) * 1e3:.0f}", f"{ratio:.1f}×"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.teams", description=__doc__)
    parser.add_argument("--moves", type=int, default=60, help="changes of square to time")
    moves = parser.parse_args().moves
    print(machine())
    with running_service() as service:
        field = Field(service)
        alone = _moves(field, moves)
        with field.all_sending():
            loaded = _moves(field, moves)
            until(lambda: not field.incident.dark() and field.incident.get("")["plan_is_current"])
            time.sleep(2 * BUDGET_S)  # for the last echoes, which may call for a plan
            solved, since = _solves(service), datetime.now(UTC)
            time.sleep(EVERY_S + BUDGET_S + SETTLING_S)
            heard = _heard_since(field, since)
            needless = _solves(service) - solved
    sending = f"{TEAMS:,} teams each sending every {EVERY_S} s"
    rows = [_row("No other positions", alone, alone), _row(sending, loaded, alone)]
    print_table("Change of square to waypoint, ms", ["Beside", "Median", "Worst", "Ratio"], rows)
    print_summary(
        {
            "Solves while teams changed square": f"{solved:.0f}",
            "Solves in a round of positions that change no square": f"{needless:.0f}",
            "Teams heard in that round": f"{heard:,} of {TEAMS:,}",
        }
    )


if __name__ == "__main__":
    main()
