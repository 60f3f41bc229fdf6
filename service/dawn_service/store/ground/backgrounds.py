"""The picture under an incident's map. No plan rests on it, so only the present one is kept."""

from sqlalchemy import delete, insert, select

from dawn_service.domain.ground.background import Background, BackgroundSummary
from dawn_service.domain.history.journal import of_feature
from dawn_service.errors import NotFound
from dawn_service.store.db import journal
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import backgrounds
from dawn_service.store.db.transaction import Change, changing, incident_row

_KIND = "background"
_NONE = "this incident has no background"


async def put(database: Database, incident: str, background: Background) -> None:
    row = {"summary": background.summary.model_dump(), "picture": background.picture}
    async with changing(database, incident) as change:
        await _drop(change)
        await change.connection.execute(insert(backgrounds).values(incident=incident, **row))
        change.log(of_feature("put", _KIND, background.summary.name, b"", journal.operator()))
        change.emit("features", {"kind": _KIND, "id": ""})


async def remove(database: Database, incident: str) -> None:
    async with changing(database, incident) as change:
        if not await _drop(change):
            raise NotFound(_NONE)
        change.log(of_feature("removed", _KIND, "", b"", journal.operator()))
        change.emit("features", {"kind": _KIND, "id": ""})


async def summary(database: Database, incident: str) -> BackgroundSummary:
    return BackgroundSummary.model_validate(await _read(database, incident, "summary"))


async def picture(database: Database, incident: str) -> bytes:
    content = await _read(database, incident, "picture")
    assert isinstance(content, bytes)
    return content


async def _read(database: Database, incident: str, column: str) -> object:
    query = select(backgrounds.c[column]).where(backgrounds.c.incident == incident)
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        if (found := await connection.scalar(query)) is None:
            raise NotFound(_NONE)
    return found


async def _drop(change: Change) -> bool:
    """Returns whether there was one."""
    its_own = delete(backgrounds).where(backgrounds.c.incident == change.incident.id)
    return bool(await change.connection.scalar(its_own.returning(backgrounds.c.incident)))
