"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, Protocol

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.features import NO_FEATURES, Mast
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Flags, Ints, Located, Square
from dawn_service.domain.incident import Incident
from dawn_service.domain.radio.models import Equipped, propagation_of, radios_of
from dawn_service.domain.radio.propagation import Propagation, whole
from dawn_service.domain.teams import Team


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
    """A busy square that no mast, or available vehicle with a fresh position, wholly covers."""

    row: int
    col: int
    responders: int | None
    since: datetime
    teams: list[str] = []


class Station(Located, Equipped, Protocol):
    """A vehicle or a mast, where it really is."""


def cover_by(
    stations: Sequence[Station], squares: Ints, incident: Incident, propagation: Propagation
) -> Flags:
    radios, places = radios_of(stations, incident), incident.grid.places_of(stations)
    points = propagation.points(squares)
    served = propagation.covers(radios, places, points, actual=True).covered(len(points))
    return whole(served, propagation)


def lit(
    squares: Ints, vehicles: Sequence[Station], masts: Iterable[Mast], incident: Incident
) -> Flags:
    """Whether each square has radio cover."""
    return cover_by([*vehicles, *masts], squares, incident, propagation_of(incident, NO_FEATURES))


def head_count(squares: Iterable[BusySquare]) -> int:
    """A team that is in several of them counts once."""
    reported, teams = 0, dict[str, int]()
    for square in squares:
        own = {team: count or 0 for team, count in (square.teams or {}).items()}
        reported += (square.responders or 0) - sum(own.values())
        teams |= own
    return reported + sum(teams.values())


def unlit(
    squares: Iterable[Square], relays: Sequence[Station], masts: Iterable[Mast], incident: Incident
) -> set[Square]:
    """Those that have no radio cover. They may lie off the grid."""
    each = list(set(squares))
    is_lit = lit(np.array(each, np.int64).reshape(-1, 2), relays, masts, incident)
    return {each[index] for index in np.flatnonzero(~is_lit)}


def judge_teams(
    incident: Incident,
    teams: Sequence[Team],
    vehicles: Sequence[Vehicle],
    masts: Iterable[Mast],
    now: datetime,
) -> list[Team]:
    """A team is dark while any of its squares is."""
    if not teams:
        return []
    relays = [vehicle for vehicle in vehicles if vehicle.is_cover]
    dark = unlit(
        (s for team in teams for s in team.squares + team.outside), relays, masts, incident
    )
    limit_s = incident.settings.silence_limit_s
    return [
        team.judged(now, limit_s, is_dark=not dark.isdisjoint(team.squares + team.outside))
        for team in teams
    ]


def find_dark(
    incident: Incident,
    busy: Sequence[BusySquare],
    vehicles: Sequence[Vehicle],
    masts: Iterable[Mast],
    *,
    now: datetime,
    changed_at: datetime,
    surveyed_at: datetime,
    dark_then: Mapping[Square, datetime],
) -> list[DarkSquare]:
    """The dark squares after the change at `changed_at`, given those of an earlier survey."""
    relays = [vehicle for vehicle in vehicles if vehicle.is_cover]
    squares = np.array([(s.row, s.col) for s in busy], dtype=np.int64).reshape(-1, 2)
    dark = []
    for index in np.flatnonzero(~lit(squares, relays, masts, incident)).tolist():
        square = busy[index]
        # The log's times run ahead of `now` after the clock is set back.
        since = min(square.since, now)
        if square.since <= surveyed_at:
            since = dark_then.get((square.row, square.col), min(changed_at, now))
        dark.append(
            DarkSquare(
                row=square.row,
                col=square.col,
                responders=square.responders,
                since=since,
                teams=sorted(square.teams or ()),
            )
        )
    return dark
