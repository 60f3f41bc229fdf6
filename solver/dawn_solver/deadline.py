"""Deadlines, as readings of `clock.now`, that compiled loops can watch too."""

import threading
from functools import partial

import numba

from dawn_solver import clock
from dawn_solver.compiled import compiled

# Compiled loops look at the clock once in this many steps: a millisecond or two. So a small
# input never looks, and gets the same answer however busy the machine is. Interpreted, a step
# takes some hundred times as long.
STEPS_PER_LOOK = 3_000 if numba.config.DISABLE_JIT else 1_000_000  # type: ignore[attr-defined]


class _Haste(threading.local):
    """Whether a deadline has cut this thread's work short. If not, its answer is repeatable."""

    mattered = False


haste = _Haste()


def _look(deadline: float) -> bool:
    is_late = clock.now() >= deadline
    haste.mattered |= is_late
    return is_late


@partial(compiled, nogil=False)  # Reading the clock takes the GIL for a moment.
def passed(deadline: float) -> bool:
    with numba.objmode(is_late="boolean"):
        is_late = _look(deadline)
    return bool(is_late)


def seconds_left(deadline: float) -> float:
    return max(0.0, deadline - clock.now())


def part_way(deadline: float, share: float) -> float:
    """The moment when `share` of the time left will have gone."""
    return deadline - (1 - share) * seconds_left(deadline)
