"""Which process does what: advisory locks, on a session that ends when its process falls silent.

A lease only saves double work. A holder that was paused may act once more, so what it does must
be safe without one.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from dawn_service.store.db.database import Database, describe, is_outage
from dawn_service.store.db.sessions import keep_session

logger = logging.getLogger(__name__)

_SILENCE_LIMIT_S = 3
_BEAT_S = 0.5
_RETRY_S = 0.2
_WATCH_S = 0.1
# With the beat, no longer than the server waits: a holder stops as its successor starts.
_STALLED_AFTER_S = 2.5
_TICK_S = 0.25
# How long a job may fail before its lease is offered to a standby: as it starts, and at most.
_FIRST_GRACE_S, _LONGEST_GRACE_S = 2.0, 30.0
# For a job that was healthy. It is time to connect once more; a stall has already had longer.
_GRACE_AFTER_HEALTH_S = 0.3


class Leases:
    """The leases of one process. All are lost together if its session ends."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._session: Any = None
        self._turn = asyncio.Lock()
        self._ended = asyncio.Event()
        self._grace_s: dict[str, float] = {}

    async def run(self) -> None:
        await keep_session(self._database, self._serve)

    async def take(self, name: str) -> bool:
        return bool(await self._ask("SELECT pg_try_advisory_lock(hashtextextended($1, 0))", name))

    async def release(self, name: str) -> None:
        await self._ask("SELECT pg_advisory_unlock(hashtextextended($1, 0))", name)

    async def whenever_held(
        self,
        name: str,
        work: Callable[[], Coroutine[Any, Any, None]],
        is_failing: Callable[[], bool] = lambda: False,
    ) -> None:
        """Forever: waits until the lease is free, takes it, and works until it is lost."""
        while True:
            while not await self.take(name):
                await asyncio.sleep(_RETRY_S)
            ended = self._ended
            async with asyncio.TaskGroup() as group:
                working = group.create_task(work())
                endings = [
                    group.create_task(ended.wait()),
                    group.create_task(self._hand_over_if_failing(name, is_failing)),
                ]
                await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
                for task in (working, *endings):
                    task.cancel()

    async def _hand_over_if_failing(self, name: str, is_failing: Callable[[], bool]) -> None:
        """Returns once a standby has the lease: the fault may be this replica's alone."""
        grace_s = self._grace_s.get(name, _FIRST_GRACE_S)
        while True:
            offer_at = time.monotonic() + grace_s
            while is_failing() and time.monotonic() < offer_at:
                await asyncio.sleep(_WATCH_S)
            if not is_failing():
                self._grace_s.pop(name, None)
                grace_s = _GRACE_AFTER_HEALTH_S
                await asyncio.sleep(_WATCH_S)
                continue
            # Longer each time, or replicas that are all slow to connect would trade it for ever.
            doubled_s = max(2 * grace_s, _FIRST_GRACE_S)
            grace_s = self._grace_s[name] = min(doubled_s, _LONGEST_GRACE_S)
            await self.release(name)
            await asyncio.sleep(2 * _RETRY_S)
            if not await self.take(name):
                return

    async def _serve(self, session: Any) -> None:
        """Offers the session to `_ask`, and pings it so that the server does not end it."""
        ended = asyncio.Event()
        session.add_termination_listener(lambda _: ended.set())
        try:
            limit = f"SET idle_session_timeout = '{_SILENCE_LIMIT_S}s'"
            async with _unless_stalled():
                await session.execute(limit)
            self._session, self._ended = session, ended
            while await self._ask("SELECT true"):
                await asyncio.sleep(_BEAT_S)
        finally:
            self._session = None
            ended.set()

    async def _ask(self, query: str, *arguments: str) -> bool | None:
        """The query's answer, or None if the session is down or is lost during the query."""
        async with self._turn:
            session = self._session
            if session is None or session.is_closed():
                return None
            try:
                async with _unless_stalled():
                    return bool(await session.fetchval(query, *arguments))
            except TimeoutError:
                # The pool's connections are stalled too, and would take far longer to time out.
                logger.warning("the database has stalled; dropping all connections to it")
                self._database.drop_connections()
            except Exception as error:
                if not is_outage(error):
                    raise
                logger.warning("lost the database: %s", describe(error))
            session.terminate()
            return None


@asynccontextmanager
async def _unless_stalled() -> AsyncIterator[None]:
    """A timeout that counts ticks of the event loop, so that our own delays do not run it down."""
    loop = asyncio.get_running_loop()
    timer: asyncio.TimerHandle

    def tick(left_s: float) -> None:
        nonlocal timer
        if left_s > 0:
            timer = loop.call_later(_TICK_S, tick, left_s - _TICK_S)
        else:
            timeout.reschedule(loop.time())

    async with asyncio.timeout(None) as timeout:
        timer = loop.call_later(_TICK_S, tick, _STALLED_AFTER_S - _TICK_S)
        try:
            yield
        finally:
            timer.cancel()
