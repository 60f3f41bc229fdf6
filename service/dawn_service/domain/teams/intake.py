"""Taking in a batch of reports: which are new, what they change, and the receipt for each.

It has two steps, so that the caller can look up just the squares and old reports that matter:
`check_reports`, and then `take_reports`.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Grid, Square
from dawn_service.domain.teams import team_reports
from dawn_service.domain.teams.reports import Entry, NumberedReceipt, accept, claimed_id
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import DawnError


class SentReport(NamedTuple):
    """A report as it came, not yet checked."""

    team: str
    item: Any
    untimed_at: datetime | None = None  # stands in for a missing `at`, in place of now


class CheckedReport(NamedTuple):
    """A report with its entry for the log, or with the reason why it can have none."""

    sent: SentReport
    entry: Entry | DawnError


class AcceptedReport(NamedTuple):
    """A new report. If its sender is on the roster, that team is given before and after it."""

    number: int
    entry: Entry
    team_before: Team | None
    team_after: Team | None


@dataclass(frozen=True)
class KnownState:
    """What a batch meets. It may hold more than the batch names."""

    squares: Mapping[Square, SquareStatus]  # every square on the grid that the batch names
    teams: Mapping[str, Team]  # the senders that are on the roster
    logged: Iterable[Entry]  # the earlier reports that the batch may repeat
    report_count: int  # in the whole log


@dataclass
class Intake:
    """The squares and teams as a batch leaves them, and what is to be logged and answered."""

    squares: dict[Square, SquareStatus]
    teams: dict[str, Team]
    accepted: list[AcceptedReport] = field(default_factory=list)
    rejected: list[tuple[SentReport, str]] = field(default_factory=list)  # with the reason
    receipts: list[NumberedReceipt] = field(default_factory=list)  # one for each report, in order


def check_reports(
    batch: Sequence[SentReport], received_at: Sequence[datetime], grid: Grid, roster: Container[str]
) -> list[CheckedReport]:
    """Reads each report. Each has its own time of receipt, which sets its place in the log."""
    checked = []
    for sent, at in zip(batch, received_at, strict=True):
        by_team = sent.team in roster
        try:
            entry = accept(sent.item, sent.team, grid, at, sent.untimed_at, by_team=by_team)
        except DawnError as error:
            checked.append(CheckedReport(sent, error))
        else:
            checked.append(CheckedReport(sent, entry))
    return checked


def take_reports(
    batch: Iterable[CheckedReport], known: KnownState, incident: Incident, now: datetime
) -> Intake:
    """Applies the new reports in order. A repeat changes nothing, and is never rejected."""
    intake = Intake(dict(known.squares), dict(known.teams))
    numbers = {(old.content, old.point): old.number for old in known.logged}

    for sent, entry in batch:
        if isinstance(entry, DawnError):
            _reject(intake, sent, str(entry))
            continue

        identity = (entry.content, entry.point)
        # Where the log did not keep a report's point, its content alone identifies it.
        number = numbers.get(identity) or numbers.get((entry.content, None))
        if number:
            status, reason = "duplicate", _why_repeat_is_unheeded(intake, entry)
        elif incident.closed_at:
            _reject(intake, sent, "the incident is closed")
            continue
        else:
            number = known.report_count + len(intake.accepted) + 1
            numbers[identity] = number
            _apply(intake, entry, number, incident.grid, now)
            status, reason = "accepted", _why_unheeded(intake, entry)

        report_id = claimed_id(sent.item)
        receipt = NumberedReceipt(id=report_id, status=status, reason=reason, number=number)
        intake.receipts.append(receipt)
    return intake


def _reject(intake: Intake, sent: SentReport, reason: str) -> None:
    receipt = NumberedReceipt(id=claimed_id(sent.item), status="rejected", reason=reason)
    intake.receipts.append(receipt)
    intake.rejected.append((sent, reason))


def _apply(intake: Intake, entry: Entry, number: int, grid: Grid, now: datetime) -> None:
    if not entry.off_grid:
        intake.squares[entry.square] = intake.squares[entry.square].after(entry)

    before = intake.teams.get(entry.team)
    after = None
    if before:
        # Each report is heard an instant after the last, so that their order counts.
        heard_at = now + len(intake.accepted) * timedelta.resolution
        after = team_reports.after_report(before, entry, number, heard_at, grid)
        intake.teams[entry.team] = after
    intake.accepted.append(AcceptedReport(number, entry, before, after))


def _why_unheeded(intake: Intake, entry: Entry) -> str | None:
    if team := intake.teams.get(entry.team):
        return team_reports.why_unheeded(team, entry, intake.squares.get(entry.square))
    return intake.squares[entry.square].why_unheeded(entry)


def _why_repeat_is_unheeded(intake: Intake, entry: Entry) -> str | None:
    if team := intake.teams.get(entry.team):
        return team_reports.why_repeat_is_unheeded(team, entry)
    return intake.squares[entry.square].why_repeat_is_unheeded(entry)
