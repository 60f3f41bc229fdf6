"""How responders work through an area: the mobility model of Guo, Huang and Liu.

A state is two matrices: the CI left in each square, and the responders in it. Ground outside
the area has a CI of 0, as cleared ground has, so an area may have any shape and a run may start
from any moment of a disaster.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dawn_service.domain.grid import Flags

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
# Hears of people who change square: from which, to which, how many. Squares are row * cols + col.
OnMove = Callable[[Ints, Ints, Ints], None]

# Ten ticks of 0.1 must clear a CI of 1, and equal shares must tie, whatever floats make of them.
_DECIMALS = 9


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
    # With a cleared border, every square has four neighbours at fixed offsets in a flat array.
    area = np.pad(np.asarray(ci, dtype=np.float64), 1)
    width = area.shape[1]
    left = area.reshape(-1)
    people = np.pad(np.asarray(responders, dtype=np.int64), 1).reshape(-1)
    uncleared = left > 0
    uncleared_count = np.count_nonzero(uncleared)

    def regroup(occupied: Ints) -> Ints:
        """Moves everyone who is on cleared ground, and returns the squares then busy."""
        done = occupied[~uncleared[occupied]]
        staying = occupied[uncleared[occupied]]
        if not len(done) or not uncleared_count:
            return staying
        sources, targets, counts = _moves(done, left, people, uncleared.reshape(area.shape))
        if on_move:
            on_move(_unpadded(sources, width), _unpadded(targets, width), counts)
        people[done] = 0
        np.add.at(people, targets, counts)
        return np.union1d(staying, targets)

    busy = regroup(np.flatnonzero(people))
    while len(busy):
        yield Tick(np.column_stack(np.divmod(busy, width)) - 1, people[busy], left[busy])
        after = left[busy] - xi * people[busy]
        cleared = busy[after.round(_DECIMALS) <= 0]
        uncleared[cleared] = False
        uncleared_count -= len(cleared)
        # Teams choose by what they see as the tick begins, so its work is booked afterwards.
        worked, busy = busy, regroup(busy)
        left[worked] = after


def _unpadded(squares: Ints, width: int) -> Ints:
    rows, cols = np.divmod(squares, width)
    return (rows - 1) * (width - 2) + cols - 1


def _moves(done: Ints, left: Floats, people: Ints, uncleared: Flags) -> tuple[Ints, Ints, Ints]:
    """The parties that leave the `done` squares: where from, where to, and how many people."""
    width = uncleared.shape[1]
    neighbours = done[:, None] + np.array([-width, -1, 1, width])
    wanted = uncleared.reshape(-1)[neighbours]
    stranded = ~wanted.any(axis=1)
    neighbours, wanted = neighbours[~stranded], wanted[~stranded]
    sent = _split(people[done[~stranded]], left[neighbours], people[neighbours], wanted)
    far = [_nearest(uncleared, *divmod(square, width)) for square in done[stranded].tolist()]
    return (
        np.concatenate([done[~stranded][sent.nonzero()[0]], done[stranded]]),
        np.concatenate([neighbours[sent > 0], np.array(far, dtype=np.int64)]),
        np.concatenate([sent[sent > 0], people[done[stranded]]]),
    )


def _split(team: Ints, ci: Floats, present: Ints, wanted: Flags) -> Ints:
    """Divides each team so that its wanted neighbours, one row each, would clear together."""
    while True:
        everyone = team + (present * wanted).sum(axis=1)
        work = ci * wanted
        due = work / work.sum(axis=1, keepdims=True) * everyone[:, None]
        shares = (due - present * wanted).round(_DECIMALS)
        overstaffed = shares < 0
        if not overstaffed.any():
            break
        wanted = wanted & ~overstaffed
    whole = shares.astype(np.int64)
    # People are whole: those left over go to the largest remainders.
    remainders = (shares - whole).round(_DECIMALS)
    rank = np.argsort(np.argsort(np.where(wanted, -remainders, 1), axis=1, kind="stable"), axis=1)
    sent: Ints = whole + (rank < (team - whole.sum(axis=1))[:, None])
    return sent


def _nearest(uncleared: Flags, row: int, col: int) -> int:
    """The flat index of the nearest uncleared square; of equals, the first. There must be one."""
    reach = 4
    while True:
        top, west = max(row - reach, 0), max(col - reach, 0)
        rows, cols = uncleared[top : row + reach + 1, west : col + reach + 1].nonzero()
        if len(rows):
            squared = (rows + (top - row)) ** 2 + (cols + (west - col)) ** 2
            best = squared.argmin()
            # A square in the window's corner may be farther off than one just outside its side.
            if squared[best] <= reach**2:
                return int((rows[best] + top) * uncleared.shape[1] + cols[best] + west)
        reach *= 2
