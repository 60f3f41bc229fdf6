"""Deadlines, as readings of `time.monotonic`, that compiled loops can watch too."""

import time
from functools import partial

import numba

from dawn_solver.compiled import compiled

# Compiled loops look at the clock once in this many steps: a millisecond or two. So a small
# input never looks, and gets the same answer however busy the machine is.
STEPS_PER_LOOK = 1_000_000


@partial(compiled, nogil=False)  # Reading the clock takes the GIL for a moment.
def passed(deadline: float) -> bool:
    with numba.objmode(now="float64"):
        now = time.monotonic()
    return now >= deadline


def seconds_left(deadline: float) -> float:
    return max(0.0, deadline - time.monotonic())


def part_way(deadline: float, share: float) -> float:
    """The moment when `share` of the time left will have gone."""
    return deadline - (1 - share) * seconds_left(deadline)
