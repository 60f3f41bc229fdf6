"""The compiled steps of the mobility model.

Squares are indices into flat matrices. With a cleared border around the area, each has four
neighbours at fixed offsets.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from dawn_service.domain.places.grid import Flags, Floats, Ints

# Ten ticks of 0.1 must clear a CI of 1, and equal shares must tie, whatever floats make of them.
_PRECISION = 1e9
_SIDES = 4

_kernel = njit(cache=True, nogil=True, error_model="numpy")


class Area(NamedTuple):
    """The model's state, which `advance` changes."""

    ci_left: Floats
    people: Ints
    uncleared: Flags
    width: int


@_kernel
def advance(area: Area, occupied: Ints, xi: float, uncleared_count: int) -> tuple[Ints, Ints, int]:
    """Works for a tick, and moves everyone who is then on cleared ground.

    Returns the squares then busy, unsorted; the moves, each as from, to and how many; and the
    number of squares still uncleared. With an `xi` of 0 it only moves people.
    """
    ci_left, people, uncleared, _ = area
    ci_after = np.empty(len(occupied))
    done = np.empty(len(occupied), np.int64)
    busy = np.empty(_SIDES * len(occupied), np.int64)
    done_count = busy_count = 0
    for index, square in enumerate(occupied):
        ci_after[index] = ci_left[square] - xi * people[square]
        if xi > 0 and _rounded(ci_after[index]) <= 0:
            uncleared[square] = False
            uncleared_count -= 1
        if uncleared[square]:
            busy[busy_count] = square
            busy_count += 1
        else:
            done[done_count] = square
            done_count += 1
    if not uncleared_count:
        done_count = 0  # there is nowhere to move to
    # Teams choose by what they see as the tick begins, so its work is booked afterwards.
    moves = _moves(area, done[:done_count])
    for move in range(len(moves)):
        source, target = moves[move, 0], moves[move, 1]
        if not people[target]:
            busy[busy_count] = target
            busy_count += 1
        people[source] = 0
        people[target] += moves[move, 2]
    for index, square in enumerate(occupied):
        ci_left[square] = ci_after[index]
    return busy[:busy_count], moves, uncleared_count


@_kernel
def _rounded(value: float) -> float:
    return float(np.rint(value * _PRECISION) / _PRECISION)


@_kernel
def _moves(area: Area, done: Ints) -> Ints:
    """Where the people on the `done` squares go, as rows of from, to and how many.

    Moves to a neighbour come first. A team with no uncleared neighbour is stranded, and goes to
    the nearest uncleared square.
    """
    moves = np.empty((_SIDES * len(done), 3), np.int64)
    stranded = np.empty(len(done), np.int64)
    count = stranded_count = 0
    offsets = (-area.width, -1, 1, area.width)
    # Scratch space, of which the first `sides` entries are in use.
    neighbours = np.empty(_SIDES, np.int64)
    sent = np.empty(_SIDES, np.int64)
    shares = np.empty(_SIDES)
    for square in done:
        sides = 0
        for offset in offsets:
            if area.uncleared[square + offset]:
                neighbours[sides] = square + offset
                sides += 1
        if not sides:
            stranded[stranded_count] = square
            stranded_count += 1
            continue
        sides = _share(area, area.people[square], neighbours, sides, shares)
        _round_to_people(area.people[square], shares, sides, sent)
        for side in range(sides):
            if sent[side]:
                moves[count, 0] = square
                moves[count, 1] = neighbours[side]
                moves[count, 2] = sent[side]
                count += 1
    for square in stranded[:stranded_count]:
        moves[count, 0] = square
        moves[count, 1] = _nearest_uncleared(area, square)
        moves[count, 2] = area.people[square]
        count += 1
    return moves[:count]


@_kernel
def _share(area: Area, team: int, neighbours: Ints, sides: int, shares: Floats) -> int:
    """Divides a team so that the first `sides` neighbours would clear together.

    It drops those that have too many people already, and returns how many remain.
    """
    while True:
        everyone, work, kept = team, 0.0, 0
        for side in range(sides):
            everyone += area.people[neighbours[side]]
            work += area.ci_left[neighbours[side]]
        for side in range(sides):
            square = neighbours[side]
            share = _rounded(area.ci_left[square] / work * everyone - area.people[square])
            if share >= 0:
                neighbours[kept], shares[kept] = square, share
                kept += 1
        if kept == sides:
            return kept
        sides = kept


@_kernel
def _round_to_people(team: int, shares: Floats, sides: int, sent: Ints) -> None:
    """People are whole: those left over go to the largest remainders."""
    for side in range(sides):
        sent[side] = int(shares[side])
        shares[side] = _rounded(shares[side] - sent[side])
        team -= sent[side]
    for _ in range(team):
        largest = 0
        for side in range(sides):
            largest = side if shares[side] > shares[largest] else largest
        sent[largest] += 1
        shares[largest] = -1


@_kernel
def _nearest_uncleared(area: Area, square: int) -> int:
    """The nearest uncleared square; of equals, the first. There must be one."""
    width = area.width
    height = len(area.uncleared) // width
    row, col = divmod(square, width)
    reach = 2  # of the window that is searched, which doubles until it holds one
    while True:
        # A square in the window's corner may be farther off than one just outside its side.
        best, least = -1, reach * reach + 1
        for down in range(max(-reach, -row), min(reach + 1, height - row)):
            for across in range(max(-reach, -col), min(reach + 1, width - col)):
                other = square + down * width + across
                squared = down * down + across * across
                if squared < least and area.uncleared[other]:
                    best, least = other, squared
        if best >= 0:
            return best
        reach *= 2
