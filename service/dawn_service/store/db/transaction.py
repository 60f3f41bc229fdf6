"""One transaction on one incident: its lock, its clock, its counters and its wake-ups."""

from collections.abc import AsyncIterator, Hashable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from dataclasses import fields
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any, Literal, cast

from pydantic_core import from_json, to_json
from sqlalchemy import (
    Executable,
    Insert,
    Table,
    Text,
    Update,
    bindparam,
    case,
    delete,
    func,
    select,
    update,
)

from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.plans.replanning import Need, later_s
from dawn_service.domain.values import is_id
from dawn_service.errors import NotFound
from dawn_service.store.db import audit, bulk, journal
from dawn_service.store.db.connection import Connection, Row, StatementRefused
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import CHANNEL, Topic
from dawn_service.store.db.tables import events, incidents

MAX_EVENTS = 10_000
_TRIM_EVERY = 100
_TICK = timedelta(microseconds=1)

EventKind = Literal[
    "reset",
    "caption",
    "incident",
    "features",
    "squares",
    "teams",
    "vehicles",
    "plan",
    "orders",
    "coverage",
    "rejects",
    "alerts",
    "radio",
]

READ = select(incidents, func.clock_timestamp().label("now")).where(
    incidents.c.id == bindparam("incident")
)
# Deleting an incident takes this advisory lock, and may take long. Writers then find no incident
# instead of waiting, since other incidents' messages queue behind theirs.
DELETION_KEY = func.hashtextextended("delete " + bindparam("incident", type_=Text), 0)
_IS_NOT_BEING_DELETED = case(
    (incidents.c.closed_at.is_(None), True),
    else_=func.pg_try_advisory_xact_lock_shared(DELETION_KEY),
)
_LOCK = (
    READ.where(_IS_NOT_BEING_DELETED)
    .add_columns(
        # A writer that is paused or cut off must not keep the lock from its successor.
        func.set_config("idle_in_transaction_session_timeout", "4s", True),
        # PostgreSQL would keep a full scan, chosen for a tiny table, while a burst fills the table.
        func.set_config("enable_seqscan", "off", True),
    )
    .with_for_update(key_share=True)
)
_DROP_EVENTS = delete(events).where(
    events.c.incident == bindparam("incident"), events.c.number <= bindparam("last")
)
_EVENT_COLUMNS = ("number", "kind", "data")
_FINISH = (
    update(incidents)
    .add_cte(bulk.insertion(events, _EVENT_COLUMNS).cte())
    .where(incidents.c.id == bindparam("of_incident"))
    .returning(func.pg_notify(CHANNEL, bindparam("signal")))
)


@cache
def _finish_with(writes: tuple[Insert | Update, ...]) -> Update:
    return _FINISH.add_cte(*(write.cte() for write in writes))


async def incident_row(connection: Connection, incident: str, query: Executable = READ) -> Row:
    """The incident's row, with the database's time as `now`."""
    row = None
    if is_id(incident):
        row = (await connection.execute(query, {"incident": incident})).first()
    if row is None:
        raise NotFound(f"there is no incident {incident[:64]!r}")
    return row


@contextmanager
def unless_deleted() -> Iterator[None]:
    """Around an insertion that does not hold its incident's lock."""
    try:
        yield
    except StatementRefused as refusal:
        if not refusal.lacks_parent:
            raise
        raise NotFound("the incident has just been deleted") from None


def incident_from(row: Row) -> Incident:
    grid, settings = to_json(row.grid), to_json(row.settings)
    return _incident(row.id, grid, settings, row.closed_at, row.imported, row.exercise)


@lru_cache(maxsize=1024)
def _incident(
    name: str,
    grid: bytes,
    settings: bytes,
    closed_at: datetime | None,
    imported: bool,
    exercise: bool,
) -> Incident:
    """Cached, since validating the same settings for every message would be slow."""
    laid = from_json(grid)
    grid_fields = {field.name: laid[field.name] for field in fields(Grid) if field.name in laid}
    return Incident(
        name,
        GridSpec.model_validate(laid),
        Grid(**grid_fields),
        Settings.model_validate(from_json(settings)),
        closed_at,
        imported,
        exercise,
    )


class Change:
    """A transaction that holds one incident's lock.

    It gathers counters, events, log entries, wake-ups and deferred writes, and sends them as one
    statement in `finish`. `before` is the incident's row as the change found it.
    """

    def __init__(self, connection: Connection, row: Row) -> None:
        self.connection = connection
        self.before = row
        self.incident = incident_from(row)
        # Logs are kept by `now`, which never goes back. Ages are measured by `wall_time`.
        self.now: datetime = max(row.now, row.clock + _TICK)
        self.wall_time: datetime = row.now
        self._updates: dict[str, Any] = {}
        self._events: list[tuple[EventKind, Any]] = []
        self._topics: set[Topic] = set()
        self._deferred: list[Insert | Update] = []
        self._deferred_values: dict[str, Any] = {}
        self._gathered: dict[Insert, dict[Hashable, Mapping[str, Any]]] = {}

    def tick(self) -> datetime:
        """A time later than any that this incident has handed out."""
        self.now += _TICK
        return self.now

    def set(self, **columns: Any) -> None:
        """Sets columns of the incident's row, when the change finishes."""
        self._updates.update(columns)

    def defer(self, write: Insert | Update, values: Mapping[str, Any]) -> None:
        """Leaves a write to the last statement, so no read in this change sees it.

        `write` is a module's constant, and may use the parameter `of_incident`.
        """
        assert self._deferred_values.keys().isdisjoint(values), "two writes share a parameter"
        self._deferred.append(write)
        self._deferred_values.update(values)

    def gather(self, write: Insert, row: Mapping[str, Any], key: Hashable = None) -> None:
        """Adds a row to a deferred `bulk.insertion`, in place of any with the same `key`."""
        rows = self._gathered.setdefault(write, {})
        rows[len(rows) if key is None else key] = row

    def log(self, *entries: JournalEntry) -> None:
        """Adds lines to the incident's log. A change that does not call this leaves none."""
        for entry in entries:
            self.gather(journal.ADD, journal.as_row(entry, self.now))

    def require(self, need: Need) -> None:
        """Asks for whatever the need calls for: a plan now or later, or only an assessment."""
        if need >= Need.MINOR_PLAN:
            self.replan(major=need is Need.MAJOR_PLAN)
        elif need >= Need.ASSESSMENT:
            self.reassess()
        if need is Need.LATER_PLAN:
            due_at = self.wall_time + timedelta(seconds=later_s(self.incident))
            self.set(revisit_at=min(due_at, self.before.revisit_at or due_at))

    def replan(self, *, major: bool = True) -> None:
        """A major change gives a new plan; a minor one only if the plan comes out different."""
        self.set(revision=self.before.revision + 1)
        if self.before.revision == self.before.planned_revision:
            self.set(outdated_since=self.now)
        self.wake("revision")
        if major:
            self.set(major_revision=self.before.revision + 1)
        self.reassess()

    def reassess(self) -> None:
        """Asks for cover and alerts to be assessed again."""
        self.set(cover_changed_at=self.now)

    def emit(self, kind: EventKind, data: Any) -> None:
        """Adds an event to the stream that clients follow."""
        self._events.append((kind, data))
        self.wake("events")

    def wake(self, topic: Topic) -> None:
        """Notifies the topic's subscribers, in every process, once the change commits."""
        self._topics.add(topic)

    async def finish(self, *, audited: bool = True) -> None:
        """Sends all that the change has gathered. The caller then commits."""
        await self._trim_events()
        if audited:
            await audit.record(self.connection, self.incident.id)
        self._defer_gathered_rows()
        if self._updates or self._events or self._deferred or self._topics:
            statement = _finish_with(tuple(self._deferred))
            await self.connection.execute(statement, self._final_parameters())

    @property
    def _event_count(self) -> int:
        stored: int = self.before.event_count
        return stored + len(self._events)

    async def _trim_events(self) -> None:
        """Keeps about `MAX_EVENTS`, by deleting old ones once in every `_TRIM_EVERY`."""
        if self._event_count // _TRIM_EVERY > self.before.event_count // _TRIM_EVERY:
            too_old = {"incident": self.incident.id, "last": self._event_count - MAX_EVENTS}
            await self.connection.execute(_DROP_EVENTS, too_old)

    def _defer_gathered_rows(self) -> None:
        for write, by_key in self._gathered.items():
            rows = list(by_key.values())
            table = cast(Table, write.table)
            self.defer(write, bulk.arrays(table, rows, list(rows[0])))

    def _final_parameters(self) -> dict[str, Any]:
        first_number = self.before.event_count + 1
        event_rows = [
            {"number": number, "kind": kind, "data": data}
            for number, (kind, data) in enumerate(self._events, first_number)
        ]
        return {
            "of_incident": self.incident.id,
            "signal": " ".join([self.incident.id, *self._topics]),
            "clock": self.now,
            "event_count": self._event_count,
            **self._updates,
            **bulk.arrays(events, event_rows, _EVENT_COLUMNS),
            **self._deferred_values,
        }


@asynccontextmanager
async def changing(
    database: Database, incident: str, *, audited: bool = True
) -> AsyncIterator[Change]:
    """Locks the incident, and commits when the block ends.

    Pass `audited=False` for what no operator asked for, such as a device's fix or an assessment.
    """
    async with database.transaction() as connection:
        change = Change(connection, await incident_row(connection, incident, _LOCK))
        yield change
        await change.finish(audited=audited)
