"""Taking a mistaken report back. It stays in the log, marked, and counts no longer."""

from dataclasses import fields, replace
from functools import reduce

from sqlalchemy import select, update

from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.reports import LoggedReport
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import journal
from dawn_service.store.db.connection import Row
from dawn_service.store.db.tables import reports
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import squares
from dawn_service.store.teams import senders, team_records, teams

_LOGGED = [reports.c[field.name] for field in fields(LoggedReport)]


async def undo(change: Change, number: int) -> LoggedReport:
    """Takes a report back. Undoing it again changes nothing."""
    if not 1 <= number <= change.before.report_count:
        raise NotFound(f"there is no report {number}")
    mine = (reports.c.incident == change.incident.id) & (reports.c.number == number)
    row = (await change.connection.execute(select(*_LOGGED).where(mine))).one()
    report = LoggedReport(**row._asdict())
    if report.undone_at:
        return report
    if change.incident.closed_at:
        raise Conflict("the incident is closed")
    await change.connection.execute(update(reports).where(mine).values(undone_at=change.now))
    facts = {"team": report.team, "row": report.row, "col": report.col}
    change.log(JournalEntry("undo", "undone", facts, journal.operator()))

    before = await squares.known(change, [] if report.off_grid else [report.square])
    after = {key: await _rebuilt(change, key, square) for key, square in before.items()}
    listed = await teams.load(change.connection, change.incident.id, [report.team])
    pairs = [(team, await _restored(change, team)) for team in listed.values()]
    await teams.save(change, pairs, squares_before=before, squares_after=after)
    is_placed = any(team.position for _, team in pairs)
    await senders.recall(change, report.team, with_team_reports=is_placed)
    change.reassess()
    return replace(report, undone_at=change.now)


async def _rebuilt(change: Change, key: Square, square: SquareStatus) -> SquareStatus:
    """The square as the reports that are not undone leave it."""
    log = reports.c
    rows = await change.connection.execute(
        select(*_LOGGED)
        .where(log.incident == change.incident.id, log.row == key[0], log.col == key[1])
        .where(log.undone_at.is_(None), ~log.off_grid)
        .order_by(log.number)
    )
    standing = (LoggedReport(**row._asdict()) for row in rows)
    return reduce(SquareStatus.after, standing, square.unreported())


async def _restored(change: Change, team: Team) -> Team:
    """Goes back through as many undone reports as it takes to reach one that stands."""
    while row := await _if_undone(change, team.placed_by):
        team = team.unplaced(team_records.without_recent(row.team_before), change.incident.grid)
    while row := await _if_undone(change, team.counted_by):
        team = team.uncounted(team_records.without_recent(row.team_before))
    return team


async def _if_undone(change: Change, number: int | None) -> Row | None:
    if number is None:
        return None
    query = select(reports.c.team_before).where(
        reports.c.incident == change.incident.id,
        reports.c.number == number,
        reports.c.undone_at.is_not(None),
    )
    return (await change.connection.execute(query)).first()
