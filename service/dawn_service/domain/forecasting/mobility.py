"""How responders work through an area: the mobility model of Guo, Huang and Liu.

A state is two matrices: the CI left in each square, and the responders in it. Ground outside
the area has a CI of 0, as cleared ground has, so an area may have any shape and a run may start
from any moment of a disaster.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
# Called when people change square: from which, to which, how many. Squares are row * cols + col.
OnMove = Callable[[Ints, Ints, Ints], None]


@dataclass(frozen=True)
class Tick:
    """The busy squares as a tick begins, north to south and then west to east."""

    squares: Ints  # (n, 2): row, col
    responders: Ints
    ci: Floats


def run(
    ci: ArrayLike, responders: ArrayLike, xi: float, on_move: OnMove | None = None
) -> Iterator[Tick]:
    """Yields each tick until the area is clear. One responder removes `xi` of CI in a tick.

    A tick costs time in proportion to its busy squares, not to the area.
    """
    # Importing it loads the compiler, which processes that never run the model can do without.
    from dawn_service.domain.forecasting.movement import Area, advance

    padded_ci = np.pad(np.asarray(ci, dtype=np.float64), 1)
    width = padded_ci.shape[1]
    ci_left = padded_ci.flatten()
    people = np.pad(np.asarray(responders, dtype=np.int64), 1).flatten()
    area = Area(ci_left, people, uncleared=ci_left > 0, width=width)
    busy = np.flatnonzero(people)
    uncleared_count = int(np.count_nonzero(area.uncleared))
    work = 0.0  # before the first tick, people only leave the ground that is clear already
    while True:
        busy, moves, uncleared_count = advance(area, busy, work, uncleared_count)
        if on_move and len(moves):
            sources, targets, counts = moves.T
            on_move(_unpadded(sources, width), _unpadded(targets, width), counts)
        if not len(busy):
            return
        busy.sort()
        rows = busy // width
        squares = np.column_stack([rows, busy - rows * width]) - 1
        yield Tick(squares, people[busy], ci_left[busy])
        work = float(xi)


def _unpadded(squares: Ints, width: int) -> Ints:
    rows, cols = np.divmod(squares, width)
    return (rows - 1) * (width - 2) + cols - 1
