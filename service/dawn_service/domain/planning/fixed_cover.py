"""The cover that a plan takes as given: masts, and vehicles that an operator has pinned."""

from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from dawn_service.domain.places.grid import Flags, Ints
from dawn_service.domain.planning.backhaul.nodes import Name
from dawn_service.domain.planning.posts import relays_at
from dawn_service.domain.plans.plan import MastCover, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.dark_squares import cover_by
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import whole


@dataclass(frozen=True)
class FixedCover:
    """What the masts and pins of a situation cover, and what they leave to be planned."""

    masts: list[MastCover]
    relays: list[Relay]
    situation: Situation
    remainder: Situation

    @classmethod
    def of(cls, situation: Situation, cut_off: Set[Name] = frozenset()) -> "FixedCover":
        """Those that are `cut_off` from command cover nothing."""
        left, masts = situation.busy, []
        for name, mast in situation.features.masts.items():
            if ("mast", name) in cut_off:
                continue
            served = cover_by([mast], left, situation.incident, situation.propagation)
            masts.append(MastCover(mast=name, covers=left[served].tolist()))
            left = left[~served]
        relays = _pinned(situation, left, cut_off)
        squares = {s for r in relays for s in r.squares} | {s for m in masts for s in m.covers}
        remainder = situation.without(squares, {relay.vehicle for relay in relays})
        return cls(masts, relays, situation, remainder)

    def serves(self, squares: Ints) -> Flags:
        """Whether each of any squares, busy or not, is covered already."""
        situation, incident = self.situation, self.situation.incident
        vehicles = {vehicle.id: vehicle for vehicle in situation.vehicles}
        radios = radios_of([vehicles[relay.vehicle] for relay in self.relays], incident)
        propagation = situation.propagation
        masts = [situation.features.masts[cover.mast] for cover in self.masts]
        points = propagation.points(squares)
        pins = propagation.covers(radios, incident.grid.places_of(self.relays), points)
        by_pins = whole(pins.covered(len(points)), propagation)
        return by_pins | cover_by(masts, squares, incident, propagation)


def _pinned(situation: Situation, squares: Ints, cut_off: Set[Name]) -> list[Relay]:
    grid, ground = situation.incident.grid, situation.ground
    vehicles = [vehicle for vehicle in situation.available if vehicle.pin]
    if not vehicles:
        return []
    pins = grid.places_of([vehicle.pin for vehicle in vehicles if vehicle.pin])
    ways = ground.router.ways(grid.places_of(vehicles), pins).diagonal()
    # A pin that a no-go area has swallowed or cut off waits; its vehicle is planned as any.
    holds = np.flatnonzero(np.isfinite(ways) & ~ground.no_go.hold(pins))
    vehicles, pins = [vehicles[index] for index in holds.tolist()], pins[holds]
    points = situation.propagation.points(squares)
    pairs = situation.propagation.covers(radios_of(vehicles, situation.incident), pins, points)
    pin_of = np.full(len(points), -1)
    is_live = np.array([("vehicle", v.id) not in cut_off for v in vehicles], dtype=bool)[pairs.site]
    pin_of[pairs.point[is_live]] = pairs.site[is_live]
    return relays_at(vehicles, pins, squares, pin_of, situation)
