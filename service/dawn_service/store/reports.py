"""Taking reports into the append-only log."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import to_json

from dawn_service.domain.reports import LoggedReport, Receipt, accept, claimed_id
from dawn_service.errors import DawnError
from dawn_service.store import bulk, rejects, senders, squares
from dawn_service.store.change import Change
from dawn_service.store.tables import reports

_IDENTITY = ("team", "id")
_ALREADY_LOGGED = bulk.matching(reports, _IDENTITY, [reports.c.team, reports.c.id])
_LOGGED = tuple(column.name for column in reports.c if column.name != "incident")
_LOG = senders.noting(bulk.insertion(reports, _LOGGED))


class Sent(NamedTuple):
    team: str
    item: Any
    untimed_at: datetime | None = None  # stands in for a missing `at`, in place of now


async def take(change: Change, sent: Sequence[Sent]) -> list[Receipt]:
    """Applies reports as one change, and gives each its receipt."""
    entries: list[LoggedReport | DawnError] = []
    for team, item, untimed_at in sent:
        try:
            entries.append(accept(item, team, change.incident.grid, change.tick(), untimed_at))
        except DawnError as error:
            entries.append(error)
    seen = await _already_logged(change, [e for e in entries if isinstance(e, LoggedReport)])

    receipts, fresh, refusals = [], [], []
    for (team, item, _), entry in zip(sent, entries, strict=True):
        if isinstance(entry, LoggedReport) and (team, entry.id) in seen:
            receipts.append(Receipt(id=claimed_id(item), status="duplicate"))
        elif isinstance(entry, LoggedReport) and not change.incident.closed_at:
            seen.add((team, entry.id))
            fresh.append(entry)
            receipts.append(Receipt(id=claimed_id(item), status="accepted"))
        else:
            reason = str(entry) if isinstance(entry, DawnError) else "the incident is closed"
            refusals.append(rejects.Refusal("report", team, reason, to_json(item)))
            receipts.append(Receipt(id=claimed_id(item), status="rejected", reason=reason))

    if fresh:
        count = change.before.report_count
        rows = [{"number": number, **vars(entry)} for number, entry in enumerate(fresh, count + 1)]
        values = {"of_incident": change.incident.id, **bulk.arrays(rows, _LOGGED)}
        await change.connection.execute(_LOG, values)
        change.resurvey()  # any report may leave somebody unaccounted for, or account for them
        change.set(report_count=count + len(fresh))
        await squares.fold(change, fresh)
    await rejects.keep(change, refusals)
    return receipts


async def _already_logged(change: Change, entries: list[LoggedReport]) -> set[tuple[str, str]]:
    if not entries:
        return set()
    identities = bulk.arrays([vars(entry) for entry in entries], _IDENTITY)
    rows = await change.connection.execute(
        _ALREADY_LOGGED, {"incident": change.incident.id, **identities}
    )
    return {(row.team, row.id) for row in rows}
