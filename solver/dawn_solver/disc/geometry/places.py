"""Finds points among places, exactly or nearly."""

import math

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points
from dawn_solver.limits import MAX_COORDINATE

# Points within a third of a cell share a cell in one of three grids, shifted diagonally.
_CELLS_PER_SQUARE = 256
_SHIFTS = (1 / 2, 1 / 6, 5 / 6)


def among(points: Points, places: Points) -> Flags:
    """Which of `points` are exactly at one of `places`."""
    wanted = points.view(np.complex128).ravel()
    known = np.append(np.sort(places.view(np.complex128).ravel()), math.inf)
    found: Flags = known[np.searchsorted(known, wanted)] == wanted
    return found


def twins(points: Points, places: Points) -> Ints:
    """For each point, a place that differs by no more than rounding, or -1."""
    twin = np.full(len(points), -1)
    for shift in _SHIFTS:
        single = np.flatnonzero(twin < 0)
        if not len(single) or not len(places):
            break
        known = _cells(places, shift)
        wanted = _cells(points[single], shift)
        order = np.argsort(known, kind="stable")
        at = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
        twin[single] = np.where(known[at] == wanted, at, -1)
    return twin


def _cells(points: Points, shift: float) -> Ints:
    bounded = points.clip(-2 * MAX_COORDINATE, 2 * MAX_COORDINATE)
    cells = np.floor(bounded * _CELLS_PER_SQUARE + shift).astype(np.int64)
    return (cells[:, 0] << 32) + cells[:, 1]
