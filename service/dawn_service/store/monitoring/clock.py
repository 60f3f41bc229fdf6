"""Notices when the service's clock, which is the database's, steps; and keeps ages true."""

import time
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import func, select, union_all, update

from dawn_service.domain.clocks import ClockStep
from dawn_service.store.db import tables
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import acknowledgements, incidents
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.monitoring import notes
from dawn_service.store.teams import teams

_MIN_STEP_S = 2
_NOW = select(func.clock_timestamp())
_OPEN = select(incidents.c.id).where(incidents.c.closed_at.is_(None))
_contacts = union_all(
    select(tables.vehicles.c.incident, tables.vehicles.c.last_contact_at),
    select(tables.teams.c.incident, tables.teams.c.contact_at).where(~tables.teams.c.checked_out),
).subquery()
_last_contact = func.max(_contacts.c.last_contact_at)
_HEARD_IN_THE_FUTURE = (
    select(_contacts.c.incident, _last_contact)
    .group_by(_contacts.c.incident)
    .having(_last_contact > func.clock_timestamp() + timedelta(seconds=_MIN_STEP_S))
)


class _Reading(NamedTuple):
    """The service's clock showed `at` at some moment between two monotonic times."""

    at: datetime
    earliest_s: float
    latest_s: float


class ClockWatch:
    """Compares the service's clock with this process's monotonic one."""

    def __init__(self) -> None:
        self._last: _Reading | None = None

    async def check(self, database: Database) -> float:
        """Mends what a step has spoiled. Returns how far the clock moved since the last check."""
        async with database.statement() as connection:
            asked_s = time.monotonic()
            now: datetime = (await connection.execute(_NOW)).scalar_one()
        reading, last = _Reading(now, asked_s, time.monotonic()), self._last
        moved_s = (now - last.at).total_seconds() if last else 0
        if last:
            least_s, max_s = asked_s - last.latest_s, reading.latest_s - last.earliest_s
            if not least_s - _MIN_STEP_S <= moved_s <= max_s + _MIN_STEP_S:
                await _mend_all(database, ClockStep(now, moved_s - (least_s + max_s) / 2, max_s))
        else:
            await _mend_step_while_stopped(database, now)
        self._last = reading
        return moved_s


async def _mend_all(database: Database, step: ClockStep) -> None:
    async with database.statement() as connection:
        open_incidents = list(await connection.scalars(_OPEN))
    for incident in open_incidents:
        async with changing(database, incident) as change:
            await _mend(change, step)


async def _mend_step_while_stopped(database: Database, now: datetime) -> None:
    async with database.statement() as connection:
        affected = (await connection.execute(_HEARD_IN_THE_FUTURE)).all()
    for incident, last_contact_at in affected:
        async with changing(database, incident) as change:
            # How long the service was stopped is not known, so no position is left fresh.
            by_s = (now - last_contact_at).total_seconds()
            await _mend(change, ClockStep(now, by_s - change.incident.settings.silence_limit_s, 0))


async def _mend(change: Change, step: ClockStep) -> None:
    incident, connection, noted = change.incident.id, change.connection, await notes.read(change)
    if noted.clock_step and step.is_same_as(noted.clock_step):
        return
    fleet = await vehicles.fleet(connection, incident)
    await vehicles.save(change, [(vehicle, vehicle.after_step(step)) for vehicle in fleet])
    roster = (await teams.load(connection, incident)).values()
    await teams.save(change, [(team, team.after_step(step)) for team in roster])
    mended = {"clock_step": step, "review_at": step.at, "assessed_at": change.tick()}
    if step.by_s < 0:
        shift = timedelta(seconds=step.by_s)
        mended["dark"] = [d.model_copy(update={"since": step.carry(d.since)}) for d in noted.dark]
        mended["alerts"] = {name: step.carry(at) for name, at in (noted.alerts or {}).items()}
        await connection.execute(
            update(acknowledgements)
            .where(acknowledgements.c.incident == incident)
            .values(since=acknowledgements.c.since + shift)
        )
        change.set(revisit_at=change.before.revisit_at and step.at)
    await connection.execute(
        update(tables.notes).where(tables.notes.c.incident == incident).values(mended)
    )
    change.tick()
    change.reassess()
