import os
import shutil
import ssl
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from tests.access.certificates import make_certificate
from tests.access.devices import Broker
from tests.harness import Service, clean_environment, until
from tests.servers import free_port

START_MOSQUITTO = Path(__file__).parents[2] / "deploy" / "mosquitto" / "start.sh"


class SecureService(Service):
    """`dawn up` on its embedded servers, with TLS from a self-signed certificate."""

    def __init__(self, directory):
        self.ca_file, key = make_certificate(directory, "dawn")
        self.mesh_port = free_port()
        tls = ["--tls-cert", self.ca_file, "--tls-key", key]
        super().__init__(directory, arguments=[*tls, "--mesh-port", str(self.mesh_port)])
        self.url = self.url.replace("http:", "https:")
        self.mqtt_url = None  # commands find the embedded broker by themselves
        self.http = httpx.Client(
            base_url=self.url,
            headers=self.http.headers,
            verify=ssl.create_default_context(cafile=self.ca_file),
            timeout=30,
            trust_env=False,
        )

    def run(self, *arguments):
        return super().run(*arguments, "--ca-file", self.ca_file)


@contextmanager
def running(command, log, ready_text, token):
    environment = clean_environment(DAWN_ADMIN_TOKEN=token)
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, stdout=output, stderr=output) as process,
    ):
        try:
            until(lambda: ready_text in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def secure(may_start_servers, tmp_path_factory):
    with SecureService(tmp_path_factory.mktemp("secure")) as service:
        yield service
    log = service.log.read_text()
    assert "Traceback" not in log and "shutdown exceeded" not in log, log


@pytest.fixture(scope="session")
def mosquitto_port(secure, tmp_path_factory):
    """A Mosquitto that follows the service's logins, as in docker-compose.yml."""
    if not shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs Mosquitto: apt install mosquitto")
    scratch, port = tmp_path_factory.mktemp("mosquitto"), free_port()
    export = [sys.executable, "-m", "dawn_service", "login", "mosquitto", scratch / "logins"]
    export += ["--watch", "--url", secure.url, "--ca-file", secure.ca_file]
    # Not under pytest's directory, which the user mosquitto cannot enter.
    with tempfile.TemporaryDirectory(prefix="dawn-mosquitto-") as home:
        start = ["sh", START_MOSQUITTO, home, "127.0.0.1", str(port), scratch / "logins"]
        with (
            running(start, scratch / "broker.log", " running", secure.token),
            running(export, scratch / "export.log", "Wrote", secure.token),
        ):
            yield port


@pytest.fixture
def embedded(secure):
    with Broker(secure, secure.mqtt_port, secure.ca_file) as broker:
        yield broker


@pytest.fixture
def mosquitto(secure, mosquitto_port):
    with Broker(secure, mosquitto_port) as broker:
        yield broker


@pytest.fixture(params=["embedded", "mosquitto"])
def broker(request, secure):
    return request.getfixturevalue(request.param)
