"""The clock that searches stop by: the machine's, or one that counts their work.

A search looks at the clock between pieces of work. A counted clock moves on by a fixed time at
each look, so a deadline bounds the work, and the answer is the same on any machine under any load.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Count(threading.local):
    look_s: float | None = None  # None: this thread goes by the machine's clock
    spent_s = 0.0


_count = _Count()


def now() -> float:
    """In seconds. Unless it is counted, this is `time.monotonic`."""
    if _count.look_s is None:
        return time.monotonic()
    _count.spent_s += _count.look_s
    return _count.spent_s


def is_counted() -> bool:
    """If so, a search must keep to this thread: a race between two would not repeat."""
    return _count.look_s is not None


def charge(work_s: float) -> None:
    """Moves a counted clock on, for work that was done without looking at it."""
    _count.spent_s += work_s


@contextmanager
def counting(look_s: float | None) -> Iterator[None]:
    """Within it each look takes `look_s`, from 0. With None, the machine's clock applies."""
    outer = _count.look_s, _count.spent_s
    _count.look_s, _count.spent_s = look_s, 0.0
    try:
        yield
    finally:
        _count.look_s, _count.spent_s = outer
