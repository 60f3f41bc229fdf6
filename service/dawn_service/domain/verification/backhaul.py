"""The check of a plan's way back to command. It shares no code with planning."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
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
_ROUNDING_DB = 0.1
# (8, 2 ends, 2 axes): one end moves north, south, east or west, while the other stays.
_RIM_SPOTS = np.vstack([np.eye(4), -np.eye(4)]).reshape(-1, 2, 2)

Name = tuple[str, str]  # a kind of radio, and its id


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
    """What is wrong, if a link fails or a relay at work has no chain of links to command."""
    settings = incident.settings
    usual_range_m = settings.link_range_m
    if not features.gateways or usual_range_m is None:
        return None if plan.assumes_backhaul else "the plan claims links, with nothing to link to"

    def end_at(place: Located, radio: Vehicle | Mast | Gateway, room_m: float = 0) -> End:
        range_m = radio.link_range_m or usual_range_m
        antenna_m = radio.antenna_m or settings.antenna_m
        return End(place.lat, place.lon, room_m, range_m, antenna_m, radio.uplink)

    vehicles = {vehicle.id: vehicle for vehicle in available}
    ends: dict[Name, End] = {}
    for relay in plan.sent:
        ends["vehicle", relay.vehicle] = end_at(relay, vehicles[relay.vehicle], relay.tolerance_m)
    for mast_id, mast in features.masts.items():
        ends["mast", mast_id] = end_at(mast, mast)
    for gateway_id, gateway in features.gateways.items():
        ends["gateway", gateway_id] = end_at(gateway, gateway)

    neighbours: dict[Name, list[Name]] = defaultdict(list)
    for link in plan.links:
        one = link.from_.kind, link.from_.id
        other = link.to.kind, link.to.id
        both_exist = one in ends and other in ends
        if not both_exist or not _holds(ends[one], ends[other], incident, features):
            return f"the plan's link from {_label(one)} to {_label(other)} fails"
        neighbours[one].append(other)
        neighbours[other].append(one)

    uplinks = [name for name, end in ends.items() if end.uplink]
    connected = _reachable(uplinks, neighbours)
    at_work = [("vehicle", relay.vehicle) for relay in plan.relays + plan.bridges]
    at_work += [("mast", cover.mast) for cover in plan.masts if cover.covers]
    for name in at_work:
        if name not in connected:
            return f"the plan leaves {_label(name)} with no way to command"
    return None


def _label(name: Name) -> str:
    kind, radio_id = name
    return f"{kind} {radio_id!r}"


def _reachable(starts: list[Name], neighbours: dict[Name, list[Name]]) -> set[Name]:
    reached = set(starts)
    waiting = list(starts)
    while waiting:
        found = set(neighbours[waiting.pop()]) - reached
        reached |= found
        waiting += found
    return reached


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
    from dawn_service.domain.verification import path_loss

    grid = incident.grid
    cell_m = elevation.cell_m
    corner_m = np.array([elevation.north_m - grid.north_m, grid.west_m - elevation.west_m])
    ends_m = corner_m + grid.places_of([one, other]) * grid.square_m
    raster_size_m = np.multiply(elevation.heights_m.shape, cell_m)
    if (ends_m < 0).any() or (ends_m > raster_size_m).any():
        return False
    # Metres on the ground for each metre of the map's projection.
    scale = length_m / _length(ends_m) if length_m > 1 else 1

    ghz = incident.settings.frequency_mhz / 1000
    radio = float(one.antenna_m), float(other.antenna_m), ghz
    step_m = float(path_loss.profile_step_m(cell_m))
    level_ground = np.zeros(path_loss.step_count(float(range_m), step_m, 0) + 1)
    allowed_db = path_loss.basic_loss_db(level_ground, range_m / 1000, *radio)
    allowed_db -= incident.settings.fade_margin_db

    def losses_db(ends_m: Floats) -> Iterator[float]:
        """One for each number of steps that the profile may have. NaN over a void."""
        path_m = max(_length(ends_m) * scale, 1.0)
        for extra in path_loss.EXTRA_STEPS:
            steps = path_loss.step_count(path_m, step_m, extra)
            cells = np.linspace(ends_m[0], ends_m[1], steps + 1).T / cell_m - 0.5
            heights_m = map_coordinates(elevation.heights_m, cells, float, order=1, mode="nearest")
            if np.isnan(heights_m).any():
                yield np.nan
            else:
                yield path_loss.basic_loss_db(heights_m, path_m / 1000, *radio)

    if not any(loss_db <= allowed_db + _ROUNDING_DB for loss_db in losses_db(ends_m)):
        return False
    rooms_m = [[one.room_m], [other.room_m]]
    rim_limit_db = allowed_db + path_loss.RIM_DB
    for spot in _RIM_SPOTS:
        if all(loss_db > rim_limit_db for loss_db in losses_db(ends_m + spot * rooms_m)):
            return False
    return True


def _length(ends: Floats) -> float:
    return float(np.linalg.norm(ends[1] - ends[0]))
