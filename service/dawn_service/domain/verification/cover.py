"""The last word on "covered". It shares no code with the solvers."""

from typing import Protocol

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod
from scipy.spatial import KDTree

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Ints
from dawn_service.domain.plans.plan import MastCover, Plan, Post, Relay
from dawn_service.domain.verification.backhaul import first_break
from dawn_service.errors import DawnError

_WGS84 = Geod(ellps="WGS84")
_ROUNDING = 1e-6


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
    staffed = [relay.vehicle for relay in plan.sent]
    if len(set(staffed) & {vehicle.id for vehicle in situation.available}) != len(staffed):
        raise CoverageError("the plan uses a vehicle twice, or one that is not available")
    covered = [square for relay in plan.relays for square in relay.covers]
    covered += [square for mast in plan.masts for square in mast.covers]
    covered += {square for relay in plan.relays for square in relay.shares}
    if sorted(covered + plan.uncovered) != sorted(map(tuple, situation.busy.tolist())):
        raise CoverageError("the plan does not list each busy square once")
    posts = [*plan.sent, *plan.unstaffed, *plan.next_vehicles]
    for name, area in situation.features.no_go.items():
        lons, lats = [post.lon for post in posts], [post.lat for post in posts]
        if shapely.contains_xy(area.geometry.shape(), lons, lats).any():
            raise CoverageError(f"the plan parks a vehicle in the no-go area {name!r}")
    if situation.features.elevation is None:
        _check_on_flat_ground(plan, posts, situation)
    else:
        _check_on_terrain(plan, situation, situation.features.elevation)
    if fault := first_break(plan, situation.incident, situation.features, situation.available):
        raise CoverageError(fault)


def _check_on_terrain(plan: Plan, situation: Facts, elevation: Elevation) -> None:
    # Importing it loads the compiler, which a check on flat ground can do without.
    from dawn_service.domain.verification.terrain_cover import Claim, first_unserved

    settings, vehicles = situation.incident.settings, {v.id: v for v in situation.available}

    def of_post(post: Post) -> Claim:
        own = vehicles[post.vehicle] if isinstance(post, Relay) else settings
        radio = own.range_m or settings.range_m, own.antenna_m or settings.antenna_m
        room_m = max(post.tolerance_m, settings.margin_m)
        return Claim(post.lat, post.lon, *radio, room_m, tuple(post.covers), tuple(post.shares))

    def of_mast(cover: MastCover) -> Claim:
        mast = situation.features.masts[cover.mast]
        antenna_m = mast.antenna_m or settings.antenna_m
        return Claim(mast.lat, mast.lon, mast.range_m, antenna_m, 0, tuple(cover.covers))

    # A post that has no vehicle must not complete a square for those that have one.
    for claims in (
        [*map(of_post, plan.relays + plan.staged), *map(of_mast, plan.masts)],
        [*map(of_post, plan.unstaffed)],
        [*map(of_post, plan.next_vehicles)],
    ):
        if square := first_unserved(claims, situation.incident, elevation):
            raise CoverageError(f"the plan leaves square {square} without signal")


def _check_on_flat_ground(plan: Plan, posts: list[Post], situation: Facts) -> None:
    settings, masts = situation.incident.settings, situation.features.masts
    own_m = {vehicle.id: vehicle.range_m for vehicle in situation.available}
    claims = []
    for post in posts:
        range_m = (own_m[post.vehicle] if isinstance(post, Relay) else None) or settings.range_m
        held_back_m = max(post.tolerance_m, settings.margin_m)
        claims.append((post.lat, post.lon, range_m - held_back_m, post.squares))
    claims += [
        (masts[m.mast].lat, masts[m.mast].lon, masts[m.mast].range_m, m.covers) for m in plan.masts
    ]
    squares = [square for *_, covers in claims for square in covers]
    corner_counts = np.array([4 * len(covers) for *_, covers in claims], dtype=int)
    lat, lon, max_m = np.repeat(
        np.reshape([c[:3] for c in claims], (-1, 3)), corner_counts, axis=0
    ).T
    corner_lat, corner_lon = situation.incident.grid.corners(squares)
    holds = _WGS84.inv(lon, lat, corner_lon.ravel(), corner_lat.ravel())[2] <= max_m + _ROUNDING
    if not holds.all():
        raise CoverageError(f"the plan leaves square {squares[holds.argmin() // 4]} out of range")
