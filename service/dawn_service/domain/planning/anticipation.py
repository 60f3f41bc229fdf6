"""The `anticipate` policy: cover the busy squares, and be where the next ones will be."""

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.forecasting.demand import expected_demand
from dawn_service.domain.forecasting.walking import courses_of
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.annealing import ANYWHERE, Demand, Movers, Sites, anneal
from dawn_service.domain.planning.assignment import Deployment, cheapest_pairs
from dawn_service.domain.planning.escorts import wards_of
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.siting import first_for_each
from dawn_service.domain.radio.propagation import Pairs, whole
from dawn_service.domain.radio.rows import SIGHT, needs_sites, rows_of, spans_of
from dawn_service.domain.routing.paths import in_steps

MAX_PAIRS = 4_000_000  # busy sample points × vehicles; beyond it the policy is `minimum`

_ROUTE_STEP = 0.25
_TO_A_CORNER = 0.65  # about how much farther a square's far corner is than its centre
_LEASH = 2.0  # squares beyond two spans, at which a spare counts as far behind
_DRIVING = 0.06  # the price of a square driven, where 1 is a usual team dark for as long
_ESCORT_SPANS = 0.9  # an escort's leash
_MOVES_PER_VEHICLE = 1000
_MOVES_WITH_CREWS = 500  # plans are then frequent, and each goes on from the last
_MAX_WORK = 3e7  # moves × squares in sight of each, which bounds the search to about a second
_MAX_CELLS = 40_000  # of the raster that stands for restricted sites


def anticipate(minimum: Deployment, muster: Muster, fixed: FixedCover, seed: int) -> Deployment:
    """Improves on a deployment that covers all of the task's squares that can be covered."""
    propagation, each = muster.propagation, muster.propagation.points_per_square
    is_coverable = whole(minimum.owner >= 0, propagation)
    coverable = np.flatnonzero(np.repeat(is_coverable, each))
    busy = fixed.remainder.points[coverable]
    if len(busy) * len(muster.vehicles) > MAX_PAIRS:
        return minimum
    usual_s = float(np.median(muster.seconds_per_unit))
    courses = courses_of(fixed.situation.tracks, fixed.situation.incident.unit_m)
    squares, weight, due_s = expected_demand(fixed.situation, courses, usual_s, seed)
    wanted = ~fixed.serves(squares)
    wanted[due_s < 0] = ~fixed.situation.are_not_among(
        {(row, col) for row, col in fixed.remainder.busy[is_coverable].tolist()}
    )
    squares, weight, due_s = squares[wanted], weight[wanted], due_s[wanted]
    sites = _sites(squares, muster) if len(squares) else None
    if sites is None:
        return minimum
    coming = squares[due_s >= 0][np.argsort(-weight[due_s >= 0], kind="stable")]
    points, due_s = propagation.points(squares), np.repeat(due_s, each)
    matrix = rows_of(
        propagation, muster.radios, points, sites.points, muster.anchors, minimum.targets
    )
    is_busy = due_s < 0
    keepers = _keepers(points, is_busy, muster)
    weight = np.repeat(weight / each, each)
    demand = Demand(matrix, weight, due_s / usual_s, keepers, keepers.sum(axis=1) > 0)
    remaining, slowness = _remaining(muster, sites), muster.seconds_per_unit / usual_s
    span = float(np.median(matrix.spans))
    wards = wards_of(courses, muster, fixed, span, usual_s)
    movers = Movers(
        muster.places,
        muster.anchors,
        remaining,
        slowness,
        muster.delay_s / usual_s,
        muster.may_stay,
        wards,
        _ESCORT_SPANS * span,
        _DRIVING,
    )
    in_sight = matrix.usual_length + len(points) ** 0.5
    per_vehicle = _MOVES_WITH_CREWS if courses else _MOVES_PER_VEHICLE
    moves = int(min(per_vehicle * len(muster.vehicles), _MAX_WORK / in_sight))

    targets = anneal(demand, movers, sites, muster.anchors, remaining, moves, seed)
    if not _covers_all(targets, busy, muster):
        # No search from where they stand covers all. So start from the minimum cover, which
        # does, though some squares go dark while vehicles drive to it.
        moved = (minimum.targets != muster.anchors).any(axis=1)
        ways = remaining.copy()
        ways[moved] = muster.ground.router.ways(
            muster.places[moved], minimum.targets[moved]
        ).diagonal()
        targets = anneal(demand, movers, sites, minimum.targets, ways, moves, seed)
    if not _keep_cover_on_the_way(targets, busy, keepers[is_busy], muster):
        return minimum
    if not _covers_all(targets, busy, muster):
        return minimum

    owner = minimum.owner.copy()
    owner[coverable] = _owners(targets, busy, keepers[is_busy], muster.holder[coverable], muster)
    guards = _guards(targets, coming, muster)
    has_squares = np.bincount(owner[coverable], minlength=len(targets)) > 0
    is_spare = ~has_squares & (np.bincount(guards[:, 0], minlength=len(targets)) == 0)
    is_spare &= np.isnan(wards[:, 0])
    _bring_up(targets, is_spare, coming, sites, muster, fixed.situation.busy)
    # One with no squares that is left alone, or told to stop where it is, needs no waypoint.
    has_errand = np.where(
        (targets == muster.anchors).all(axis=1),
        muster.ordered,
        (targets != muster.places).any(axis=1),
    )
    return Deployment(targets, has_squares | has_errand, owner, guards)


def _sites(squares: Ints, muster: Muster) -> Sites | None:
    ground, propagation = muster.ground, muster.propagation
    extremes = sorted({min(muster.radios), max(muster.radios)})
    if needs_sites(propagation):
        found = [propagation.candidates(radio, squares, ground, 0).sites for radio in extremes]
    elif ground.restricts:
        found = [ground.sites(squares, span) for span in set(spans_of(propagation, extremes))]
    else:
        return ANYWHERE
    points = np.vstack(found)
    points = points[ground.drivable(muster.places, points)]
    if not len(points):
        return None
    origin, extent = points.min(axis=0), np.ptp(points, axis=0)
    step = max(0.125, float(np.sqrt(np.prod(extent + 1) / _MAX_CELLS)))
    shape = tuple((extent / step).astype(int) + 2)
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


def _served(targets: Floats, points: Ints, muster: Muster) -> Pairs:
    serving = np.flatnonzero(muster.may_stay | (targets != muster.anchors).any(axis=1))
    return muster.covers(targets, points, serving)


def _covers_all(targets: Floats, points: Ints, muster: Muster) -> bool:
    return bool(_served(targets, points, muster).covered(len(points)).all())


def _keepers(points: Ints, is_busy: Flags, muster: Muster) -> Flags:
    """(points, vehicles): who serves each busy point now, and so can keep it lit."""
    here, there = np.zeros((2, len(muster.vehicles), len(points)), dtype=bool)
    here[muster.covers(muster.places, points, actual=True)] = True
    there[muster.covers(muster.anchors, points, actual=True)] = True
    here &= (muster.is_fresh & ~muster.ground.no_go.hold(muster.places))[:, None]
    # One that is only passing may be gone already, so counts only if no other is there.
    staying = here & there
    return np.ascontiguousarray((np.where(staying.any(axis=0), staying, here) & is_busy).T)


def _keep_cover_on_the_way(targets: Floats, busy: Ints, keepers: Flags, muster: Muster) -> bool:
    """Make before break: calls off each move whose route would drop a square for a while, unless
    a dark square needs it. False if some target has no route at all."""
    router, moved = muster.ground.router, np.flatnonzero((targets != muster.anchors).any(axis=1))
    if np.isinf(router.ways(muster.places[moved], targets[moved]).diagonal()).any():
        return False
    at_target = np.zeros_like(keepers)
    at_target.T[muster.covers(targets, busy, moved)] = True
    for vehicle in moved.tolist():
        staying = (targets == muster.anchors).all(axis=1)
        kept = busy[keepers[:, vehicle] & at_target[:, vehicle] & ~keepers[:, staying].any(axis=1)]
        if not len(kept):
            continue
        route = in_steps(router.route(muster.places[vehicle], targets[vehicle]), _ROUTE_STEP)
        radios = [muster.radios[vehicle]] * len(route)
        if len(muster.propagation.covers(radios, route, kept, actual=True).site) < len(route) * len(
            kept
        ):
            held_back = targets.copy()
            held_back[vehicle] = muster.anchors[vehicle]
            if _covers_all(held_back, busy, muster):
                targets[vehicle] = muster.anchors[vehicle]
    return True


def _owners(targets: Floats, busy: Ints, keepers: Flags, holder: Ints, muster: Muster) -> Ints:
    """For each point a vehicle that lights it, the one that has it, or the first to get there."""
    vehicle, point = _served(targets, busy, muster)
    drive_s = np.linalg.norm(targets - muster.places, axis=1) * muster.seconds_per_unit
    keys = (drive_s[vehicle], holder[point] != vehicle, muster.delay_s[vehicle])
    return first_for_each(point, vehicle, *keys, ~keepers[point, vehicle])


def _guards(targets: Floats, coming: Ints, muster: Muster) -> Ints:
    """Each coming square that some vehicle covers alone, with the nearest that does."""
    each = muster.propagation.points_per_square
    vehicle, point = _served(targets, muster.propagation.points(coming), muster)
    pairs, counts = np.unique(point // each * len(targets) + vehicle, return_counts=True)
    square, vehicle = np.divmod(pairs[counts == each], len(targets))
    distance = np.linalg.norm(targets[vehicle] - coming[square] - 0.5, axis=1)
    return np.column_stack([first_for_each(square, vehicle, distance), coming[np.unique(square)]])


def _bring_up(
    targets: Floats, spare: Flags, coming: Ints, sites: Sites, muster: Muster, busy: Ints
) -> None:
    """Sends spares that are far behind to wait beside the front, too late though they are for the
    next tick: one for each stretch of it that nobody is near, and one at least as a reserve."""
    spans = np.array([muster.propagation.span(radio) for radio in muster.radios])
    behind = np.flatnonzero(spare & (KDTree(busy + 0.5).query(targets)[0] > 2 * spans + _LEASH))
    if not len(behind):
        return
    span, centres = spans[behind].min(), coming + 0.5
    if sites is not ANYWHERE:
        centres = centres[KDTree(sites.points).query(centres)[0] <= span - _TO_A_CORNER]
    wanted: list[Floats] = []
    gap, nearest = KDTree(targets).query(centres)
    unserved = centres[gap + _TO_A_CORNER > spans[nearest] + SIGHT]
    while len(unserved) and len(wanted) < len(behind):
        wanted.append(unserved[0])
        unserved = unserved[np.linalg.norm(unserved - wanted[-1], axis=1) + _TO_A_CORNER > 2 * span]
    if not wanted and len(centres) and len(behind) == spare.sum():
        wanted.append(centres[0])
    if wanted:
        spots = np.array(wanted)
        if sites is not ANYWHERE:
            spots = sites.points[KDTree(sites.points).query(spots)[1]]
        vehicles, chosen = cheapest_pairs(muster.travel_s(spots)[behind])
        targets[behind[vehicles]] = spots[chosen]
