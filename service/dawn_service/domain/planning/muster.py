"""The vehicles that a plan may move, as arrays in square units."""

from dataclasses import dataclass

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import radios_of, rounded_down
from dawn_service.domain.radio.propagation import Pairs, Propagation, Radio
from dawn_service.domain.routing.ground import Ground

_ON_THE_ROAD_M = 0.1
# Each kind of radio multiplies the sites to try, so the more squares, the fewer kinds.
_KINDS_TIMES_SQUARES, _MIN_KINDS, _MAX_KINDS = 20_000, 4, 24


@dataclass(frozen=True)
class Muster:
    """The vehicles of one decision. Arrays have an entry for each, in this order."""

    vehicles: list[Vehicle]
    ground: Ground
    propagation: Propagation
    radios: list[Radio]
    is_rounded: bool  # some are planned for as a weaker radio than they have
    places: Floats
    anchors: Floats  # where each would serve from if left alone: its waypoint, or else its place
    may_stay: Flags  # its anchor is allowed, and it can get there
    ordered: Flags  # it has a waypoint, and may stay
    seconds_per_unit: Floats
    remaining_s: Floats  # of driving, until it is within tolerance of its anchor
    delay_s: Floats  # on top of any drive, for one that is late
    is_fresh: Flags  # it is known to be at its place
    holder: Ints  # for each busy point, a vehicle whose order lists its square, or -1

    @classmethod
    def of(cls, situation: Situation) -> "Muster":
        incident, ground, router = situation.incident, situation.ground, situation.ground.router
        # Of equally good places the solver keeps the first, so those at work come first.
        vehicles = sorted(situation.available, key=lambda v: not (v.order and v.order.squares))
        places = incident.grid.places_of(vehicles)
        anchors, may_stay = router.berths(places)
        remaining = np.linalg.norm(anchors - places, axis=1)

        orders = {
            i: v.order for i, v in enumerate(vehicles) if v.order and v.order.action == "goto"
        }
        ordered = np.zeros(len(vehicles), dtype=bool)
        ordered[list(orders)] = True
        lat, lon, tolerance_m = np.reshape(
            [(order.lat, order.lon, order.tolerance_m) for order in orders.values()], (-1, 3)
        ).T
        waypoints = incident.grid.to_units(lat, lon)
        way = np.linalg.norm(waypoints - places[ordered], axis=1)
        is_off = way > tolerance_m / incident.unit_m
        if ground.needs_routes:
            way[is_off] = router.ways(places[ordered][is_off], waypoints[is_off]).diagonal()
        berths, is_close = router.berths(waypoints)
        is_berth = is_close & (
            np.linalg.norm(berths - waypoints, axis=1) * incident.unit_m < _ON_THE_ROAD_M
        )
        anchors[ordered], may_stay[ordered] = waypoints, is_berth & np.isfinite(way)
        remaining[ordered] = np.maximum(way - tolerance_m / incident.unit_m, 0)
        may_stay &= ground.allows(anchors)
        anchors[~may_stay], remaining[~may_stay] = places[~may_stay], 0

        seconds_per_unit = incident.unit_m * 3.6 / np.array([v.speed_kmh for v in vehicles])
        holders = {square: i for i, order in orders.items() for square in order.squares}
        holder = [holders.get((row, col), -1) for row, col in situation.busy.tolist()]
        radios = radios_of(vehicles, incident)
        kinds = min(max(_KINDS_TIMES_SQUARES // (len(situation.busy) + 1), _MIN_KINDS), _MAX_KINDS)
        rounded = rounded_down(radios, kinds)
        return cls(
            vehicles,
            ground,
            situation.propagation,
            rounded,
            rounded != radios,
            places,
            anchors,
            may_stay,
            ordered & may_stay,
            seconds_per_unit,
            remaining * seconds_per_unit,
            np.array([vehicle.delay_s for vehicle in vehicles], dtype=float),
            np.array([vehicle.is_fresh for vehicle in vehicles], dtype=bool),
            np.repeat(np.array(holder, dtype=np.int64), situation.propagation.points_per_square),
        )

    def covers(
        self, sites: Floats, points: Ints, who: Ints | None = None, *, actual: bool = False
    ) -> Pairs:
        """Pairs of a vehicle and a point, with each vehicle, or each of `who`, at its site."""
        if who is None:
            return self.propagation.covers(self.radios, sites, points, actual=actual)
        radios = [self.radios[index] for index in who.tolist()]
        index, point = self.propagation.covers(radios, sites[who], points, actual=actual)
        return Pairs(who[index], point)

    def travel_s(self, sites: Floats) -> Floats:
        """(vehicles, sites) driving times; infinite where there is no way."""
        ways = self.ground.router.ways(self.places, sites)
        return ways * self.seconds_per_unit[:, None] + self.delay_s[:, None]

    @property
    def settling_s(self) -> Floats:
        """How long each needs to serve from its anchor."""
        return self.remaining_s + self.delay_s * ((self.remaining_s > 0) | ~self.is_fresh)
