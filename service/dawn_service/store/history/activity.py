"""All that happened in an incident, oldest first."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import Any

from sqlalchemy import Select, Table, func, literal, select, union_all

from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import dark_spells, journal, orders, plans, rejects, reports
from dawn_service.store.db.transaction import incident_row
from dawn_service.store.history import log
from dawn_service.store.teams import teams

_AT_ONCE = 2000
_LOGS = [
    ("report", reports, reports.c.received_at),
    ("undo", reports, reports.c.undone_at),
    ("reject", rejects, rejects.c.received_at),
    ("plan", plans, plans.c.created_at),
    ("order", orders, orders.c.issued_at),
    ("journal", journal, journal.c.at),
    ("dark", dark_spells, dark_spells.c.began_at),
]


async def entries(database: Database, incident: str) -> AsyncIterator[list[Any]]:
    """Runs of (at, kind, entry). The entry is its table's row, or has the log's `text`."""
    logs = [_select_entries(incident, rank, *each) for rank, each in enumerate(_LOGS)]
    merged = union_all(*logs).subquery()
    query = select(merged.c.at, merged.c.kind, merged.c.entry).order_by(merged.c.at, merged.c.rank)
    async with database.snapshot() as connection:
        reader = log.Reader(connection, await incident_row(connection, incident))
        async for run in connection.stream(query, at_once=_AT_ONCE):
            named = {
                log.team_of(entry) or "" for _, kind, entry in run if kind in ("journal", "dark")
            }
            names = await teams.names(connection, incident, named)
            exported = (_exported(reader, names, *row) for row in run)
            yield [row for row in exported if row]


def _exported(
    reader: log.Reader, names: dict[str, str], at: datetime, kind: str, entry: dict[str, Any]
) -> tuple[datetime, str, dict[str, Any]] | None:
    if kind == "dark":
        ended_at = entry["ended_at"] and datetime.fromisoformat(entry["ended_at"])
        return at, kind, reader.spell_fields(entry | {"began_at": at, "ended_at": ended_at}, names)
    if kind != "journal":
        return at, kind, entry
    if entry["kind"] == "undo":  # the export lists an undo from `reports`, which has more to say
        return None
    return at, entry["kind"], log.journal_fields(entry, names) | {"what": entry["what"]}


def _select_entries(
    incident: str, rank: int, kind: str, table: Table, at: Any
) -> Select[Any, Any, Any, Any]:
    whole_row = func.row_to_json(table.table_valued(), type_=plans.c.summary.type)
    entry = table.c.summary if table is plans else whole_row  # a plan's body is too large
    labelled = (
        at.label("at"),
        literal(rank).label("rank"),
        literal(kind).label("kind"),
        entry.label("entry"),
    )
    return select(*labelled).where(table.c.incident == incident, at.is_not(None))
