"""Mosquitto and a cluster of NATS, each with the settings in deploy/, and only over TLS."""

import shutil
import socket
from contextlib import suppress
from pathlib import Path

import httpx

from dawn_service.embedded.broker import _nats_server
from tests.faults.hosts.network import program
from tests.harness import TOKEN, until

_DEPLOY = Path(__file__).parents[3] / "deploy"
_PORT = 8883
_MOSQUITTO = f"""
listener {_PORT}
certfile server.pem
keyfile server.key
password_file passwords
"""


def _url(host, network):
    return f"mqtts://admin:{TOKEN}@{host.address}:{_PORT}?cafile={network.authority}"


class Mosquitto:
    def __init__(self, network):
        self._program = program("mosquitto", "mosquitto")
        self._host = host = network.host("mosquitto")
        self.urls = [_url(host, network)]
        tuning = (_DEPLOY / "mosquitto/tuning.conf").read_text()
        (host.home / "mosquitto.conf").write_text(tuning + _MOSQUITTO)
        assert host.serve("mosquitto_passwd", "-c", "-b", "passwords", "admin", TOKEN).wait() == 0
        self.start()

    def start(self):
        process = self._host.serve(self._program, "-c", "mosquitto.conf")

        def is_listening():
            assert process.poll() is None, self._host.log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex((self._host.address, _PORT)) == 0

        until(is_listening)

    def crash(self):
        self._host.crash()

    def wipe(self):
        (self._host.home / "mosquitto.db").unlink()


class NatsNode:
    def __init__(self, host, addresses):
        self.host, self.store = host, host.home / "store"
        settings = (_DEPLOY / "nats-cluster.conf").read_text()
        for example, actual in {
            "server_name: one": f"server_name: {host.name}",
            "/etc/nats": str(host.home),
            "/var/lib/nats": str(self.store),
            "PASSWORD": TOKEN,
            **{f"//{name}:": f"//{address}:" for name, address in addresses.items()},
        }.items():
            settings = settings.replace(example, actual)
        (host.home / "nats.conf").write_text(settings)

    def start(self):
        # As root, since the program is in an environment that may be closed to others.
        command = [_nats_server(), "--config", self.host.home / "nats.conf"]
        with self.host.log.open("a") as log:
            self.process = self.host.start(command, stderr=log)

    def crash(self):
        self.host.crash()

    def unplug(self):
        self.host.unplug()

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def is_current(self):
        assert self.process.poll() is None, self.host.log.read_text()
        with suppress(httpx.TransportError):
            return self._ask("/healthz").is_success

    def leads_the_messages(self):
        (account,) = self._ask("/jsz?streams=true").json()["account_details"]
        streams = {stream["name"]: stream for stream in account["stream_detail"]}
        return streams["$MQTT_msgs"]["cluster"].get("leader") == self.host.name

    def _ask(self, path):
        with self.host.visited():
            return httpx.get(f"http://127.0.0.1:8222{path}", trust_env=False, timeout=30)


class NatsCluster:
    def __init__(self, network):
        hosts = {name: network.host(f"nats-{name}") for name in ("one", "two", "three")}
        addresses = {name: host.address for name, host in hosts.items()}
        self.nodes = [NatsNode(host, addresses) for host in hosts.values()]
        self.urls = [_url(host, network) for host in hosts.values()]
        self.start()

    def start(self):
        for node in self.nodes:
            node.start()
        self.wait_until_current()

    def wait_until_current(self):
        until(lambda: all(node.is_current() for node in self.nodes), 120)

    def crash(self):
        for node in self.nodes:
            node.crash()

    def wipe(self):
        for node in self.nodes:
            shutil.rmtree(node.store)
