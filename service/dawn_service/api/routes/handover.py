"""The log, its notes, the briefing and the after-action report."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from dawn_service.api.auth import SLOW_READ, Who
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.history.journal import Kind
from dawn_service.domain.history.log import LogEntry, Note
from dawn_service.domain.values import Time
from dawn_service.store.history import after_action, log
from dawn_service.store.history.after_action import AfterAction
from dawn_service.store.monitoring import shift_briefings
from dawn_service.store.monitoring.shift_briefings import ShiftBriefing

router = APIRouter(prefix="/incidents/{incident}", tags=["handover"])

_FOLD = f"Over {log.FOLD_OVER} entries of one kind in a minute become one. Notes never do."


class LogPage(BaseModel):
    """One page of the log."""

    items: list[LogEntry]
    next: str | None = Field(description="Pass it as `after` for the next page; null on the last.")


@router.get("/log")
async def read_log(
    incident: IncidentId,
    database: Db,
    *,
    since: Annotated[Time | None, Query(description="From this time on.")] = None,
    until: Annotated[Time | None, Query(description="Before this time.")] = None,
    kind: Annotated[list[Kind] | None, Query(description="Repeat it for several.")] = None,
    fold: Annotated[bool, Query(description=_FOLD)] = True,
    order: Literal["newest", "oldest"] = "newest",
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    after: Annotated[str | None, Query(pattern=log.ID_PATTERN)] = None,
) -> LogPage:
    """All that happened, in plain sentences. An order is told only if it moves its vehicle."""
    wanted = log.Wanted(since, until, kind or (), newest_first=order == "newest", fold=fold)
    found = await log.read(database, incident, wanted, limit + 1, after)
    items = found[:limit]
    has_more = len(found) > limit
    return LogPage(items=items, next=items[-1].id if has_more else None)


@router.post("/notes", status_code=201)
async def add_note(incident: IncidentId, note: Note, database: Db, caller: Who) -> LogEntry:
    """Adds a note to the log, with the time and the name of the token."""
    return await log.add_note(database, incident, note.text, caller.name)


@router.get("/briefing", dependencies=[SLOW_READ])
async def read_shift_briefing(
    incident: IncidentId,
    database: Db,
    since: Annotated[Time | None, Query(description="By default, 12 hours ago.")] = None,
) -> ShiftBriefing:
    """Who is where, each relay, the open alerts, and what has changed since a time."""
    return await shift_briefings.read(database, incident, since)


@router.get("/after-action", dependencies=[SLOW_READ])
async def read_after_action_report(incident: IncidentId, database: Db) -> AfterAction:
    """Dark time by team and by cause, up to the closing or to now."""
    return await after_action.read(database, incident)
