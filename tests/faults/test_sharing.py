"""Replicas of ingest and of the dispatcher divide the incidents, and keep each one's order."""

import asyncio
from contextlib import ExitStack

import psutil
import pytest
from sqlalchemy import Text, bindparam, select

from dawn_service.domain.incidents.incident import GridSpec, Settings
from dawn_service.domain.incidents.incident import Incident as Stored
from dawn_service.ingest import forwarding
from dawn_service.ingest.forwarding import Forwarder, not_yet_stored
from dawn_service.ingest.messages import Message
from dawn_service.mqtt.link import Incoming
from dawn_service.mqtt.topics import Origin
from dawn_service.store.db import forwarded
from dawn_service.store.db.database import Database
from dawn_service.store.db.shares import Share, Shares, is_in_share
from dawn_service.store.db.transaction import changing
from dawn_service.store.incidents import incidents
from tests import servers
from tests.faults.faults import paused
from tests.harness import GRID, Incident, Role, Service, new_database, sql, until

NAMES = [f"incident-{number}" for number in range(3000)]


def shares_of(*replicas):
    return [Share(name, frozenset(replicas) - {name}) for name in replicas]


def test_every_incident_falls_to_one_replica_and_each_gets_its_part():
    parts = [set(filter(share.includes, NAMES)) for share in shares_of("a", "b", "c")]
    assert sorted(name for part in parts for name in part) == sorted(NAMES)
    assert all(900 < len(part) < 1100 for part in parts)


def test_only_the_incidents_of_a_lost_replica_move():
    for before, after in zip(shares_of("a", "b", "c"), shares_of("a", "b"), strict=False):
        assert set(filter(before.includes, NAMES)) < set(filter(after.includes, NAMES))


@pytest.fixture(scope="module")
def in_database(database_server):
    def run(work):
        async def with_database():
            async with Database(url) as database:
                await database.migrate()
                return await work(database)

        return asyncio.run(with_database())

    with new_database(database_server) as url:
        yield run


def test_the_database_finds_the_same_share(in_database):
    query = select(is_in_share(bindparam("incident", type_=Text)))

    async def check(database):
        async with database.statement() as connection:
            for share in [*shares_of("a", "b", "c"), Share("alone")]:
                for name in NAMES[:30]:
                    found = await connection.scalar(query, {"incident": name, **share.parameters})
                    assert found == share.includes(name)

    in_database(check)


def beside_a_peer(topic):
    """A replica's shares, and a maker of batches for an incident that is its peer's."""
    shares = Shares("a")
    shares.update({"ingest": ["b"]})
    incident = next(name for name in NAMES if not shares.of("ingest").includes(name))

    def batch(payload):
        return [Incoming(f"dawn/v1/{incident}/{topic}", payload, False, False, 1, lambda: None)]

    return shares, batch


def test_a_replica_that_falls_behind_holds_up_the_reader_and_excuses_silence(
    in_database, monkeypatch
):
    monkeypatch.setattr(forwarding, "MAX_MESSAGES", 1)
    shares, batch = beside_a_peer("teams/alpha/radio-check")

    async def check(database):
        async def work_off():
            queued = await forwarded.oldest(database, "radio_check", Share("b"))
            await forwarded.drop(database, "radio_check", queued.keys())
            return [row.payload for row in queued.values()]

        forwarder = Forwarder(database, shares, "radio_check")
        await forwarder.keep_own(batch(b"first"))
        second = asyncio.create_task(forwarder.keep_own(batch(b"second")))
        async with asyncio.timeout(30):
            while await forwarder.are_all_stored():
                await asyncio.sleep(0.05)
        assert not second.done()
        assert await work_off() == [b"first"]
        await second
        assert await work_off() == [b"second"]
        assert await forwarder.are_all_stored()

    in_database(check)


def test_a_message_does_not_overtake_those_forwarded_before_its_incident_moved(in_database):
    shares, batch = beside_a_peer("teams/alpha/position")

    async def check(database):
        forwarder = Forwarder(database, shares, "position")
        assert await forwarder.keep_own(batch(b"first")) == []
        shares.update({"ingest": []})
        assert await forwarder.keep_own(batch(b"second")) == []

        queued = await forwarded.oldest(database, "position", shares.of("ingest"))
        assert [row.payload for row in queued.values()] == [b"first", b"second"]
        await forwarded.drop(database, "position", queued.keys())
        assert [own.payload for own in await forwarder.keep_own(batch(b"third"))] == [b"third"]

    in_database(check)


def test_a_status_that_two_replicas_have_read_is_stored_by_one(in_database):
    async def check(database):
        spec = GridSpec(**GRID)
        settings = Settings(name="Test", range_m=450)
        await incidents.create(database, Stored("twice", spec, spec.lay(), settings))
        row = forwarded.Forwarded("status", "twice", "v", b"{}", False, 1)
        await forwarded.add(database, [row])
        (number,) = await forwarded.oldest(database, "status", Share("alone"))
        read = [Message(Origin("twice", "status", "v"), b"{}", forwarded_as=number)]
        for expected in (read, []):
            async with changing(database, "twice") as change:
                assert await not_yet_stored(change, read) == expected

    in_database(check)


@pytest.fixture(scope="module")
def region(database_server, tmp_path_factory):
    """A whole service, which reads the broker, and a second ingest and dispatcher beside it."""
    directory = tmp_path_factory.mktemp("sharing")
    with ExitStack() as stack:
        database_url = stack.enter_context(new_database(database_server))
        mqtt_url = stack.enter_context(servers.broker())
        service = stack.enter_context(Service(directory, database_url, mqtt_url))
        extras = [
            stack.enter_context(Role(role, directory, database_url, mqtt_url))
            for role in ("ingest", "dispatcher")
        ]
        # With 24 incidents, one replica gets them all in one run of eight million.
        fronts = [stack.enter_context(Incident(service)) for _ in range(24)]
        for front in fronts:
            front.register("v", 0, 0)
            front.call("PUT", "/teams/walker", {"name": "Walker"})
        yield service, extras, fronts


def send_round(fronts, number):
    """Untimed messages of every kind, so that only their order can make the last ones stand."""
    for step in range(12):
        for front in fronts:
            state = "busy" if step % 2 else "cleared"
            report = {"id": f"{number}-{step}", "row": 3, "col": 3 + 8 * number, "state": state}
            front.radio.send(f"{front.topic}/reports/team-{step % 3}", report, wait=False)
            lat, lon = front.ground.degrees(3.5 + number, step + 0.5)
            there = {"lat": lat, "lon": lon}
            front.radio.send(f"{front.topic}/teams/walker/position", there, wait=False)
            status = there | {"state": "idle"}
            front.radio.send(f"{front.topic}/vehicles/v/status", status, wait=False)
    for front in fronts:
        front.radio.send(f"{front.topic}/teams/walker/radio-check", there | {"heard": True})


def check_round(service, fronts, number):
    sent = [f"{n}-{step}" for n in range(number + 1) for step in range(12)]
    for front in fronts:
        check_incident(service, front, sent, number)
    until(lambda: not sql(service.database_url, "SELECT 1 FROM forwarded"))


def check_incident(service, front, sent, number):
    def receipted():
        return {receipt["id"] for n in range(3) for receipt in front.receipts(f"team-{n}")}

    until(lambda: receipted() == set(sent), 60)
    log = "SELECT id FROM reports WHERE incident = $1 ORDER BY number"
    assert [row["id"] for row in sql(service.database_url, log, front.id)] == sent
    assert front.squares()[3, 3 + 8 * number]["state"] == "busy"

    last_lon = pytest.approx(front.ground.degrees(3.5 + number, 11.5)[1], abs=1e-5)
    until(lambda: front.get("/teams")["items"][0]["lon"] == last_lon)
    until(lambda: front.vehicle("v")["lon"] == last_lon)
    until(lambda: len(front.get("/radio-checks")["items"]) == number + 1)
    assert front.settled()["relays"]  # and its order has been heard


def test_the_work_divides_and_goes_on_in_order_when_replicas_stop(region):
    service, (ingest, dispatcher), fronts = region
    send_round(fronts, 0)
    check_round(service, fronts, 0)
    accepted = [each.metric("dawn_reports_total", status="accepted") for each in (service, ingest)]
    assert all(accepted) and sum(accepted) == 12 * len(fronts)
    for replica in (service, dispatcher):
        assert replica.metric("dawn_report_to_waypoint_seconds_count") > 0

    with paused(*(psutil.Process(extra.process.pid) for extra in (ingest, dispatcher))):
        send_round(fronts, 1)
        check_round(service, fronts, 1)

    send_round(fronts, 2)
    ingest.kill()
    dispatcher.kill()
    check_round(service, fronts, 2)
    for log in (service.log, ingest.log, dispatcher.log):
        assert "Traceback" not in log.read_text()
