"""Teams, vehicles and an operator, written from the docs with none of the service's code."""

import json
import secrets
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from itertools import cycle
from urllib.parse import urlsplit

import httpx
import paho.mqtt.client as paho

from tests.harness import TOKEN, log_in, until

_TURN_S = 0.05
_RESEND_S = 1.5
_STATUS_EVERY_S = 2
_KEEPALIVE_S = 5


class Operator:
    """Uses the API as through a load balancer: it moves on from a replica that fails."""

    def __init__(self, urls):
        self._urls = cycle(urls)
        self.url = next(self._urls)
        headers = {"Authorization": f"Bearer {TOKEN}"}
        self.http = httpx.Client(headers=headers, timeout=10, trust_env=False)

    def attempt(self, method, path, **options):
        with suppress(httpx.TransportError):
            response = self.http.request(method, self.url + path, **options)
            if response.status_code not in (429, 503) or path == "/readyz":
                return response
        self.url = next(self._urls)
        return None

    def call(self, method, path, body=None):
        response = until(lambda: self.attempt(method, path, json=body), 60)
        assert response.is_success, response.text
        return response.json()

    def health_errors(self):
        """What `/readyz` says is down."""
        return until(lambda: self.attempt("GET", "/readyz")).json().get("detail", "")


class Actor(threading.Thread):
    def __init__(self):
        super().__init__(daemon=True)
        self.stopping = threading.Event()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.join(30)


class Device(Actor):
    """An MQTT client that tries each of the broker's nodes in turn until it is subscribed."""

    def __init__(self, mqtt_urls, listens_to, will=None):
        super().__init__()
        self._urls = cycle(mqtt_urls)
        # As deploy/nats-cluster.conf advises. On one broker the harder case is tried.
        self._keeps_session = len(mqtt_urls) > 1
        self._listens_to, self._will = listens_to, will
        self._client_id = secrets.token_hex(8)
        self.is_on_air = False
        self.speak_at = 0
        self.loses_power = threading.Event()

    def run(self):
        while not self.stopping.is_set():
            with suppress(OSError):
                self._converse(urlsplit(next(self._urls)))
            self.is_on_air = False
            self.stopping.wait(4 * _TURN_S)

    def _converse(self, address):
        client = paho.Client(
            paho.CallbackAPIVersion.VERSION2, self._client_id, clean_session=not self._keeps_session
        )
        log_in(client, address)
        client.max_inflight_messages = 0
        if self._will:
            client.will_set(*self._will, qos=1)

        def on_subscribe(_client, _data, _mid, codes, _properties):
            self.is_on_air = not codes[0].is_failure
            self.speak_at = 0
            if not self.is_on_air:
                client.disconnect()

        client.on_connect = lambda *_: client.subscribe(self._listens_to, 1)
        client.on_subscribe = on_subscribe
        client.on_message = lambda _client, _data, message: self.hear(json.loads(message.payload))
        client.connect(address.hostname, address.port, _KEEPALIVE_S)
        give_up_at = time.monotonic() + _KEEPALIVE_S
        with client.socket():
            while client.loop(_TURN_S) == paho.MQTT_ERR_SUCCESS and not self.stopping.is_set():
                if self.loses_power.is_set():
                    self.forget()
                    self.loses_power.clear()
                    return
                if self.is_on_air:
                    for topic, payload in self.speak():
                        client.publish(topic, json.dumps(payload), qos=1)
                elif time.monotonic() > give_up_at:
                    return


class Notebook:
    """A team's reports, and which of them have a receipt."""

    def __init__(self, team):
        self.team = team
        self.written = {}
        self.receipted = set()
        self.rejected = []
        self._due_at = {}
        self._lock = threading.Lock()

    @property
    def owed(self):
        return len(self._due_at)

    def write(self, fields):
        with self._lock:
            report_id = str(len(self.written))
            self.written[report_id] = fields | {"id": report_id, "at": _now()}
            self._due_at[report_id] = 0

    def due(self):
        with self._lock:
            ids = [each for each, at in self._due_at.items() if at <= time.monotonic()]
            self._due_at |= dict.fromkeys(ids, time.monotonic() + _RESEND_S)
        return [self.written[each] for each in ids]

    def strike(self, receipt):
        with self._lock:
            if receipt["status"] == "rejected":
                self.rejected.append(receipt)
            else:
                self.receipted.add(receipt["id"])
            self._due_at.pop(receipt["id"], None)


class RadioTeam(Device):
    def __init__(self, mqtt_urls, incident, team):
        super().__init__(mqtt_urls, f"dawn/v1/{incident}/receipts/{team}")
        self._topic = f"dawn/v1/{incident}/reports/{team}"
        self.notebook = Notebook(team)
        self.hear = self.notebook.strike

    def speak(self):
        if reports := self.notebook.due():
            yield self._topic, reports


class VoiceTeam(Actor):
    """Its reports are typed in by an operator."""

    def __init__(self, operator, incident):
        super().__init__()
        self._operator, self._path = operator, f"/api/v1/incidents/{incident}/reports"
        self.notebook = Notebook("voice")

    def run(self):
        while not self.stopping.wait(_TURN_S):
            if reports := self.notebook.due():
                team = {"team": self.notebook.team}
                answer = self._operator.attempt("POST", self._path, json=reports, params=team)
                for receipt in answer.raise_for_status().json() if answer else ():
                    self.notebook.strike(receipt)


class Vehicle(Device):
    """It is at its waypoint as soon as it has the order."""

    def __init__(self, mqtt_urls, incident, vehicle_id, place):
        topic = f"dawn/v1/{incident}/vehicles/{vehicle_id}"
        self._topic = f"{topic}/status"
        super().__init__(mqtt_urls, f"{topic}/waypoint", (self._topic, '{"state": "offline"}'))
        self.id, self._place = vehicle_id, place
        self.order = {}
        self.heard = []  # for the checks: it outlasts a reboot

    def reboot(self):
        self.loses_power.set()
        until(lambda: not self.loses_power.is_set())

    def forget(self):
        self.order = {}

    def hear(self, order):
        self.heard.append(order)
        if order["seq"] > self.order.get("seq", 0):
            self.order = order
            if order["action"] == "goto":
                self._place = {"lat": order["lat"], "lon": order["lon"]}
        self.speak_at = 0

    def speak(self):
        if time.monotonic() >= self.speak_at:
            self.speak_at = time.monotonic() + _STATUS_EVERY_S
            state = "arrived" if self.order.get("action") == "goto" else "idle"
            status = {"at": _now(), "seq": self.order.get("seq", 0), "state": state}
            yield self._topic, status | self._place


def _now():
    return datetime.now(UTC).isoformat()
