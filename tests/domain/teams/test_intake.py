"""Duplicates and receipts."""

from dataclasses import replace
from datetime import timedelta

from dawn_service.domain.teams.intake import KnownState, SentReport, check_reports, take_reports
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team
from tests.domain.situations import NOW, make_incident

INCIDENT = make_incident()
EMPTY = KnownState({(1, col): SquareStatus(1, col) for col in range(3)}, {}, [], 0)
BUSY = {"id": "a", "row": 1, "col": 1, "state": "busy"}


def take(known, *items, incident=INCIDENT):
    """The batch's intake, and the state that the next batch meets."""
    now = NOW + timedelta(minutes=known.report_count)
    times = [now + index * timedelta.resolution for index in range(len(items))]
    batch = [SentReport("bravo", item) for item in items]
    checked = check_reports(batch, times, incident.grid, known.teams)
    intake = take_reports(checked, known, incident, now)
    logged = [*known.logged, *(replace(new.entry, number=new.number) for new in intake.accepted)]
    return intake, KnownState(intake.squares, intake.teams, logged, len(logged))


def outcomes(intake):
    return [(receipt.status, receipt.number) for receipt in intake.receipts]


def test_each_report_gets_its_receipt_in_order():
    intake, _ = take(EMPTY, BUSY, "nonsense", BUSY, BUSY | {"col": 2})
    assert outcomes(intake) == [
        ("accepted", 1),
        ("rejected", None),
        ("duplicate", 1),
        ("accepted", 2),
    ]
    assert [sent.item for sent, _ in intake.rejected] == ["nonsense"]
    assert intake.squares[1, 1].is_busy and not EMPTY.squares[1, 1].is_busy


def test_a_repeat_changes_nothing_and_says_so():
    _, known = take(EMPTY, BUSY, BUSY | {"id": "b", "state": "cleared"})
    intake, after = take(known, BUSY)
    assert outcomes(intake) == [("duplicate", 1)]
    assert "the square is now cleared" in intake.receipts[0].reason
    assert after == known


def test_a_closed_incident_rejects_new_reports_but_knows_repeats():
    _, known = take(EMPTY, BUSY)
    intake, _ = take(known, BUSY, BUSY | {"id": "b"}, incident=replace(INCIDENT, closed_at=NOW))
    assert outcomes(intake) == [("duplicate", 1), ("rejected", None)]


def test_a_repeat_does_not_move_a_team_back():
    known = replace(EMPTY, teams={"bravo": Team("bravo", "Bravo", 4, NOW)})
    intake, _ = take(known, BUSY, BUSY | {"id": "b", "col": 2}, BUSY)
    assert intake.teams["bravo"].squares == ((1, 2),)
    assert [report.team_before.squares for report in intake.accepted] == [(), ((1, 1),)]
    assert "the team is now elsewhere" in intake.receipts[2].reason
