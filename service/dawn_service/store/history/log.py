"""One log, merged from the journal, reports, orders and dark spells as it is read."""

from collections.abc import AsyncIterator, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, get_args

from sqlalchemy import Column, ColumnElement, Select, func, select

from dawn_service.domain.history import sentences
from dawn_service.domain.history.journal import JournalEntry, Kind
from dawn_service.domain.history.log import MAX_NOTES, LogEntry
from dawn_service.errors import Conflict
from dawn_service.store.db import tables
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import journal, orders, reports
from dawn_service.store.db.transaction import changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.teams import dark_spells, teams

FOLD_OVER = 12  # more than this of one kind in one minute become one line
ID_PATTERN = r"^[0-9]{1,17}-[0-9]{1,2}-[0-9]{1,18}$"

_KINDS: tuple[Kind, ...] = get_args(Kind)
_NEVER_FOLDED: set[Kind] = {"note", "incident", "emergency", "message"}
_MINUTE = timedelta(minutes=1)
_EPOCH = datetime.fromtimestamp(0, UTC)


class _Source(NamedTuple):
    """Where the entries of one kind are kept. Each has an index by incident and time."""

    rank: int  # its place in `_SOURCES`, which orders entries of the same moment
    kind: Kind
    at: Column[datetime]
    conditions: tuple[ColumnElement[bool], ...] = ()

    def rows(self, incident: str, since: datetime | None, until: datetime | None) -> Select[Any]:
        table = self.at.table
        columns = (column for column in table.c if column.name != "team_before")
        query: Select[Any] = select(*columns).where(table.c.incident == incident, *self.conditions)
        if since:
            query = query.where(self.at >= since)
        if until:
            query = query.where(self.at < until)
        return query


def _waypoint(table: Any) -> Any:
    return func.concat(table.c.waypoint["lat"].astext, " ", table.c.waypoint["lon"].astext)


_earlier = orders.alias()
_last_waypoint = (
    select(_waypoint(_earlier))
    .where(_earlier.c.incident == orders.c.incident, _earlier.c.vehicle == orders.c.vehicle)
    .where(_earlier.c.seq < orders.c.seq)
    .order_by(_earlier.c.seq.desc())
    .limit(1)
    .scalar_subquery()
)
# An order that leaves a vehicle where it is, with other squares to cover, is no news.
_MOVES = _waypoint(orders) != func.coalesce(_last_waypoint, " ")
_IN_OWN_TABLES: dict[Kind, _Source] = {
    "report": _Source(_KINDS.index("report"), "report", reports.c.received_at),
    "order": _Source(_KINDS.index("order"), "order", orders.c.issued_at, (_MOVES,)),
}
# A rank is part of an entry's id, so this one is fixed and later kinds come after it.
_SPELLS = _Source(13, "dark", tables.dark_spells.c.began_at)
_RANKS = [rank for rank in range(len(_KINDS) + 1) if rank != _SPELLS.rank]
_SOURCES = [
    _IN_OWN_TABLES.get(kind) or _Source(rank, kind, journal.c.at, (journal.c.kind == kind,))
    for rank, kind in zip(_RANKS, _KINDS, strict=True)
]
_SOURCES.insert(_SPELLS.rank, _SPELLS)

_Key = tuple[datetime, int, int]  # time, the source's rank, and the number within the source


class _Line(NamedTuple):
    """A line of the log before it is worded."""

    key: _Key
    row: Row
    total: int = 1  # over 1 if it stands for a folded minute


@dataclass(frozen=True)
class Wanted:
    """Which entries are wanted: from `since` on and before `until`, of these kinds or of all."""

    since: datetime | None = None
    until: datetime | None = None
    kinds: Collection[Kind] = ()
    newest_first: bool = True
    fold: bool = True  # a minute with over `FOLD_OVER` of one kind becomes one line

    @property
    def sources(self) -> list[_Source]:
        return [source for source in _SOURCES if not self.kinds or source.kind in self.kinds]


class Reader:
    """Reads one incident's log within a snapshot."""

    def __init__(self, connection: Connection, row: Row) -> None:
        self._connection = connection
        self._incident = row.id
        self._closed_at: datetime | None = row.closed_at
        self.now = incident_from(row).capped_at_closing(row.now)

    async def page(self, wanted: Wanted, limit: int, after: str | None = None) -> list[LogEntry]:
        """Merges the sources by time, from beyond the entry whose id is `after`."""
        cursor = _key_of(after) if after else None
        if cursor:
            wanted = _from_minute_of(cursor[0], wanted)
        streams = [self._lines(source, wanted, limit, cursor) for source in wanted.sources]
        heads = {stream: line for stream in streams if (line := await anext(stream, None))}
        first_of = max if wanted.newest_first else min
        lines: list[_Line] = []
        while heads and len(lines) < limit:
            stream = first_of(heads, key=lambda each: heads[each].key)
            lines.append(heads.pop(stream))
            if len(lines) < limit and (line := await anext(stream, None)):
                heads[stream] = line
        return await self._worded(lines)

    async def counts(self, wanted: Wanted) -> dict[Kind, int]:
        found: dict[Kind, int] = {}
        for source in wanted.sources:
            count, _ = await self._tally(source, wanted.since, wanted.until)
            found[source.kind] = found.get(source.kind, 0) + count
        return found

    async def longest_spells(self, limit: int, since: datetime | None = None) -> list[LogEntry]:
        """The longest of the dark spells that were not over by `since`."""
        spell = tables.dark_spells.c
        end = func.coalesce(spell.ended_at, self.now)
        query = _SPELLS.rows(self._incident, None, None).order_by(spell.began_at - end)
        query = query.where(end >= since) if since else query
        rows = await self._connection.execute(query.limit(limit))
        return await self._worded([_line(_SPELLS, row) for row in rows])

    def spell_fields(self, row: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
        spell = dark_spells.from_row(row)
        if self._closed_at and not spell.ended_at:  # the assessment that ends it is yet to come
            spell = spell.ended(self._closed_at, "closed")
        main_cause = next(iter(spell.by_cause(self.now)))
        text = sentences.of_spell(spell, self.now, names)
        return vars(spell) | {"team": spell.team, "what": main_cause, "text": text}

    async def _lines(
        self, source: _Source, wanted: Wanted, limit: int, cursor: _Key | None
    ) -> AsyncIterator[_Line]:
        """A source's lines beyond the cursor, read only as far as they are taken."""
        is_folded = wanted.fold and source.kind not in _NEVER_FOLDED
        size = limit + FOLD_OVER
        if is_folded:
            lines = self._folded(source, wanted, size)
        else:
            lines = self._plain(source, wanted, size, cursor)
        async for line in lines:
            if not cursor or (line.key < cursor if wanted.newest_first else line.key > cursor):
                yield line

    async def _plain(
        self, source: _Source, wanted: Wanted, size: int, cursor: _Key | None
    ) -> AsyncIterator[_Line]:
        beyond = [_beyond(source, cursor, wanted.newest_first)] if cursor else []
        for line in await self._batch(source, wanted, size, *beyond):
            yield line

    async def _folded(
        self, source: _Source, wanted: Wanted, full_size: int
    ) -> AsyncIterator[_Line]:
        """Reads batch after batch, and yields a crowded minute as one line with its count."""
        size = full_size
        while True:
            batch = await self._batch(source, wanted, size)
            minutes: dict[datetime, list[_Line]] = {}
            for line in batch:
                minutes.setdefault(_minute_of(line.key[0]), []).append(line)
            is_last = len(batch) < size
            if not is_last and len(minutes[_minute_of(batch[-1].key[0])]) <= FOLD_OVER:
                minutes.popitem()  # it may be cut short, so the next batch starts with it
            for minute, lines in minutes.items():
                if len(lines) > FOLD_OVER:
                    since = max(minute, wanted.since or minute)
                    until = min(minute + _MINUTE, wanted.until or minute + _MINUTE)
                    total, first_at = await self._tally(source, since, until)
                    yield _Line((first_at, source.rank, 0), lines[0].row, total)
                else:
                    for line in lines:
                        yield line
            if is_last:
                return
            done = next(reversed(minutes))
            # The minute after a flood is likely another, and a few rows are enough to tell.
            size = FOLD_OVER + 1 if len(minutes[done]) > FOLD_OVER else full_size
            if wanted.newest_first:
                wanted = replace(wanted, until=done)
            else:
                wanted = replace(wanted, since=done + _MINUTE)

    async def _batch(
        self, source: _Source, wanted: Wanted, size: int, *conditions: ColumnElement[bool]
    ) -> list[_Line]:
        order = source.at, source.at.table.c.number
        query = source.rows(self._incident, wanted.since, wanted.until).where(*conditions)
        query = query.order_by(*(key.desc() if wanted.newest_first else key for key in order))
        return [_line(source, row) for row in await self._connection.execute(query.limit(size))]

    async def _tally(
        self, source: _Source, since: datetime | None, until: datetime | None
    ) -> tuple[int, datetime]:
        """How many there are, and the time of the first."""
        rows = source.rows(self._incident, since, until)
        query = rows.with_only_columns(func.count(), func.min(source.at))
        total, first_at = (await self._connection.execute(query)).one()
        return total, first_at

    async def _worded(self, lines: Sequence[_Line]) -> list[LogEntry]:
        named = {team for line in lines if (team := team_of(line.row._asdict()))}
        names = await teams.names(self._connection, self._incident, named)
        driven = {vehicle for line in lines if (vehicle := _vehicle_of(line.row._asdict()))}
        fleet = await vehicles.fleet(self._connection, self._incident, [*driven]) if driven else []
        labels = {vehicle.id: vehicle.label for vehicle in fleet}
        return [self._entry(line, names, labels) for line in lines]

    def _entry(self, line: _Line, names: Mapping[str, str], labels: Mapping[str, str]) -> LogEntry:
        at, rank, number = line.key
        row = line.row._asdict()
        source = _SOURCES[rank]
        label = labels.get(_vehicle_of(row))
        if line.total > 1:
            fields = {"text": sentences.of_many(source.kind, line.total), "count": line.total}
        elif source is _SPELLS:
            fields = self.spell_fields(row, names)
        elif source.kind == "report":
            fields = row | {"text": sentences.of_report(row, names), "report": number}
        elif source.kind == "order":
            fields = row | {"text": sentences.of_order(label or row["vehicle"], row["waypoint"])}
        else:
            fields = journal_fields(row, names, label)
        fields |= {"id": _id_of(line.key), "at": at, "kind": source.kind}
        return LogEntry.model_validate(fields)


def _vehicle_of(row: Mapping[Any, Any]) -> str:
    return str(row.get("vehicle") or (row.get("facts") or {}).get("vehicle") or "")


def journal_fields(
    row: Mapping[str, Any], names: Mapping[str, str], vehicle_name: str | None = None
) -> dict[str, Any]:
    """A row of the journal as the fields of a `LogEntry`. `names` are the teams', by id."""
    entry = JournalEntry(row["kind"], row["what"], row["facts"], row["by"])
    return entry.facts | {
        "text": sentences.of_journal_entry(entry, names, vehicle_name),
        "by": entry.by,
    }


def team_of(row: Mapping[Any, Any]) -> str | None:
    """The team that a row may be about. Journal rows have it in `facts`, spells as `subject`."""
    found: str | None = row.get("facts", row).get("team") or row.get("subject")
    return found


def _line(source: _Source, row: Row) -> _Line:
    return _Line((row[source.at.name], source.rank, row.number), row)


def _minute_of(at: datetime) -> datetime:
    return at.replace(second=0, microsecond=0)


def _id_of(key: _Key) -> str:
    at, rank, number = key
    microseconds = (at - _EPOCH) // timedelta.resolution
    return f"{microseconds}-{rank}-{number}"


def _key_of(entry_id: str) -> _Key:
    microseconds, rank, number = map(int, entry_id.split("-"))
    return _EPOCH + microseconds * timedelta.resolution, rank, number


def _from_minute_of(at: datetime, wanted: Wanted) -> Wanted:
    """The whole of the cursor's minute is read again, so that it folds as it did before."""
    start, end = _minute_of(at), _minute_of(at) + _MINUTE
    if wanted.newest_first:
        return replace(wanted, until=min(end, wanted.until or end))
    return replace(wanted, since=max(start, wanted.since or start))


def _beyond(source: _Source, cursor: _Key, newest_first: bool) -> ColumnElement[bool]:
    """Selects the source's rows that come after the cursor, in the order of reading."""
    at, rank, number = cursor
    own_rank, own_number = source.rank, source.at.table.c.number
    if newest_first:
        ties = own_number < number if own_rank == rank else own_rank < rank
        return (source.at <= at) & ((source.at < at) | ties)
    ties = own_number > number if own_rank == rank else own_rank > rank
    return (source.at >= at) & ((source.at > at) | ties)


async def read(
    database: Database, incident: str, wanted: Wanted, limit: int, after: str | None
) -> list[LogEntry]:
    async with database.snapshot() as connection:
        reader = Reader(connection, await incident_row(connection, incident))
        return await reader.page(wanted, limit, after)


async def add_note(database: Database, incident: str, text: str, by: str) -> LogEntry:
    """A closed incident takes notes too, for its review."""
    notes = Wanted(kinds=["note"])
    async with changing(database, incident) as change:
        counts = await Reader(change.connection, change.before).counts(notes)
        if counts["note"] >= MAX_NOTES:
            raise Conflict(f"an incident holds at most {MAX_NOTES:,} notes")
        change.log(JournalEntry("note", "note", {"text": text}, by))
    just_added = replace(notes, since=change.now, newest_first=False)
    (entry,) = await read(database, incident, just_added, limit=1, after=None)
    return entry
