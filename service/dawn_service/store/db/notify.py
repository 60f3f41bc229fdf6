"""Wake-ups through NOTIFY. They only name an incident: whoever wakes reads it, and polls too."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from dawn_service.store.db.database import Database
from dawn_service.store.db.sessions import keep_session

CHANNEL = "dawn"
_CHECK_S = 1

_ForwardedKind = Literal["report", "position", "status", "radio_check"]
Topic = Literal["revision", "orders", "events", "mesh", _ForwardedKind]


class WakeUp(asyncio.Event):
    """One subscriber's signal that something has changed."""

    def __init__(self, concerns: Callable[[str], bool]) -> None:
        super().__init__()
        self._concerns = concerns
        self._incidents: dict[str, None] = {}

    def notify(self, incident: str) -> None:
        if self._concerns(incident):
            self._incidents[incident] = None
            self.set()

    async def sleep(self, max_s: float) -> list[str]:
        """Waits for a notification, at most `max_s`. One since the last sleep counts too.

        Returns the incidents that were named, the earliest first.
        """
        with suppress(TimeoutError):
            async with asyncio.timeout(max_s):
                await self.wait()
        self.clear()
        named, self._incidents = list(self._incidents), {}
        return named


class Notifications:
    """One listening connection for all the roles of a process."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._wake_ups: defaultdict[tuple[str, str | None], set[WakeUp]] = defaultdict(set)

    @contextmanager
    def subscribe(
        self,
        topic: Topic,
        incident: str | None = None,
        *,
        only: Callable[[str], bool] = lambda _: True,
    ) -> Iterator[WakeUp]:
        """To one incident, or to all that `only` accepts."""
        wake_up = WakeUp(only)
        self._wake_ups[topic, incident].add(wake_up)
        try:
            yield wake_up
        finally:
            self._wake_ups[topic, incident].discard(wake_up)

    def wake_all(self) -> None:
        for wake_ups in self._wake_ups.values():
            for wake_up in wake_ups:
                wake_up.set()

    async def run(self) -> None:
        await keep_session(self._database, self._listen)

    async def _listen(self, session: Any) -> None:
        await session.add_listener(CHANNEL, self._on_notification)
        while True:  # only a query shows that a quiet connection has died
            await asyncio.sleep(_CHECK_S)
            await session.execute("SELECT 1", timeout=5)

    def _on_notification(self, _connection: Any, _pid: int, _channel: str, payload: str) -> None:
        incident, *topics = payload.split(" ")
        for topic in topics:
            for key in (incident, None):  # None subscribes to every incident
                for wake_up in self._wake_ups.get((topic, key), ()):
                    wake_up.notify(incident)
