"""How likely a handheld is to be heard, by relays where they now are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.backhaul import Station
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.evidence import MAX_LISTENERS, OnAir, unknown_relay
from dawn_service.domain.radio.fit import MISSED_ANYWAY
from dawn_service.domain.radio.learned import NOTHING_LEARNED, Learned
from dawn_service.domain.radio.models import propagation_of, radios_of
from dawn_service.domain.teams.teams import Team

_PLACES_AT_ONCE = 1000
_OVER_A_VOID = 0.5  # of the chance that flat ground would give, so that it never looks sure


@dataclass(frozen=True)
class Signal:
    """An incident's relays at one moment. On terrain this runs compiled code."""

    incident: Incident
    vehicles: dict[str, Station]  # by id
    in_use: Sequence[str]  # those of them that count as cover
    features: Features
    learned: Learned = NOTHING_LEARNED

    @classmethod
    def now(cls, incident: Incident, fleet: Iterable[Vehicle], features: Features) -> "Signal":
        present = [vehicle for vehicle in fleet if not vehicle.withdrawn]
        in_use = [vehicle.id for vehicle in present if vehicle.is_cover]
        return cls(incident, {each.id: each for each in present}, in_use, features)

    @cached_property
    def relays(self) -> dict[str, Station]:
        """Masts and vehicles, by id. Of two with the same id, it names the vehicle."""
        masts = self.features.fixed_relays.items()
        renamed = {f"mast {name}" if name in self.vehicles else name: mast for name, mast in masts}
        return {**renamed, **self.vehicles}

    @property
    def own_ranges_m(self) -> dict[str, float | None]:
        return {name: relay.range_m for name, relay in self.relays.items()}

    @cached_property
    def joined(self) -> list[str]:
        """The relays that reach command."""
        names = [*list(self.relays)[: len(self.features.fixed_relays)], *self.in_use]
        in_use = [self.vehicles[name] for name in self.in_use]
        coverage = Coverage.of(self.incident, in_use, self.features)
        return [names[index] for index in np.flatnonzero(coverage.is_joined[coverage.relays])]

    @cached_property
    def on_air(self) -> OnAir:
        return OnAir(self.incident, self.relays, self.joined)

    def chances(self, places: Floats, relay: str | None = None) -> Floats:
        """For each place: of being heard by `relay`, or else of reaching command by any."""
        if relay is not None and relay not in self.relays:
            raise unknown_relay(relay)
        names = self.joined if relay is None else [relay]
        if not names or not len(places):
            return np.zeros(len(places))
        stations = [self.relays[name] for name in names]
        radios, sites = radios_of(stations, self.incident), self.incident.grid.places_of(stations)
        nearest = _nearest(places, sites, np.array([radio.range_m for radio in radios]))

        by_each = np.zeros(nearest.shape)
        flat = propagation_of(self.incident, NO_FEATURES)
        propagation = propagation_of(self.incident, self.features)
        for index in np.unique(nearest).tolist():
            place, rank = np.nonzero(nearest == index)
            starts, ends = np.tile(sites[index], (len(place), 1)), places[place]
            margins_db = propagation.margins_db(radios[index], starts, ends)
            is_void = np.isnan(margins_db)
            margins_db[is_void] = flat.margins_db(radios[index], starts[is_void], ends[is_void])
            margins_db += self.learned.relay_db(names[index])
            margins_db += self.learned.local_db(starts, ends, names[index])
            trust = np.where(is_void, _OVER_A_VOID, 1)
            by_each[place, rank] = trust * self.learned.chance(margins_db)
        best = np.sort(by_each, axis=1)[:, -MAX_LISTENERS:]
        return np.asarray((1 - MISSED_ANYWAY) * (1 - np.prod(1 - best, axis=1)))

    def chances_of(self, teams: Sequence[Team]) -> list[float]:
        """Of reaching command from each team's position; 0 for one that has none."""
        placed = {team.id: position for team in teams if (position := team.position)}
        found = self.chances(self.incident.grid.places_of(list(placed.values())))
        by_id = dict(zip(placed, found.round(3).tolist(), strict=True))
        return [by_id.get(team.id, 0.0) for team in teams]


def _nearest(places: Floats, sites: Floats, ranges_m: Floats) -> Ints:
    """For each place, the sites that are nearest for their range, in no order."""
    # Twice as many as an observation keeps, since the nearest may all be behind a hill.
    count = min(2 * MAX_LISTENERS, len(sites))
    parts = np.array_split(places, len(places) // _PLACES_AT_ONCE + 1)
    return np.vstack(
        [
            (cdist(part, sites) / ranges_m).argpartition(count - 1)[:, :count].copy()
            for part in parts
        ]
    )
