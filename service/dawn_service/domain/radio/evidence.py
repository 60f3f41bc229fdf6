"""Evidence: whether a place was heard, with the relays that could have heard it.

It is kept in degrees and metres, and never as a margin, so that it outlasts a change of the model.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats
from dawn_service.domain.radio.backhaul import Station
from dawn_service.domain.radio.checks import RadioCheck
from dawn_service.domain.radio.learned import PARKED_WITHIN_M
from dawn_service.errors import DawnError

MAX_OBSERVATIONS = 2000  # that the estimator is given
MAX_PER_SPOT = 3
MAX_LISTENERS = 4  # of one observation

_SPOT_M = 50


class Listener(NamedTuple):
    """A relay as it was at the time of an observation. None stands for the incident's figure."""

    id: str  # empty for one that a range test only places
    lat: float
    lon: float
    range_m: float | None = None
    antenna_m: float | None = None


class Observation(NamedTuple):
    """One piece of evidence."""

    lat: float
    lon: float
    heard: bool
    listeners: tuple[Listener, ...]  # it was heard if any of them heard it
    stated_range_m: float  # the incident's, at the time
    margin_db: float | None = None
    team: str | None = None  # None for the desk's and a file's, which may be of many radios
    spot: str = ""  # the same for observations of one path by one team


class OnAir:
    """The relays of one moment, by id. `joined` names those that reach command."""

    def __init__(
        self, incident: Incident, relays: Mapping[str, Station], joined: Sequence[str]
    ) -> None:
        self._incident, self._joined = incident, joined
        self._listeners = {
            name: Listener(name, relay.lat, relay.lon, relay.range_m, relay.antenna_m)
            for name, relay in relays.items()
        }
        sites = incident.grid.places_of(list(relays.values()))
        self._site_of = dict(zip(relays, sites, strict=True))
        self._sites = np.array([self._site_of[name] for name in joined]).reshape(-1, 2)
        standard_m = incident.settings.range_m
        self._ranges_m = np.array([relays[name].range_m or standard_m for name in joined])

    def observation(self, check: RadioCheck) -> Observation:
        grid = self._incident.grid
        lat, lon = check.place(grid)
        place = grid.to_units(lat, lon)
        listeners, sites = self._listening_to(check, place)
        cells = [place * grid.square_m // _SPOT_M]
        cells += [site * grid.square_m // PARKED_WITHIN_M for site in sites[:1]]
        named = [check.team or "", listeners[0].id if listeners else ""]
        spot = " ".join(named + [f"{row:.0f},{col:.0f}" for row, col in cells])
        margin_db = check.margin_db if check.heard else None
        range_m = self._incident.settings.range_m
        return Observation(lat, lon, check.heard, listeners, range_m, margin_db, check.team, spot)

    def _listening_to(
        self, check: RadioCheck, place: Floats
    ) -> tuple[tuple[Listener, ...], list[Floats]]:
        """The likeliest first, with their sites."""
        if given := check.relay_place:
            self._incident.grid.check_near(given, "the relay's place")
            known = self._listeners.get(check.relay or "") or Listener(check.relay or "", *given)
            antenna_m = check.relay_antenna_m or known.antenna_m
            listener = Listener(known.id, *given, known.range_m, antenna_m)
            return (listener,), [self._incident.grid.to_units(*given)]
        if check.relay is None:
            shares_of_range = np.hypot(*(self._sites - place).T) / self._ranges_m
            names = [self._joined[index] for index in shares_of_range.argsort()[:MAX_LISTENERS]]
        elif check.relay in self._listeners:
            names = [check.relay]
        else:
            raise unknown_relay(check.relay)
        listeners = tuple(self._listeners[name] for name in names)
        return listeners, [self._site_of[name] for name in names]


def unknown_relay(relay: str) -> DawnError:
    return DawnError(f"this incident has no vehicle or mast {relay}")


def thinned(newest_first: Sequence[tuple[str | None, str]]) -> list[int]:
    """Which observations to keep, in order, given the team and the spot of each.

    Teams take turns, so that a flood from one displaces only its own observations.
    """
    seen: Counter[str] = Counter()
    of_team = defaultdict(list)
    for index, (team, spot) in enumerate(newest_first):
        if seen[spot] < MAX_PER_SPOT:
            of_team[team].append((seen[spot], index))
            seen[spot] += 1
    turns = [
        (turn, index) for own in of_team.values() for turn, (_, index) in enumerate(sorted(own))
    ]
    return sorted(index for _, index in sorted(turns)[:MAX_OBSERVATIONS])
