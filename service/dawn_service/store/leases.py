"""Which process does what: advisory locks, on a session that ends when its process falls silent.

A lease only saves double work. A holder that was paused may act once more, so what it does must
be safe without one.
"""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from dawn_service.store.database import Database, describe, is_outage

logger = logging.getLogger(__name__)

_SILENCE_LIMIT_S = 3
_BEAT_S = 0.5
_RETRY_S = 0.2
_STALLED_AFTER_S = 5


class Leases:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._session: Any = None
        self._turn = asyncio.Lock()
        self._ended = asyncio.Event()

    async def run(self) -> None:
        while True:
            try:
                await self._keep_a_session()
            except Exception as error:
                if not is_outage(error):
                    raise
            await asyncio.sleep(_RETRY_S)

    async def take(self, name: str) -> bool:
        return bool(await self._ask("SELECT pg_try_advisory_lock(hashtextextended($1, 0))", name))

    async def release(self, name: str) -> None:
        await self._ask("SELECT pg_advisory_unlock(hashtextextended($1, 0))", name)

    async def whenever_held(self, name: str, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Stands by until the lease is free, and works until it is lost; and again."""
        while True:
            while not await self.take(name):
                await asyncio.sleep(_RETRY_S)
            ended = self._ended
            async with asyncio.TaskGroup() as group:
                working = group.create_task(work())
                await ended.wait()
                working.cancel()

    async def _keep_a_session(self) -> None:
        session, ended = await self._database.dial(), asyncio.Event()
        session.add_termination_listener(lambda _: ended.set())
        try:
            limit = f"SET idle_session_timeout = '{_SILENCE_LIMIT_S}s'"
            await session.execute(limit, timeout=_STALLED_AFTER_S)
            self._session, self._ended = session, ended
            while await self._ask("SELECT true"):
                await asyncio.sleep(_BEAT_S)
        finally:
            self._session = None
            ended.set()
            session.terminate()

    async def _ask(self, query: str, *arguments: str) -> bool | None:
        """None if there is no session, or no longer."""
        async with self._turn:
            session = self._session
            if session is None or session.is_closed():
                return None
            try:
                return bool(await session.fetchval(query, *arguments, timeout=_STALLED_AFTER_S))
            except TimeoutError:
                # The other connections took the same way, and would wait far longer to find out.
                logger.warning("the database has stalled; dropping all connections to it")
                self._database.drop_connections()
            except Exception as error:
                if not is_outage(error):
                    raise
                logger.warning("lost the database: %s", describe(error))
            session.terminate()
            return None
