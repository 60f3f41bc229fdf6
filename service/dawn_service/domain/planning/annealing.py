"""Moves vehicles' targets about to lower the dark time to be expected. Compiled with numba.

Each square costs what its best vehicle would leave of it; where squares have several sample
points, read point for square. Lengths are in square sides, and time is counted as the squares
that a usual vehicle drives in it.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.radio.rows import AT_ANCHOR, AT_START, SIGHT, Rows, read_row

_UNCOVERED = 1e7  # a busy square left out outweighs all else
_BROKEN = 1e3  # then comes one that is left before its relief is there
_SURPRISE = 0.6  # what a square that turns busy uncovered costs, beyond the drive to it
_TIGHT = 0.01  # for a corner at the very edge of range, where parking is hard
_NEW_WAYPOINT = 0.02
_STRAYING = 2.0  # a square beyond an escort's leash costs this many squares of driving
_HEAT = 0.05
_STEP = 0.125  # targets lie on a lattice, which holds the centres of all symmetric covers


class Demand(NamedTuple):
    """Squares that are busy or may soon be."""

    matrix: Rows
    weight: Floats
    due: Floats  # when it turns busy; negative if it is
    keepers: Flags  # (squares, vehicles): may be relied on to keep it lit
    lit: Flags


class Movers(NamedTuple):
    """The vehicles, as in the muster."""

    places: Floats
    anchors: Floats
    remaining: Floats  # the way left to the anchor
    slowness: Floats  # 1 for a usual vehicle
    delay: Floats  # on top of any drive
    may_stay: Flags  # it can serve from its anchor
    wards: Floats  # the place that it escorts, or NaN
    leash: float  # how far from there it may be
    driving: float  # the price of each square driven


class Sites(NamedTuple):
    """The only places allowed. With an empty `nearest`, any is, and driving is straight."""

    points: Floats
    ways: Floats  # (vehicles, points)
    nearest: Ints  # the point nearest to each cell of a raster
    origin: Floats
    step: float


ANYWHERE = Sites(np.empty((0, 2)), np.empty((0, 0)), np.empty((0, 0), np.int64), np.zeros(2), 1.0)


class _Ranking(NamedTuple):
    """Each square's cost by each vehicle, and the two lowest."""

    costs: Floats
    best: Floats
    second: Floats


class _State(NamedTuple):
    targets: Floats
    start_ways: Floats
    effort: Floats  # what each vehicle's order costs
    near: NDArray[np.int32]  # the squares that each serves; the last row is for the move on trial
    near_count: Ints
    trial: Floats  # their costs under that move


def anneal(
    demand: Demand,
    movers: Movers,
    sites: Sites,
    start: Floats,
    start_ways: Floats,
    moves: int,
    seed: int,
) -> Floats:
    """The best targets found from `start`."""
    squares, vehicles = demand.keepers.shape
    neglect = demand.weight * np.where(demand.due < 0, _UNCOVERED, _SURPRISE + SIGHT)
    ranking = _Ranking(np.full((squares, vehicles), np.inf), neglect.copy(), neglect.copy())
    near, near_count = np.empty((vehicles + 1, squares + 1), np.int32), np.zeros(vehicles, np.int64)
    state = _State(
        start.copy(), start_ways, np.zeros(vehicles), near, near_count, np.empty(squares + 1)
    )
    best_targets = start.copy()
    _search(demand, movers, sites, neglect, ranking, state, best_targets, moves, seed)
    return best_targets


@njit(cache=True, nogil=True)
def _search(
    demand: Demand,
    movers: Movers,
    sites: Sites,
    neglect: Floats,
    ranking: _Ranking,
    state: _State,
    best_targets: Floats,
    moves: int,
    seed: int,
) -> None:
    np.random.seed(seed)
    targets, start_ways, effort, near, near_count, trial = state
    vehicles = len(targets)
    total, best_total = 0.0, np.inf
    for move in range(-vehicles, moves):
        if move < 0:  # each vehicle enters at its start
            vehicle = move + vehicles
            row, col, drive = targets[vehicle, 0], targets[vehicle, 1], start_ways[vehicle]
            site = AT_START
        else:
            vehicle = np.random.randint(vehicles)
            row, col = _propose(demand, movers, ranking, targets, vehicle)
            site, row, col, drive = _settle(movers, sites, vehicle, row, col)
            if drive == np.inf:
                continue
        stays = _is_anchor(movers, vehicle, row, col)
        site = AT_ANCHOR if stays else site
        new_effort = 0.0 if stays else movers.driving * drive + _NEW_WAYPOINT
        away = math.hypot(row - movers.wards[vehicle, 0], col - movers.wards[vehicle, 1])
        if away > movers.leash:
            new_effort += _STRAYING * movers.driving * (away - movers.leash)
        count = 0
        if movers.may_stay[vehicle] or not stays:
            count = _price(demand, movers, vehicle, site, row, col, drive, near[-1], trial)
        change = new_effort - effort[vehicle]
        for square in near[vehicle, : near_count[vehicle]]:
            change += _without(ranking, square, vehicle) - ranking.best[square]
        for index in range(count):
            change += min(0.0, trial[index] - _without(ranking, near[-1, index], vehicle))
        heat = _HEAT * max(0.0, 1 - move / (0.8 * moves + 1)) ** 2
        if move >= 0 and change >= -heat * math.log(1 - np.random.random()) - 1e-9:
            continue
        for square in near[vehicle, : near_count[vehicle]]:
            _rerank(ranking, square, vehicle, np.inf, neglect[square])
        for index in range(count):
            square = near[vehicle, index] = near[-1, index]
            _rerank(ranking, square, vehicle, trial[index], neglect[square])
        near_count[vehicle], effort[vehicle] = count, new_effort
        targets[vehicle, 0], targets[vehicle, 1] = row, col
        total += change
        if move == -1:
            total = 0.0  # counted from here, where small changes are not lost among large ones
        if move >= -1 and total < best_total - 1e-6:
            best_total = total
            for other in range(vehicles):
                best_targets[other, 0] = targets[other, 0]
                best_targets[other, 1] = targets[other, 1]


@njit(cache=True, nogil=True)
def _propose(
    demand: Demand, movers: Movers, ranking: _Ranking, targets: Floats, vehicle: int
) -> tuple[float, float]:
    kind, span = np.random.random(), demand.matrix.spans[vehicle]
    if kind < 0.08:
        return movers.anchors[vehicle, 0], movers.anchors[vehicle, 1]
    if kind < 0.1:
        return movers.places[vehicle, 0], movers.places[vehicle, 1]
    row, col = targets[vehicle, 0], targets[vehicle, 1]
    spread = 0.15 if kind < 0.4 else 0.3 + 0.15 * span
    if kind < 0.2:  # a shorter drive the same way
        back = np.random.random()
        row += back * (movers.places[vehicle, 0] - row)
        col += back * (movers.places[vehicle, 1] - col)
    elif kind > 0.92 and not math.isnan(movers.wards[vehicle, 0]):
        on = np.random.random()
        row += on * (movers.wards[vehicle, 0] - row)
        col += on * (movers.wards[vehicle, 1] - col)
    elif kind > 0.75:  # jump to a square that is badly served, the nearer the likelier
        most = -1.0
        for _ in range(8):
            square = np.random.randint(len(demand.matrix.rows))
            centre_row, centre_col = (
                demand.matrix.rows[square] + 0.5,
                demand.matrix.cols[square] + 0.5,
            )
            away = abs(centre_row - targets[vehicle, 0]) + abs(centre_col - targets[vehicle, 1])
            if ranking.best[square] / (span + away) > most:
                most = ranking.best[square] / (span + away)
                row, col = centre_row, centre_col
        spread = 0.5 * (span - 0.7)
    row += spread * (4 * np.random.random() - 2)
    col += spread * (4 * np.random.random() - 2)
    step = _STEP if np.random.random() < 0.6 else 0.5
    return round(row / step) * step, round(col / step) * step


@njit(cache=True, nogil=True)
def _settle(
    movers: Movers, sites: Sites, vehicle: int, row: float, col: float
) -> tuple[int, float, float, float]:
    """The allowed target nearest to a proposal, by number and by place, and the way there."""
    if _is_anchor(movers, vehicle, row, col):
        return AT_ANCHOR, row, col, movers.remaining[vehicle]
    height, width = sites.nearest.shape
    if not height:
        way = math.hypot(row - movers.places[vehicle, 0], col - movers.places[vehicle, 1])
        return 0, row, col, way
    down = min(max(round((row - sites.origin[0]) / sites.step), 0), height - 1)
    across = min(max(round((col - sites.origin[1]) / sites.step), 0), width - 1)
    site = sites.nearest[down, across]
    return site, sites.points[site, 0], sites.points[site, 1], sites.ways[vehicle, site]


@njit(cache=True, nogil=True)
def _is_anchor(movers: Movers, vehicle: int, row: float, col: float) -> bool:
    return bool(row == movers.anchors[vehicle, 0] and col == movers.anchors[vehicle, 1])


@njit(cache=True, nogil=True)
def _price(
    demand: Demand,
    movers: Movers,
    vehicle: int,
    site: int,
    row: float,
    col: float,
    drive: float,
    found: NDArray[np.int32],
    costs: Floats,
) -> int:
    """Lists the squares that a vehicle at this target would serve, with their costs."""
    slowness, delay, count = movers.slowness[vehicle], movers.delay[vehicle], 0
    span = demand.matrix.spans[vehicle]
    for index in range(read_row(demand.matrix, vehicle, site, row, col, found, costs)):
        square, beyond = found[index], costs[index]
        due = demand.due[square]
        if beyond > 0 and due < 0:
            continue
        if beyond > 0:
            cost = max(0.0, drive * slowness + delay - due) + _SURPRISE + beyond
        elif demand.keepers[square, vehicle]:
            cost = 0.0
        else:
            cost = max(0.0, (drive + beyond) * slowness + delay - max(due, 0.0))
            cost += _BROKEN if demand.lit[square] else 0.0
        cost += _TIGHT * max(0.0, 1 + 8 * min(beyond, 0.0) / span)
        found[count], costs[count] = square, demand.weight[square] * cost
        count += 1
    return count


@njit(cache=True, nogil=True)
def _without(ranking: _Ranking, square: int, vehicle: int) -> float:
    is_best = ranking.costs[square, vehicle] == ranking.best[square]
    cost: float = ranking.second[square] if is_best else ranking.best[square]
    return cost


@njit(cache=True, nogil=True)
def _rerank(ranking: _Ranking, square: int, vehicle: int, cost: float, neglect: float) -> None:
    old = ranking.costs[square, vehicle]
    ranking.costs[square, vehicle] = cost
    best, second = ranking.best[square], ranking.second[square]
    if old <= second:
        best = second = neglect
        for other in ranking.costs[square]:
            best, second = min(best, other), min(second, max(best, other))
    else:
        best, second = min(best, cost), min(second, max(best, cost))
    ranking.best[square], ranking.second[square] = best, second
