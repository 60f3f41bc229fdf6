"""The `anticipate` policy: cover the busy squares, and be where the next ones will be."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dawn_service.domain.forecasting.demand import expected_demand
from dawn_service.domain.grid import Flags, Floats, Ints
from dawn_service.domain.planning.annealing import ANYWHERE, SIGHT, Demand, Movers, Sites, anneal
from dawn_service.domain.planning.assignment import Deployment, cheapest_pairs
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.radio.disc import farthest_corner, reached, reaching
from dawn_service.domain.situation import Situation

MAX_PAIRS = 4_000_000  # busy squares × vehicles; beyond it the policy is `minimum`

_LEASH = 2.0  # squares beyond two radii, at which a spare counts as far behind
_MOVES_PER_VEHICLE = 1000
_MAX_WORK = 3e7  # moves × squares in sight of each, which bounds the search to about a second
_MAX_CELLS = 40_000  # of the raster that stands for restricted sites


def anticipate(
    minimum: Deployment, muster: Muster, task: Situation, fixed: FixedCover, seed: int
) -> Deployment:
    """Improves on a deployment that covers all of the task's squares that can be covered."""
    radius, coverable = task.rounded_radius, np.flatnonzero(minimum.owner >= 0)
    busy = task.busy[coverable]
    if len(busy) * len(muster.vehicles) > MAX_PAIRS:
        return minimum
    usual_s = float(np.median(muster.seconds_per_unit))
    squares, weight, due_s = expected_demand(fixed.situation, usual_s, seed)
    wanted = ~fixed.serves(squares)
    wanted[due_s < 0] = ~fixed.situation.are_not_among({(row, col) for row, col in busy.tolist()})
    squares, weight, due_s = squares[wanted], weight[wanted], due_s[wanted]
    sites = _sites(squares, muster, radius) if len(squares) else None
    if sites is None:
        return minimum
    is_busy = due_s < 0
    keepers = _keepers(squares, is_busy, muster, task)
    rows, cols = np.ascontiguousarray(squares.T)
    demand = Demand(rows, cols, weight, due_s / usual_s, keepers, keepers.sum(axis=1) > 0)
    remaining, slowness = _remaining(muster, sites), muster.seconds_per_unit / usual_s
    movers = Movers(
        muster.places,
        muster.anchors,
        remaining,
        slowness,
        muster.delay_s / usual_s,
        muster.may_stay,
    )
    in_sight = min(len(squares), (2 * radius + 4) ** 2) + len(squares) ** 0.5
    moves = int(min(_MOVES_PER_VEHICLE * len(muster.vehicles), _MAX_WORK / in_sight))

    targets = anneal(demand, movers, sites, muster.anchors, remaining, radius, moves, seed)
    if not reached(targets[_serving(targets, muster)], busy, radius).all():
        # Too few are free to move. The minimum cover is whole, at the price of a break or two.
        moved = (minimum.targets != muster.anchors).any(axis=1)
        ways = remaining.copy()
        ways[moved] = muster.ground.router.ways(
            muster.places[moved], minimum.targets[moved]
        ).diagonal()
        targets = anneal(demand, movers, sites, minimum.targets, ways, radius, moves, seed)
    if muster.ground.needs_routes and not _forgo_detours(
        targets, busy, keepers[is_busy], muster, task
    ):
        return minimum
    if not reached(targets[_serving(targets, muster)], busy, radius).all():
        return minimum

    owner = minimum.owner.copy()
    owner[coverable] = _owners(
        targets, busy, keepers[is_busy], muster.holder[coverable], muster, radius
    )
    coming = squares[~is_busy][np.argsort(-weight[~is_busy], kind="stable")]
    guarded = _guarded(targets, coming, muster, radius)
    has_squares = np.bincount(owner[coverable], minlength=len(targets)) > 0
    _bring_up(targets, ~has_squares & (guarded == 0), coming, sites, muster, fixed.situation)
    # One with no squares that is left alone, or told to stop where it is, needs no waypoint.
    has_errand = np.where(
        (targets == muster.anchors).all(axis=1),
        muster.ordered,
        (targets != muster.places).any(axis=1),
    )
    return Deployment(targets, has_squares | has_errand, owner, guarded)


def _sites(squares: Ints, muster: Muster, radius: float) -> Sites | None:
    ground = muster.ground
    if not ground.restricts:
        return ANYWHERE
    points = ground.sites(squares, radius)
    points = points[ground.within_reach(muster.places, points)]
    if not len(points):
        return None
    origin, span = points.min(axis=0), np.ptp(points, axis=0)
    step = max(0.125, float(np.sqrt(np.prod(span + 1) / _MAX_CELLS)))
    shape = tuple((span / step).astype(int) + 2)
    cells = np.moveaxis(np.indices(shape), 0, -1) * step + origin
    used, nearest = np.unique(KDTree(points).query(cells)[1], return_inverse=True)
    ways = ground.router.rough_ways(muster.places, points[used])
    return Sites(points[used], ways, nearest.reshape(shape), origin, step)


def _remaining(muster: Muster, sites: Sites) -> Floats:
    """The way left to each anchor. It must not seem longer than the rough way to a site beside
    the anchor, or every plan would send the vehicle there instead."""
    remaining: Floats = muster.remaining_s / muster.seconds_per_unit
    if sites is ANYWHERE or muster.ground.has_roads:
        return remaining
    gap, beside = KDTree(sites.points).query(muster.anchors)
    return np.asarray(np.minimum(remaining, sites.ways[np.arange(len(beside)), beside] + gap))


def _serving(targets: Floats, muster: Muster) -> Ints:
    return np.flatnonzero(muster.may_stay | (targets != muster.anchors).any(axis=1))


def _keepers(squares: Ints, is_busy: Flags, muster: Muster, situation: Situation) -> Flags:
    """(squares, vehicles): who lights each busy square now, and would all along a straight drive
    to any target that covers it, since the ground that covers a square is convex."""
    here, there = np.zeros((2, len(muster.vehicles), len(squares)), dtype=bool)
    here[reaching(muster.places, squares, situation.incident.reach)] = True
    there[reaching(muster.anchors, squares, situation.incident.reach)] = True
    here &= (muster.is_fresh & ~muster.ground.no_go.hold(muster.places))[:, None]
    # One that is only passing may be gone already, so counts only if no other is there.
    staying = here & there
    return np.ascontiguousarray((np.where(staying.any(axis=0), staying, here) & is_busy).T)


def _forgo_detours(
    targets: Floats, busy: Ints, keepers: Flags, muster: Muster, task: Situation
) -> bool:
    """Calls off each move whose route, not being straight, would drop a square on the way, unless
    a dark square needs it. False if some target has no route at all."""
    router, radius = muster.ground.router, task.rounded_radius
    moved = np.flatnonzero((targets != muster.anchors).any(axis=1))
    if np.isinf(router.ways(muster.places[moved], targets[moved]).diagonal()).any():
        return False
    for vehicle in moved.tolist():
        staying = (targets == muster.anchors).all(axis=1)
        kept = keepers[:, vehicle] & ~keepers[:, staying].any(axis=1)
        kept &= farthest_corner(targets[vehicle], busy) <= radius
        route = router.route(muster.places[vehicle], targets[vehicle])
        if (farthest_corner(route[:, None], busy[kept]) > task.incident.reach).any():
            held_back = targets.copy()
            held_back[vehicle] = muster.anchors[vehicle]
            if reached(held_back[_serving(held_back, muster)], busy, radius).all():
                targets[vehicle] = muster.anchors[vehicle]
    return True


def _owners(
    targets: Floats,
    busy: Ints,
    keepers: Flags,
    holder: Ints,
    muster: Muster,
    radius: float,
) -> Ints:
    """For each square a vehicle that lights it, the one that has it, or the first to get there."""
    serving = _serving(targets, muster)
    index, square = reaching(targets[serving], busy, radius)
    vehicle = serving[index]
    drive_s = np.linalg.norm(targets - muster.places, axis=1) * muster.seconds_per_unit
    keys = (drive_s[vehicle], holder[square] != vehicle, muster.delay_s[vehicle])
    return _first_for_each(square, vehicle, *keys, ~keepers[square, vehicle])


def _guarded(targets: Floats, coming: Ints, muster: Muster, radius: float) -> Floats:
    """How far each vehicle must reach for the coming squares that it is nearest to."""
    serving = _serving(targets, muster)
    index, square = reaching(targets[serving], coming, radius)
    far = farthest_corner(targets[serving[index]], coming[square])
    nearest = _first_for_each(square, np.arange(len(far)), far)
    guarded = np.zeros(len(targets))
    np.maximum.at(guarded, serving[index[nearest]], far[nearest])
    return guarded


def _first_for_each(group: Ints, values: Ints, *keys: NDArray[np.generic]) -> Ints:
    """For each group in order, the value that sorts first; the last key counts most."""
    order = np.lexsort((*keys, group))
    return values[order[np.unique(group[order], return_index=True)[1]]]


def _bring_up(
    targets: Floats,
    spare: Flags,
    coming: Ints,
    sites: Sites,
    muster: Muster,
    situation: Situation,
) -> None:
    """Sends spares that are far behind to wait beside the front, too late though they are for the
    next tick: one for each stretch of it that nobody is near, and one at least as a reserve."""
    radius = situation.incident.radius
    gap = KDTree(situation.busy + 0.5).query(targets)[0]
    behind = np.flatnonzero(spare & (gap > 2 * radius + _LEASH))
    if sites is not ANYWHERE:
        coming = coming[reached(sites.points, coming, radius)]
    wanted: list[Floats] = []
    unserved = coming[~reached(targets, coming, radius + SIGHT)]
    while len(unserved) and len(wanted) < len(behind):
        wanted.append(unserved[0] + 0.5)
        unserved = unserved[farthest_corner(wanted[-1], unserved) > 2 * radius]
    if not wanted and len(coming) and 0 < len(behind) == spare.sum():
        wanted.append(coming[0] + 0.5)
    if wanted:
        spots = np.array(wanted)
        if sites is not ANYWHERE:
            spots = sites.points[KDTree(sites.points).query(spots)[1]]
        vehicles, chosen = cheapest_pairs(muster.travel_s(spots)[behind])
        targets[behind[vehicles]] = spots[chosen]
