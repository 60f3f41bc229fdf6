"""Views of one relay: the squares that it reaches, and the ground on a path from it."""

from collections.abc import Sequence
from itertools import compress
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features, Place
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS, MAX_RADIUS, Incident
from dawn_service.domain.places.grid import Floats, Grid, Ints, Square
from dawn_service.domain.radio.backhaul import Station
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.dark_squares import BusySquare, head_count
from dawn_service.domain.radio.models import propagation_of, radios_of
from dawn_service.domain.values import RowAndCol
from dawn_service.errors import NotFound

_SQUARES_AT_ONCE = 5000  # so that an assessment does not wait long for the same terrain


class Reach(BaseModel):
    """What a relay that stands exactly at a place covers, on the grid."""

    squares: list[RowAndCol] = Field(description="Those that it covers alone.")
    partly: list[RowAndCol] = Field(description="On terrain, those that it serves some points of.")
    busy_covered: int = Field(description="How many of `squares` are busy.")
    responders: int = Field(description="In those.")
    linked: bool | None = Field(
        description="It reaches command, with the others where they are. Null: that is assumed."
    )


class CutOff(BaseModel):
    """The relays that are on the air but do not reach command, so that they cover nothing."""

    vehicles: list[str]
    masts: list[str]


class Source(Place):
    """The relay that a path starts from."""

    kind: Literal["vehicle", "mast"]
    id: str


class Obstacle(BaseModel):
    """The ground that cuts deepest into a path."""

    distance_m: float
    height_m: float


class GroundProfile(BaseModel):
    """The ground from the nearest relay to the point of a square that it serves worst."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: Source = Field(alias="from")
    to: Place
    distances_m: list[float] = Field(description="From the relay.")
    heights_m: list[float | None] = Field(description="Null where there is no elevation.")
    antenna_m: float
    handheld_m: float
    loss_db: float | None = Field(description="Null if some of the ground is not known.")
    allowed_db: float
    reach_m: float = Field(description="No point beyond this is served, whatever its loss.")
    served: bool
    obstacle: Obstacle | None = Field(description="Null if the antennas see each other.")


def reach_of(
    relay: Station,
    others: Sequence[Station],
    busy: Sequence[BusySquare],
    incident: Incident,
    features: Features,
) -> Reach:
    propagation = propagation_of(incident, features)
    grid = incident.grid
    radios = radios_of([relay], incident)
    sites = grid.places_of([relay])
    factor = incident.settings.reach_factor if features.elevation else 1
    near = _squares_near(grid, sites[0], factor * radios[0].range_m / grid.square_m)
    share = np.zeros(len(near))  # of each square's sample points that are served
    for start in range(0, len(near), _SQUARES_AT_ONCE):
        part = slice(start, start + _SQUARES_AT_ONCE)
        points = propagation.points(near[part])
        served = propagation.covers(radios, sites, points, actual=True).covered(len(points))
        share[part] = served.reshape(-1, propagation.points_per_square).mean(axis=1)
    squares = [(row, col) for row, col in near[share == 1].tolist()]
    reached = set(squares)
    covered = [square for square in busy if (square.row, square.col) in reached]
    coverage = Coverage.of(incident, [relay, *others], features)
    linked = None if coverage.nodes.is_assumed else bool(coverage.is_joined[coverage.first_vehicle])
    return Reach(
        squares=squares,
        partly=near[(share > 0) & (share < 1)].tolist(),
        busy_covered=len(covered),
        responders=head_count(covered),
        linked=linked,
    )


def cut_off(relays: Sequence[Vehicle], incident: Incident, features: Features) -> CutOff:
    coverage = Coverage.of(incident, relays, features)
    is_cut_off = ~coverage.is_joined
    return CutOff(
        vehicles=[relay.id for relay in compress(relays, is_cut_off[coverage.first_vehicle :])],
        masts=list(compress(features.masts, is_cut_off)),
    )


def _squares_near(grid: Grid, site: Floats, sides: float) -> Ints:
    radius = min(1.02 * sides + 1, 4 * MAX_RADIUS)  # only a mast's range can span more
    first, end = grid.origin, grid.origin + np.array([grid.rows, grid.cols])
    corners = np.clip([np.floor(site - radius), np.ceil(site + radius)], first, end)
    (top, left), (bottom, right) = corners.astype(int)
    box = np.mgrid[top:bottom, left:right].reshape(2, -1).T
    distances = np.linalg.norm(box + 0.5 - site, axis=1)
    return np.ascontiguousarray(box[distances <= radius])


def profile_to(
    squares: Sequence[Square], relays: Sequence[Vehicle], incident: Incident, features: Features
) -> GroundProfile:
    """The ground from the nearest relay to one of the squares: a dark one, if there is any."""
    # Importing them loads the compiler, which flat ground can do without.
    from dawn_service.domain.radio.terrain import Terrain
    from dawn_service.domain.radio.terrain_views import profile, worst_place

    terrain, grid = propagation_of(incident, features), incident.grid
    if not isinstance(terrain, Terrain):
        raise NotFound("this incident has no elevation")
    stations: list[Station] = [*relays, *features.fixed_relays.values()]
    if not stations:
        raise NotFound("there is no mast, and no available vehicle with a fresh position")
    square = min(Coverage.of(incident, relays, features).dark(squares) or squares)
    sites = grid.places_of(stations)
    nearest = int(np.linalg.norm(sites - np.add(square, 0.5), axis=1).argmin())
    station = stations[nearest]
    (radio,) = radios_of([station], incident)
    name = [*(relay.id for relay in relays), *features.fixed_relays][nearest]
    kind = "vehicle" if nearest < len(relays) else "mast"
    place = worst_place(terrain, radio, sites[nearest], square)
    path = profile(terrain, radio, sites[nearest], place)
    lat, lon = np.round(grid.to_degrees(place), DEGREE_DECIMALS)
    return GroundProfile(
        from_=Source(kind=kind, id=name, lat=station.lat, lon=station.lon),
        to=Place(lat=lat, lon=lon),
        distances_m=np.linspace(0, path.length_m, len(path.ground_m)).round(1).tolist(),
        heights_m=path.ground_m,
        **path.model_dump(exclude={"length_m", "ground_m"}),
    )
