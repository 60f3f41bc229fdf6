"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.incidents.incident import Incident, Settings
from dawn_service.domain.places.grid import Flags, Ints, Square
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import propagation_of
from dawn_service.domain.teams import contact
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
    is_reported_busy: bool = False  # so it holds others than its teams, counted or not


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


def causes_of(dark: Iterable[Square], coverage: Coverage) -> dict[Square, RadioCause]:
    """For the squares that are dark for more than the lack of a relay in range."""
    listed, nodes = list(dark), coverage.nodes
    squares, flat = _array(listed), propagation_of(nodes.incident, NO_FEATURES)
    found: dict[RadioCause, Flags] = {}  # a later one overrules an earlier
    if listed and coverage.propagation != flat:
        # Importing it loads the compiler, which flat ground can do without.
        from dawn_service.domain.radio.terrain_views import unknown_ground

        on_flat_ground = replace(coverage, nodes=replace(nodes, propagation=flat))
        found["terrain"] = on_flat_ground.in_reach(squares)
        radios = [nodes.radios[relay] for relay in coverage.relays.tolist()]
        sites = nodes.sites[coverage.relays]
        found["no_elevation"] = unknown_ground(coverage.propagation, squares, radios, sites)
    if not coverage.is_joined.all():
        found["no_backhaul"] = coverage.in_reach(squares)
    return {listed[i]: cause for cause, flags in found.items() for i in np.flatnonzero(flags)}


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


def judge_teams(
    incident: Incident, teams: Sequence[Team], coverage: Coverage, now: datetime
) -> list[Team]:
    """By the model, a team has no cover while any of its squares has none."""
    if not teams:
        return []
    squares = [square for team in teams for square in team.all_squares]
    squares += [square for team in teams for fix in team.late for square in fix.squares]
    dark = coverage.dark(squares)
    return [contact.judged(team, dark, incident.settings, now) for team in teams]


def unheard(
    busy: Sequence[BusySquare], teams: Iterable[Team], settings: Settings, now: datetime
) -> Sequence[BusySquare]:
    """The busy squares without the teams that are heard by radio there, who cannot be dark."""
    heard_in: dict[Square, set[str]] = {}
    for team in teams:
        for key in contact.heard_squares(team, settings, now):
            heard_in.setdefault(key, set()).add(team.id)
    if not heard_in:
        return busy
    left = []
    for square in busy:
        present, heard = square.teams or {}, heard_in.get((square.row, square.col), set())
        if heard.isdisjoint(present):
            left.append(square)
            continue
        others = {team: count for team, count in present.items() if team not in heard}
        heard_count = sum(count or 0 for team, count in present.items() if team in heard)
        responders = max((square.responders or 0) - heard_count, 0)
        if others or responders or square.is_reported_busy:
            left.append(square._replace(responders=responders or None, teams=others))
    return left


def find_dark(
    busy: Sequence[BusySquare],
    coverage: Coverage,
    *,
    now: datetime,
    changed_at: datetime,
    assessed_at: datetime,
    dark_then: Mapping[Square, datetime],
) -> list[JudgedDarkSquare]:
    """The dark squares after the change at `changed_at`, given those of an earlier assessment."""
    dark_now = coverage.dark((square.row, square.col) for square in busy)
    causes, dark = causes_of(dark_now, coverage), []
    for square in busy:
        if (key := (square.row, square.col)) not in dark_now:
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
