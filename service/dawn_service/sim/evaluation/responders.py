"""Where simulated responders are, step by step, and what a command centre has heard of it."""

from collections.abc import Container, Hashable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.monitoring.silence import after_silence
from dawn_service.domain.places.grid import Flags, Ints, Square
from dawn_service.domain.plans.replanning import Need, for_team
from dawn_service.domain.plans.situation import Estimates, Situation
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.dark_squares import judge_teams
from dawn_service.domain.teams.contact import judged
from dawn_service.domain.teams.teams import Sighting, Team
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.tracks import Line, Tracks
from dawn_service.sim.world.reporting import Fields, Reporter
from dawn_service.sim.world.whereabouts import Whereabouts

START = datetime(2026, 1, 1, tzinfo=UTC)
SAMPLES_PER_TICK = 50
_SAMPLES_PER_REPLAN = 5  # with no `world`, what falls due is answered together
_MIN_TRACK_STEP_S, _MAX_TRACK_STEP_S = 1.0, 6.0  # whatever the tick
_STEPS_AT_ONCE = 500


class Step(NamedTuple):
    """A stretch of simulated time."""

    time_s: float  # at its start
    now: datetime
    at_start: Whereabouts
    at_middle: Whereabouts  # the same object for as long as nobody moves
    may_revisit: bool  # a plan that has fallen due may be made in this step


class Responders(Protocol):
    """One run's responders: where they truly are, and what the service has heard of them."""

    step_s: float

    def steps(self) -> Iterator[Step]: ...

    def hear(self, step: Step, cut_off: Container[Hashable]) -> Need:
        """Takes what is sent by the start of the step, and says what that calls for."""

    def situation(self, now: datetime) -> Situation:
        """What has been heard. It has no vehicles."""

    def roster(self) -> list[Team]: ...

    def shown_covered(self, step: Step, coverage: Coverage) -> Flags:
        """For each team at the step's middle, whether an operator would see it as covered."""

    def recorded_dark_s(self, now: datetime) -> float | None:
        """The sum of the dark time on the teams' records, if there is a roster."""


class FromModel:
    """The mobility model's teams, which report on squares once a tick. No report is lost."""

    def __init__(self, scenario: Scenario, incident: Incident) -> None:
        self._scenario, self._incident = scenario, incident
        self._ci = np.full((scenario.rows, scenario.cols), np.nan, np.float32)
        self._responders: dict[Square, int] = {}
        self._reporter = Reporter(scenario)
        self._reported: Whereabouts | None = None
        self._reported_at = START
        self.step_s = scenario.tick_s / SAMPLES_PER_TICK
        self._take(self._reporter.first_estimates())

    def steps(self) -> Iterator[Step]:
        for number, tick in enumerate(self._scenario.ticks()):
            truth = Whereabouts.of_tick(tick)
            for step in range(SAMPLES_PER_TICK):
                time_s = (number * SAMPLES_PER_TICK + step) * self.step_s
                now = START + timedelta(seconds=time_s)
                yield Step(time_s, now, truth, truth, _may_revisit(self._scenario, step))

    def hear(self, step: Step, cut_off: Container[Hashable]) -> Need:
        if step.at_start is self._reported:
            return Need.NOTHING
        self._reported, self._reported_at = step.at_start, step.now
        before = dict(self._responders)
        self._take(self._reporter.changes(step.at_start.busy))
        is_news = before != self._responders or self._incident.settings.heeds_every_square
        return Need.MINOR_PLAN if is_news else Need.NOTHING

    def situation(self, now: datetime) -> Situation:
        situation = _situation(self._incident, now, self._responders, self._ci)
        age_s = np.full(len(situation.busy), (now - self._reported_at).total_seconds())
        return replace(situation, estimates=Estimates(self._ci, age_s))

    def shown_covered(self, step: Step, coverage: Coverage) -> Flags:
        return coverage.covered(step.at_middle.busy.squares)

    def roster(self) -> list[Team]:
        return []

    def recorded_dark_s(self, now: datetime) -> None:
        return None

    def _take(self, reports: list[Fields]) -> None:
        for report in reports:
            square = report["row"], report["col"]
            self._ci[square] = report["ci"]
            if report["state"] == "busy":
                self._responders[square] = report["responders"]
            else:
                self._responders.pop(square, None)


class FromTracks:
    """Teams on the roster, which send each line of their tracks as a position.

    An operator keeps the roster, so it needs no radio. Where a team is heard off the grid, the
    grid grows at once, as an operator would have it.
    """

    def __init__(self, scenario: Scenario, incident: Incident, tracks: Tracks) -> None:
        self._scenario, self._incident, self._tracks = scenario, incident, tracks
        self._ci = (scenario.true_ci() * scenario.misjudgement()).astype(np.float32)
        self._lats, self._lons = incident.grid.to_degrees([(x.row, x.col) for x in tracks.lines])
        self._lines_sent = 0
        self._teams: dict[str, Team] = {}
        self._checked_out_dark_s = 0.0
        self._responders: dict[Square, int] = {}
        self._busy_since: dict[Square, datetime] = {}
        step_s = scenario.tick_s / SAMPLES_PER_TICK
        self.step_s = min(max(step_s, _MIN_TRACK_STEP_S), _MAX_TRACK_STEP_S)

    def steps(self) -> Iterator[Step]:
        tracks = self._tracks
        starts_s = tracks.start_s + np.arange(0, tracks.duration_s, self.step_s)
        for first in range(0, len(starts_s), _STEPS_AT_ONCE):
            times_s = starts_s[first : first + _STEPS_AT_ONCE]
            at_starts = Whereabouts.on_tracks(tracks, times_s)
            at_middles = Whereabouts.on_tracks(tracks, times_s + self.step_s / 2)
            for index, time_s in enumerate(times_s.tolist()):
                may_revisit = _may_revisit(self._scenario, first + index)
                now = self._moment(time_s)
                yield Step(time_s, now, at_starts[index], at_middles[index], may_revisit)

    def hear(self, step: Step, cut_off: Container[Hashable]) -> Need:
        lines, need = self._tracks.lines, Need.NOTHING
        first = self._lines_sent
        while self._lines_sent < len(lines) and lines[self._lines_sent].time_s <= step.time_s:
            line = lines[self._lines_sent]
            lat, lon = float(self._lats[self._lines_sent]), float(self._lons[self._lines_sent])
            seen = Sighting(lat, lon, self._moment(line.time_s))
            need = max(need, self._take(line, None if line.team in cut_off else seen))
            self._lines_sent += 1
        if self._scenario.world:
            need = max(need, self._review_silence(step.now))
        if self._lines_sent > first and self._recount(step.now):
            return Need.MAJOR_PLAN
        return need if self._scenario.world else Need.NOTHING

    def situation(self, now: datetime) -> Situation:
        situation = _situation(self._incident, now, self._responders, self._ci)
        placed = [team for team in self._teams.values() if team.squares]
        if self._scenario.world:
            situation = replace(situation, teams=_head_counts(placed))
        tracks = [team.as_track(now, self._incident.grid) for team in placed]
        if self._incident.settings.policy != "anticipate":
            return replace(situation, tracks=tracks)
        busy_since = [self._busy_since[square] for square in sorted(self._responders)]
        age_s = np.array([(now - since).total_seconds() for since in busy_since])
        return replace(situation, estimates=Estimates(self._ci, age_s), tracks=tracks)

    def shown_covered(self, step: Step, coverage: Coverage) -> Flags:
        judged = judge_teams(self._incident, list(self._teams.values()), coverage, step.now)
        self._teams = {team.id: team for team in judged}
        covered = {t.id for t in judged if t.contact == "covered"}
        return np.array([team in covered for team in step.at_middle.teams], dtype=bool)

    def roster(self) -> list[Team]:
        return list(self._teams.values())

    def recorded_dark_s(self, now: datetime) -> float:
        return self._checked_out_dark_s + sum(team.dark_s(now) for team in self._teams.values())

    def _review_silence(self, now: datetime) -> Need:
        need, incident = Need.NOTHING, self._incident
        for before in list(self._teams.values()):
            after = after_silence(before, START, now, incident.grid)
            if after is not before:
                # A lost team is dark whatever the model says, so its verdict can stay as it is.
                dark = before.all_squares if before.uncovered else ()
                self._teams[before.id] = after = judged(after, dark, incident.settings, now)
                need = max(need, for_team(before, after, incident))
        return need

    def _moment(self, time_s: float) -> datetime:
        return START + timedelta(seconds=time_s - self._tracks.start_s)

    def _take(self, line: Line, seen: Sighting | None) -> Need:
        """`seen` is None if the position does not get through."""
        at = self._moment(line.time_s)
        if not line.responders:
            if gone := self._teams.pop(line.team, None):
                self._checked_out_dark_s += gone.dark_s(at)
            return Need.NOTHING
        before = self._teams.get(line.team) or Team(line.team, line.team, None, at)
        team = before.after(seen, at, self._incident.grid) if seen else before
        for square in team.outside:
            self._grow_to(*square)
        team = replace(team, responders=line.responders).on(self._incident.grid)
        self._teams[line.team] = team
        return for_team(before, team, self._incident)

    def _grow_to(self, row: int, col: int) -> None:
        """Grows the grid until it holds this square. The new squares have no work."""
        grid = self._incident.grid
        added_before = np.maximum(grid.origin - (row, col), 0)
        added_after = np.maximum((row + 1, col + 1) - grid.origin - self._ci.shape, 0)
        self._ci = np.pad(self._ci, np.column_stack([added_before, added_after]))
        rows, cols = self._ci.shape
        first_row, first_col = (grid.origin - added_before).tolist()
        grown = replace(grid, rows=rows, cols=cols, first_row=first_row, first_col=first_col)
        self._incident = replace(self._incident, grid=grown)

    def _recount(self, now: datetime) -> bool:
        """Counts the responders in each square again, and says whether any count changed."""
        before, self._responders = self._responders, {}
        for team in self._teams.values():
            for square in team.squares:
                self._responders[square] = self._responders.get(square, 0) + (team.responders or 1)
        self._busy_since = {s: self._busy_since.get(s, now) for s in self._responders}
        return before != self._responders


def _may_revisit(scenario: Scenario, step: int) -> bool:
    return scenario.world is not None or step % _SAMPLES_PER_REPLAN == 0


def _situation(
    incident: Incident, now: datetime, responders: dict[Square, int], ci: NDArray[np.float32]
) -> Situation:
    squares = sorted(responders)
    busy = np.array(squares, np.int64).reshape(-1, 2)
    counts = np.array([responders[square] for square in squares], np.int64)
    raw = None if incident.settings.park_in_raw else _raw(incident, busy, ci)
    return Situation(incident, now, busy, counts, [], raw=raw)


def _raw(incident: Incident, busy: Ints, ci: NDArray[np.float32]) -> Flags:
    """The squares that have work left and nobody in them."""
    raw = ci > 0
    raw[tuple((busy - incident.grid.origin).T)] = False
    return raw


def _head_counts(teams: list[Team]) -> dict[Square, dict[str, int | None]]:
    in_squares: dict[Square, dict[str, int | None]] = {}
    for team in teams:
        for square in team.squares:
            in_squares.setdefault(square, {})[team.id] = team.responders
    return in_squares
