"""Taking reports into the append-only log."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from pydantic_core import to_json

from dawn_service.domain.teams.intake import (
    AcceptedReport,
    Intake,
    KnownState,
    SentReport,
    check_reports,
    take_reports,
)
from dawn_service.domain.teams.reports import Entry, NumberedReceipt
from dawn_service.store.db import bulk
from dawn_service.store.db.tables import INCIDENT_OF_REPEATS, reports
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import squares
from dawn_service.store.teams import rejects, senders, team_records, teams

_KEY = ("team", "id", "row", "col")
_ENTRY = [reports.c[field.name] for field in fields(Entry) if field.name in reports.c]
_SAME_KEY = bulk.matching(reports, _KEY, _ENTRY, indexed_as=INCIDENT_OF_REPEATS)
_LOGGED = tuple(column.name for column in reports.c if column.name != "incident")
_LOG = senders.noting(bulk.insertion(reports, _LOGGED))


async def take(change: Change, batch: Sequence[SentReport]) -> list[NumberedReceipt]:
    """Applies reports as one change, and gives each its receipt."""
    incident = change.incident
    roster = await teams.load(change.connection, incident.id, {sent.team for sent in batch})
    received_at = [change.tick() for _ in batch]
    checked = check_reports(batch, received_at, incident.grid, roster)

    entries = [entry for _, entry in checked if isinstance(entry, Entry)]
    named_squares = [entry.square for entry in entries if not entry.off_grid]
    known = KnownState(
        logged=await _logged_like(change, entries),
        squares=await squares.known(change, named_squares),
        teams=roster,
        report_count=change.before.report_count,
    )
    intake = take_reports(checked, known, incident, change.wall_time)

    if intake.accepted:
        await _save(change, known, intake)
    refusals = [
        rejects.Refusal("report", sent.team, reason, to_json(sent.item))
        for sent, reason in intake.rejected
    ]
    await rejects.keep(change, refusals)
    return intake.receipts


async def _save(change: Change, known: KnownState, intake: Intake) -> None:
    rows = [_log_row(report) for report in intake.accepted]
    change.defer(_LOG, bulk.arrays(reports, rows, _LOGGED))
    change.set(report_count=known.report_count + len(rows))
    change.reassess()  # any report may leave somebody unaccounted for, or account for them

    pairs = [(team, intake.teams[team.id]) for team in known.teams.values()]
    steps = [(each.team_before, each.team_after) for each in intake.accepted if each.team_after]
    await teams.save(
        change, pairs, steps=steps, squares_before=known.squares, squares_after=intake.squares
    )


def _log_row(report: AcceptedReport) -> dict[str, Any]:
    """It keeps the team as the report found it, so that the report can be undone."""
    team_before = team_records.state_of(report.team_before) if report.team_before else None
    return vars(report.entry) | {"number": report.number, "team_before": team_before}


async def _logged_like(change: Change, entries: Sequence[Entry]) -> list[Entry]:
    """The logged reports that have the team, id and square of one of these."""
    if not entries:
        return []
    distinct = {(e.team, e.id, e.row, e.col): vars(e) for e in entries}
    keys = bulk.arrays(reports, list(distinct.values()), _KEY)
    rows = await change.connection.execute(_SAME_KEY, {"incident": change.incident.id, **keys})
    return [Entry(**row._asdict()) for row in rows]
