"""Adding and undoing radio checks. Every kind of device comes through `add`.

The checks that the estimator is given are marked `kept`, so that nothing else reads them all.
"""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic_core import to_json
from sqlalchemy import BigInteger, ColumnElement, bindparam, delete, func, select, update
from sqlalchemy.dialects.postgresql import ARRAY

from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.radio.checks import MAX_CHECKS, AddedChecks, LoggedCheck, RadioCheck
from dawn_service.domain.radio.evidence import Observation, thinned
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import bulk, journal
from dawn_service.store.db.tables import radio_checks as table
from dawn_service.store.db.transaction import Change
from dawn_service.store.radio import listeners

_OF_INCIDENT = table.c.incident == bindparam("of_incident")
_LAST_NUMBER = select(func.max(table.c.number)).where(_OF_INCIDENT)
_KNOWN = bulk.matching(table, ["key"], [table.c.key])
_CANDIDATES = (
    select(table.c.number, table.c.team, table.c.spot, table.c.kept)
    .where(_OF_INCIDENT)
    .order_by(table.c.at.desc(), table.c.number.desc())
)
_LISTED = table.c.number == func.any(bindparam("numbers", type_=ARRAY(BigInteger)))
_MARK = update(table).where(_OF_INCIDENT, _LISTED).values(kept=bindparam("is_kept"))
_FORGET = delete(table).where(_OF_INCIDENT, _LISTED, table.c.overheard)
_MAX_NUMBER = 2**63 - 1


async def add(
    change: Change, checks: Sequence[RadioCheck], *, overheard: bool = False
) -> AddedChecks:
    """Stores all of the checks as one batch, or raises DawnError and stores none.

    `overheard` is for checks that nobody asked for, such as a mesh's signal levels. They teach
    as much, but are neither logged nor listed, and are deleted once they have been thinned out.
    The next assessment learns from the checks; `learning.refresh` does so at once.
    """
    if change.incident.closed_at:
        raise Conflict("the incident is closed")
    times = [min(check.at or change.wall_time, change.wall_time) for check in checks]
    observations = await listeners.observations_of(change, checks, times)
    scope = {"of_incident": change.incident.id}
    batch = (await change.connection.scalar(_LAST_NUMBER, scope) or 0) + 1

    keys = [
        _key(check, observation, change.now)
        for check, observation in zip(checks, observations, strict=True)
    ]
    seen = await _stored_keys(change, keys)
    rows: list[dict[str, Any]] = []
    for key, check, observation, at in zip(keys, checks, observations, times, strict=True):
        if key not in seen:
            seen.add(key)
            own = {"number": batch + len(rows), "key": key, "at": at, "relay": check.relay}
            shared = {"batch": batch, "received_at": change.now, "overheard": overheard}
            rows.append(own | shared | _columns(observation))
    if rows:
        await _check_room(change, batch + len(rows) - 1)
        await bulk.put(change.connection, table, change.incident.id, rows)
        await _thin(change, table.c.kept)
        _announce(change)
        if not overheard:
            _log(change, "checked", rows)
    return AddedChecks(
        added=len(rows),
        repeats=len(checks) - len(rows),
        batch=batch if rows else None,
        numbers=[row["number"] for row in rows],
    )


async def undo(change: Change, number: int) -> LoggedCheck:
    """It stays in the list. Undoing it again changes nothing."""
    if abs(number) <= _MAX_NUMBER:
        mine = (table.c.number == number) & ~table.c.overheard
        await _undo(change, mine)
        query = select(table).where(table.c.incident == change.incident.id, mine)
        if row := (await change.connection.execute(query)).first():
            return LoggedCheck.model_validate(row, from_attributes=True)
    raise NotFound(f"this incident has no radio check {number}")


async def undo_batch(change: Change, batch: int) -> int:
    """Returns how many checks that undid."""
    if abs(batch) <= _MAX_NUMBER:
        # A batch is named after its first check, so the index finds it.
        mine = (table.c.number >= batch) & (table.c.batch == batch) & ~table.c.overheard
        query = select(table.c.number).where(table.c.incident == change.incident.id, mine)
        if await change.connection.scalar(query.limit(1)):
            return await _undo(change, mine)
    raise NotFound(f"this incident has no batch {batch} of radio checks")


async def _undo(change: Change, which: ColumnElement[bool]) -> int:
    if change.incident.closed_at:
        raise Conflict("the incident is closed")
    standing = table.c.undone_at.is_(None)
    # The key is given up, so that a file can be loaded again after it was undone.
    undone = await change.connection.execute(
        update(table)
        .where(table.c.incident == change.incident.id, which, standing)
        .values(undone_at=change.now, kept=False, key=None)
        .returning(table.c.team, table.c.heard, table.c.lat, table.c.lon)
    )
    if rows := [row._asdict() for row in undone]:
        await _thin(change, standing)  # those that they displaced count again
        _announce(change)
        _log(change, "unchecked", rows)
    return len(rows)


def _key(check: RadioCheck, observation: Observation, now: datetime) -> str:
    """The same for a check and its repeats."""
    said = [
        check.at or now,
        observation.lat,
        observation.lon,
        check.heard,
        check.margin_db,
        check.relay,
    ]
    identity = [check.team, check.id or [*said, check.relay_place]]
    return hashlib.blake2b(to_json(identity), digest_size=12).hexdigest()


async def _stored_keys(change: Change, keys: Sequence[str]) -> set[str]:
    asked = bulk.arrays(table, [{"key": key} for key in keys], ["key"])
    return set(await change.connection.scalars(_KNOWN, {"incident": change.incident.id, **asked}))


def _columns(observation: Observation) -> dict[str, Any]:
    return observation._asdict() | {
        "listeners": to_json(observation.listeners).decode(),
        "kept": True,
    }


async def _check_room(change: Change, last_number: int) -> None:
    if last_number > MAX_CHECKS:  # overheard observations use up numbers, but not room
        count = select(func.count()).where(table.c.incident == change.incident.id)
        if (await change.connection.scalar(count) or 0) >= MAX_CHECKS:
            raise Conflict(f"an incident holds at most {MAX_CHECKS:,} radio checks")


async def _thin(change: Change, among: ColumnElement[bool]) -> None:
    scope = {"of_incident": change.incident.id}
    rows = (await change.connection.execute(_CANDIDATES.where(among), scope)).all()
    chosen = {rows[index][0] for index in thinned([(team, spot) for _, team, spot, _ in rows])}
    marked = {number for number, _, _, is_kept in rows if is_kept}
    if dropped := list(marked - chosen):
        await change.connection.execute(_FORGET, scope | {"numbers": dropped})
        await change.connection.execute(_MARK, scope | {"numbers": dropped, "is_kept": False})
    if restored := list(chosen - marked):
        await change.connection.execute(_MARK, scope | {"numbers": restored, "is_kept": True})


def _announce(change: Change) -> None:
    change.set(evidence_revision=change.before.evidence_revision + 1)
    change.reassess()


def _log(change: Change, what: str, rows: Sequence[dict[str, Any]]) -> None:
    facts = {"count": len(rows), "heard": sum(row["heard"] for row in rows)}
    if len(rows) == 1:
        facts |= {
            name: rows[0][name] for name in ("lat", "lon", "team") if rows[0][name] is not None
        }
    change.log(JournalEntry("radio_check", what, facts, journal.operator()))
