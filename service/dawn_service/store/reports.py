"""Taking reports into the append-only log."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from pydantic_core import to_json

from dawn_service.domain.reports import Entry, Receipt, accept, claimed_id
from dawn_service.errors import DawnError
from dawn_service.store import bulk, rejects, senders, squares
from dawn_service.store.tables import reports
from dawn_service.store.transaction import Change

_KEY = ("team", "id", "row", "col")
_SAME_KEY = bulk.matching(reports, _KEY, [reports.c[field.name] for field in fields(Entry)])
_LOGGED = tuple(column.name for column in reports.c if column.name != "incident")
_LOG = senders.noting(bulk.insertion(reports, _LOGGED))


class Sent(NamedTuple):
    """A report as it came, not yet checked."""

    team: str
    item: Any
    untimed_at: datetime | None = None  # stands in for a missing `at`, in place of now


async def take(change: Change, sent: Sequence[Sent]) -> list[Receipt]:
    """Applies reports as one change, and gives each its receipt."""
    entries: list[Entry | DawnError] = []
    for team, item, untimed_at in sent:
        try:
            entries.append(accept(item, team, change.incident.grid, change.tick(), untimed_at))
        except DawnError as error:
            entries.append(error)
    readable = [entry for entry in entries if isinstance(entry, Entry)]
    seen = {(old.content, old.point) for old in await _logged_like(change, readable)}
    before = await squares.known(change, [(entry.row, entry.col) for entry in readable])
    after = dict(before)

    receipts, fresh, refusals = [], [], []
    for (team, item, _), entry in zip(sent, entries, strict=True):
        receipt = partial(Receipt, id=claimed_id(item))
        if isinstance(entry, Entry) and seen & {(entry.content, p) for p in (entry.point, None)}:
            reason = after[entry.row, entry.col].why_repeat_is_unheeded(entry)
            receipts.append(receipt(status="duplicate", reason=reason))
        elif isinstance(entry, Entry) and not change.incident.closed_at:
            seen.add((entry.content, entry.point))
            fresh.append(entry)
            square = after[entry.row, entry.col] = after[entry.row, entry.col].after(entry)
            receipts.append(receipt(status="accepted", reason=square.why_unheeded(entry)))
        else:
            reason = str(entry) if isinstance(entry, DawnError) else "the incident is closed"
            refusals.append(rejects.Refusal("report", team, reason, to_json(item)))
            receipts.append(receipt(status="rejected", reason=reason))

    if fresh:
        _log(change, fresh)
        squares.save(change, before, after)
    await rejects.keep(change, refusals)
    return receipts


def _log(change: Change, fresh: Sequence[Entry]) -> None:
    count = change.before.report_count
    rows = [{"number": number, **vars(entry)} for number, entry in enumerate(fresh, count + 1)]
    change.defer(_LOG, bulk.arrays(reports, rows, _LOGGED))
    change.set(report_count=count + len(fresh))
    change.resurvey()  # any report may leave somebody unaccounted for, or account for them


async def _logged_like(change: Change, entries: Sequence[Entry]) -> list[Entry]:
    """The logged reports that have the team, id and square of one of these."""
    if not entries:
        return []
    distinct = {(e.team, e.id, e.row, e.col): vars(e) for e in entries}
    keys = bulk.arrays(reports, list(distinct.values()), _KEY)
    rows = await change.connection.execute(_SAME_KEY, {"incident": change.incident.id, **keys})
    return [Entry(*row) for row in rows]
