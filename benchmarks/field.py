"""Teams and vehicles for the service's benchmarks: plain paho clients that watch the clock."""

import json
import random
import secrets
import socket
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlsplit

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks import cases
from tests.harness import GRID, Incident, Service

_ANSWER_LIMIT_S = 60


def connect(
    url: str, topics: Sequence[str], hear: Callable[[Any], None], *, manual_ack: bool = False
) -> paho.Client:
    address, subscribed = urlsplit(url), threading.Event()
    client = paho.Client(CallbackAPIVersion.VERSION2, secrets.token_hex(8), manual_ack=manual_ack)
    client.username_pw_set(address.username, address.password)
    client.max_inflight_messages = 0

    def without_nagle(_client: Any, _data: Any, sock: Any) -> None:
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    client.on_socket_open = without_nagle
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = lambda _client, _data, message: hear(message)
    client.connect(address.hostname or "", address.port or 1883)
    client.subscribe([(topic, 1) for topic in topics])
    client.loop_start()
    if not subscribed.wait(_ANSWER_LIMIT_S):
        raise TimeoutError("the broker did not answer")
    return client


class Front:
    """An incident whose front moves a square at a time. Vehicles echo each order, and arrive."""

    def __init__(self, service: Service, busy: int, vehicles: int) -> None:
        self._random = random.Random(1)
        squares = cases.front(190, 14, seed=2)[: busy + max(10, busy // 20)].tolist()
        self._random.shuffle(squares)
        self._busy = squares[:busy]
        self._free = squares[busy:]
        self._awaited: tuple[list[int], int] | None = None
        self._answered = threading.Event()
        self._answered_at = 0.0
        self._newest_plan = 0
        with Incident(service, grid=GRID | {"rows": 190, "cols": 190}) as incident:
            for number in range(vehicles):
                incident.register(f"v{number}", *squares[number % len(squares)])
            if incident.mark("busy", *self._busy)["shortfall"]:
                raise ValueError("the fleet is too short for every square to get a waypoint")
            # With no word from them, the rest would be replaced half way through a long run.
            incident.call("PATCH", "", {"silence_limit_s": 86_400})
        self.incident, self._client = incident, None
        self._client = connect(
            service.mqtt_url, [f"{incident.topic}/vehicles/+/waypoint"], self._obey
        )

    def close(self) -> None:
        self.incident.call("POST", "/close")
        if self._client:
            self._client.disconnect()
            self._client.loop_stop()

    def step(self) -> float:
        """Seconds from publishing a change to hearing the waypoint that covers its new square."""
        left = self._busy.pop(self._random.randrange(len(self._busy)))
        entered = self._free.pop(0)
        self._busy.append(entered)
        self._free.append(left)
        change = [
            {"id": secrets.token_hex(8), "row": row, "col": col, "state": state}
            for (row, col), state in ((left, "cleared"), (entered, "busy"))
        ]
        self._answered.clear()
        self._awaited = (entered, self._newest_plan)
        started = time.perf_counter()
        assert self._client
        self._client.publish(f"{self.incident.topic}/reports/alpha", json.dumps(change), 1)
        if not self._answered.wait(_ANSWER_LIMIT_S):
            raise TimeoutError(f"no waypoint came for the square {entered}")
        return self._answered_at - started

    def _obey(self, message: Any) -> None:
        order = json.loads(message.payload)
        if (
            self._awaited
            and self._awaited[0] in order["covers"]
            and order["plan"] > self._awaited[1]
        ):
            self._awaited, self._answered_at = None, time.perf_counter()
            self._answered.set()
        self._newest_plan = max(self._newest_plan, order["plan"])
        state = "idle" if order["action"] == "standby" else "arrived"
        status = {"state": state} | {key: order[key] for key in ("seq", "lat", "lon")}
        if self._client:  # otherwise the order comes again
            self._client.publish(message.topic.replace("waypoint", "status"), json.dumps(status), 1)
