"""An exercise's caption. It is kept only as the newest event of its kind."""

from datetime import datetime

from sqlalchemy import select

from dawn_service.domain.incidents.exercise import Caption, is_caption_current
from dawn_service.errors import Conflict
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import events
from dawn_service.store.db.transaction import changing, incident_row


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
        is_playing = row.exercise and not row.closed_at
        caption = await connection.scalar(newest) if is_playing else None
    if caption and is_caption_current(datetime.fromisoformat(caption["at"]), row.now):
        return Caption(text=caption["text"])
    return Caption(text="")
