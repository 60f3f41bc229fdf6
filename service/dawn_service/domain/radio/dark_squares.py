"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Ints, Square
from dawn_service.domain.radio.backhaul import Station, connected
from dawn_service.domain.radio.models import propagation_of, radios_of
from dawn_service.domain.radio.propagation import Propagation, whole
from dawn_service.domain.teams.teams import Team

RadioCause = Literal["no_backhaul", "no_elevation", "terrain"]


class BusySquare(NamedTuple):
    """A square with people in it."""

    row: int
    col: int
    responders: int | None  # with those of its teams
    since: datetime
    ci_at: datetime | None
    priority: float
    state_at: datetime | None
    teams: Mapping[str, int | None] | None = None  # with their head counts


class DarkSquare(BaseModel):
    """A busy square that the relays which reach command, where they really are, do not cover."""

    row: int
    col: int
    responders: int | None
    since: datetime
    teams: list[str] = []


class JudgedDarkSquare(DarkSquare):
    """With what the radios say of its cause. None: no relay is in range."""

    cause: RadioCause | None = None


def cover_by(
    stations: Sequence[Station], squares: Ints, incident: Incident, propagation: Propagation
) -> Flags:
    """Whether they serve the whole of each square between them, linked to command or not."""
    radios, places = radios_of(stations, incident), incident.grid.places_of(stations)
    points = propagation.points(squares)
    served = propagation.covers(radios, places, points, actual=True).covered(len(points))
    return whole(served, propagation)


class Network:
    """Masts, and the vehicles that count as cover. On terrain it runs compiled code, so it
    belongs in a thread."""

    def __init__(self, incident: Incident, relays: Sequence[Station], features: Features) -> None:
        self._incident, self._has_terrain = incident, features.elevation is not None
        self._propagation = propagation_of(incident, features)
        self._stations: list[Station] = [*relays, *features.masts.values()]
        flags = connected(self._stations, features.gateways.values(), incident, self._propagation)
        self.linked = [self._stations[index] for index in np.flatnonzero(flags)]

    def unlit(self, squares: Iterable[Square]) -> set[Square]:
        """Those that have no radio cover. They may lie off the grid."""
        each = list(set(squares))
        is_lit = cover_by(self.linked, _array(each), self._incident, self._propagation)
        return {each[index] for index in np.flatnonzero(~is_lit)}

    def causes(self, unlit: Iterable[Square]) -> dict[Square, RadioCause]:
        """For the squares that are dark for more than the lack of a relay in range."""
        each = list(unlit)
        squares, incident, stations = _array(each), self._incident, self._stations
        found: dict[RadioCause, Flags] = {}  # a later one overrules an earlier
        if self._has_terrain and each:
            # Importing it loads the compiler, which flat ground can do without.
            from dawn_service.domain.radio.terrain_views import unknown_ground

            flat = propagation_of(incident, NO_FEATURES)
            radios, places = radios_of(stations, incident), incident.grid.places_of(stations)
            found["terrain"] = cover_by(stations, squares, incident, flat)
            found["no_elevation"] = unknown_ground(self._propagation, squares, radios, places)
        if len(self.linked) < len(stations):
            found["no_backhaul"] = cover_by(stations, squares, incident, self._propagation)
        return {each[i]: cause for cause, flags in found.items() for i in np.flatnonzero(flags)}


def _array(squares: Sequence[Square]) -> Ints:
    return np.array(squares, np.int64).reshape(-1, 2)


def head_count(squares: Iterable[BusySquare]) -> int:
    """A team that is in several of them counts once."""
    reported, teams = 0, dict[str, int]()
    for square in squares:
        own = {team: count or 0 for team, count in (square.teams or {}).items()}
        reported += (square.responders or 0) - sum(own.values())
        teams |= own
    return reported + sum(teams.values())


def network_of(incident: Incident, vehicles: Iterable[Vehicle], features: Features) -> Network:
    return Network(incident, [vehicle for vehicle in vehicles if vehicle.is_cover], features)


def judge_teams(
    incident: Incident, teams: Sequence[Team], network: Network, now: datetime
) -> list[Team]:
    """A team is dark while any of its squares is."""
    if not teams:
        return []
    dark = network.unlit(square for team in teams for square in team.squares + team.outside)
    limit_s = incident.settings.silence_limit_s
    return [
        team.judged(now, limit_s, is_dark=not dark.isdisjoint(team.squares + team.outside))
        for team in teams
    ]


def find_dark(
    busy: Sequence[BusySquare],
    network: Network,
    *,
    now: datetime,
    changed_at: datetime,
    assessed_at: datetime,
    dark_then: Mapping[Square, datetime],
) -> list[JudgedDarkSquare]:
    """The dark squares after the change at `changed_at`, given those of an earlier assessment."""
    unlit = network.unlit((square.row, square.col) for square in busy)
    causes, dark = network.causes(unlit), []
    for square in busy:
        if (key := (square.row, square.col)) not in unlit:
            continue
        # The log's times run ahead of `now` after the clock is set back.
        since = min(square.since, now)
        if square.since <= assessed_at:
            since = dark_then.get(key, min(changed_at, now))
        dark.append(
            JudgedDarkSquare(
                row=square.row,
                col=square.col,
                responders=square.responders,
                since=since,
                teams=sorted(square.teams or ()),
                cause=causes.get(key),
            )
        )
    return dark
