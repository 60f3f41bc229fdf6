"""A silent server is soon doubted, but it is never blamed for a delay that is the service's own."""

import asyncio
import secrets
import time
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import pytest

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.mqtt import link as links
from dawn_service.mqtt.link import BESIDE_THE_BROKER, Link, Outgoing
from dawn_service.store.db import leases
from tests.faults.proxy import Proxy, by_way_of
from tests.harness import TOKEN, until
from tests.servers import free_port

PAST_DOUBT_S = BESIDE_THE_BROKER.doubt_after_s + 1


@pytest.fixture(scope="module")
def url(may_start_servers, tmp_path_factory):
    with EmbeddedBroker(tmp_path_factory.mktemp("alarms"), free_port(), TOKEN) as broker:
        yield broker.url


@pytest.fixture
def proxy(url):
    with Proxy(urlsplit(url).port) as proxy:
        yield proxy


def with_another_node(first_url, url):
    return f"{first_url},{url.rpartition('@')[2]}"


@asynccontextmanager
async def echoing(url):
    topic = secrets.token_hex(4)
    async with Link(url, topic, subscribe=[topic]) as link:

        async def echo():
            """The number of the connection by which a message comes back."""
            await link.send(Outgoing(topic, "hello"))
            return (await link.receive())[-1].connection

        await link.connected(60)
        yield link, topic, echo


async def eventually(condition):
    await asyncio.to_thread(until, condition)


def test_the_only_broker_is_doubted_while_silent_and_its_connection_kept(url, proxy):
    async def run():
        async with echoing(by_way_of(url, proxy)) as (link, _, echo):
            proxy.stall()
            await eventually(lambda: link.health_error)
            proxy.mend()
            assert "does not answer" in link.health_error
            await eventually(lambda: link.health_error is None)
            assert await echo() == 1

    asyncio.run(run())


def test_a_silent_node_is_left_for_another(url, proxy):
    async def run():
        async with echoing(with_another_node(by_way_of(url, proxy), url)) as (_, _, echo):
            proxy.stall()
            assert await echo() == 2

    asyncio.run(run())


def test_a_link_outlasts_a_blocked_event_loop(url):
    async def run():
        async with echoing(with_another_node(url, url)) as (_, _, echo):
            time.sleep(PAST_DOUBT_S)  # noqa: ASYNC251
            await asyncio.sleep(2 * BESIDE_THE_BROKER.ping_every_s)
            assert await echo() == 1

    asyncio.run(run())


def test_a_link_that_has_stopped_reading_expects_no_answer(url, monkeypatch):
    monkeypatch.setattr(links, "_MAX_WAITING", 1)

    async def run():
        async with (
            echoing(with_another_node(url, url)) as (link, topic, echo),
            Link(url, "sender") as sender,
        ):
            await sender.send(Outgoing(topic, "one too many"))
            await eventually(lambda: link.has_waiting)
            await asyncio.sleep(PAST_DOUBT_S)
            assert link.health_error is None
            await link.receive()
            monkeypatch.undo()
            assert await echo() == 1

    asyncio.run(run())


def test_the_database_is_not_blamed_for_a_blocked_event_loop():
    async def run():
        async with leases._unless_stalled():
            time.sleep(leases._STALLED_AFTER_S + 0.1)  # noqa: ASYNC251
            await asyncio.sleep(0.01)
            outcomes.append("outlasted")
            await asyncio.Event().wait()

    outcomes = []
    with pytest.raises(TimeoutError):
        asyncio.run(run())
    assert outcomes == ["outlasted"]
