"""What is known of a square: the teams that are in it, and what its reports say."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from dawn_service.domain.teams.reports import LoggedReport, SquareState
from dawn_service.domain.teams.senders import puts_people

# On a tie the answer that keeps people covered wins.
_TIE_RANK: dict[SquareState, int] = {"cleared": 0, "raw": 1, "busy": 2}


@dataclass(frozen=True)
class SquareStatus:
    """A square's state, CI and head count. Each is from the newest report that gave it."""

    row: int
    col: int
    state: SquareState = "raw"
    state_at: datetime | None = None
    ci: float | None = None
    ci_at: datetime | None = None
    responders: int | None = None
    responders_at: datetime | None = None
    busy_since: datetime | None = None  # by the service's clock
    # Not from reports:
    priority: float = 1
    imported_ci: float | None = None  # the estimate until a report gives `ci`
    teams: Mapping[str, int | None] | None = None  # those in it, with their head counts
    occupied_since: datetime | None = None

    @property
    def is_busy(self) -> bool:
        return self.state == "busy" or bool(self.teams)

    @property
    def team_responders(self) -> int | None:
        counts = [count for count in (self.teams or {}).values() if count is not None]
        return sum(counts) if counts else None

    @property
    def head_count(self) -> int | None:
        """With teams in it, a reported count is added only while it is also reported busy."""
        if not self.teams:
            return self.responders
        if self.state != "busy" or self.responders is None:
            return self.team_responders
        return self.responders + (self.team_responders or 0)

    def shown(self) -> dict[str, Any]:
        """Its fields as the API gives them: busy while it is reported so, or a team is in it."""
        fields = vars(self) | {"teams": sorted(self.teams or ()), "responders": self.head_count}
        since = fields.pop("occupied_since")
        if since and self.state != "busy":
            fields.update(state="busy", state_at=since, busy_since=since)
        return fields

    def with_team(self, team: str, responders: int | None, now: datetime) -> "SquareStatus":
        teams = {**(self.teams or {}), team: responders}
        return replace(self, teams=teams, occupied_since=self.occupied_since or now)

    def without_team(self, team: str) -> "SquareStatus":
        teams = {name: count for name, count in (self.teams or {}).items() if name != team}
        since = self.occupied_since if teams else None
        return replace(self, teams=teams or None, occupied_since=since)

    def unreported(self) -> "SquareStatus":
        """As it would be if no report had named it."""
        return SquareStatus(
            self.row,
            self.col,
            ci=self.imported_ci,
            priority=self.priority,
            imported_ci=self.imported_ci,
            teams=self.teams,
            occupied_since=self.occupied_since,
        )

    def after(self, report: LoggedReport) -> "SquareStatus":
        """The square after one more report. The order in which reports arrive does not matter."""
        at = report.at
        state = _state_in(report)
        changes: dict[str, Any] = {}
        if state and _wins(at, _TIE_RANK[state], self.state_at, _TIE_RANK[self.state]):
            busy_since = (self.busy_since or report.received_at) if state == "busy" else None
            changes.update(state=state, state_at=at, busy_since=busy_since)
        if _wins(at, report.ci, self.ci_at, self.ci):
            changes.update(ci=report.ci, ci_at=at)
        if _wins(at, _responders_in(report), self.responders_at, self.responders):
            changes.update(responders=report.responders, responders_at=at)
        # `replace` is slower, and a snapshot folds a few reports for every square.
        return SquareStatus(**vars(self) | changes) if changes else self

    def why_unheeded(self, report: LoggedReport) -> str | None:
        """For a receipt: why the report, once applied, did not have the effect that it asks."""
        fields = (
            _Field("state", _state_in(report), self.state, self.state_at),
            _Field("ci", report.ci, self.ci, self.ci_at),
            _Field("responders", _responders_in(report), self.responders, self.responders_at),
        )
        given = [field for field in fields if field.reported is not None]
        is_outdated = all(field.kept_at and field.kept_at > report.at for field in given)

        reasons = []
        for name, reported, kept, kept_at in given:
            if kept_at and (reported != kept or is_outdated):
                why = "later than this one" if kept_at > report.at else "which wins the tie"
                date = f"{kept_at:%Y-%m-%dT%H:%M:%SZ}"
                reasons.append(f"{name} stays {kept}, by a report dated {date}, {why}")
        if not self.is_busy and report.state is None and report.responders:
            reasons.append(
                f"it gives responders and no state, and the square is {self.state}:"
                " send state busy to get cover"
            )
        return "; ".join(reasons) or None

    def why_repeat_is_unheeded(self, report: LoggedReport) -> str | None:
        """For a receipt: warns a sender that reused an id to say that people are back."""
        if self.is_busy or not puts_people(report.state, report.responders):
            return None
        return (
            f"it repeats an earlier report, and the square is now {self.state}:"
            " if people are there, send state busy with a new id"
        )


class _Field(NamedTuple):
    """One of a square's fields: what a report says of it, and what the square has kept."""

    name: str
    reported: object
    kept: object
    kept_at: datetime | None


def _state_in(report: LoggedReport) -> SquareState | None:
    if report.by_team and report.state == "busy":
        return None  # it places the team, which leaves no busy square behind
    return report.state or ("cleared" if report.ci == 0 else None)


def _responders_in(report: LoggedReport) -> int | None:
    return None if report.by_team else report.responders


def _wins(at: datetime, value: float | None, kept_at: datetime | None, kept: float | None) -> bool:
    """The newer value wins, and on a tie the larger."""
    if value is None:
        return False
    return kept_at is None or kept is None or (at, value) > (kept_at, kept)
