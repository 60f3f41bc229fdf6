"""A real `dawn up` process, and the plain HTTP and MQTT clients that tests talk to it with."""

import asyncio
import json
import os
import secrets
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from urllib.parse import unquote, urlsplit

import asyncpg
import httpx
import paho.mqtt.client as paho
import psutil
from click.testing import CliRunner
from prometheus_client.parser import text_string_to_metric_families

from dawn_service.cli import main
from dawn_service.workers import kernels
from tests import former_paths
from tests.ground import Ground
from tests.servers import free_port

former_paths.restore()

TOKEN = "test-token"
GRID = {"lat": 39.80, "lon": -121.66, "rows": 40, "cols": 40, "square_m": 250}


def until(condition, timeout_s=30):
    """The first truthy result of `condition`."""
    started = time.monotonic()
    while not (result := condition()):
        waited_s = time.monotonic() - started
        assert waited_s < timeout_s, f"still {result!r} after {timeout_s} s"
        time.sleep(min(0.025 + waited_s / 8, 0.2))  # polling hard would starve what it waits for
    return result


def sql(url, statement, *arguments):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetch(statement, *arguments)
        finally:
            await connection.close()

    return asyncio.run(run())


@contextmanager
def new_database(server_url):
    name = f"dawn_test_{secrets.token_hex(4)}"
    sql(server_url, f"CREATE DATABASE {name}")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        sql(server_url, f"DROP DATABASE {name} WITH (FORCE)")


def clean_environment(**variables):
    """For a service, whose code is compiled first so that its plans are not provisional."""
    if not all(each.is_compiled for each in kernels.ALL):
        subprocess.run([sys.executable, "-m", "dawn_service.workers.compiler"], check=True)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DAWN_")}
    return inherited | {name: value for name, value in variables.items() if value}


class Service:
    """`dawn up`, on embedded servers wherever no URL is given."""

    def __init__(
        self, directory, database_url=None, mqtt_url=None, token=TOKEN, arguments=(), tak=False
    ):
        self.port, self.mqtt_port = free_port(), free_port()
        self.tak_port = free_port() if tak else None
        self.url = f"http://127.0.0.1:{self.port}"
        self.token = token
        self.data_dir = directory / "data"
        self.log = directory / "service.log"
        self.database_url = database_url
        self.mqtt_url = mqtt_url or f"mqtt://admin:{token}@127.0.0.1:{self.mqtt_port}"
        self.environment = clean_environment(
            DAWN_DATABASE_URL=database_url, DAWN_MQTT_URL=mqtt_url, DAWN_ADMIN_TOKEN=token
        )
        self.command = [sys.executable, "-m", "dawn_service", "up", "--data-dir", self.data_dir]
        self.command += ["--port", str(self.port), "--mqtt-port", str(self.mqtt_port), *arguments]
        self.command += ["--tak-port", str(self.tak_port)] if tak else []
        self.http = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {token}"},
            timeout=120,  # imports wait for a worker that yields the processor
            trust_env=False,
        )

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(20)
        finally:
            self.kill()
            self.http.close()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.command, env=self.environment, stdout=log, stderr=log
            )
        until(self.is_ready, 150)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.http.get("/readyz", timeout=5).is_success
        except httpx.TransportError:
            return False

    def metric(self, name, **labels):
        """Summed over the labels that are not given."""
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def run(self, *arguments):
        """A `dawn` command that talks to this service."""
        environment = {"DAWN_ADMIN_TOKEN": self.token, "DAWN_MQTT_URL": self.mqtt_url}
        return CliRunner().invoke(main, [*map(str, arguments), "--url", self.url], env=environment)

    def dawn(self, *arguments):
        """The output of a command that must succeed."""
        done = self.run(*arguments)
        assert done.exit_code == 0, (done.output, done.exception)
        return done.stdout

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def solvers(self):
        children = psutil.Process(self.process.pid).children()
        return [
            c
            for c in children
            if "dawn_service.workers.worker" in c.cmdline() and c.cmdline()[-1] == "solver"
        ]


class Role(Service):
    """One replica of a role, on outside servers."""

    def __init__(self, role, directory, database_url, mqtt_url):
        super().__init__(directory, database_url, mqtt_url)
        self.log = directory / f"{role}-{self.port}.log"
        self.command = [sys.executable, "-m", "dawn_service", role, "--port", str(self.port)]


def log_in(client, address):
    """Gives a Paho client the login in a broker's URL, and the authority that it names."""
    client.username_pw_set(address.username, unquote(address.password or ""))
    if address.scheme == "mqtts":
        client.tls_set(unquote(address.query.removeprefix("cafile=")))


class Radio:
    """An MQTT client that keeps all that it hears."""

    def __init__(self, url, *subscriptions, will=None):
        self.heard = []
        address = urlsplit(url)
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2, secrets.token_hex(8))
        log_in(self.client, address)
        self.client.max_inflight_messages = 500
        if will:
            self.client.will_set(will[0], json.dumps(will[1]), qos=1)
        ready = threading.Event()

        def on_connect(*_):
            if subscriptions:
                self.client.subscribe([(topic, 1) for topic in subscriptions])
            else:
                ready.set()

        self.client.on_connect = on_connect
        self.client.on_subscribe = lambda *_: ready.set()
        self.client.on_message = lambda _client, _data, message: self.heard.append(
            (message.topic, json.loads(message.payload or "null"))
        )
        self.client.reconnect_delay_set(1, 1)
        self.client.connect(address.hostname, address.port)
        self.client.loop_start()
        assert ready.wait(10)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def send(self, topic, payload, *, wait=True, retain=False):
        raw = payload if isinstance(payload, bytes) else json.dumps(payload)
        sent = self.client.publish(topic, raw, qos=1, retain=retain)
        if wait:
            sent.wait_for_publish(10)

    def on(self, topic):
        return [payload for heard_on, payload in list(self.heard) if heard_on == topic]


class Incident:
    """One incident of a running service, as its operator, teams and vehicles see it."""

    def __init__(self, service, incident_id=None, **fields):
        self.id = incident_id or fields.get("id") or f"i-{secrets.token_hex(4)}"
        self.http = service.http
        self.path = f"/api/v1/incidents/{self.id}"
        self.topic = f"dawn/v1/{self.id}"
        if incident_id is None:
            body = {"id": self.id, "name": "Test", "grid": GRID, "range_m": 450} | fields
            created = self.http.post("/api/v1/incidents", json=body)
            assert created.status_code == 201, created.text
        self.joined_late = incident_id is not None
        self.ground = Ground(self.get("")["grid"])
        self.radio = Radio(
            service.mqtt_url, f"{self.topic}/receipts/+", f"{self.topic}/vehicles/+/waypoint"
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.radio.__exit__()

    def call(self, method, path, body=None, **params):
        response = self.http.request(method, self.path + path, json=body, params=params)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def get(self, path, **params):
        return self.call("GET", path, **params)

    def register(self, vehicle, row, col, **fields):
        lat, lon = self.ground.degrees(row, col)
        return self.call("PUT", f"/vehicles/{vehicle}", {"lat": lat, "lon": lon} | fields)

    def receipts(self, team="alpha"):
        return self.radio.on(f"{self.topic}/receipts/{team}")

    def report(self, payload, team="alpha"):
        """Sends a message and returns its receipts."""
        before = len(self.receipts(team))
        self.radio.send(f"{self.topic}/reports/{team}", payload)
        expected = len(payload) if isinstance(payload, list) else 1
        until(lambda: len(self.receipts(team)) >= before + expected)
        return self.receipts(team)[before:]

    def mark(self, state, *squares, **fields):
        """Reports squares as one change, and returns the plan that follows."""
        self.report(
            [
                {"id": secrets.token_hex(6), "row": row, "col": col, "state": state} | fields
                for row, col in squares
            ]
        )
        return self.settled()

    def status(self, vehicle, place=None, **fields):
        if place:
            fields["lat"], fields["lon"] = self.ground.degrees(*place)
        self.radio.send(f"{self.topic}/vehicles/{vehicle}/status", fields)

    def vehicle(self, vehicle):
        return self.get(f"/vehicles/{vehicle}")

    def settled(self):
        """The plan, once it is current and all its orders have been heard."""
        until(lambda: self.get("")["plan_is_current"], 60)
        for vehicle in self.get("/vehicles")["items"]:
            until(lambda v=vehicle: self.has_heard(v["id"], v["order"]["seq"]))
        return self.get("/plan")

    def has_heard(self, vehicle, seq):
        heard = self.order(vehicle).get("seq", 0) >= seq
        if self.joined_late and not heard:
            # NATS can miss a subscriber that joins in the instant of a retained publish, and
            # the order is not resent once the real vehicle has echoed it.
            self.radio.client.subscribe(f"{self.topic}/vehicles/+/waypoint", 1)
        return heard

    def orders(self, vehicle):
        return self.radio.on(f"{self.topic}/vehicles/{vehicle}/waypoint")

    def order(self, vehicle):
        return max(self.orders(vehicle), key=lambda order: order["seq"], default={})

    def squares(self, **params):
        features = self.get("/squares", **params)["features"]
        return {(p["row"], p["col"]): p for p in (f["properties"] for f in features)}

    def dark(self):
        return {(square["row"], square["col"]): square for square in self.get("/coverage")["dark"]}

    def alerts(self, kind):
        return [alert for alert in self.get("/alerts")["items"] if alert["kind"] == kind]
