"""The check of a plan's way back to command. It shares no code with planning."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pyproj import Geod
from scipy.ndimage import map_coordinates

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Gateway, Mast
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats, Located
from dawn_service.domain.plans.plan import Plan

_WGS84 = Geod(ellps="WGS84")
_ROUNDING_M = 1e-6
_ROUNDING_DB, _RIM_DB = 0.1, 1.0  # on the rim, an end is tried at other spots than planning tried
_RIM_SPOTS = np.vstack([np.eye(4), -np.eye(4)]).reshape(-1, 2, 2)


class End(NamedTuple):
    """A radio that may be anywhere within `room_m` of a place."""

    lat: float
    lon: float
    room_m: float
    link_range_m: float
    antenna_m: float
    uplink: bool


def first_break(
    plan: Plan, incident: Incident, features: Features, available: Sequence[Vehicle]
) -> str | None:
    """What is wrong, if a link does not hold or something that covers has no chain of them."""
    settings = incident.settings
    if not features.gateways or settings.link_range_m is None:
        return None if plan.assumes_backhaul else "the plan claims links, with nothing to link to"
    vehicles, usual_m = {vehicle.id: vehicle for vehicle in available}, settings.link_range_m

    def end(place: Located, radio: Vehicle | Mast | Gateway, room_m: float = 0) -> End:
        range_m, antenna_m = radio.link_range_m or usual_m, radio.antenna_m or settings.antenna_m
        return End(place.lat, place.lon, room_m, range_m, antenna_m, radio.uplink)

    ends = {("vehicle", r.vehicle): end(r, vehicles[r.vehicle], r.tolerance_m) for r in plan.sent}
    ends |= {("mast", name): end(mast, mast) for name, mast in features.masts.items()}
    ends |= {("gateway", name): end(post, post) for name, post in features.gateways.items()}
    neighbours: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for link in plan.links:
        one, other = (link.from_.kind, link.from_.id), (link.to.kind, link.to.id)
        if not ({one, other} <= ends.keys() and _holds(ends[one], ends[other], incident, features)):
            return f"the plan's link from {one[0]} {one[1]!r} to {other[0]} {other[1]!r} fails"
        neighbours[one].append(other)
        neighbours[other].append(one)
    waiting = [name for name, each in ends.items() if each.uplink]
    joined = set(waiting)
    while waiting:
        found = set(neighbours[waiting.pop()]) - joined
        joined |= found
        waiting += found
    working = [("vehicle", relay.vehicle) for relay in plan.relays + plan.bridges]
    working += [("mast", mast.mast) for mast in plan.masts if mast.covers]
    cut_off = (f"{kind} {name!r}" for kind, name in working if (kind, name) not in joined)
    return next((f"the plan leaves {each} with no way to command" for each in cut_off), None)


def _holds(one: End, other: End, incident: Incident, features: Features) -> bool:
    length_m = _WGS84.inv(one.lon, one.lat, other.lon, other.lat)[2]
    range_m = min(one.link_range_m, other.link_range_m)
    if not length_m + one.room_m + other.room_m <= range_m + _ROUNDING_M:
        return False
    if features.elevation is None:
        return True
    return _holds_on_terrain(one, other, length_m, range_m, incident, features.elevation)


def _holds_on_terrain(
    one: End, other: End, length_m: float, range_m: float, incident: Incident, elevation: Elevation
) -> bool:
    """Between their places, and with each in turn at four spots on the rim of its room."""
    # Importing it loads the compiler, which a check on flat ground can do without.
    from dawn_service.domain.verification.terrain_cover import basic_loss_db

    grid, cell_m = incident.grid, elevation.cell_m
    radio = float(one.antenna_m), float(other.antenna_m), incident.settings.frequency_mhz / 1000
    step_m = max(min(cell_m, 30), cell_m / 3, 10)

    def points_along(path_m: float, more: int = 0) -> int:
        return min(max(math.ceil(path_m / step_m) + more, 4), 8191) + 1

    def loss_db(ends_m: Floats, more: int) -> float:
        path_m = max(float(np.linalg.norm(ends_m[1] - ends_m[0])) * scale, 1)
        cells = np.linspace(ends_m[0], ends_m[1], points_along(path_m, more)).T / cell_m - 0.5
        heights_m = map_coordinates(elevation.heights_m, cells, float, order=1, mode="nearest")
        return (
            np.nan if np.isnan(heights_m).any() else basic_loss_db(heights_m, path_m / 1000, *radio)
        )

    corner_m = np.array([elevation.north_m - grid.north_m, grid.west_m - elevation.west_m])
    ends_m = corner_m + grid.places_of([one, other]) * grid.square_m
    if ((ends_m < 0) | (ends_m > np.multiply(elevation.heights_m.shape, cell_m))).any():
        return False
    scale = length_m / float(np.linalg.norm(ends_m[1] - ends_m[0])) if length_m > 1 else 1
    allowed_db = basic_loss_db(np.zeros(points_along(range_m)), range_m / 1000, *radio)
    allowed_db -= incident.settings.fade_margin_db
    # A millimetre can change how many points a profile has, and so move them all.
    if not any(loss_db(ends_m, more) <= allowed_db + _ROUNDING_DB for more in (0, -1, 1)):
        return False
    rims_m = (ends_m + spot * [[one.room_m], [other.room_m]] for spot in _RIM_SPOTS)
    return not any(
        all(loss_db(rim_m, more) > allowed_db + _RIM_DB for more in (0, -1, 1)) for rim_m in rims_m
    )
