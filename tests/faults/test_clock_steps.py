"""A whole `dawn up`, its PostgreSQL included, under libfaketime."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from dawn_service.embedded.postgres_programs import postgres_programs
from tests.harness import Incident, Service, until
from tests.servers import free_port

LIBRARY = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
LIMIT_S = 8
# Under libfaketime 0.9.10, time.sleep fails with EINVAL unless the monotonic clock is faked too.
SLEEP = "import select, time; time.sleep = lambda seconds: select.select([], [], [], seconds)"


@contextmanager
def postgres(folder, environment):
    """Not the embedded one, which is started with an environment of its own."""
    user, cluster, port = "nobody" if os.geteuid() == 0 else None, folder / "cluster", free_port()
    cluster.mkdir()
    if user:
        shutil.chown(cluster, user)
    how = {"user": user, "cwd": cluster, "stdout": subprocess.DEVNULL}
    with postgres_programs(user is not None) as programs:
        make = [programs / "initdb", "-U", "dawn", "-E", "UTF8", "--no-locale", "--no-sync", "."]
        subprocess.run(make, check=True, **how)
        serve = [programs / "postgres", "-D", ".", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        with subprocess.Popen(serve, env=environment, **how) as server:
            try:
                status = cluster / "postmaster.pid"
                until(lambda: status.exists() and "ready" in status.read_text())
                yield f"postgresql://dawn@127.0.0.1:{port}/postgres?sslmode=disable"
            finally:
                server.send_signal(signal.SIGQUIT)


@pytest.fixture(scope="module")
def stepping(may_start_servers, tmp_path_factory):
    """A service, and a function that steps its clock."""
    if LIBRARY is None:
        pytest.skip("needs libfaketime: apt install libfaketime")
    # PostgreSQL may run as another user, who cannot enter pytest's folders.
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder, offsets_s = Path(name), []
        folder.chmod(0o755)

        def step(by_s):
            offsets_s.append(by_s)
            (folder / "next").write_text(f"{sum(offsets_s):+d}")
            (folder / "next").replace(folder / "offset")

        step(0)
        (folder / "sitecustomize.py").write_text(SLEEP)
        faked = {
            "PYTHONPATH": os.pathsep.join(filter(None, [name, os.environ.get("PYTHONPATH")])),
            "LD_PRELOAD": str(LIBRARY),
            "FAKETIME_TIMESTAMP_FILE": str(folder / "offset"),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "NO_FAKE_STAT": "1",
        }
        with postgres(folder, faked) as url:
            service = Service(tmp_path_factory.mktemp("clock"), url)
            service.environment |= faked | {"FAKETIME_CACHE_DURATION": "1"}
            del service.environment["FAKETIME_NO_CACHE"]  # too slow for Python
            with service:
                yield service, step
    assert "Traceback" not in service.log.read_text(), service.log.read_text()


def on_post(incident):
    incident.register("near", 6, 6)
    incident.mark("busy", (3, 4))
    incident.status("near", (3.5, 4.5), state="arrived", seq=incident.order("near")["seq"])
    until(lambda: not incident.dark())


def test_after_a_step_forward_the_fleet_is_dark_until_heard_but_not_stood_down(stepping):
    service, step = stepping
    with Incident(service) as incident, Incident(service, silence_limit_s=1) as witness:
        on_post(incident)
        order = incident.order("near")
        step(3600)
        assert "forward" in until(lambda: incident.alerts("clock"))[0]["text"]
        assert incident.dark()[3, 4]["cause"] == "stale_position"
        witness.register("mute", 1, 1)
        until(lambda: witness.vehicle("mute")["state"] == "silent")  # so silence is judged again
        assert incident.vehicle("near")["available"] and incident.order("near") == order
        incident.status("near", (3.5, 4.5))
        until(lambda: not incident.dark())


def test_after_a_step_back_silence_and_resending_go_on_as_before(stepping):
    service, step = stepping
    with Incident(service, silence_limit_s=LIMIT_S) as incident, Incident(service) as other:
        on_post(other)
        on_post(incident)
        other.register("deaf", 30, 30)
        other.mark("busy", (20, 20))
        other.call("POST", "/alerts/dark.20.20/acknowledge")
        step(-3600)
        assert "back" in until(lambda: other.alerts("clock"))[0]["text"]
        sends = len(other.orders("deaf"))
        assert list(other.dark()) == [(20, 20)] and other.alerts("dark")[0]["acknowledged"]
        until(lambda: len(other.orders("deaf")) > sends)
        until(lambda: incident.vehicle("near")["state"] == "silent")
        assert incident.dark()
        incident.status("near", (3.5, 4.5))
        until(lambda: not incident.dark())
