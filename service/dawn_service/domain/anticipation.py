"""The `anticipate` policy: cover the busy squares, and be where the next ones will be."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dawn_service.domain.annealing import SIGHT, Demand, Movers, anneal
from dawn_service.domain.futures import LOOK_AROUND, Futures
from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.muster import Muster
from dawn_service.domain.plan import Situation
from dawn_service.domain.reach import farthest_corner, reached, reaching
from dawn_service.domain.staffing import Deployment

MOST_PAIRS = 4_000_000  # busy squares × vehicles; beyond it the policy is `minimum`

_DRAWS = 16
_MOST_TICKS_AHEAD = 8
_FADE_PER_SQUARE = 0.7
_LEAST_WEIGHT = 0.01  # where 1 is a busy square with the average head count
_BESIDE_THE_FRONT = 0.03  # the weight of a raw square next to a busy one, whatever the forecast
_LEASH = 2.0  # squares beyond two radii, at which a spare counts as far behind
_MOVES_PER_VEHICLE = 1000
_MOST_WORK = 3e7  # moves × squares in sight of each, which bounds the search to about a second


def anticipate(minimum: Deployment, muster: Muster, situation: Situation, seed: int) -> Deployment:
    """Improves on a minimum deployment, where that has a vehicle for every post."""
    busy, radius = situation.busy, situation.rounded_radius
    if (minimum.vehicle_of[minimum.post_of] < 0).any() or not 0 < len(busy) * len(
        muster.vehicles
    ) <= MOST_PAIRS:
        return minimum
    usual_s = float(np.median(muster.seconds_per_unit))
    squares, weight, due_s = _demand(situation, usual_s, seed)
    is_busy = due_s < 0
    keepers = _keepers(squares, is_busy, muster, situation)
    rows, cols = np.ascontiguousarray(squares.T)
    demand = Demand(rows, cols, weight, due_s / usual_s, keepers, keepers.sum(axis=1) > 0)
    remaining = muster.remaining_s / muster.seconds_per_unit
    movers = Movers(muster.places, muster.anchors, remaining, muster.seconds_per_unit / usual_s)
    in_sight = min(len(squares), (2 * radius + 4) ** 2) + len(squares) ** 0.5
    moves = int(min(_MOVES_PER_VEHICLE * len(muster.vehicles), _MOST_WORK / in_sight))

    targets = anneal(demand, movers, muster.anchors, radius, moves, seed)
    if not reached(targets, busy, radius).all():
        # Too few are free to move. The minimum cover is whole, at the price of a break or two.
        targets = muster.anchors.copy()
        staffed = minimum.vehicle_of >= 0
        targets[minimum.vehicle_of[staffed]] = minimum.sites[staffed]
        targets = anneal(demand, movers, targets, radius, moves, seed)
    by_weight = np.argsort(-weight[~is_busy], kind="stable")
    return _deploy(targets, squares[~is_busy][by_weight], keepers[is_busy], muster, situation)


def _demand(situation: Situation, usual_s: float, seed: int) -> tuple[Ints, Floats, Floats]:
    """Squares that are busy or may soon be, what each matters, and when; -1 for those busy now."""
    tick_s = situation.incident.settings.tick_s
    futures = Futures.of(situation, within=LOOK_AROUND)
    # The faster the vehicles, the more a later tick can be left to a later plan.
    fade = 1 / (1 + _FADE_PER_SQUARE * tick_s / usual_s)
    ahead = int(np.clip(np.log(_LEAST_WEIGHT) / np.log(fade) + 1, 1, _MOST_TICKS_AHEAD))
    weight, weighted_ticks = np.zeros((2, *futures.ci.shape))
    draws = list(futures.draws(_DRAWS, seed))
    for ci in draws:
        seen = futures.responders > 0
        for number, tick in enumerate(islice(futures.run(ci), 1, ahead + 1), 1):
            new = ~seen[tuple(tick.squares.T)]
            at = tuple(tick.squares[new].T)
            seen[at] = True
            share = tick.responders[new] * fade ** (number - 1) / len(draws)
            weight[at] += share
            weighted_ticks[at] += share * number
    due_s = tick_s * np.divide(weighted_ticks, weight, np.ones_like(weight), where=weight > 0)
    due_s -= futures.elapsed_s
    is_busy = futures.responders > 0
    weight = np.where(is_busy, futures.responders, weight) / situation.responders.mean()
    weight[binary_dilation(is_busy) & (futures.ci > 0)] += _BESIDE_THE_FRONT
    due_s[is_busy] = -1
    wanted = weight >= _LEAST_WEIGHT
    return np.argwhere(wanted) + futures.origin, weight[wanted], due_s[wanted]


def _keepers(
    squares: Ints, is_busy: NDArray[np.bool_], muster: Muster, situation: Situation
) -> NDArray[np.bool_]:
    """(squares, vehicles): who lights each busy square now, and would all along a straight drive
    to any target that covers it, since the ground that covers a square is convex."""
    here, there = np.zeros((2, len(muster.vehicles), len(squares)), dtype=bool)
    here[reaching(muster.places, squares, situation.incident.reach)] = True
    there[reaching(muster.anchors, squares, situation.incident.reach)] = True
    # One that is only passing may be gone already, so counts only if no other is there.
    staying = here & there
    return np.ascontiguousarray((np.where(staying.any(axis=0), staying, here) & is_busy).T)


def _deploy(
    targets: Floats, coming: Ints, keepers: NDArray[np.bool_], muster: Muster, situation: Situation
) -> Deployment:
    """A post for each vehicle that has somewhere to be."""
    busy, radius = situation.busy, situation.rounded_radius
    vehicle, square = reaching(targets, busy, radius)
    drive_s = np.linalg.norm(targets - muster.places, axis=1) * muster.seconds_per_unit
    is_holder, is_keeper = muster.holder[square] == vehicle, keepers[square, vehicle]
    owner = _first_for_each(square, vehicle, drive_s[vehicle], ~is_holder, ~is_keeper)

    # A waypoint's tolerance must keep the coming squares that it is there for, too.
    vehicle, square = reaching(targets, coming, radius)
    far = farthest_corner(targets[vehicle], coming[square])
    nearest = _first_for_each(square, np.arange(len(far)), far)
    guarded = np.zeros(len(targets))
    np.maximum.at(guarded, vehicle[nearest], far[nearest])

    has_squares = np.bincount(owner, minlength=len(targets)) > 0
    _bring_up(targets, ~has_squares & (guarded == 0), coming, muster, situation)
    posted = has_squares | (targets != muster.places).any(axis=1)
    posted |= muster.ordered & (targets == muster.anchors).all(axis=1)
    post_of_vehicle = np.cumsum(posted) - 1
    return Deployment(
        targets[posted], np.flatnonzero(posted), post_of_vehicle[owner], guarded[posted]
    )


def _first_for_each(group: Ints, values: Ints, *keys: NDArray[np.generic]) -> Ints:
    """For each group in order, the value that sorts first; the last key counts most."""
    order = np.lexsort((*keys, group))
    return values[order[np.unique(group[order], return_index=True)[1]]]


def _bring_up(
    targets: Floats, spare: NDArray[np.bool_], coming: Ints, muster: Muster, situation: Situation
) -> None:
    """Sends spares that are far behind to wait beside the front, too late though they are for the
    next tick: one for each stretch of it that nobody is near, and one at least as a reserve."""
    radius = situation.incident.radius
    gap = KDTree(situation.busy + 0.5).query(targets)[0]
    behind = np.flatnonzero(spare & (gap > 2 * radius + _LEASH))
    spots: list[Floats] = []
    unserved = coming[~reached(targets, coming, situation.rounded_radius + SIGHT)]
    while len(unserved) and len(spots) < len(behind):
        spots.append(unserved[0] + 0.5)
        unserved = unserved[farthest_corner(spots[-1], unserved) > 2 * radius]
    if not spots and len(coming) and len(behind) == spare.sum():
        spots.append(coming[0] + 0.5)
    if spots:
        vehicles, chosen = linear_sum_assignment(muster.travel_s(np.array(spots))[behind])
        targets[behind[vehicles]] = np.array(spots)[chosen]
