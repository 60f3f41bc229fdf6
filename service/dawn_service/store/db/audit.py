"""Who changed what. An entry commits with the change that it describes."""

from contextvars import ContextVar
from typing import NamedTuple

from sqlalchemy import func, insert

from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import NO_INCIDENT, audit


class Act(NamedTuple):
    """The request being served, as the audit log will record it."""

    who: str
    action: str
    detail: str
    name: str  # `who`, without the token's id


# Set once for a request, so that no route can forget to pass it on.
acting: ContextVar[Act | None] = ContextVar("acting", default=None)


async def record(connection: Connection, incident: str = NO_INCIDENT) -> None:
    """Writes down the request being served. Work that no request asked for leaves no entry."""
    if act := acting.get():
        entry = insert(audit).values(
            incident=incident,
            at=func.clock_timestamp(),
            who=act.who,
            action=act.action,
            detail=act.detail,
        )
        await connection.execute(entry)
