"""The vehicles of one decision, as arrays in square units."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.places.positions import distance_m
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import radios_of, rounded_down
from dawn_service.domain.radio.propagation import Radio
from dawn_service.domain.routing.ground import Ground

_ON_THE_ROAD_M = _ON_THE_PIN_M = 0.1
_TO_RAISE_S = 600  # to get an order to a driver who has never connected, by other means
# Each kind of radio multiplies the sites to try, so the more squares, the fewer kinds.
_KINDS_TIMES_SQUARES, _MIN_KINDS, _MAX_KINDS = 20_000, 4, 24


class _Anchors(NamedTuple):
    places: Floats
    is_allowed: Flags
    way_left: Floats


@dataclass(frozen=True)
class Fleet:
    """The available vehicles. Each array has an entry for each, in this order.

    A vehicle's anchor is where it serves from if it gets no new order: its pin, its waypoint, or
    else where it stands.
    """

    vehicles: list[Vehicle]
    ground: Ground
    radios: list[Radio]
    is_rounded: bool  # some are planned for as a weaker radio than they have
    places: Floats
    anchors: Floats
    may_stay: Flags  # its anchor is allowed, and it can get there
    is_pinned: Flags
    seconds_per_unit: Floats
    remaining_s: Floats  # of driving, until it is within tolerance of its anchor

    @classmethod
    def of(cls, situation: Situation) -> "Fleet":
        incident = situation.incident
        vehicles = situation.available
        # Of equally good places the solver keeps the first, so those at work come first. Under
        # `paper` the posts must not depend on the orders, or two equal covers could take turns.
        if incident.settings.policy != "paper":
            vehicles = sorted(vehicles, key=lambda vehicle: not _is_at_work(vehicle))
        places = incident.grid.places_of(vehicles)
        anchors = _anchors(vehicles, places, situation)
        is_pinned = _move_anchors_to_pins(anchors, vehicles, places, situation)

        radios = radios_of(vehicles, incident)
        kinds = _KINDS_TIMES_SQUARES // (len(situation.busy) + 1)
        rounded = rounded_down(radios, min(max(kinds, _MIN_KINDS), _MAX_KINDS))
        for index in np.flatnonzero(is_pinned).tolist():
            rounded[index] = radios[index]
        speeds_kmh = np.array([vehicle.speed_kmh for vehicle in vehicles])
        seconds_per_unit = incident.unit_m * 3.6 / speeds_kmh
        return cls(
            vehicles,
            situation.ground,
            rounded,
            rounded != radios,
            places,
            anchors.places,
            anchors.is_allowed,
            is_pinned,
            seconds_per_unit,
            anchors.way_left * seconds_per_unit,
        )

    def __len__(self) -> int:
        return len(self.vehicles)

    @cached_property
    def has_waypoint(self) -> Flags:
        """One that it may keep."""
        return np.array([v.has_waypoint for v in self.vehicles], dtype=bool) & self.may_stay

    @cached_property
    def is_at_work(self) -> Flags:
        """Its order lists squares."""
        return np.array([_is_at_work(vehicle) for vehicle in self.vehicles], dtype=bool)

    @cached_property
    def is_fresh(self) -> Flags:
        """It is known to be at its place."""
        return np.array([vehicle.is_cover for vehicle in self.vehicles], dtype=bool)

    @cached_property
    def wants_relief(self) -> Flags:
        """One in a no-go area must not wait there, so it is planned for like any other."""
        asked = np.array([bool(v.relief_asked_at) for v in self.vehicles], dtype=bool)
        return asked & ~self.ground.no_go.hold(self.places) if asked.any() else asked

    @cached_property
    def is_lost(self) -> Flags:
        """It has fallen silent, so it may hear no order and give no cover."""
        return np.array([vehicle.is_lost for vehicle in self.vehicles], dtype=bool)

    @cached_property
    def is_fixed(self) -> Flags:
        """It is pinned, and can be counted on there."""
        return self.is_pinned & ~self.is_lost

    @property
    def is_lost_at_its_post(self) -> Flags:
        """It keeps its order. One that was since pinned elsewhere stands by until it is heard."""
        is_kept = self.is_lost & self.has_waypoint
        for index in np.flatnonzero(is_kept & self.is_pinned).tolist():
            is_kept[index] = _has_order_to_pin(self.vehicles[index])
        return is_kept

    @cached_property
    def is_last_resort(self) -> Flags:
        """It gets a post only if no other vehicle can take that."""
        return self.wants_relief | self.is_lost

    @cached_property
    def is_late(self) -> Flags:
        return np.array([vehicle.delay_s > 0 for vehicle in self.vehicles], dtype=bool)

    @cached_property
    def delay_s(self) -> Floats:
        """On top of any drive, for one that is late, or never connected while others listen."""
        late_s = np.array([vehicle.delay_s for vehicle in self.vehicles], dtype=float)
        has_connected = np.array([v.has_connected for v in self.vehicles], dtype=bool)
        is_any_dependable = (has_connected & ~self.is_last_resort & ~self.is_late).any()
        return np.asarray(late_s + _TO_RAISE_S * (~has_connected & is_any_dependable))

    @property
    def settling_s(self) -> Floats:
        """How long each needs to serve from its anchor."""
        may_be_late = (self.remaining_s > 0) | ~self.is_fresh
        return self.remaining_s + self.delay_s * may_be_late

    def is_moved_by(self, targets: Floats) -> Flags:
        """For each vehicle, whether its target is not its anchor."""
        return np.asarray((targets != self.anchors).any(axis=1))

    def radios_of(self, who: Ints) -> list[Radio]:
        return [self.radios[index] for index in who.tolist()]

    def travel_s(self, sites: Floats, *, is_rough: bool = False) -> Floats:
        """(vehicles, sites) driving times; infinite where there is no way."""
        router = self.ground.router
        ways = (router.rough_ways if is_rough else router.ways)(self.places, sites)
        return ways * self.seconds_per_unit[:, None] + self.delay_s[:, None]

    def holders(self, squares: Ints) -> Ints:
        """For each square, a vehicle whose order lists it, or -1."""
        orders = [(index, v.order) for index, v in enumerate(self.vehicles) if v.order]
        holder = {square: index for index, order in orders for square in order.squares}
        return np.array([holder.get((row, col), -1) for row, col in squares.tolist()], np.int64)


def _is_at_work(vehicle: Vehicle) -> bool:
    return bool(vehicle.order and vehicle.order.squares)


def _has_order_to_pin(vehicle: Vehicle) -> bool:
    order, pin = vehicle.order, vehicle.pin
    if not (order and pin and vehicle.has_waypoint):
        return False
    return distance_m(order.place, pin) < _ON_THE_PIN_M


def _anchors(vehicles: list[Vehicle], places: Floats, situation: Situation) -> _Anchors:
    incident, ground = situation.incident, situation.ground
    anchors, is_allowed = ground.router.berths(places)
    way_left = np.linalg.norm(anchors - places, axis=1)

    is_sent = np.array([vehicle.has_waypoint for vehicle in vehicles], dtype=bool)
    orders = [vehicle.order for vehicle in vehicles if vehicle.order and vehicle.has_waypoint]
    ordered = np.reshape([(order.lat, order.lon, order.tolerance_m) for order in orders], (-1, 3))
    waypoints = incident.grid.to_units(ordered[:, 0], ordered[:, 1])
    tolerances = ordered[:, 2] / incident.unit_m
    ways = np.linalg.norm(waypoints - places[is_sent], axis=1)
    if ground.needs_routes:
        ways = _ways_by_route(places[is_sent], waypoints, ways, tolerances, ground)
    berths, has_berth = ground.router.berths(waypoints)
    off_the_road_m = np.linalg.norm(berths - waypoints, axis=1) * incident.unit_m
    anchors[is_sent] = waypoints
    is_allowed[is_sent] = has_berth & (off_the_road_m < _ON_THE_ROAD_M) & np.isfinite(ways)
    way_left[is_sent] = np.maximum(ways - tolerances, 0)

    is_allowed &= ground.allows(anchors)
    anchors[~is_allowed], way_left[~is_allowed] = places[~is_allowed], 0
    return _Anchors(anchors, is_allowed, way_left)


def _ways_by_route(
    places: Floats, waypoints: Floats, straight: Floats, tolerances: Floats, ground: Ground
) -> Floats:
    """One that is within tolerance has nowhere to drive, unless its waypoint is now cut off from
    it: a smaller tolerance would then send it across forbidden ground."""
    is_off = straight > tolerances
    may_be_cut_off = ground.no_go.block(places, waypoints) | (ground.closed is not None)
    asked = np.flatnonzero(is_off | may_be_cut_off)
    driven = straight.copy()
    driven[asked] = ground.router.ways(places[asked], waypoints[asked]).diagonal()
    return np.where(is_off | np.isinf(driven), driven, straight)


def _move_anchors_to_pins(
    anchors: _Anchors, vehicles: list[Vehicle], places: Floats, situation: Situation
) -> Flags:
    """Returns whose pins hold. One that a no-go area has swallowed or cut off does not."""
    is_pinned = np.array([vehicle.pin is not None for vehicle in vehicles], dtype=bool)
    if not is_pinned.any():
        return is_pinned
    ground = situation.ground
    pins = situation.incident.grid.places_of([v.pin for v in vehicles if v.pin])
    ways = ground.router.ways(places[is_pinned], pins).diagonal()
    holds = np.isfinite(ways) & ~ground.no_go.hold(pins)
    is_pinned[is_pinned] = holds
    is_there = ~np.array([vehicle.is_off_post for vehicle in vehicles])[is_pinned]
    is_there &= np.isclose(anchors.places[is_pinned], pins[holds], rtol=0, atol=1e-4).all(axis=1)
    anchors.places[is_pinned] = pins[holds]
    anchors.is_allowed[is_pinned] = True
    anchors.way_left[is_pinned] = np.where(is_there, 0, ways[holds])
    return is_pinned
