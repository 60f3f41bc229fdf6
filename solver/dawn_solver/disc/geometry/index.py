"""Finds the squares that a site covers, in time that does not grow with the area between them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dawn_solver.compiled import Flags, Ids, Ints, Points, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.limits import MAX_ENTRIES, TOLERANCE
from dawn_solver.setcover.matrix import Sets

# Wider than any row of squares and its surroundings.
BAND_WIDTH = 2**23


class Reach(NamedTuple):
    """A site reaches a square if a box about its centre, `half` each way, is within `radius`."""

    radius: float
    half: float

    @classmethod
    def whole_square(cls, radius: float) -> "Reach":
        return cls(radius, 0.5)

    @classmethod
    def feasible_circle(cls, radius: float) -> "Reach":
        """Circle covering's cautious stand-in for the whole square."""
        return cls(radius - math.sqrt(2) / 2, 0.0)

    def of_two(self) -> "Reach":
        """The reach from one square's centre to the squares that can share a site with it."""
        return Reach(2 * self.radius + TOLERANCE, 2 * self.half)


class Index(NamedTuple):
    """Distinct squares, in bands of `band_rows` rows, each band from west to east."""

    centres: Points
    keys: Ints
    band_rows: int

    @classmethod
    def of(cls, squares: NDArray[np.int64], radius: float) -> tuple["Index", Ints]:
        """Also returns where in the index each of `squares` is."""
        band_rows = math.ceil(radius)
        bands, rows = np.divmod(squares[:, 0], band_rows)
        keys = bands * BAND_WIDTH + squares[:, 1]
        _, first, where = np.unique(keys * band_rows + rows, return_index=True, return_inverse=True)
        return cls(squares[first].astype(np.float64) + 0.5, keys[first], band_rows), where

    @classmethod
    def of_full_grid(cls, extent: int, radius: float) -> "Index":
        """Every square within `extent` rows and columns of the origin."""
        rows_and_cols = np.mgrid[-extent:extent, -extent:extent]
        squares = rows_and_cols.reshape(2, -1).T.copy()
        return cls.of(squares, radius)[0]

    @property
    def size(self) -> int:
        return len(self.keys)

    def only(self, wanted: Flags) -> "Index":
        return Index(self.centres.compress(wanted, axis=0), self.keys[wanted], self.band_rows)


@compiled
def span_squared(down: float, across: float, half: float) -> float:
    """The squared distance to the far corner of a box whose centre is this far away."""
    far_down = max(0.0, abs(down) + half)
    far_across = max(0.0, abs(across) + half)
    return far_down**2 + far_across**2


@compiled
def first_from(keys: Ints, key: int) -> int:
    """Binary search: the position of the first key that is at least `key`."""
    low, length = 0, len(keys)
    while length > 1:
        step = length >> 1
        low += step if keys[low + step - 1] < key else 0
        length -= step
    return low + (length == 1 and keys[low] < key)


@compiled
def reached(index: Index, reach: Reach, row: float, col: float, found: Ids) -> int:
    """Write the squares that a site reaches into `found`, rising. Returns how many.

    `found` needs room for one more than that.
    """
    if not abs(row) + abs(col) < BAND_WIDTH / 2:  # Far from every square, and from its keys.
        return 0
    limit = (reach.radius + TOLERANCE) ** 2
    extent = reach.radius - reach.half + 2 * TOLERANCE
    west = math.ceil(col - 0.5 - extent)
    east = math.floor(col - 0.5 + extent)
    north = math.ceil(row - 0.5 - extent)
    south = math.floor(row - 0.5 + extent)
    count = 0
    for band in range(north // index.band_rows, south // index.band_rows + 1):
        at = first_from(index.keys, band * BAND_WIDTH + west)
        while at < len(index.keys) and index.keys[at] <= band * BAND_WIDTH + east:
            down = index.centres[at, 0] - row
            across = index.centres[at, 1] - col
            found[count] = at
            count += span_squared(down, across, reach.half) <= limit
            at += 1
    return count


@compiled
def covered_sets(index: Index, reach: Reach, sites: Points, deadline: float) -> Sets:
    """The squares that each site reaches. Later sites are left out if time or memory runs out."""
    size = len(index.keys)
    starts = np.zeros(len(sites) + 1, np.int64)
    # Pages that are never written take no memory.
    members = np.empty(min(MAX_ENTRIES, len(sites) * size) + size + 1, np.uint32)
    done, steps = 0, 0
    while done < len(sites) and starts[done] <= MAX_ENTRIES:
        row, col = sites[done, 0], sites[done, 1]
        count = reached(index, reach, row, col, members[starts[done] :])
        starts[done + 1] = starts[done] + count
        done += 1
        steps += 20 + 2 * count
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                break
            steps = 0
    return Sets(starts[: done + 1], members[: starts[done]].copy(), size)


@compiled
def crowds(index: Index) -> Ints:
    """For each square, how many lie in a box about it, three bands high and two wide."""
    keys = index.keys
    crowd = np.zeros(len(keys), np.int64)
    for shift in (-BAND_WIDTH, 0, BAND_WIDTH):
        first = end = 0
        for square, key in enumerate(keys):
            while first < len(keys) and keys[first] < key + shift - index.band_rows:
                first += 1
            while end < len(keys) and keys[end] <= key + shift + index.band_rows:
                end += 1
            crowd[square] += end - first
    return crowd
