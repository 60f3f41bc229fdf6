"""Finds the primary among a URL's hosts.

asyncpg would try them strictly in turn, and spend all its time on one that has vanished.
"""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from itertools import cycle
from typing import Any

import asyncpg

_HEAD_START_S = 0.25
_NOT_THIS_HOST = (OSError, asyncpg.CannotConnectNowError, asyncpg.TargetServerAttributeNotMatched)


async def first_to_accept(
    hosts: Sequence[str], connect: Callable[[str], Coroutine[Any, Any, Any]]
) -> tuple[str, Any]:
    """A host and its connection. Each has a head start on the next, as in Happy Eyeballs.

    While one is silent the others are asked again, since a standby may be promoted meanwhile.
    """
    attempts: dict[str, asyncio.Task[Any]] = {}
    refusals: dict[str, Exception] = {}
    turns = cycle(hosts)
    try:
        while refusals.keys() != set(hosts):
            if (host := next(turns)) not in attempts:
                attempts[host] = asyncio.create_task(connect(host))
            await asyncio.wait(
                attempts.values(), timeout=_HEAD_START_S, return_when=asyncio.FIRST_COMPLETED
            )
            for host in [host for host, attempt in attempts.items() if attempt.done()]:
                try:
                    return host, attempts.pop(host).result()
                except _NOT_THIS_HOST as error:
                    refusals[host] = error
    finally:
        for attempt in attempts.values():
            attempt.cancel()
            attempt.add_done_callback(_hang_up)
    # That a standby is not the primary explains the least.
    raise min(refusals.values(), key=_is_from_a_standby)


def _is_from_a_standby(refusal: Exception) -> bool:
    return isinstance(refusal, asyncpg.TargetServerAttributeNotMatched)


def _hang_up(attempt: asyncio.Task[Any]) -> None:
    if not attempt.cancelled() and not attempt.exception():
        attempt.result().terminate()
