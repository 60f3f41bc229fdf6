"""Dark time added up by team and by cause."""

import heapq
from collections.abc import Iterable
from datetime import datetime

from pydantic import BaseModel, Field, computed_field

from dawn_service.domain.history.sentences import CAUSES
from dawn_service.domain.monitoring.dark_spells import Cause, Spell


class DarkTime(BaseModel):
    """The sum of some dark spells."""

    dark_s: float = 0
    observed_s: float = Field(default=0, description="Of dark_s, what teams' silence showed.")
    responder_s: float = Field(default=0, description="Times the head count, where that is known.")
    spells: int = 0
    longest_s: float = 0
    by_cause: dict[Cause, float] = Field(default={}, description="Seconds. They add up to dark_s.")

    @computed_field(description="The rest of dark_s, which only the model gives.")  # type: ignore[prop-decorator]
    @property
    def modelled_s(self) -> float:
        return max(self.dark_s - self.observed_s, 0)

    def add(self, by_cause: dict[Cause, float], responders: int | None) -> None:
        seconds = sum(by_cause.values())
        self.dark_s += seconds
        self.responder_s += seconds * (responders or 0)
        self.spells += 1
        self.longest_s = max(self.longest_s, seconds)
        for cause, its_s in by_cause.items():
            self.by_cause[cause] = self.by_cause.get(cause, 0) + its_s


class TeamDarkTime(DarkTime):
    """Of a team, over all its times on the roster."""

    id: str
    name: str
    responders: int | None
    listed_s: float | None = Field(description="Its time on the roster of the open incident.")
    checked_out: bool
    has_position: bool = Field(description="Without one, nothing is known of its cover.")


class SquareDarkTime(DarkTime):
    """Of the people in a square who belong to no team."""

    row: int
    col: int


class CauseDarkTime(BaseModel):
    """All the dark time that had one cause."""

    cause: Cause
    text: str
    team_s: float
    square_s: float


class Tally:
    """Adds up dark time. It takes spells in batches, so that they need not all be in memory."""

    def __init__(self, teams: Iterable[TeamDarkTime], now: datetime) -> None:
        self._teams = {team.id: team for team in teams}
        self._now = now
        self._squares: dict[str, SquareDarkTime] = {}
        self.of_teams = DarkTime(observed_s=sum(team.observed_s for team in self._teams.values()))
        self.of_squares = DarkTime()

    def add(self, spells: Iterable[Spell]) -> None:
        for spell in spells:
            own: DarkTime
            if spell.team:
                own, overall = self._teams[spell.team], self.of_teams
            else:
                own, overall = self._of_square(spell), self.of_squares
            by_cause = spell.by_cause(self._now)
            own.add(by_cause, spell.responders)
            overall.add(by_cause, spell.responders)

    def _of_square(self, spell: Spell) -> SquareDarkTime:
        if spell.subject not in self._squares:
            self._squares[spell.subject] = SquareDarkTime(row=spell.row, col=spell.col)
        return self._squares[spell.subject]

    @property
    def teams(self) -> list[TeamDarkTime]:
        return sorted(self._teams.values(), key=lambda team: (-team.dark_s, team.name))

    @property
    def square_count(self) -> int:
        return len(self._squares)

    def darkest_squares(self, count: int) -> list[SquareDarkTime]:
        return heapq.nlargest(count, self._squares.values(), key=lambda square: square.dark_s)

    @property
    def causes(self) -> list[CauseDarkTime]:
        teams, squares = self.of_teams.by_cause, self.of_squares.by_cause
        found = [
            CauseDarkTime(
                cause=cause, text=text, team_s=teams.get(cause, 0), square_s=squares.get(cause, 0)
            )
            for cause, text in CAUSES.items()
            if cause in teams or cause in squares
        ]
        return sorted(found, key=lambda each: -each.team_s - each.square_s)


def listed_s(steps: Iterable[tuple[datetime, str, str | None]], now: datetime) -> dict[str, float]:
    """Each team's time on the roster, less the times for which the incident was closed.

    A step is a time, one of joined, left, closed and reopened, and the team if there is one.
    """
    total_s: dict[str, float] = {}
    joined_s: dict[str, float] = {}
    closed_s, closed_at = 0.0, None

    def open_s(at: datetime) -> float:
        """A clock that runs only while the incident is open."""
        return (closed_at or at).timestamp() - closed_s

    for at, what, team in steps:
        if what == "closed":
            closed_at = closed_at or at
        elif what == "reopened" and closed_at:
            closed_s += (at - closed_at).total_seconds()
            closed_at = None
        elif what == "joined" and team:
            joined_s[team] = open_s(at)
        elif what == "left" and team in joined_s:
            total_s[team] = total_s.get(team, 0) + open_s(at) - joined_s.pop(team)
    for team, since_s in joined_s.items():
        total_s[team] = total_s.get(team, 0) + max(open_s(now) - since_s, 0)
    return total_s
