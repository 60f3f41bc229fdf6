"""The shared samples, dated now, move a team when they are sent as a device would send them."""

import re
import time
from base64 import b64encode
from datetime import UTC, datetime

import httpx
import pytest

from tests.devices.meshtastic.mesh_gateway import Gateway
from tests.devices.tak.tak_client import TakClient
from tests.harness import until

P = 39.7912, -121.6488


@pytest.fixture
def sample(shared):
    def read(name):
        raw = (shared / "devices" / name).read_bytes()
        raw = raw.replace(b"1772360100", b"%d" % (time.time() - 1))
        now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}".encode()
        return raw if name.endswith(".bin") else re.sub(rb"2026-03-01T10:15:\d\d", now, raw)

    return read


def enrol(incident, **device):
    incident.call("PUT", "/teams/alpha", {})
    return incident.call("POST", "/teams/alpha/devices", device)


def is_at(incident, place):
    team = incident.get("/teams/alpha")
    return (team["lat"], team["lon"]) == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize("name", ["v7-query", "v9-json", "v10-form", "osmand"])
def test_a_trackers_request(incident, sample, name):
    head, _, body = sample(f"traccar/{name}.http").replace(b"\r\n", b"\n").partition(b"\n\n")
    method, target, *_ = head.decode().split()
    url = enrol(incident, kind="tracker")["url"] + target
    assert httpx.request(method, url, content=body, trust_env=False).status_code == 200
    assert is_at(incident, P)


def test_a_tak_stream(incident, sample):
    with TakClient(enrol(incident, kind="tak")["package"]) as app:
        app.send(sample("cot/in-stream.txt"))
        until(lambda: is_at(incident, (39.7914, -121.6488)) and app.of_type("t-x-c-t-r"))


def test_a_mesh_packet(service, incident, sample):
    enrol(incident, kind="meshtastic", node="!9a1b2c3d")
    wanted = {"name": "Ridge", "key": b64encode(bytes(range(32))).decode(), "root": "msh/US"}
    with Gateway(service, incident.call("PUT", "/meshtastic", wanted)) as gateway:
        gateway.wait_until_heard(incident)
        gateway.publish(sample("meshtastic/in-position.bin"))
        until(lambda: is_at(incident, P))
    incident.call("DELETE", "/meshtastic")
