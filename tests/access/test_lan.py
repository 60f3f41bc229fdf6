"""`dawn up --lan` as a whole, in a network namespace that leads nowhere."""

import ctypes
import hashlib
import json
import os
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest
from click.testing import CliRunner

from dawn_service.api.lan_listener import MAX_PER_ADDRESS
from dawn_service.cli import main
from dawn_service.embedded.lan import Lan, local_addresses
from dawn_service.errors import DawnError
from tests.access.devices import Broker, Device
from tests.harness import GRID, Service, until

FIRST, SECOND = "192.168.77.2", "10.77.0.2"
_CLONE_NEWNET = 0x40000000


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


@pytest.fixture(scope="module")
def namespace():
    """Moves this thread, and all that it starts, to a network of its own."""
    libc = ctypes.CDLL(None)
    if not (shutil.which("ip") and hasattr(libc, "unshare")):
        pytest.skip("needs Linux and ip: apt install iproute2")
    outside = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    try:
        if libc.unshare(_CLONE_NEWNET):
            pytest.skip("needs root, to make a network namespace")
        try:
            ip("link set lo up")
            found = [each for entries in psutil.net_if_addrs().values() for each in entries]
            assert [each.address for each in found if each.family == socket.AF_INET] == [
                "127.0.0.1"
            ]
            ip("link add wlan0 type veth peer name docker0")
            ip("link set wlan0 up")
            ip("link set docker0 up")
            yield
        finally:
            assert libc.setns(outside, _CLONE_NEWNET) == 0
    finally:
        os.close(outside)


@pytest.fixture
def network(namespace):
    yield
    ip("-4 address flush dev wlan0")
    ip("-4 address flush dev docker0")


def test_it_picks_the_address_that_phones_are_likeliest_to_reach(network, tmp_path):
    ip("address add 192.0.2.7/24 dev wlan0")
    with pytest.raises(DawnError, match="no local network"):
        Lan(tmp_path, "0.0.0.0")
    ip("address add 10.0.0.1/24 dev docker0")
    for address in ("169.254.3.3", FIRST, SECOND):
        ip(f"address add {address}/24 dev wlan0")
    until(lambda: local_addresses() == [SECOND, FIRST, "10.0.0.1", "169.254.3.3"], 5)
    assert local_addresses(preferred=FIRST)[0] == FIRST


@pytest.fixture(scope="class")
def lan(may_start_servers, namespace, tmp_path_factory):
    ip(f"address add {FIRST}/24 dev wlan0")
    until(local_addresses)
    with Service(tmp_path_factory.mktemp("lan"), arguments=["--lan"]) as service:
        service.ca_file = service.data_dir / "lan" / "authority.pem"
        service.trusting = ssl.create_default_context(cafile=service.ca_file)
        service.trusting.verify_flags |= ssl.VERIFY_X509_STRICT
        yield service
    ip("-4 address flush dev wlan0")
    log = service.log.read_text()
    assert "Traceback" not in log and '"error"' not in log, log


@pytest.fixture
def phone(lan):
    with httpx.Client(verify=lan.trusting, trust_env=False) as client:
        yield client


class TestRunning:
    def test_a_phone_is_led_to_trust_and_gets_nothing_else_in_the_clear(self, lan, phone):
        url, plain = f"https://{FIRST}:{lan.port}", f"http://{FIRST}:{lan.port}"
        about = lan.http.get("/api/v1/service").json()
        assert (about["device_url"], about["trust_url"]) == (url, f"{url}/trust")
        assert about["tak_port"] == 8089
        assert phone.get(f"{url}/api/v1/service", headers=lan.http.headers).is_success

        downloaded = phone.get(f"{plain}/trust/dawn.crt").text
        fingerprint = hashlib.sha256(ssl.PEM_cert_to_DER_cert(downloaded)).digest()
        assert downloaded == lan.ca_file.read_text()
        assert fingerprint.hex(" ").upper() in phone.get(about["trust_url"]).text
        until(lambda: fingerprint.hex(":").upper() in lan.log.read_text())
        assert f"Phones   {url}\n" in lan.log.read_text()

        typed = phone.get(f"{plain}/driver", headers={"Accept": "text/html"})
        assert typed.headers["Location"] == f"{url}/driver"
        refused = phone.get(f"{plain}/api/v1/service", headers=lan.http.headers)
        assert refused.status_code == 400 and url in refused.json()["detail"]

    def test_commands_need_no_extra_flag(self, lan, tmp_path):
        scenario = tmp_path / "scenario.json"
        starts = [{"row": 0, "col": 0, "responders": 2}]
        scenario.write_text(
            json.dumps({"rows": 1, "cols": 2, "ci": 2, "starts": starts, "fleet": {"vehicles": 1}})
        )
        environment = {
            "DAWN_ADMIN_TOKEN": lan.token,
            "DAWN_DATA_DIR": str(lan.data_dir),
            "DAWN_MQTT_URL": None,
        }
        for command in (
            ["replay", str(scenario), "--speed=3000", "--url", lan.url],
            ["token", "list", "--url", f"https://{FIRST}:{lan.port}"],
        ):
            done = CliRunner().invoke(main, command, env=environment)
            assert done.exit_code == 0, done.output

    def test_one_address_cannot_take_every_connection(self, lan, phone):
        def is_served():
            with suppress(httpx.TransportError):
                return phone.get(f"https://{FIRST}:{lan.port}/healthz").is_success

        with ExitStack() as stack:
            for _ in range(MAX_PER_ADDRESS):
                stack.enter_context(socket.create_connection((FIRST, lan.port)))
            assert not is_served()
            assert httpx.get(f"{lan.url}/healthz", trust_env=False).is_success
        until(is_served)

    def test_a_new_address_is_served_with_no_restart(self, lan):
        def proves_its_name(port):
            with suppress(ssl.SSLError), socket.create_connection((SECOND, port), 5) as plain:
                return lan.trusting.wrap_socket(plain, server_hostname=SECOND).close() is None

        with Broker(lan, lan.mqtt_port, lan.ca_file) as broker:
            admin = {"client_id": "watcher", "user": "admin", "password": lan.token}
            watcher = Device(broker, admin).subscribe("probe")
            ip(f"address del {FIRST}/24 dev wlan0")
            ip(f"address add {SECOND}/24 dev wlan0")
            until(lambda: proves_its_name(lan.port) and proves_its_name(lan.mqtt_port))
            watcher.send("probe", b"still here")
            watcher.hears("probe", b"still here")
            watcher.leave()
        assert f"codes that name {FIRST} no longer work" in lan.log.read_text()

        body = {"id": "moved", "name": "Moved", "grid": GRID, "range_m": 450}
        lan.http.post("/api/v1/incidents", json=body).raise_for_status()
        truck = "/api/v1/incidents/moved/vehicles/truck-1"
        lan.http.put(truck, json={"lat": GRID["lat"], "lon": GRID["lon"]}).raise_for_status()
        made = lan.http.post(f"{truck}/devices", json={"kind": "web"}).json()
        assert made["url"].startswith(f"https://{SECOND}:{lan.port}/driver#")

        # An exercise makes new connections of the service to itself and its broker.
        started = lan.http.post("/api/v1/exercises", json={"scenario": "paper"})
        path = f"/api/v1/incidents/{started.raise_for_status().json()['incident']}"
        until(lambda: lan.http.get(path).json()["report_count"])
        lan.http.post(f"{path}/close")
