"""`dawn up` on a small disk that fills, and is then freed."""

import subprocess
import threading
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.faults.drill import ROUNDS, SEED, Drill
from tests.faults.field import manned
from tests.harness import Service, until

_SIZE_MIB = 256


@pytest.fixture(scope="module")
def disk(may_start_servers, tmp_path_factory):
    path = tmp_path_factory.mktemp("full-disk") / "data"
    path.mkdir()
    try:
        mount = ["mount", "-t", "tmpfs", "-o", f"size={_SIZE_MIB}m,mode=700", "tmpfs", path]
        subprocess.run(mount, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs Linux and root, to mount a tmpfs")
    yield path
    subprocess.run(["umount", "--lazy", path], check=True)


@pytest.fixture(scope="module")
def up(disk):
    with Service(disk.parent) as service:
        yield service
    assert "Traceback" not in service.log.read_text(), service.log.read_text()


@pytest.fixture(scope="module")
def drill(up, disk):
    password = (disk / "postgres/password").read_text().strip()
    port = (disk / "postgres/cluster/postmaster.pid").read_text().splitlines()[3]
    with manned([up.url], [up.mqtt_url], SEED) as field:
        yield Drill(field, f"postgresql://dawn:{password}@127.0.0.1:{port}/dawn")


@contextmanager
def full(disk):
    """Stays full: whatever room the servers free is taken too."""
    ballast, stopping = disk / "ballast", threading.Event()

    def keep_full():
        with ballast.open("ab", buffering=0) as file:
            while not stopping.wait(0.005):
                with suppress(OSError):
                    for _ in range(_SIZE_MIB):
                        file.write(bytes(2**20))

    filler = threading.Thread(target=keep_full)
    filler.start()
    try:
        yield
    finally:
        stopping.set()
        filler.join()
        ballast.unlink()


@pytest.mark.parametrize("dying", ["postgres", "nats-server", None] * ROUNDS or ["postgres"])
def test_work_goes_on_once_there_is_room(up, disk, drill, dying, record_property):
    record_property("fault", f"disk full, and {dying} killed" if dying else "disk full")
    field = drill.field
    with drill.under_replay(record_property):
        with full(disk):
            drill.is_said("disk", cause="no space")
            # A write has failed once a second part is down, or reports go unanswered.
            until(lambda: "; " in field.operator.health_errors() or field.replay.is_ahead, 60)
            if dying:
                logged = len(up.log.read_text())
                for process in up.descendants():
                    with suppress(psutil.NoSuchProcess):
                        if process.name() == dying != process.parent().name():
                            process.kill()
                until(lambda: "starting it again" in up.log.read_text()[logged:])
            drill.let_reports_come()
        drill.recovers()
