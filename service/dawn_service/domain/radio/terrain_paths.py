"""Paths over a raster of heights, from wherever a relay may park. Compiled at first use.

A vehicle may park anywhere within some room of its waypoint. No formula bounds the loss over
that room, so it is probed on rings around the waypoint. An allowance is added for what may lie
between the probes, and it grows with how much they differ.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.path_loss import MAX_STEPS, kernel, path_loss_db

NOT_TRIED, SERVED, UNSERVED, UNVERIFIED = range(4)
ROW_KEY = 1 << 32  # a point's key is its row, in half squares, times this, plus its column

_MIN_STEPS = 4
_MIN_LENGTH_M = 1.0
# The gap between probes; then the allowance, as a share of their spread and in decibels.
_COARSE_M, _COARSE_SHARE, _COARSE_DB = 16.0, 1.0, 1.5
_FINE_M, _FINE_SHARE, _FINE_DB = 5.3, 0.15, 0.02
_WIDER_M, _WIDER_SHARE, _WIDER_DB = 5.0, 0.3, 1.0
_MAX_COARSE_RINGS, _MAX_FINE_RINGS, _MAX_WIDER_RINGS = 4, 10, 6

Place = tuple[float, float]


class Land(NamedTuple):
    """The raster, as seen from the grid. Places are in square units."""

    heights_m: NDArray[np.float32]
    top: float  # the row of the first cell's centre
    left: float  # and its column
    cell: float  # the side of a cell
    unit_m: float  # the side of a square, on the ground
    step_m: float  # of a profile
    mhz: float


class Budget(NamedTuple):
    """A link budget: the heights of a path's antennas, and the most that it may lose and span."""

    tx_m: float
    rx_m: float
    allowed_db: float
    reach_m: float


@kernel
def steps_along(land: Land, length_m: float) -> int:
    # Almost a ceiling. A true one would depend on float error where the length is a round number.
    return min(max(int(length_m / land.step_m + 0.987), _MIN_STEPS), MAX_STEPS)


@kernel
def distance_m(land: Land, start: Place, end: Place) -> float:
    apart = math.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2)
    return max(apart * land.unit_m, _MIN_LENGTH_M)


@kernel
def read_ground(land: Land, start: Place, end: Place, steps: int, ground_m: Floats) -> None:
    """Fills in `steps + 1` bilinear heights. They are NaN beside a void, or if an end is off."""
    heights = land.heights_m
    bottom = heights.shape[0] - 1.0
    right = heights.shape[1] - 1.0
    row = (start[0] - land.top) / land.cell
    col = (start[1] - land.left) / land.cell
    to_row = (end[0] - land.top) / land.cell
    to_col = (end[1] - land.left) / land.cell
    # The raster is padded by one cell, so each place on it lies between four cells.
    is_on_raster = (
        min(row, to_row, col, to_col) >= 0.499
        and max(row, to_row) <= bottom - 0.499
        and max(col, to_col) <= right - 0.499
    )
    if not is_on_raster:
        for step in range(steps + 1):
            ground_m[step] = math.nan
        return
    down = (to_row - row) / steps
    across = (to_col - col) / steps
    one = np.uint64(1)  # unsigned indices spare the compiler a test for negative ones
    for step in range(steps + 1):
        y = row + down * step
        x = col + across * step
        above, before = int(y), int(x)
        i, j = np.uint64(above), np.uint64(before)
        north_west, north_east = heights[i, j], heights[i, j + one]
        south_west, south_east = heights[i + one, j], heights[i + one, j + one]
        upper = north_west + (x - before) * (north_east - north_west)
        lower = south_west + (x - before) * (south_east - south_west)
        ground_m[np.uint64(step)] = upper + (y - above) * (lower - upper)


@kernel
def loss_db(land: Land, budget: Budget, site: Place, point: Place, ground_m: Floats) -> float:
    """Exact up to the allowed loss. `ground_m` is scratch space for the profile."""
    length_m = distance_m(land, site, point)
    steps = steps_along(land, length_m)
    read_ground(land, site, point, steps, ground_m)
    tx_m, rx_m, allowed_db, _ = budget
    return path_loss_db(ground_m, steps, length_m, tx_m, rx_m, land.mhz, allowed_db)


@kernel
def _on_ring(
    land: Land,
    budget: Budget,
    site: Place,
    point: Place,
    radius_m: float,
    gap_m: float,
    ground_m: Floats,
) -> tuple[float, float]:
    """The least and the most loss from around a site. It stops at one that is not allowed."""
    probes = 4 * math.ceil(math.pi * radius_m / (2 * gap_m))
    turn = 2 * math.pi / probes
    cos, sin = math.cos(turn), math.sin(turn)
    down, across = radius_m / land.unit_m, 0.0
    least, most = np.inf, -np.inf
    for _ in range(probes):
        loss = loss_db(land, budget, (site[0] + down, site[1] + across), point, ground_m)
        if not loss <= budget.allowed_db:
            return loss, loss
        least, most = min(least, loss), max(most, loss)
        down, across = down * cos - across * sin, down * sin + across * cos
    return least, most


@kernel
def _worst_db(
    land: Land,
    budget: Budget,
    site: Place,
    point: Place,
    room_m: float,
    at_site_db: float,
    good_enough_db: float,
    ground_m: Floats,
) -> float:
    """The most loss within `room_m` of a site.

    The fine probes are skipped if the coarse ones already give at most `good_enough_db`.
    """
    least = most = worst = at_site_db
    for gap_m, max_rings, share, allowance_db in (
        (_COARSE_M, _MAX_COARSE_RINGS, _COARSE_SHARE, _COARSE_DB),
        (_FINE_M, _MAX_FINE_RINGS, _FINE_SHARE, _FINE_DB),
    ):
        rings = min(math.ceil(room_m / gap_m), max_rings)
        gap_m = max(gap_m, room_m / max_rings)
        for ring in range(rings, 0, -1):
            low, high = _on_ring(land, budget, site, point, room_m * ring / rings, gap_m, ground_m)
            if not high <= budget.allowed_db:
                return high
            least, most = min(least, low), max(most, high)
        worst = most + share * (most - least) + allowance_db
        if worst <= good_enough_db:
            break
    return worst


@kernel
def scan(
    land: Land,
    budget: Budget,
    room_m: float,
    sites: Floats,
    keys: Ints,
    verdicts: NDArray[np.uint8],
    slots: Ints,
    wanted: int,
    starts: Ints,
    found: Ints,
) -> Ints:
    """Counts, for each site, the points that have the `wanted` verdict. `keys` are sorted.

    `verdicts[slot]` is a window of half squares about a site; what it lacks is worked out.
    With `starts`, each site's points are also listed in `found`, from there on.
    """
    ground_m = np.empty(MAX_STEPS + 1)
    counts = np.empty(len(sites), np.int64)
    # Rows, columns and distances are in half squares here.
    half = verdicts.shape[1] // 2
    reach = 2 * (budget.reach_m - room_m) / land.unit_m
    for number in range(len(sites)):
        site = sites[number, 0], sites[number, 1]
        top = math.floor(2 * site[0]) - half
        left = math.floor(2 * site[1]) - half
        count = 0
        at = _first_from(keys, top * ROW_KEY + left, 0)
        while at < len(keys):
            row = (keys[at] + ROW_KEY // 2) >> 32
            col = keys[at] - row * ROW_KEY
            if row > top + 2 * half:
                break
            if not left <= col <= left + 2 * half:
                # Skip to the window's left edge: in this row, or in the next if that is passed.
                next_row = row + 1 if col > left else row
                at = _first_from(keys, next_row * ROW_KEY + left, at)
                continue
            verdict = verdicts[slots[number], row - top, col - left]
            if verdict == NOT_TRIED:
                point = row / 2, col / 2
                distance = math.sqrt((row - 2 * site[0]) ** 2 + (col - 2 * site[1]) ** 2)
                loss = np.inf
                if distance <= reach:
                    loss = loss_db(land, budget, site, point, ground_m)
                if room_m > 0 and loss <= budget.allowed_db:
                    good_enough_db = budget.allowed_db
                    loss = _worst_db(
                        land, budget, site, point, room_m, loss, good_enough_db, ground_m
                    )
                verdict = SERVED if loss <= budget.allowed_db else UNSERVED
                verdict = UNVERIFIED if math.isnan(loss) else verdict
                verdicts[slots[number], row - top, col - left] = verdict
            if verdict == wanted:
                if len(starts):
                    found[starts[number] + count] = at
                count += 1
            at += 1
        counts[number] = count
    return counts


@kernel
def _first_from(keys: Ints, key: int, low: int) -> int:
    """By bisection, the first index from `low` on whose key is at least `key`."""
    high = len(keys)
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def most_loss_db(land: Land, budget: Budget, site: Place, points: Floats) -> float:
    ground_m = np.empty(MAX_STEPS + 1)
    most = 0.0
    for index in range(len(points)):
        point = points[index, 0], points[index, 1]
        most = max(most, loss_db(land, budget, site, point, ground_m))
    return most


@kernel
def losses_db(land: Land, budget: Budget, sites: Floats, points: Floats) -> Floats:
    """From each site to the point beside it."""
    ground_m = np.empty(MAX_STEPS + 1)
    losses = np.empty(len(sites))
    for index in range(len(sites)):
        site, point = (sites[index, 0], sites[index, 1]), (points[index, 0], points[index, 1])
        losses[index] = loss_db(land, budget, site, point, ground_m)
    return losses


@kernel
def widest_room_m(land: Land, budget: Budget, site: Place, points: Floats, room_m: float) -> float:
    """Widens `room_m` ring by ring, for as long as every point is served from the new ring."""
    ground_m = np.empty(MAX_STEPS + 1)
    for _ in range(_MAX_WIDER_RINGS):
        wider_m = room_m + _WIDER_M
        gap_m = max(1.5 * _WIDER_M, wider_m / _MAX_FINE_RINGS)
        for index in range(len(points)):
            point = points[index, 0], points[index, 1]
            if distance_m(land, site, point) + wider_m > budget.reach_m:
                return room_m
            least, most = _on_ring(land, budget, site, point, wider_m, gap_m, ground_m)
            if not most + _WIDER_SHARE * (most - least) + _WIDER_DB <= budget.allowed_db:
                return room_m
        room_m = wider_m
    return room_m


@kernel
def are_linked(land: Land, links: Floats, allowed_db: Floats) -> NDArray[np.bool_]:
    """`links` is (n, 2, 4): for each end its row, column, antenna and room to park."""
    ground_m = np.empty(MAX_STEPS + 1)
    linked = np.empty(len(links), np.bool_)
    for index in range(len(links)):
        at_sites = worst = good_enough_db = 0.0
        for end in range(2):
            site = (links[index, end, 0], links[index, end, 1])
            other = (links[index, 1 - end, 0], links[index, 1 - end, 1])
            tx_m = links[index, end, 2]
            rx_m = links[index, 1 - end, 2]
            budget = Budget(tx_m, rx_m, allowed_db[index], 0.0)
            if end == 0:
                at_sites = worst = loss_db(land, budget, site, other, ground_m)
                good_enough_db = (at_sites + budget.allowed_db) / 2
            room_m = links[index, end, 3]
            if room_m > 0 and worst <= budget.allowed_db:
                # What each end can lose by parking badly is added up.
                moved = _worst_db(
                    land, budget, site, other, room_m, at_sites, good_enough_db, ground_m
                )
                worst += moved - at_sites
        linked[index] = worst <= allowed_db[index]
    return linked
