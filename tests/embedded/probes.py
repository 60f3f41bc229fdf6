"""Ways to look at the servers from outside."""

import asyncio
import time
from contextlib import suppress

import asyncpg
import psutil

from dawn_service.mqtt.link import Link, Outgoing


def wait_until(condition, limit_s=30):
    deadline = time.monotonic() + limit_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.005)
    return result


def query(url, statement):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetchval(statement)
        finally:
            await connection.close()

    return asyncio.run(run())


def publish(url, *messages: Outgoing):
    async def run():
        async with Link(url, "publisher") as link:
            await link.connected()
            await link.send(*messages)

    asyncio.run(run())


def collect(url, topic, count):
    """Payloads for a persistent session, of which none is acknowledged."""

    async def run():
        payloads = []
        async with Link(url, "collector", subscribe=[topic], persistent=True) as link:
            await link.connected()
            while len(payloads) < count:
                payloads += [message.payload for message in await link.receive()]
        return payloads

    return asyncio.run(asyncio.wait_for(run(), 30))


def working_in(directory, name=None):
    """Live processes, keepers included, whose working directory lies within `directory`."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.cwd().startswith(str(directory)) and name in (None, process.name()):
                found.append(process)
    return found


def main_process(directory, name):
    """The one that the keeper started."""
    family = working_in(directory, name)
    pids = {process.pid for process in family}
    return next(process for process in family if process.ppid() not in pids)


def listeners(process):
    return [c.laddr for c in process.net_connections("all") if c.status == psutil.CONN_LISTEN]
