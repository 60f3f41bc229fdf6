"""A sliding window, for limits on rate."""

import time
from collections import Counter, deque
from collections.abc import Hashable


class Window:
    """Counts what has happened in the last `span_s`, in all and by key."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._events: deque[tuple[float, Hashable]] = deque()
        self._counts: Counter[Hashable] = Counter()

    def add(self, key: Hashable = None) -> None:
        self._events.append((time.monotonic(), key))
        self._counts[key] += 1

    def count(self, key: Hashable) -> int:
        self._forget()
        return self._counts[key]

    def total(self) -> int:
        self._forget()
        return len(self._events)

    def _forget(self) -> None:
        while self._events and time.monotonic() - self._events[0][0] >= self._span_s:
            _, key = self._events.popleft()
            self._counts[key] -= 1
            if not self._counts[key]:
                del self._counts[key]
