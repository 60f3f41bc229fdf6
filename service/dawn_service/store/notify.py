"""Wake-ups through NOTIFY. They carry no data: whoever wakes reads the state, and polls too."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from dawn_service.store.database import Database, is_outage

CHANNEL = "dawn"
_CHECK_S = 1

Topic = Literal["revision", "orders", "events"]


class WakeUp(asyncio.Event):
    async def sleep(self, max_s: float) -> None:
        """Returns when rung, even since the last sleep, or when the time is up."""
        with suppress(TimeoutError):
            async with asyncio.timeout(max_s):
                await self.wait()
        self.clear()


class Notifications:
    """One listening connection for all the roles of a process."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._wake_ups: defaultdict[tuple[str, str | None], set[WakeUp]] = defaultdict(set)

    @contextmanager
    def subscribe(self, topic: Topic, incident: str | None = None) -> Iterator[WakeUp]:
        wake_up = WakeUp()
        self._wake_ups[topic, incident].add(wake_up)
        try:
            yield wake_up
        finally:
            self._wake_ups[topic, incident].discard(wake_up)

    async def run(self) -> None:
        while True:
            try:
                await self._listen()
            except Exception as error:
                if not is_outage(error):
                    raise
            await asyncio.sleep(_CHECK_S)

    async def _listen(self) -> None:
        connection = await self._database.dial()
        try:
            await connection.add_listener(CHANNEL, self._ring)
            while True:
                await asyncio.sleep(_CHECK_S)
                await connection.execute("SELECT 1", timeout=5)
        finally:
            connection.terminate()

    def _ring(self, _connection: Any, _pid: int, _channel: str, payload: str) -> None:
        incident, *topics = payload.split(" ")
        for topic in topics:
            for key in (incident, None):
                for wake_up in self._wake_ups.get((topic, key), ()):
                    wake_up.set()
