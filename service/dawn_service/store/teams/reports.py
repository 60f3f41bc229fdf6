"""Taking reports into the append-only log."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from pydantic_core import to_json

from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.reports import Entry, NumberedReceipt, accept, claimed_id
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.team_reports import after_report, why_unheeded
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import DawnError
from dawn_service.store.db import bulk
from dawn_service.store.db.tables import reports
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import squares
from dawn_service.store.teams import rejects, senders, team_records, teams

_KEY = ("team", "id", "row", "col")
_ENTRY = [reports.c[field.name] for field in fields(Entry) if field.name in reports.c]
_SAME_KEY = bulk.matching(reports, _KEY, _ENTRY)
_LOGGED = tuple(column.name for column in reports.c if column.name != "incident")
_LOG = senders.noting(bulk.insertion(reports, _LOGGED))


class Sent(NamedTuple):
    """A report as it came, not yet checked."""

    team: str
    item: Any
    untimed_at: datetime | None = None  # stands in for a missing `at`, in place of now


async def take(change: Change, sent: Sequence[Sent]) -> list[NumberedReceipt]:
    """Applies reports as one change, and gives each its receipt."""
    grid = change.incident.grid
    listed = await teams.load(change.connection, change.incident.id, {each.team for each in sent})
    entries: list[Entry | DawnError] = []
    for team, item, untimed_at in sent:
        try:
            entries.append(
                accept(item, team, grid, change.tick(), untimed_at, by_team=team in listed)
            )
        except DawnError as error:
            entries.append(error)
    readable = [entry for entry in entries if isinstance(entry, Entry)]
    seen = {(old.content, old.point): old.number for old in await _logged_like(change, readable)}
    before = await squares.known(change, [(e.row, e.col) for e in readable if not e.off_grid])
    fold = _Fold(change, dict(before), dict(listed))

    receipts, refusals = [], []
    for (team, item, _), entry in zip(sent, entries, strict=True):
        receipt = partial(NumberedReceipt, id=claimed_id(item))
        if isinstance(entry, Entry) and (
            number := seen.get((entry.content, entry.point)) or seen.get((entry.content, None))
        ):
            reason = fold.why_repeat_is_unheeded(entry)
            receipts.append(receipt(status="duplicate", reason=reason, number=number))
        elif isinstance(entry, Entry) and not change.incident.closed_at:
            number = seen[entry.content, entry.point] = fold.add(entry)
            receipts.append(
                receipt(status="accepted", reason=fold.why_unheeded(entry), number=number)
            )
        else:
            reason = str(entry) if isinstance(entry, DawnError) else "the incident is closed"
            refusals.append(rejects.Refusal("report", team, reason, to_json(item)))
            receipts.append(receipt(status="rejected", reason=reason))

    if fold.rows:
        change.defer(_LOG, bulk.arrays(reports, fold.rows, _LOGGED))
        change.set(report_count=change.before.report_count + len(fold.rows))
        change.reassess()  # any report may leave somebody unaccounted for, or account for them
        pairs = [(team, fold.teams[name]) for name, team in listed.items()]
        await teams.save(
            change, pairs, steps=fold.steps, squares_before=before, squares_after=fold.squares
        )
    await rejects.keep(change, refusals)
    return receipts


class _Fold:
    """Squares and teams as the fresh reports of one change leave them, and the log's new rows."""

    def __init__(
        self, change: Change, known: dict[Square, SquareStatus], listed: dict[str, Team]
    ) -> None:
        self._change = change
        self.squares, self.teams = known, listed
        self.rows: list[dict[str, Any]] = []
        self.steps: list[tuple[Team, Team]] = []

    def add(self, entry: Entry) -> int:
        """Returns the report's number."""
        change, key = self._change, (entry.row, entry.col)
        number: int = change.before.report_count + len(self.rows) + 1
        if not entry.off_grid:
            self.squares[key] = self.squares[key].after(entry)
        if team := self.teams.get(entry.team):
            now = change.wall_time + len(self.rows) * timedelta.resolution
            self.teams[team.id] = after_report(team, entry, number, now, change.incident.grid)
            self.steps.append((team, self.teams[team.id]))
        state = team_records.state_of(team) if team else None
        self.rows.append(vars(entry) | {"number": number, "team_before": state})
        return number

    def why_unheeded(self, entry: Entry) -> str | None:
        square, team = self.squares.get((entry.row, entry.col)), self.teams.get(entry.team)
        if team is None:
            return square.why_unheeded(entry) if square else None
        return why_unheeded(team, entry, square)

    def why_repeat_is_unheeded(self, entry: Entry) -> str | None:
        key, team = (entry.row, entry.col), self.teams.get(entry.team)
        if team is None:
            return self.squares[key].why_repeat_is_unheeded(entry)
        if entry.state != "busy" or key in team.squares + team.outside:
            return None
        return (
            "it repeats an earlier report, and the team is now elsewhere:"
            " if it is back there, send state busy with a new id"
        )


async def _logged_like(change: Change, entries: Sequence[Entry]) -> list[Entry]:
    """The logged reports that have the team, id and square of one of these."""
    if not entries:
        return []
    distinct = {(e.team, e.id, e.row, e.col): vars(e) for e in entries}
    keys = bulk.arrays(reports, list(distinct.values()), _KEY)
    rows = await change.connection.execute(_SAME_KEY, {"incident": change.incident.id, **keys})
    return [Entry(**row._asdict()) for row in rows]
