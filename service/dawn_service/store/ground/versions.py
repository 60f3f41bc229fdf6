"""What features, settings and priorities were before each change.

The present value stays in its own table, so nothing is stored twice.
"""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, insert, select

from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import versions
from dawn_service.store.db.transaction import Change


async def keep(change: Change, kind: str, name: str, content: bytes | None) -> None:
    """Keeps what this change replaces; None if there was nothing."""
    row = {"kind": kind, "id": name, "at": change.now, "content": content}
    await change.connection.execute(insert(versions).values(incident=change.incident.id, **row))


async def replaced_since(
    connection: Connection, incident: str, kinds: Sequence[str], at: datetime
) -> dict[tuple[str, str], bytes | None]:
    """By kind and id, the content at that time of whatever has changed since."""
    key = versions.c.kind, versions.c.id
    rank = func.row_number().over(partition_by=key, order_by=versions.c.at)
    later = (
        select(*key, versions.c.content, rank.label("rank"))
        .where(versions.c.incident == incident, versions.c.kind.in_(kinds), versions.c.at > at)
        .subquery()
    )
    rows = await connection.execute(select(later).where(later.c.rank == 1))
    return {(row.kind, row.id): row.content for row in rows}
