"""Paging through what an incident has kept."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypedDict

from sqlalchemy import Text, bindparam, cast, select, true

from dawn_service.errors import NotFound
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import (
    NO_INCIDENT,
    audit,
    deleted_incidents,
    events,
    fixes,
    incidents,
    orders,
    plans,
    radio_checks,
    rejects,
    reports,
    tracks,
)
from dawn_service.store.db.transaction import incident_row

Log = Literal["reports", "rejects", "plans", "orders", "fixes", "tracks", "audit", "radio_checks"]

_MAX_EVENTS_AT_ONCE = 200

_later = (
    select(events.c.number, events.c.kind, cast(events.c.data, Text).label("data"))
    .where(events.c.incident == bindparam("incident"), events.c.number > bindparam("after"))
    .order_by(events.c.number)
    .limit(_MAX_EVENTS_AT_ONCE)
    .subquery()
)
# The outer join gives one null row for an incident with no news, and none for a deleted one.
_EVENTS_AFTER = (
    select(_later)
    .select_from(incidents.outerjoin(_later, true()))
    .where(
        incidents.c.id == bindparam("incident"), incidents.c.created_at == bindparam("opened_at")
    )
    .order_by(_later.c.number)
)
# For each log, the column that orders it and its query. A `document` is merged into its row.
_LOGS = {
    "reports": (reports.c.number, select(reports)),
    "rejects": (rejects.c.number, select(rejects)),
    "fixes": (fixes.c.number, select(fixes)),
    "tracks": (
        tracks.c.number,
        select(tracks, tracks.c.place.label("document")).where(tracks.c.at.is_not(None)),
    ),
    "audit": (audit.c.number, select(audit)),
    "radio_checks": (radio_checks.c.number, select(radio_checks).where(~radio_checks.c.overheard)),
    "plans": (plans.c.id, select(plans.c.id, plans.c.summary.label("document"))),
    "orders": (
        orders.c.number,
        select(orders.c.number, orders.c.vehicle, orders.c.waypoint.label("document")),
    ),
}


@dataclass(frozen=True)
class Span:
    """Which page of a log is wanted."""

    limit: int
    after: int | None  # the cursor of the page before
    newest_first: bool


class Page(TypedDict):
    """Some entries of a log, and the cursor of the next page if there is one."""

    items: list[dict[str, Any]]
    next: int | None


async def page(database: Database, log: Log, incident: str, span: Span, **wanted: object) -> Page:
    """`wanted` gives the values of columns, where None matches all."""
    key, query = _LOGS[log]
    columns = key.table.c
    for name, value in wanted.items():
        if value is not None:
            query = query.where(columns[name] == value)
    query = query.where(columns.incident == incident)
    query = query.limit(span.limit + 1)  # the extra row shows whether another page follows
    query = query.order_by(key.desc() if span.newest_first else key)
    if span.after is not None:
        query = query.where(key < span.after if span.newest_first else key > span.after)
    async with database.snapshot() as connection:
        if incident != NO_INCIDENT:
            await incident_row(connection, incident)
        rows = [row._asdict() for row in await connection.execute(query)]
    entries = [row | row.get("document", {}) for row in rows[: span.limit]]
    has_more = len(rows) > span.limit
    return Page(items=entries, next=entries[-1][key.name] if has_more else None)


class Event(NamedTuple):
    """One entry of an incident's event stream."""

    number: int
    kind: str
    data: str  # JSON


class Stream(NamedTuple):
    """An incident's events, as a client begins to follow them."""

    incident: str
    opened_at: datetime  # tells the incident from a later one with the same id
    newest: int
    newest_of_deleted: int  # of earlier incidents with the same id; -1 if there were none

    def resumes_after(self, number: int) -> bool:
        """Whether that event can only be this incident's."""
        return self.newest_of_deleted < number <= self.newest


async def event_stream(database: Database, incident: str) -> Stream:
    earlier = select(deleted_incidents.c.event_count).where(deleted_incidents.c.id == incident)
    async with database.statement() as connection:
        row = await incident_row(connection, incident)
        newest_of_deleted = await connection.scalar(earlier) or -1
    return Stream(incident, row.created_at, row.event_count, newest_of_deleted)


async def events_after(database: Database, stream: Stream, number: int) -> list[Event]:
    """Raises NotFound once the incident has been deleted."""
    wanted = {"incident": stream.incident, "opened_at": stream.opened_at, "after": number}
    async with database.statement() as connection:
        rows = (await connection.execute(_EVENTS_AFTER, wanted)).all()
    if not rows:
        raise NotFound(f"the incident {stream.incident!r} has been deleted")
    return [Event(*row) for row in rows if row.number is not None]
