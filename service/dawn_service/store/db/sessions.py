"""Long-lived connections outside the pool, for advisory locks and for LISTEN."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from dawn_service.store.db.database import Database, is_outage

_RECONNECT_S = 0.2


async def keep_session(database: Database, use: Callable[[Any], Awaitable[None]]) -> None:
    """Runs `use` on a connection, and again on a new one whenever it returns or meets an outage."""
    while True:
        try:
            session = await database.dial()
            try:
                await use(session)
            finally:
                session.terminate()
        except Exception as error:
            if not is_outage(error):
                raise
        await asyncio.sleep(_RECONNECT_S)
