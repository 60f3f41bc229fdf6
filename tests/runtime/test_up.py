"""`dawn up` on its embedded servers, as a whole."""

import signal
import socket
import subprocess

import psutil
import pytest

from tests.harness import Incident, Service, until


def alive(processes):
    def runs(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if runs(process)]


def refusal(service, *arguments):
    second = subprocess.run(
        [*service.command, *arguments],
        env=service.environment,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert second.returncode == 1
    (line,) = second.stderr.splitlines()
    return line


@pytest.fixture(scope="module")
def up(may_start_servers, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("up")) as service:
        yield service


def test_it_listens_on_loopback_only(up):
    processes = [psutil.Process(up.process.pid), *up.descendants()]
    listening = [c.laddr for p in processes for c in p.net_connections() if c.status == "LISTEN"]
    assert {up.port, up.mqtt_port} <= {address.port for address in listening}
    assert {address.ip for address in listening} == {"127.0.0.1"}


def test_a_taken_port_or_directory_gets_one_line(up, tmp_path):
    assert "in use by process" in refusal(up)
    assert f"port {up.port} is taken" in refusal(up, "--data-dir", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "--mqtt-port" in refusal(Service(tmp_path), "--mqtt-port", str(port))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_it_leaves_no_process_behind_and_finds_its_data_again(up, stop):
    with Incident(up) as incident:
        incident.mark("busy", (3, 4))
    children = up.descendants()
    up.process.send_signal(stop)
    assert up.process.wait(30) == (0 if stop == signal.SIGINT else -stop)
    until(lambda: not alive(children))
    up.start()
    assert set(incident.squares(state="busy")) == {(3, 4)}
    assert "Traceback" not in up.log.read_text()


def test_an_embedded_broker_that_dies_is_started_again(up):
    with Incident(up) as incident:
        incident.register("v", 30, 30)
        next(p for p in up.descendants() if p.name() == "nats-server").kill()
        until(lambda: not up.is_ready())
        until(up.is_ready, 60)
    with Incident(up, incident.id) as incident:
        incident.mark("busy", (3, 4))
        assert incident.order("v")["covers"] == [[3, 4]]
