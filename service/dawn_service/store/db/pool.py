"""Connections that are kept between uses. asyncpg's own pool starts two tasks for each use."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

from dawn_service.store.db.connection import Connection, Isolation

_SIZE = 6
_LONGEST_WAIT_S = 30


class Pool:
    """Lends each connection to one user at a time. With `isolation`, for a transaction."""

    def __init__(
        self, dial: Callable[[], Awaitable[Any]], isolation: Isolation | None = None
    ) -> None:
        self._dial = dial
        self._isolation = isolation
        self._room = asyncio.Semaphore(_SIZE)
        self._idle: list[Connection] = []

    @asynccontextmanager
    async def lend(self) -> AsyncIterator[Connection]:
        """A transaction commits when the block ends, unless that is with an error."""
        connection = await self._take()
        try:
            if self._isolation:
                await connection.begin(self._isolation)
            yield connection
            if self._isolation:
                await connection.commit()
        except Exception:
            await connection.roll_back()
            raise
        finally:
            self._give_back(connection)

    async def close(self) -> None:
        idle, self._idle = self._idle, []
        await asyncio.gather(*(each.close() for each in idle), return_exceptions=True)

    async def _take(self) -> Connection:
        try:
            async with asyncio.timeout(_LONGEST_WAIT_S if self._room.locked() else None):
                await self._room.acquire()
        except TimeoutError:
            raise TimeoutError(f"no connection came free in {_LONGEST_WAIT_S} s") from None
        try:
            while self._idle:
                # The last one used is the likeliest to have the statements prepared.
                if (connection := self._idle.pop()).is_usable:
                    return connection
            return await Connection.over(await self._dial())
        except BaseException:
            self._room.release()
            raise

    def _give_back(self, connection: Connection) -> None:
        self._room.release()
        if not connection.is_usable:
            # Whatever broke this one may have broken the others, and each would fail in its turn.
            for other in self._idle:
                other.terminate()
            self._idle.clear()
        if connection.is_usable and not connection.is_in_transaction:
            self._idle.append(connection)
        else:
            connection.terminate()
