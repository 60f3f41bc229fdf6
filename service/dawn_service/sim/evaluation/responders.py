"""Where simulated responders are, step by step, and what a command centre has heard of it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Protocol

import numpy as np

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats, Ints, Square
from dawn_service.domain.plans.situation import Estimates, Situation
from dawn_service.domain.teams.teams import Sighting, Team
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.tracks import Line, Tracks
from dawn_service.sim.world.reporting import Fields, Reporter

START = datetime(2026, 1, 1, tzinfo=UTC)
SAMPLES_PER_TICK = 50
_SAMPLES_PER_REPLAN = 5  # arrivals are answered together, as a busy service would
_MIN_TRACK_STEP_S, _MAX_TRACK_STEP_S = 1.0, 6.0  # whatever the tick
_STEPS_AT_ONCE = 500


class Step(NamedTuple):
    """A stretch of simulated time."""

    time_s: float  # at its start
    now: datetime
    truth: Tick  # what is busy at its middle; the same object until that changes
    has_news: bool  # something was heard for which the service would plan at once
    may_revisit: bool  # a plan that has fallen due may be made in this step


class Responders(Protocol):
    """One run's responders: where they truly are, and what the service has heard of them."""

    step_s: float

    def steps(self) -> Iterator[Step]: ...

    def situation(self, now: datetime) -> Situation:
        """What has been heard by the start of the step under way. It has no vehicles."""


class FromModel:
    """The mobility model's teams, which report on squares once a tick."""

    def __init__(self, scenario: Scenario, incident: Incident) -> None:
        self._scenario, self._incident = scenario, incident
        self._ci = np.full((scenario.rows, scenario.cols), np.nan, np.float32)
        self._responders: dict[Square, int] = {}
        self._since_reports_s = 0.0
        self.step_s = scenario.tick_s / SAMPLES_PER_TICK

    def steps(self) -> Iterator[Step]:
        reporter = Reporter(self._scenario)
        self._hear(reporter.first_estimates())
        for number, tick in enumerate(self._scenario.ticks()):
            has_news = self._hear(reporter.changes(tick))
            for step in range(SAMPLES_PER_TICK):
                self._since_reports_s = step * self.step_s
                time_s = (number * SAMPLES_PER_TICK + step) * self.step_s
                now = START + timedelta(seconds=time_s)
                yield Step(
                    time_s,
                    now,
                    tick,
                    has_news=has_news and step == 0,
                    may_revisit=step % _SAMPLES_PER_REPLAN == 0,
                )

    def situation(self, now: datetime) -> Situation:
        busy, responders = _as_arrays(self._responders)
        age_s = np.full(len(busy), self._since_reports_s)
        estimates = Estimates(self._ci, age_s)
        return Situation(self._incident, now, busy, responders, [], estimates=estimates)

    def _hear(self, reports: list[Fields]) -> bool:
        """Whether they call for a plan. A forecast also depends on the CI, which each changes."""
        before = dict(self._responders)
        for report in reports:
            square = report["row"], report["col"]
            self._ci[square] = report["ci"]
            if report["state"] == "busy":
                self._responders[square] = report["responders"]
            else:
                self._responders.pop(square, None)
        return before != self._responders or self._incident.settings.policy == "anticipate"


class FromTracks:
    """Teams on the roster, which send each line of their tracks as a position.

    Where one leaves the grid, the grid grows at once, as an operator would have it.
    """

    def __init__(self, scenario: Scenario, incident: Incident, tracks: Tracks) -> None:
        self._incident, self._tracks = incident, tracks
        self._ci = (scenario.true_ci() * scenario.misjudgement()).astype(np.float32)
        self._teams: dict[str, Team] = {}
        self._responders: dict[Square, int] = {}
        self._busy_since: dict[Square, datetime] = {}
        step_s = scenario.tick_s / SAMPLES_PER_TICK
        self.step_s = min(max(step_s, _MIN_TRACK_STEP_S), _MAX_TRACK_STEP_S)

    def steps(self) -> Iterator[Step]:
        lines = self._tracks.lines
        heard = 0
        lats, lons = self._incident.grid.to_degrees([(line.row, line.col) for line in lines])
        for number, (time_s, truth) in enumerate(_truths(self._tracks, self.step_s)):
            now = self._moment(time_s)
            has_moved = False
            while heard < len(lines) and lines[heard].time_s <= time_s:
                has_moved |= self._hear(lines[heard], float(lats[heard]), float(lons[heard]))
                heard += 1
            has_news = has_moved and self._recount(now)
            may_revisit = number % _SAMPLES_PER_REPLAN == 0
            yield Step(time_s, now, truth, has_news, may_revisit)

    def situation(self, now: datetime) -> Situation:
        busy, responders = _as_arrays(self._responders)
        situation = Situation(self._incident, now, busy, responders, [])
        if self._incident.settings.policy != "anticipate":
            return situation
        busy_since = [self._busy_since[square] for square in sorted(self._responders)]
        age_s = np.array([(now - since).total_seconds() for since in busy_since])
        tracks = [team.as_track(now, self._incident.grid) for team in self._teams.values()]
        return replace(situation, estimates=Estimates(self._ci, age_s), tracks=tracks)

    def _moment(self, time_s: float) -> datetime:
        return START + timedelta(seconds=time_s - self._tracks.start_s)

    def _hear(self, line: Line, lat: float, lon: float) -> bool:
        """Whether the team's squares or head count change."""
        if not line.responders:
            return self._teams.pop(line.team, None) is not None
        at = self._moment(line.time_s)
        before = self._teams.get(line.team) or Team(line.team, line.team, None, at)
        team = before.after(Sighting(lat, lon, at), at, self._incident.grid)
        for square in team.outside:
            self._grow_to(*square)
        team = replace(team, responders=line.responders).on(self._incident.grid)
        self._teams[line.team] = team
        return (team.squares, team.responders) != (before.squares, before.responders)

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


def _as_arrays(responders: dict[Square, int]) -> tuple[Ints, Ints]:
    """The busy squares in order, and the head count of each."""
    squares = sorted(responders)
    counts = [responders[square] for square in squares]
    return np.array(squares, np.int64).reshape(-1, 2), np.array(counts, np.int64)


def _truths(tracks: Tracks, step_s: float) -> Iterator[tuple[float, Tick]]:
    """Each step's start, and the squares that the teams are really in at its middle."""
    starts_s = tracks.start_s + np.arange(0, tracks.duration_s, step_s)
    previous = b""
    truth = None
    for first in range(0, len(starts_s), _STEPS_AT_ONCE):
        times_s = starts_s[first : first + _STEPS_AT_ONCE]
        states = _team_states(tracks, times_s + step_s / 2)
        for time_s, teams in zip(times_s.tolist(), states, strict=True):
            if truth is None or teams.tobytes() != previous:
                previous = teams.tobytes()
                truth = _tick_of(teams)
            yield time_s, truth


def _team_states(tracks: Tracks, times_s: Floats) -> Ints:
    """(times, teams, 3): each team's row, column and head count."""
    states = []
    for track in tracks.teams:
        squares = np.floor(track.place_at(times_s))
        states.append(np.column_stack([squares, track.responders_at(times_s)]))
    return np.stack(states, axis=1).astype(np.int64)


def _tick_of(teams: Ints) -> Tick:
    present = teams[teams[:, 2] > 0]
    squares, square_of_team = np.unique(present[:, :2], axis=0, return_inverse=True)
    responders = np.bincount(square_of_team, present[:, 2]).astype(np.int64)
    return Tick(squares, responders, ci=np.full(len(squares), np.nan))
