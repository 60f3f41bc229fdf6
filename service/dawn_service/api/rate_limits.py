"""How much of one API process a caller may use. Beyond that, the answer is 429."""

import asyncio
import math
import time
from collections import Counter, OrderedDict
from collections.abc import AsyncIterator, Hashable, Iterator
from contextlib import asynccontextmanager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

from fastapi import HTTPException

from dawn_service.domain.access.permissions import CallerRole
from dawn_service.workers.searches import MAX_AT_ONCE

_MAX_BUCKETS = 50_000
_RETRY_FULL_S = 5


class Rate(NamedTuple):
    """How fast a token bucket refills, and how much it holds."""

    per_s: int
    burst: int


REQUESTS: dict[CallerRole, Rate] = {
    "admin": Rate(500, 10_000),  # exercises and replays use it too
    "operator": Rate(200, 4000),
    "viewer": Rate(200, 4000),
    "driver": Rate(5, 300),
    "team": Rate(20, 1000),  # a whole team may have scanned one code
}
TRACKER_FIXES = Rate(20, 300)  # likewise
FAILED_SIGN_INS = Rate(5, 300)


def _too_many(detail: str, wait_s: float) -> HTTPException:
    return HTTPException(429, detail, {"Retry-After": str(math.ceil(wait_s))})


class _Bucket(NamedTuple):
    """A token bucket, kept as the monotonic time at which it will be full again."""

    rate: Rate
    full_at: float


class Buckets:
    """A token bucket for each key. When there are too many, the longest unused is forgotten."""

    def __init__(self, what: str, most: int = _MAX_BUCKETS) -> None:
        self._what, self._most = what, most
        self._buckets: OrderedDict[Hashable, _Bucket] = OrderedDict()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._buckets

    def wait_s(self, key: Hashable) -> float:
        if key not in self._buckets:
            return 0
        rate, full_at = self._buckets[key]
        has_one_token_at = full_at - (rate.burst - 1) / rate.per_s
        return max(0, has_one_token_at - time.monotonic())

    def refuse_if_empty(self, key: Hashable) -> None:
        if wait_s := self.wait_s(key):
            self._buckets.move_to_end(key)
            limit = self._buckets[key].rate.per_s
            raise _too_many(f"too many {self._what}; the limit is {limit} a second", wait_s)

    def spend(self, key: Hashable, rate: Rate) -> None:
        self.refuse_if_empty(key)
        self.charge(key, rate, 1)

    def charge(self, key: Hashable, rate: Rate, count: int) -> None:
        """Never refuses: a debt makes the next request wait."""
        before = self._buckets.pop(key, _Bucket(rate, 0))
        full_at = max(before.full_at, time.monotonic())
        self._buckets[key] = _Bucket(rate, full_at + count / rate.per_s)
        if len(self._buckets) > self._most:
            self._buckets.popitem(last=False)

    def forget(self, key: Hashable) -> None:
        self._buckets.pop(key, None)


class Slots:
    """Limits how many requests of one kind run at once, in all and for each token."""

    def __init__(self, what: str, *, each: int, in_all: int) -> None:
        self._what, self._each, self._in_all = what, each, in_all
        self._held: Counter[str] = Counter()

    @contextmanager
    def held_by(self, token_id: str) -> Iterator[None]:
        if self._held[token_id] >= self._each or self._held.total() >= self._in_all:
            limit = f"{self._each} for a token and {self._in_all} in all"
            raise _too_many(f"too many {self._what}; the limit is {limit}", _RETRY_FULL_S)
        self._held[token_id] += 1
        try:
            yield
        finally:
            self._held -= Counter([token_id])


@dataclass
class Limits:
    """All the rate and concurrency limits of one API process."""

    requests: Buckets = field(default_factory=lambda: Buckets("requests with this token"))
    failures: Buckets = field(default_factory=lambda: Buckets("wrong tokens from this address"))
    doubtful_lookup: asyncio.Lock = field(default_factory=asyncio.Lock)
    streams: Slots = field(default_factory=lambda: Slots("open streams", each=100, in_all=300))
    # Both queue for the background worker, and a queued upload holds its files in memory.
    uploads: Slots = field(default_factory=lambda: Slots("uploads at once", each=4, in_all=8))
    slow_reads: Slots = field(
        default_factory=lambda: Slots("forecasts and maps at once", each=32, in_all=64)
    )
    searches: Slots = field(
        default_factory=lambda: Slots("searches for sites", each=MAX_AT_ONCE, in_all=MAX_AT_ONCE)
    )
    # Slow reads that run in threads take turns, which leaves the other threads to assessments.
    drawing: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(2))

    @asynccontextmanager
    async def signing_in(self, key: Hashable, address: str) -> AsyncIterator[None]:
        """Around the lookup of a secret, which raises an `HTTPException` for a wrong one."""
        self.requests.refuse_if_empty(key)
        # One address may be a proxy for many, so a good secret from it must still get in. Its
        # unfamiliar ones take turns, which leaves the database's connections to everyone else.
        is_doubtful = key not in self.requests and self.failures.wait_s(address) > 0
        try:
            async with self.doubtful_lookup if is_doubtful else nullcontext():
                yield
        except HTTPException:
            self.requests.forget(key)
            self.failures.spend(address, FAILED_SIGN_INS)
            raise
