"""Notices when the service's clock, which is the database's, steps, and corrects stored times."""

import time
from datetime import datetime, timedelta

from sqlalchemy import func, select, union_all, update

from dawn_service.domain.clocks import (
    MIN_STEP_S,
    ClockReading,
    ClockStep,
    step_between,
    step_while_stopped,
)
from dawn_service.store.db import tables
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import acknowledgements, incidents
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.monitoring import notes
from dawn_service.store.teams import teams

PAUSE_S = 5  # a longer gap between two reviews was a sleep, a step of the clock or an outage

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
    .having(_last_contact > func.clock_timestamp() + timedelta(seconds=MIN_STEP_S))
)


class ClockWatch:
    """Compares the service's clock with this process's monotonic one."""

    def __init__(self) -> None:
        self._last: ClockReading | None = None

    async def check(self, database: Database) -> float:
        """Corrects for any step. Returns how far the clock has moved since the last check."""
        reading = await read_clock(database)
        last = self._last
        if last is None:
            await _correct_for_step_while_stopped(database, reading.at)
        elif step := step_between(last, reading):
            await _correct_open_incidents(database, step)
        self._last = reading
        return (reading.at - last.at).total_seconds() if last else 0


async def read_clock(database: Database) -> ClockReading:
    async with database.statement() as connection:
        asked_s = time.monotonic()
        now: datetime = (await connection.execute(_NOW)).scalar_one()
    return ClockReading(now, asked_s, time.monotonic())


async def _correct_open_incidents(database: Database, step: ClockStep) -> None:
    async with database.statement() as connection:
        open_incidents = await connection.scalars(_OPEN)
    for incident in open_incidents:
        async with changing(database, incident) as change:
            await _correct(change, step)


async def _correct_for_step_while_stopped(database: Database, now: datetime) -> None:
    async with database.statement() as connection:
        affected = (await connection.execute(_HEARD_IN_THE_FUTURE)).all()
    for incident, last_contact_at in affected:
        async with changing(database, incident) as change:
            silence_limit_s = change.incident.settings.silence_limit_s
            await _correct(change, step_while_stopped(now, last_contact_at, silence_limit_s))


async def _correct(change: Change, step: ClockStep) -> None:
    incident, connection = change.incident.id, change.connection
    noted = await notes.read(change)
    if noted.clock_step and step.is_same_as(noted.clock_step):
        return  # another replica has done it

    fleet = await vehicles.fleet_as_saved(connection, incident)
    await vehicles.save(change, [(vehicle, vehicle.after_step(step)) for vehicle in fleet])
    roster = (await teams.load(connection, incident)).values()
    await teams.save(change, [(team, team.after_step(step)) for team in roster])

    corrected = {"clock_step": step, "review_at": step.at, "assessed_at": change.tick()}
    if step.by_s < 0:
        corrected["dark"] = [
            square.model_copy(update={"since": step.carry(square.since)}) for square in noted.dark
        ]
        corrected["alerts"] = {
            alert_id: step.carry(since) for alert_id, since in noted.open_since.items()
        }
        await connection.execute(
            update(acknowledgements)
            .where(acknowledgements.c.incident == incident)
            .values(since=acknowledgements.c.since + timedelta(seconds=step.by_s))
        )
        change.set(revisit_at=step.at if change.before.revisit_at else None)
    own_notes = update(tables.notes).where(tables.notes.c.incident == incident)
    await connection.execute(own_notes.values(corrected))

    change.tick()  # so that the change below is later than `assessed_at`
    change.reassess()
