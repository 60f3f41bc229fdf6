"""Mosquitto redelivers as soon as a client is back, before it confirms the subscription."""

import asyncio
import os
import shutil
import socket
import subprocess
from contextlib import AsyncExitStack

import pytest

from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.ingest.role import Ingest
from dawn_service.runtime.stopping import stop
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.db.shares import Shares
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import squares
from dawn_service.store.incidents import incidents
from tests.faults.proxy import Proxy
from tests.harness import GRID, Radio, new_database, until
from tests.servers import free_port


@pytest.fixture(scope="module")
def mosquitto_port(may_start_servers, tmp_path_factory):
    if not (program := shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("needs Mosquitto: apt install mosquitto")
    port, settings = free_port(), tmp_path_factory.mktemp("mosquitto") / "mosquitto.conf"
    settings.write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\nmax_inflight_messages 1000\n"
    )

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([program, "-c", settings]) as broker:
        try:
            until(is_listening)
            yield port
        finally:
            broker.terminate()


async def eventually(condition):
    await asyncio.to_thread(until, condition)


@pytest.mark.parametrize("case", ["stored", "still-waiting", "flood"])
def test_the_last_untimed_report_wins_across_a_break(database_server, mosquitto_port, case):
    async def play(database, proxy, radio):
        def send(number, state):
            report = {"id": number, "row": 3, "col": 4, "state": state}
            radio.send(f"dawn/v1/{case}/reports/alpha", report)

        def has_receipt(number):
            return any(receipt["id"] == number for _, receipt in radio.heard)

        url = f"mqtt://127.0.0.1:{proxy.port}"
        ingest = Ingest(database, Notifications(database), Shares("alone"), url)
        reader = ingest.report_reader(f"ingest-{case}")
        running = [asyncio.create_task(job.run()) for job in (ingest, reader)]
        await eventually(lambda: reader.health_error is None)
        async with AsyncExitStack() as hold_up:
            if case == "still-waiting":
                await hold_up.enter_async_context(changing(database, case))
                send(1, "busy")
                await eventually(ingest._reports._storing.locked)
                send(2, "cleared")
                await eventually(lambda: reader._link.has_waiting)
            else:
                send(1, "busy")
                await eventually(lambda: has_receipt(1))
                send(2, "cleared")
                await eventually(lambda: has_receipt(2))
            proxy.stall()
            for number in range(10, 260 if case == "flood" else 0):
                send(number, "cleared")
            send(3, "busy")
            proxy.cut()
            await eventually(lambda: reader.health_error)
            proxy.mend()
            await eventually(lambda: reader.health_error is None)
        await eventually(lambda: has_receipt(3))
        await stop(running)

    async def run(url, proxy, radio):
        async with Database(url) as database:
            await database.migrate()
            spec, settings = GridSpec(**GRID), Settings(name="Test", range_m=450)
            await incidents.create(database, Incident(case, spec, spec.lay(), settings))
            await play(database, proxy, radio)
            return await squares.read(database, case, None)

    with (
        new_database(database_server) as url,
        Proxy(mosquitto_port, delay_s=0.05) as proxy,
        Radio(f"mqtt://127.0.0.1:{mosquitto_port}", f"dawn/v1/{case}/receipts/+") as radio,
    ):
        assert [square.state for square in asyncio.run(run(url, proxy, radio))] == ["busy"]
