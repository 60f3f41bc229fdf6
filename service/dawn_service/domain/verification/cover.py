"""Checks each claim of cover before it is stored or shown. It shares no code with the solver."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod
from scipy.spatial import KDTree

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Gateway, Mast
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Ints, Square
from dawn_service.domain.plans.plan import Plan, Post, Relay
from dawn_service.domain.verification.backhaul import first_break
from dawn_service.errors import DawnError

_WGS84 = Geod(ellps="WGS84")
_ROUNDING = 1e-6
_CORNERS = 4


class CoverageError(DawnError):
    """An answer claims cover that it lacks. It must not be stored or shown."""


class Facts(Protocol):
    """The plain data of a situation, without the models that planning has built on it."""

    @property
    def incident(self) -> Incident: ...
    @property
    def busy(self) -> Ints: ...
    @property
    def available(self) -> list[Vehicle]: ...
    @property
    def features(self) -> Features: ...


def check_in_units(squares: ArrayLike, positions: ArrayLike, radius: float) -> None:
    """Raises unless each square has all four corners within `radius` of one position."""
    centres = np.reshape(squares, (-1, 2)) + 0.5
    relays = np.reshape(positions, (-1, 2))
    tree = KDTree(relays)

    def reaches(index: ArrayLike, centre: ArrayLike) -> np.ndarray:
        corner = np.abs(relays[np.asarray(index, dtype=int)] - centre) + 0.5
        return np.asarray(np.linalg.norm(corner, axis=1) <= radius + _ROUNDING)

    # The relay nearest a square's centre nearly always settles it; the rest get a full look.
    doubtful = centres[~reaches(tree.query(centres)[1], centres)] if len(relays) else centres
    for centre in doubtful:
        if not reaches(tree.query_ball_point(centre, radius), centre).any():
            row, col = (centre - 0.5).astype(int)
            raise CoverageError(f"the answer leaves square ({row}, {col}) uncovered")


def check_plan(plan: Plan, situation: Facts) -> None:
    """Raises unless the plan accounts for each busy square, and each claim holds on the ground."""
    posts = [*plan.sent, *plan.unstaffed, *plan.next_vehicles]
    _check_vehicles(plan, situation)
    _check_busy_squares(plan, situation)
    _check_no_go(posts, situation)
    if situation.features.elevation is None:
        _check_on_flat_ground(plan, posts, situation)
    else:
        _check_on_terrain(plan, situation, situation.features.elevation)
    if fault := first_break(plan, situation.incident, situation.features, situation.available):
        raise CoverageError(fault)


def _check_vehicles(plan: Plan, situation: Facts) -> None:
    sent = [relay.vehicle for relay in plan.sent]
    available = {vehicle.id for vehicle in situation.available}
    if len(available.intersection(sent)) != len(sent):
        raise CoverageError("the plan uses a vehicle twice, or one that is not available")


def _check_busy_squares(plan: Plan, situation: Facts) -> None:
    listed = list(plan.uncovered)
    shared: set[Square] = set()
    for relay in plan.relays:
        listed += relay.covers
        shared.update(relay.shares)
    for _, covers in _fixed_claims(plan, situation):
        listed += covers
    listed += shared
    busy = map(tuple, situation.busy.tolist())
    if sorted(listed) != sorted(busy):
        raise CoverageError("the plan does not list each busy square once")


def _fixed_claims(plan: Plan, situation: Facts) -> Iterator[tuple[Mast | Gateway, list[Square]]]:
    for of_mast in plan.masts:
        yield situation.features.masts[of_mast.mast], of_mast.covers
    for of_gateway in plan.gateways:
        gateway = situation.features.gateways[of_gateway.gateway]
        if gateway.range_m is None:
            raise CoverageError("the plan claims cover for a gateway that has no range")
        yield gateway, of_gateway.covers


def _check_no_go(posts: list[Post], situation: Facts) -> None:
    lons = [post.lon for post in posts]
    lats = [post.lat for post in posts]
    for name, area in situation.features.no_go.items():
        if shapely.contains_xy(area.geometry.shape(), lons, lats).any():
            raise CoverageError(f"the plan parks a vehicle in the no-go area {name!r}")


def _check_on_terrain(plan: Plan, situation: Facts, elevation: Elevation) -> None:
    # Importing it loads the compiler, which a check on flat ground can do without.
    from dawn_service.domain.verification.terrain_cover import Claim, first_unserved

    settings = situation.incident.settings
    vehicles = {vehicle.id: vehicle for vehicle in situation.available}

    def of_post(post: Post) -> Claim:
        own = vehicles[post.vehicle] if isinstance(post, Relay) else settings
        return Claim(
            lat=post.lat,
            lon=post.lon,
            range_m=own.range_m or settings.range_m,
            antenna_m=own.antenna_m or settings.antenna_m,
            room_m=max(post.tolerance_m, settings.margin_m),
            covers=tuple(post.covers),
            shares=tuple(post.shares),
        )

    fixed = [
        Claim(at.lat, at.lon, at.range_m or 0, at.antenna_m or settings.antenna_m, 0, tuple(covers))
        for at, covers in _fixed_claims(plan, situation)
    ]

    # A post that has no vehicle must not complete a square for those that have one.
    for claims in (
        [*map(of_post, plan.relays + plan.staged), *fixed],
        [*map(of_post, plan.unstaffed)],
        [*map(of_post, plan.next_vehicles)],
    ):
        if square := first_unserved(claims, situation.incident, elevation):
            raise CoverageError(f"the plan leaves square {square} without signal")


def _check_on_flat_ground(plan: Plan, posts: list[Post], situation: Facts) -> None:
    """Measures, on the ellipsoid, from each relay to each corner of the squares that it claims."""
    settings = situation.incident.settings
    own_range_m = {vehicle.id: vehicle.range_m for vehicle in situation.available}
    squares: list[Square] = []
    discs: list[tuple[float, float, float]] = []  # each relay's lat, lon and range
    corner_counts: list[int] = []
    for post in posts:
        range_m = settings.range_m
        if isinstance(post, Relay):
            range_m = own_range_m[post.vehicle] or range_m
        room_m = max(post.tolerance_m, settings.margin_m)
        squares += post.squares
        discs.append((post.lat, post.lon, range_m - room_m))
        corner_counts.append(_CORNERS * len(post.squares))
    for station, covers in _fixed_claims(plan, situation):
        squares += covers
        discs.append((station.lat, station.lon, station.range_m or 0))
        corner_counts.append(_CORNERS * len(covers))

    disc_of_corner = np.reshape(discs, (-1, 3)).repeat(np.array(corner_counts, int), axis=0)
    lat, lon, max_m = disc_of_corner.T
    corner_lat, corner_lon = situation.incident.grid.corners(squares)
    _, _, distances_m = _WGS84.inv(lon, lat, corner_lon.ravel(), corner_lat.ravel())
    is_in_range = distances_m <= max_m + _ROUNDING
    if not is_in_range.all():
        square = squares[is_in_range.argmin() // _CORNERS]
        raise CoverageError(f"the plan leaves square {square} out of range")
