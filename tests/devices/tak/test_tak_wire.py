"""The limits on one TAK client's stream, made small."""

import asyncio
import socket
import time
from contextlib import aclosing, asynccontextmanager

import pytest

from dawn_service.device_links.tak import wire
from dawn_service.devices.tak.cot_items import PONG
from dawn_service.errors import DawnError


@asynccontextmanager
async def linked():
    ours, theirs = socket.socketpair()
    link = wire.Wire(*await asyncio.open_connection(sock=ours))
    with theirs:
        async with asyncio.timeout(20), aclosing(link.events()) as events:
            yield link, events, theirs
    link.close()


def test_a_silent_client_is_dropped(monkeypatch):
    monkeypatch.setattr(wire, "IDLE_S", 0.01)

    async def run():
        async with linked() as (_, events, _client):
            await anext(events)

    with pytest.raises(DawnError, match="sent nothing"):
        asyncio.run(run())


def test_a_fast_client_is_slowed_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(wire, "BURST_S", 0)
    sent = [b'<event uid="%d"></event>' % number for number in range(5)]

    async def run():
        async with linked() as (_, events, client):
            client.sendall(b"".join(sent))
            client.close()
            return [event async for event in events]

    started = time.monotonic()
    assert asyncio.run(run()) == sent
    assert time.monotonic() - started > 4 / 20


def test_a_client_that_does_not_read_is_dropped(monkeypatch):
    monkeypatch.setattr(wire, "STALL_S", 0.01)

    async def run():
        async with linked() as (link, events, _client):
            for _ in range(100):
                await link.send(PONG._replace(detail="x" * 50_000))
            return [event async for event in events]

    assert asyncio.run(run()) == []
