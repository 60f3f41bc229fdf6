"""The cover that a plan takes as given: masts, and vehicles that an operator has pinned."""

from dataclasses import dataclass

import numpy as np

from dawn_service.domain.grid import Flags, Ints
from dawn_service.domain.planning.plan import MastCover, Relay
from dawn_service.domain.planning.posts import posts_at
from dawn_service.domain.radio.dark_squares import reached_by_masts
from dawn_service.domain.radio.disc import reached, reaching
from dawn_service.domain.routing.ground import Ground
from dawn_service.domain.situation import Situation


@dataclass(frozen=True)
class FixedCover:
    masts: list[MastCover]
    relays: list[Relay]
    situation: Situation

    @classmethod
    def of(cls, situation: Situation, ground: Ground) -> "FixedCover":
        incident, left = situation.incident, situation.busy
        masts = []
        for name, mast in situation.features.masts.items():
            served = reached_by_masts([mast], left, incident)
            masts.append(MastCover(mast=name, covers=left[served].tolist()))
            left = left[~served]

        pinned = [(vehicle, pin) for vehicle in situation.available if (pin := vehicle.pin)]
        if not pinned:
            return cls(masts, [], situation)
        pins = incident.grid.places_of([pin for _, pin in pinned])
        ways = ground.router.ways(incident.grid.places_of([v for v, _ in pinned]), pins).diagonal()
        # A pin that a no-go area has swallowed or cut off waits; its vehicle is planned as any.
        holds = np.flatnonzero(np.isfinite(ways) & ~ground.no_go.hold(pins))
        pin_of = np.full(len(left), -1)
        index_of_pin, square = reaching(pins[holds], left, incident.radius)
        pin_of[square] = index_of_pin
        posts = posts_at(pins[holds], left, pin_of, incident, ground)
        relays = [
            Relay(vehicle=pinned[index][0].id, **dict(post))
            for index, post in zip(holds.tolist(), posts, strict=True)
        ]
        return cls(masts, relays, situation)

    def serves(self, squares: Ints) -> Flags:
        """Whether each of any squares, busy or not, is covered already."""
        incident = self.situation.incident
        by_pins = reached(incident.grid.places_of(self.relays), squares, incident.radius)
        return by_pins | reached_by_masts(self.situation.features.masts.values(), squares, incident)
