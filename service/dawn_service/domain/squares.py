"""What is known of a square: the fold of its reports, the same in any order of arrival."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from dawn_service.domain.reports import LoggedReport, SquareState
from dawn_service.domain.senders import puts_people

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
    imported_ci: float | None = None  # where the fold starts; any reported `ci` replaces it

    def after(self, report: LoggedReport) -> "SquareStatus":
        """The square with one more report folded in."""
        at, state = report.at, _state_in(report)
        won: dict[str, Any] = {}
        if state and _wins(at, _TIE_RANK[state], self.state_at, _TIE_RANK[self.state]):
            busy_since = (self.busy_since or report.received_at) if state == "busy" else None
            won.update(state=state, state_at=at, busy_since=busy_since)
        if _wins(at, report.ci, self.ci_at, self.ci):
            won.update(ci=report.ci, ci_at=at)
        if _wins(at, report.responders, self.responders_at, self.responders):
            won.update(responders=report.responders, responders_at=at)
        # `replace` is slower, and a snapshot folds a few reports for every square.
        return SquareStatus(**vars(self) | won) if won else self

    def why_unheeded(self, report: LoggedReport) -> str | None:
        """For a receipt: where the square, with this report folded in, is not as it says."""
        fields = (
            ("state", _state_in(report), self.state, self.state_at),
            ("ci", report.ci, self.ci, self.ci_at),
            ("responders", report.responders, self.responders, self.responders_at),
        )
        given = [field for field in fields if field[1] is not None]
        is_outdated = all(at and at > report.at for *_, at in given)
        reasons = [
            f"{name} stays {held}, by a report dated {at:%Y-%m-%dT%H:%M:%SZ}"
            + (", later than this one" if at > report.at else ", which wins the tie")
            for name, said, held, at in given
            if at and (said != held or is_outdated)
        ]
        if self.state != "busy" and report.state is None and report.responders:
            reasons.append(
                f"it gives responders and no state, and the square is {self.state}:"
                " send state busy to get cover"
            )
        return "; ".join(reasons) or None

    def why_repeat_is_unheeded(self, report: LoggedReport) -> str | None:
        if self.state == "busy" or not puts_people(report.state, report.responders):
            return None
        return (
            f"it repeats an earlier report, and the square is now {self.state}:"
            " if people are there, send state busy with a new id"
        )


def _state_in(report: LoggedReport) -> SquareState | None:
    return report.state or ("cleared" if report.ci == 0 else None)


def _wins(at: datetime, value: float | None, held_at: datetime | None, held: float | None) -> bool:
    if value is None:
        return False
    return held_at is None or held is None or (at, value) > (held_at, held)
