"""What a driver's `blocked` or `unsafe` puts on the map.

A hazard is a no-go area that says who reported it. So all that honours no-go areas honours it.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from itertools import count

import numpy as np
import shapely

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import PARKED_WITHIN_M, Status
from dawn_service.domain.fleet.vehicles import Refusal, Vehicle
from dawn_service.domain.ground.features import Area, Hazard, HazardCause, Line, NoGo, Place, Spot
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.places.positions import distance_m, is_outdated, place_from
from dawn_service.domain.routing.paths import ahead_of, path_length

MAX_HAZARDS = 100  # open in an incident
MAX_HAZARDS_PER_VEHICLE = 10  # so that one faulty client cannot close the whole map

RADIUS_M: dict[HazardCause, float] = {"unsafe": 150, "blocked": 50}
_NAMES: dict[HazardCause, str] = {"unsafe": "Not safe", "blocked": "Road blocked"}
_SAME_SPOT_M = 25
_CORNERS = 16


class Hazards:
    """An incident's hazards, while a batch of statuses is applied. `new` gathers what it adds.

    `orders` are those that the statuses name, by vehicle and `seq`.
    """

    def __init__(
        self, grid: Grid, areas: Mapping[str, NoGo], orders: Mapping[tuple[str, int], Order]
    ) -> None:
        self._grid = grid
        self._areas = areas
        self._orders = orders
        self.new: dict[str, NoGo] = {}

    def take(
        self, vehicle: Vehicle, status: Status, now: datetime, *, redelivered: bool = False
    ) -> tuple[Vehicle, Status]:
        """Marks the status's hazard, however late it comes. Returns the vehicle and status to go
        on with: past a limit, the status is a breakdown whose reason says so."""
        cause = status.hazard
        if cause is None or vehicle.withdrawn:
            return vehicle, status
        # The order may have changed since the driver answered it.
        order = self._orders.get((vehicle.id, status.seq or 0), vehicle.order)
        goto = order if order and order.action == "goto" else None
        here = self._where(vehicle, status)
        place = goto.place if goto and cause == "unsafe" else here
        refusal = Refusal(cause, status.seq or vehicle.echoed_seq, place)

        is_late = redelivered or is_outdated(status.at, vehicle.status_at, now)
        if (vehicle.cause == cause or is_late) and _is_repeat(refusal, vehicle, goto):
            return vehicle, status
        if not self._is_marked(refusal):
            if limit := self._limit_reached(vehicle):
                reason = f"{_NAMES[cause]}, but not marked on the map: {limit}"
                return vehicle, status.model_copy(update={"cause": None, "reason": reason})
            self.new[self._free_id(cause)] = self._area(refusal, vehicle, status, goto)
        refusals = (*vehicle.refusals, refusal)[-MAX_HAZARDS_PER_VEHICLE:]
        return replace(vehicle, refusals=refusals), status

    @property
    def _open(self) -> list[Hazard]:
        return [area.hazard for area in (*self._areas.values(), *self.new.values()) if area.hazard]

    def _where(self, vehicle: Vehicle, status: Status) -> Place:
        said = status.place
        if said and self._grid.is_near(said.lon, said.lat, said.lon, said.lat):
            return said
        return Place(lat=vehicle.lat, lon=vehicle.lon)

    def _is_marked(self, refusal: Refusal) -> bool:
        return any(
            each.cause == refusal.cause and distance_m(each, refusal.place) <= _SAME_SPOT_M
            for each in self._open
        )

    def _limit_reached(self, vehicle: Vehicle) -> str | None:
        reporters = [hazard.vehicle for hazard in self._open]
        if len(reporters) >= MAX_HAZARDS:
            return f"{MAX_HAZARDS} hazards are open"
        if reporters.count(vehicle.id) >= MAX_HAZARDS_PER_VEHICLE:
            return f"{MAX_HAZARDS_PER_VEHICLE} of its hazards are open"
        return None

    def _free_id(self, cause: HazardCause) -> str:
        ids = (f"{cause}-{number}" for number in count(1))
        return next(each for each in ids if each not in self._areas and each not in self.new)

    def _area(self, refusal: Refusal, vehicle: Vehicle, status: Status, goto: Order | None) -> NoGo:
        cause, place = refusal.cause, refusal.place
        centre, road = place, None
        if cause == "blocked":
            centre, road = self._blockage(place, goto)
        is_seen = place == status.place or (vehicle.has_reported and vehicle.is_fresh)
        hazard = Hazard(
            **dict(place),
            cause=cause,
            vehicle=vehicle.id,
            reason=status.reason,
            is_place_known=is_seen or (cause == "unsafe" and goto is not None),
            road=road,
        )
        name = f"{_NAMES[cause]}, from {vehicle.label}"
        return NoGo(name=name, geometry=_circle(centre, RADIUS_M[cause]), hazard=hazard)

    def _blockage(self, place: Place, goto: Order | None) -> tuple[Place, Spot | Line]:
        """The middle of the area, and the road through it.

        The middle lies ahead of the vehicle, so that its shortest way out is back.
        """
        grid = self._grid
        radius = RADIUS_M["blocked"] / grid.square_m
        here = grid.places_of([place])[0]
        way = here[None]
        if goto:
            way = ahead_of(here, grid.places_of(goto.route or [place, goto.place]))
        is_on_its_way = np.linalg.norm(way[0] - here) <= radius / 2
        if not is_on_its_way or path_length(way) < radius / 10:
            return place, Spot(type="Point", coordinates=[place.lon, place.lat])

        steps = radius * np.array([0, 0.5, 1, 1.5])
        ahead = shapely.get_coordinates(
            shapely.line_interpolate_point(shapely.LineString(way), steps)
        )
        lon, lat = self._coordinates(here[None] + ahead[1] - ahead[0])[0]
        road = Line(type="LineString", coordinates=self._coordinates(ahead))
        return Place(lat=lat, lon=lon), road

    def _coordinates(self, points: Floats) -> list[list[float]]:
        lat, lon = self._grid.to_degrees(points)
        rounded: list[list[float]] = np.round(np.column_stack([lon, lat]), DEGREE_DECIMALS).tolist()
        return rounded


def _is_repeat(refusal: Refusal, vehicle: Vehicle, goto: Order | None) -> bool:
    """`blocked` is a repeat at the same place, and `unsafe` of the same order."""
    earlier = [each for each in vehicle.refusals if each.cause == refusal.cause]
    if refusal.cause == "blocked":
        return any(distance_m(each.place, refusal.place) <= PARKED_WITHIN_M for each in earlier)
    is_echo_of_standby = bool(earlier) and goto is None
    return is_echo_of_standby or any(each.seq == refusal.seq for each in earlier)


def _circle(centre: Place, radius_m: float) -> Area:
    """A polygon that holds the whole circle."""
    corner_m = radius_m / np.cos(np.pi / _CORNERS)
    corners = [place_from(centre, -360 * n / _CORNERS, corner_m) for n in (*range(_CORNERS), 0)]
    lat, lon = np.round(corners, DEGREE_DECIMALS).T
    # At the date line it is cut short, since it must not wrap round the Earth.
    lon = np.where(np.abs(lon - centre.lon) > 180, np.copysign(180, centre.lon), lon)
    return Area(type="Polygon", coordinates=[np.column_stack([lon, lat]).tolist()])
