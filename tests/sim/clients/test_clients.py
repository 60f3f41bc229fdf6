"""The simulated clients and the example vehicle on a broker of their own, with no service."""

import asyncio
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.mqtt import topics
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.fleet import on_the_air, running
from dawn_service.sim.clients.teams import Teams
from dawn_service.sim.clients.vehicle import Vehicle
from dawn_service.sim.replay.script import TEAM_ID
from tests.domain.situations import ground_of, make_incident
from tests.harness import Radio, clean_environment, until
from tests.servers import free_port

EXAMPLE = Path(__file__).parents[3] / "examples" / "vehicle.py"
STATUS, WAYPOINT = topics.status("ridge", "truck"), topics.waypoint("ridge", "truck")


def broker(directory, port):
    return EmbeddedBroker(directory, port, "test-token")


@pytest.fixture
def url(may_start_servers, tmp_path):
    with broker(tmp_path, free_port()) as started:
        yield started.url


def test_a_team_resends_only_what_has_no_receipt(url):
    reports, receipts = topics.reports("ridge", TEAM_ID), topics.receipts("ridge", TEAM_ID)

    def answer_one_at_a_time(radio):
        until(lambda: radio.on(reports))
        radio.send(receipts, {"id": "1", "status": "accepted"})
        until(lambda: len(radio.on(reports)[-1]) == 1)
        radio.send(receipts, {"id": "2", "status": "duplicate"})

    async def report(radio):
        teams = Teams(url, "ridge", Faults())
        async with teams.radio.link, running(teams.duties):
            changes = [{"row": 0, "col": col, "state": "busy"} for col in (0, 1)]
            await teams.report(TEAM_ID, changes)
            await asyncio.gather(teams.all_stored(), asyncio.to_thread(answer_one_at_a_time, radio))

    with Radio(url, reports) as radio:
        asyncio.run(report(radio))
        first, *_, last = radio.on(reports)
    assert len(first) == 2 and last == first[1:]


def test_a_vehicle_drives_the_route_of_the_order_with_the_highest_seq(url):
    incident = replace(make_incident(), id="ridge")
    truck = Vehicle(url, incident, "truck", (0, 0), speed_m_s=4000, faults=Faults())
    corners = [ground_of(incident).degrees(*corner) for corner in [(0, 0), (3, 0), (3, 4)]]
    route = [{"lat": lat, "lon": lon} for lat, lon in corners]

    def give_orders(radio):
        radio.send(WAYPOINT, {"seq": 8, "action": "goto", "route": route, **route[-1]})
        radio.send(WAYPOINT, {"seq": 7, "action": "standby"})
        radio.send(WAYPOINT, b"")
        until(lambda: any(status["state"] == "arrived" for status in radio.on(STATUS)))

    async def work(radio):
        async with on_the_air([truck]):
            await asyncio.to_thread(give_orders, radio)

    with Radio(url, STATUS) as radio:
        asyncio.run(work(radio))
        until(lambda: radio.on(STATUS)[-1] == {"state": "offline"})
        arrival = radio.on(STATUS)[-2]
    assert (arrival["seq"], arrival["lat"], arrival["lon"]) == pytest.approx((8, *corners[-1]))
    assert (truck.orders_obeyed, truck.driven_m) == (1, pytest.approx(7 * 250, abs=2))


def test_the_example_vehicle_takes_orders_again_after_the_broker_restarts(
    may_start_servers, tmp_path
):
    port = free_port()
    command = [sys.executable, EXAMPLE, "ridge", "truck", "--lat=39.8", "--lon=-121.6"]
    environment = clean_environment(DAWN_MQTT_URL=f"mqtt://admin:test-token@127.0.0.1:{port}")
    with subprocess.Popen(command, env=environment) as truck:
        try:
            for seq in (1, 2):
                with broker(tmp_path, port) as started, Radio(started.url, STATUS) as radio:
                    radio.send(WAYPOINT, {"seq": seq, "action": "standby"}, retain=True)
                    until(lambda seq=seq: any(s.get("seq") == seq for s in radio.on(STATUS)))
        finally:
            truck.kill()
