"""Times without cover and their causes, for teams and for people who belong to none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import BREAKDOWNS, Vehicle
from dawn_service.domain.monitoring.alerts import Facts
from dawn_service.domain.monitoring.dark_causes import SquareCause, explain
from dawn_service.domain.places.grid import Square
from dawn_service.domain.radio.dark_squares import BusySquare, JudgedDarkSquare
from dawn_service.domain.teams.teams import Team, TeamChange

Cause = Literal[
    "en_route",
    "fleet_short",
    "relay_lost",
    "terrain",
    "no_backhaul",
    "unreachable",
    "orders_held",
    "off_grid",
    "no_elevation",
    "not_planned",
    "silence",
]
Ending = Literal["covered", "left", "checked_out", "closed"]

MAX_PHASES = 200  # later changes of cause are not recorded

# These causes are recorded as `relay_lost` if the loss of a relay led to them.
_AFTER_A_LOSS: set[Cause] = {"not_planned", "en_route", "fleet_short", "terrain"}
_SPELL_CAUSE_OF: dict[SquareCause, Cause] = {
    "en_route": "en_route",
    "stale_position": "en_route",  # and then `relay_lost`, unless an operator took it away
    "awaiting_approval": "orders_held",
    "no_vehicle": "fleet_short",
    "no_allowed_site": "unreachable",
    "no_route": "unreachable",
    "not_planned_yet": "not_planned",
    "terrain": "terrain",
    "no_backhaul": "no_backhaul",
    "no_elevation": "no_elevation",
}


class Phase(NamedTuple):
    """The part of a spell that had one cause. It lasts from `from_s` until the next phase."""

    from_s: float
    cause: Cause
    vehicle: str | None = None  # that was awaited, or was lost


_UNPLANNED = Phase(0, "not_planned")


@dataclass(frozen=True)
class Spell:
    """One unbroken time without cover."""

    subject: str  # a team's id, or "row,col"
    began_at: datetime
    name: str | None  # of the team
    responders: int | None
    row: int  # where it began
    col: int
    ended_at: datetime | None = None
    ending: Ending | None = None
    phases: tuple[Phase, ...] = ()

    @property
    def team(self) -> str | None:
        return None if self.name is None else self.subject

    def seconds(self, now: datetime) -> float:
        return max(((self.ended_at or now) - self.began_at).total_seconds(), 0)

    def by_cause(self, now: datetime) -> dict[Cause, float]:
        """The seconds of each cause, the longest first. They add up to `seconds`."""
        phases = self.phases or (_UNPLANNED,)
        whole_s = self.seconds(now)
        starts = [min(phase.from_s, whole_s) for phase in phases]
        ends = [*starts[1:], whole_s]
        found: dict[Cause, float] = {}
        for phase, start_s, end_s in zip(phases, starts, ends, strict=True):
            found[phase.cause] = found.get(phase.cause, 0) + end_s - start_s
        return dict(sorted(found.items(), key=lambda each: -each[1]))

    def ended(self, at: datetime, ending: Ending) -> "Spell":
        return replace(self, ended_at=max(at, self.began_at), ending=ending)

    def explained(self, cause: Cause, vehicle: str | None, now: datetime) -> "Spell":
        """With a new phase, if the cause has changed. The first cause counts from the start."""
        last = self.phases[-1] if self.phases else None
        if cause == "not_planned" or len(self.phases) >= MAX_PHASES:
            return self
        if last and (last.cause, last.vehicle) == (cause, vehicle):
            return self
        from_s = max(round(self.seconds(now), 3), last.from_s) if last else 0
        return replace(self, phases=(*self.phases, Phase(from_s, cause, vehicle)))


class Move(NamedTuple):
    """An open spell turns out to have begun at another time."""

    team: str
    was: datetime
    to: datetime


def _of_team(team: Team, began_at: datetime) -> Spell:
    row, col = team.all_squares[0] if team.all_squares else (0, 0)
    return Spell(team.id, began_at, team.name, team.responders, row, col)


def following(pairs: Sequence[TeamChange], ending: Ending | None) -> tuple[list[Spell], list[Move]]:
    """Begins, ends and moves teams' spells, exactly as their `dark_s` counts them."""
    spells, moves = [], []
    for before, after in pairs:
        open_since = before.dark_since if before else None
        gained = timedelta(seconds=after.dark_before_s - before.dark_before_s if before else 0)
        if before and open_since and (gained or not after.dark_since):
            own_ending: Ending = "covered" if after.all_squares else "left"
            spell = _of_team(before, open_since)
            spells.append(spell.ended(open_since + gained, ending or own_ending))
            open_since = None
        elif before and gained and after.dark_until:  # late positions tell of one that is over
            spell = _of_team(before, after.dark_until - gained)
            if after.observed_before_s > before.observed_before_s:
                spell = replace(spell, phases=(Phase(0, "silence"),))
            spells.append(spell.ended(after.dark_until, ending or "covered"))

        if after.dark_since and not open_since:
            spells.append(_of_team(after, after.dark_since))
        elif after.dark_since and open_since and after.dark_since != open_since:
            moves.append(Move(after.id, open_since, after.dark_since))
    return spells, moves


def changed_spells(
    facts: Facts,
    held: Mapping[str, Order],
    open_spells: Sequence[Spell],
    roster: Sequence[Team],
    dark_before: Sequence[JudgedDarkSquare],
    changed_at: datetime,
) -> list[Spell]:
    """The spells that an assessment begins, ends or gives a new cause.

    A team's own spells begin and end when it is saved, so `roster` is as it is stored.
    """
    was = {spell.subject: spell for spell in open_spells}
    if closed_at := facts.incident.closed_at:
        return [spell.ended(closed_at, "closed") for spell in open_spells if not spell.team]
    causes = _Causes(facts, held)
    found = []
    for team in roster:
        if team.dark_since and facts.teams[team.id].dark_since:
            spell = was.get(team.id) or _of_team(team, team.dark_since)
            found.append(spell.explained(*causes.of_team(team, spell), facts.now))
    already_dark = {(square.row, square.col, square.since) for square in dark_before}
    for square, responders in _dark_squares_with_teamless_people(facts):
        subject = f"{square.row},{square.col}"
        # If the square was dark already, these people have only just come into it.
        was_dark = (square.row, square.col, square.since) in already_dark
        began_at = changed_at if was_dark else square.since
        spell = was.get(subject) or Spell(subject, began_at, None, None, square.row, square.col)
        if (responders or 0) > (spell.responders or 0):
            spell = replace(spell, responders=responders)
        found.append(spell.explained(*causes.of_square(square, spell), facts.now))
    still_dark = {spell.subject for spell in found}
    for spell in open_spells:
        if not spell.team and spell.subject not in still_dark:
            key = spell.row, spell.col
            is_covered = key in causes.busy and key not in causes.dark
            found.append(spell.ended(changed_at, "covered" if is_covered else "left"))
    return [spell for spell in found if spell is not was.get(spell.subject)]


def _dark_squares_with_teamless_people(
    facts: Facts,
) -> Iterator[tuple[JudgedDarkSquare, int | None]]:
    """The dark squares that have people of no team in them, and how many if that is known."""
    for square in facts.dark:
        in_teams = sum(facts.teams[team].responders or 0 for team in square.teams)
        others = (square.responders or 0) - in_teams
        if others > 0 or not square.teams:
            yield square, others or None


def _is_lost(vehicle: Vehicle) -> bool:
    """Broken down, out of contact, or parked with a position too old to count as cover."""
    if vehicle.absence:
        return vehicle.absence in BREAKDOWNS
    return vehicle.is_lost or (not vehicle.is_fresh and not vehicle.is_off_post)


class _Causes:
    """Finds a spell's cause and vehicle: those of its square, unless a lost relay led to them."""

    def __init__(self, facts: Facts, held: Mapping[str, Order]) -> None:
        self._facts = facts
        self._explained = explain(facts, held)
        self._fleet = {vehicle.id: vehicle for vehicle in facts.vehicles}
        self.dark = {(square.row, square.col): square for square in facts.dark}
        self._lost = {vehicle.id: vehicle for vehicle in facts.vehicles if _is_lost(vehicle)}

    @cached_property
    def busy(self) -> dict[Square, BusySquare]:
        return {(square.row, square.col): square for square in self._facts.busy}

    def of_team(self, team: Team, spell: Spell) -> tuple[Cause, str | None]:
        for key in team.squares:
            if square := self.dark.get(key):
                return self.of_square(square, spell)
        if team.loss and not team.uncovered:
            return "silence", None
        return "off_grid" if team.outside else "not_planned", None

    def of_square(self, square: JudgedDarkSquare, spell: Spell) -> tuple[Cause, str | None]:
        present, vehicle = self._explained[square.row, square.col]
        cause = _SPELL_CAUSE_OF[present]
        if cause in _AFTER_A_LOSS and (lost := self._lost_to(square, spell, vehicle)):
            return "relay_lost", lost
        return cause, None if cause == "orders_held" else vehicle

    def _lost_to(self, square: JudgedDarkSquare, spell: Spell, awaited: str | None) -> str | None:
        """The vehicle whose loss left it dark, if any."""
        if awaited in self._lost:
            return awaited
        if spell.phases:
            _, cause, vehicle = spell.phases[-1]
            named = self._fleet.get(vehicle or "")
            is_still_out = cause == "relay_lost" and named and named.absence
            return vehicle if vehicle in self._lost or is_still_out else None
        had_cover = square.since > self.busy[square.row, square.col].since
        return self._lost_near(square) if had_cover and self._lost else None

    @cached_property
    def _lost_reach(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the lost vehicles and how far each could serve, in square units."""
        incident, lost = self._facts.incident, list(self._lost.values())
        ranges_m = np.array([vehicle.range_m or incident.settings.range_m for vehicle in lost])
        reach = ranges_m * incident.settings.reach_factor / incident.grid.square_m
        return incident.grid.places_of(lost), reach

    def _lost_near(self, square: JudgedDarkSquare) -> str | None:
        """The lost vehicle that had the square best within its reach, if any had."""
        places, reach = self._lost_reach
        offsets = places - (square.row + 0.5, square.col + 0.5)
        share_of_reach = np.hypot(offsets[:, 0], offsets[:, 1]) / reach
        best = share_of_reach.argmin()
        return list(self._lost)[best] if share_of_reach[best] <= 1 else None
