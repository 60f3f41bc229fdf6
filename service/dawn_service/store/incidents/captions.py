"""An exercise's caption. It is kept only as the newest event of its kind."""

from datetime import datetime, timedelta

from sqlalchemy import select

from dawn_service.domain.incidents.exercise import Caption
from dawn_service.errors import Conflict
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import events
from dawn_service.store.db.transaction import changing, incident_row

_SHOWN_FOR = timedelta(minutes=1)  # so that none outlasts whoever was telling the story


async def put(database: Database, incident: str, caption: Caption) -> None:
    async with changing(database, incident, audited=False) as change:
        if not change.incident.exercise:
            raise Conflict("only an exercise has captions")
        change.emit("caption", {"text": caption.text, "at": change.wall_time})


async def read(database: Database, incident: str) -> Caption:
    newest = (
        select(events.c.data)
        .where(events.c.incident == incident, events.c.kind == "caption")
        .order_by(events.c.number.desc())
        .limit(1)
    )
    async with database.statement() as connection:
        row = await incident_row(connection, incident)
        said = await connection.scalar(newest) if row.exercise and not row.closed_at else None
    if said and abs(row.now - datetime.fromisoformat(said["at"])) < _SHOWN_FOR:
        return Caption(text=said["text"])
    return Caption(text="")
