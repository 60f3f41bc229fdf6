"""Paths over a raster of heights, from wherever a relay may park. Compiled at first use.

Loss has no useful bound over a parking place, so it is probed on rings around the waypoint. What
may lie between the probes is allowed for by a guard, which grows with how much they differ.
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
# The gap between probes; then the guard, as a share of their spread and in decibels.
_COARSE_M, _COARSE_SHARE, _COARSE_DB = 16.0, 1.0, 1.5
_FINE_M, _FINE_SHARE, _FINE_DB = 5.3, 0.15, 0.02
_WIDER_M, _WIDER_SHARE, _WIDER_DB = 5.0, 0.3, 1.0
_MAX_COARSE_RINGS, _MAX_FINE_RINGS, _MAX_WIDER_RINGS = 4, 10, 6

Place = tuple[float, float]


class Land(NamedTuple):
    """The raster, as seen from the grid. Places are in square units."""

    heights_m: NDArray[np.float32]
    top: float  # the centre of the first cell
    left: float
    cell: float
    unit_m: float
    step_m: float  # of a profile
    mhz: float


class Budget(NamedTuple):
    """What a path must meet."""

    tx_m: float
    rx_m: float
    allowed_db: float
    reach_m: float


@kernel
def steps_along(land: Land, length_m: float) -> int:
    # Not a plain ceiling, which would hang on rounding at round lengths.
    return min(max(int(length_m / land.step_m + 0.987), _MIN_STEPS), MAX_STEPS)


@kernel
def distance_m(land: Land, start: Place, end: Place) -> float:
    apart = math.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2)
    return max(apart * land.unit_m, _MIN_LENGTH_M)


@kernel
def read_ground(land: Land, start: Place, end: Place, steps: int, ground_m: Floats) -> None:
    """Fills in `steps + 1` bilinear heights. They are NaN beside a void, or if an end is off."""
    heights = land.heights_m
    bottom, right = heights.shape[0] - 1.0, heights.shape[1] - 1.0
    row, col = (start[0] - land.top) / land.cell, (start[1] - land.left) / land.cell
    to_row, to_col = (end[0] - land.top) / land.cell, (end[1] - land.left) / land.cell
    # The raster has a rim, so each place on it lies between four cells.
    is_on = min(row, to_row, col, to_col) >= 0.499
    if not (is_on and max(row, to_row) <= bottom - 0.499 and max(col, to_col) <= right - 0.499):
        for step in range(steps + 1):
            ground_m[step] = math.nan
        return
    down, across, one = (to_row - row) / steps, (to_col - col) / steps, np.uint64(1)
    for step in range(steps + 1):
        y, x = row + down * step, col + across * step
        above, before = int(y), int(x)
        i, j = np.uint64(above), np.uint64(before)
        upper = heights[i, j] + (x - before) * (heights[i, j + one] - heights[i, j])
        lower = heights[i + one, j] + (x - before) * (
            heights[i + one, j + one] - heights[i + one, j]
        )
        ground_m[np.uint64(step)] = upper + (y - above) * (lower - upper)


@kernel
def loss_db(land: Land, budget: Budget, site: Place, point: Place, ground_m: Floats) -> float:
    """Exact up to the allowed loss. `ground_m` is room for the profile."""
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
    cos, sin = math.cos(2 * math.pi / probes), math.sin(2 * math.pi / probes)
    down, across, least, most = radius_m / land.unit_m, 0.0, np.inf, -np.inf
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
    easy_db: float,
    ground_m: Floats,
) -> float:
    """The most loss within `room_m` of a site. A rough figure will do if it is under `easy_db`."""
    least = most = worst = at_site_db
    for gap_m, max_rings, share, guard_db in (
        (_COARSE_M, _MAX_COARSE_RINGS, _COARSE_SHARE, _COARSE_DB),
        (_FINE_M, _MAX_FINE_RINGS, _FINE_SHARE, _FINE_DB),
    ):
        rings, gap_m = min(math.ceil(room_m / gap_m), max_rings), max(gap_m, room_m / max_rings)
        for ring in range(rings, 0, -1):
            low, high = _on_ring(land, budget, site, point, room_m * ring / rings, gap_m, ground_m)
            if not high <= budget.allowed_db:
                return high
            least, most = min(least, low), max(most, high)
        worst = most + share * (most - least) + guard_db
        if worst <= easy_db:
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
    ground_m, counts = np.empty(MAX_STEPS + 1), np.empty(len(sites), np.int64)
    half, reach = verdicts.shape[1] // 2, 2 * (budget.reach_m - room_m) / land.unit_m
    for number in range(len(sites)):
        site, count = (sites[number, 0], sites[number, 1]), 0
        top, left = math.floor(2 * site[0]) - half, math.floor(2 * site[1]) - half
        at = _first_from(keys, top * ROW_KEY + left, 0)
        while at < len(keys):
            row = (keys[at] + ROW_KEY // 2) >> 32
            col = keys[at] - row * ROW_KEY
            if row > top + 2 * half:
                break
            if not left <= col <= left + 2 * half:
                at = _first_from(keys, (row + (col > left)) * ROW_KEY + left, at)
                continue
            verdict = verdicts[slots[number], row - top, col - left]
            if verdict == NOT_TRIED:
                point, loss = (row / 2, col / 2), np.inf
                if math.sqrt((row - 2 * site[0]) ** 2 + (col - 2 * site[1]) ** 2) <= reach:
                    loss = loss_db(land, budget, site, point, ground_m)
                if room_m > 0 and loss <= budget.allowed_db:
                    easy_db = budget.allowed_db
                    loss = _worst_db(land, budget, site, point, room_m, loss, easy_db, ground_m)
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
    high = len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low


@kernel
def most_loss_db(land: Land, budget: Budget, site: Place, points: Floats) -> float:
    ground_m, most = np.empty(MAX_STEPS + 1), 0.0
    for index in range(len(points)):
        most = max(
            most, loss_db(land, budget, site, (points[index, 0], points[index, 1]), ground_m)
        )
    return most


@kernel
def widest_room_m(land: Land, budget: Budget, site: Place, points: Floats, room_m: float) -> float:
    """Widens, ring by ring, a room from all of which the points are served."""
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
    ground_m, linked = np.empty(MAX_STEPS + 1), np.empty(len(links), np.bool_)
    for index in range(len(links)):
        at_sites = worst = easy_db = 0.0
        for end in range(2):
            site = (links[index, end, 0], links[index, end, 1])
            other = (links[index, 1 - end, 0], links[index, 1 - end, 1])
            budget = Budget(links[index, end, 2], links[index, 1 - end, 2], allowed_db[index], 0.0)
            if end == 0:
                at_sites = worst = loss_db(land, budget, site, other, ground_m)
                easy_db = (at_sites + budget.allowed_db) / 2
            room_m = links[index, end, 3]
            if room_m > 0 and worst <= budget.allowed_db:
                # What each end can lose by parking badly is added up.
                moved = _worst_db(land, budget, site, other, room_m, at_sites, easy_db, ground_m)
                worst += moved - at_sites
        linked[index] = worst <= allowed_db[index]
    return linked
