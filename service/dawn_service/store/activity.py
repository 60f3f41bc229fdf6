"""All that happened in an incident, oldest first."""

from collections.abc import AsyncIterator
from typing import Any

from sqlalchemy import Select, Table, func, literal, select, union_all

from dawn_service.store.database import Database
from dawn_service.store.tables import orders, plans, rejects, reports

_AT_ONCE = 2000
_LOGS = [
    ("report", reports, reports.c.received_at),
    ("undo", reports, reports.c.undone_at),
    ("reject", rejects, rejects.c.received_at),
    ("plan", plans, plans.c.created_at),
    ("order", orders, orders.c.issued_at),
]


async def entries(database: Database, incident: str) -> AsyncIterator[list[Any]]:
    """Runs of (at, kind, entry), where the entry is the log's row as a dict."""
    logs = [_log(incident, rank, *log) for rank, log in enumerate(_LOGS)]
    merged = union_all(*logs).subquery()
    query = select(merged.c.at, merged.c.kind, merged.c.entry).order_by(merged.c.at, merged.c.rank)
    async with database.snapshot() as connection:
        async for run in (await connection.stream(query)).partitions(_AT_ONCE):
            yield list(run)


def _log(incident: str, rank: int, kind: str, table: Table, at: Any) -> Select[Any, Any, Any, Any]:
    entry = (
        table.c.summary
        if table is plans
        else func.row_to_json(table.table_valued(), type_=plans.c.summary.type)
    )
    labelled = (
        at.label("at"),
        literal(rank).label("rank"),
        literal(kind).label("kind"),
        entry.label("entry"),
    )
    return select(*labelled).where(table.c.incident == incident, at.is_not(None))
