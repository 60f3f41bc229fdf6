"""Waiting out a database outage."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeVar

from dawn_service.store.database import describe, is_outage

logger = logging.getLogger(__name__)

_FIRST_WAIT_S = 0.05
_LONGEST_WAIT_S = 1.0

T = TypeVar("T")


async def patiently(work: Callable[[], Awaitable[T]]) -> T:
    """Repeats work, which must be safe to repeat, until the database lets it through."""
    wait_s = _FIRST_WAIT_S
    while True:
        try:
            return await work()
        except Exception as error:
            if not is_outage(error):
                raise
            if wait_s == _FIRST_WAIT_S:
                logger.warning("waiting for the database: %s", describe(error))
        await asyncio.sleep(wait_s)
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S)
