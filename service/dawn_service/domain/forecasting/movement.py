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

    left: Floats  # CI
    people: Ints
    uncleared: Flags
    width: int


@_kernel
def advance(area: Area, occupied: Ints, xi: float, uncleared_count: int) -> tuple[Ints, Ints, int]:
    """Works for a tick, and moves everyone who is then on cleared ground.

    Returns the squares then busy, unsorted; the parties, each as from, to and how many; and the
    number of squares still uncleared. With an `xi` of 0 it only moves people.
    """
    left, people, uncleared, _ = area
    after, done = np.empty(len(occupied)), np.empty(len(occupied), np.int64)
    busy = np.empty(_SIDES * len(occupied), np.int64)
    done_count = busy_count = 0
    for index, square in enumerate(occupied):
        after[index] = left[square] - xi * people[square]
        if xi > 0 and _rounded(after[index]) <= 0:
            uncleared[square] = False
            uncleared_count -= 1
        if uncleared[square]:
            busy[busy_count] = square
            busy_count += 1
        else:
            done[done_count] = square
            done_count += 1
    # Teams choose by what they see as the tick begins, so its work is booked afterwards.
    parties = _parties(area, done[: done_count if uncleared_count else 0])
    for party in range(len(parties)):
        source, target = parties[party, 0], parties[party, 1]
        if not people[target]:
            busy[busy_count] = target
            busy_count += 1
        people[source] = 0
        people[target] += parties[party, 2]
    for index, square in enumerate(occupied):
        left[square] = after[index]
    return busy[:busy_count], parties, uncleared_count


@_kernel
def _rounded(value: float) -> float:
    return float(np.rint(value * _PRECISION) / _PRECISION)


@_kernel
def _parties(area: Area, done: Ints) -> Ints:
    """First those that go next door, and then those with no uncleared neighbour."""
    parties, count = np.empty((_SIDES * len(done), 3), np.int64), 0
    stranded, stranded_count = np.empty(len(done), np.int64), 0
    offsets = (-area.width, -1, 1, area.width)
    neighbours, sent = np.empty(_SIDES, np.int64), np.empty(_SIDES, np.int64)
    shares = np.empty(_SIDES)
    for square in done:
        wanted = 0
        for offset in offsets:
            if area.uncleared[square + offset]:
                neighbours[wanted] = square + offset
                wanted += 1
        if not wanted:
            stranded[stranded_count] = square
            stranded_count += 1
            continue
        wanted = _share(area, area.people[square], neighbours, wanted, shares)
        _make_whole(area.people[square], shares, wanted, sent)
        for side in range(wanted):
            if sent[side]:
                parties[count, 0], parties[count, 1] = square, neighbours[side]
                parties[count, 2] = sent[side]
                count += 1
    for square in stranded[:stranded_count]:
        parties[count, 0], parties[count, 1] = square, _nearest(area, square)
        parties[count, 2] = area.people[square]
        count += 1
    return parties[:count]


@_kernel
def _share(area: Area, team: int, neighbours: Ints, wanted: int, shares: Floats) -> int:
    """Divides a team so that the first `wanted` neighbours would clear together.

    It drops those that have too many people already, and returns how many remain.
    """
    while True:
        everyone, work, kept = team, 0.0, 0
        for side in range(wanted):
            everyone += area.people[neighbours[side]]
            work += area.left[neighbours[side]]
        for side in range(wanted):
            square = neighbours[side]
            share = _rounded(area.left[square] / work * everyone - area.people[square])
            if share >= 0:
                neighbours[kept], shares[kept] = square, share
                kept += 1
        if kept == wanted:
            return kept
        wanted = kept


@_kernel
def _make_whole(team: int, shares: Floats, wanted: int, sent: Ints) -> None:
    """People are whole: those left over go to the largest remainders."""
    for side in range(wanted):
        sent[side] = int(shares[side])
        shares[side] = _rounded(shares[side] - sent[side])
        team -= sent[side]
    for _ in range(team):
        largest = 0
        for side in range(wanted):
            largest = side if shares[side] > shares[largest] else largest
        sent[largest] += 1
        shares[largest] = -1


@_kernel
def _nearest(area: Area, square: int) -> int:
    """The nearest uncleared square; of equals, the first. There must be one."""
    width, height = area.width, len(area.uncleared) // area.width
    row, col, reach = square // width, square % width, 2
    while True:
        # A square in the window's corner may be farther off than one just outside its side.
        best, least = -1, reach * reach + 1
        for down in range(max(-reach, -row), min(reach + 1, height - row)):
            for across in range(max(-reach, -col), min(reach + 1, width - col)):
                other, squared = square + down * width + across, down * down + across * across
                if squared < least and area.uncleared[other]:
                    best, least = other, squared
        if best >= 0:
            return best
        reach *= 2
