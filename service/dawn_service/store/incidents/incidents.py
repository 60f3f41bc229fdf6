"""Making, changing and reading incidents."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import Field, ValidationError
from pydantic_core import from_json
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert

from dawn_service.domain.history.journal import JournalEntry, of_settings
from dawn_service.domain.incidents.incident import Incident, IsExercise, LaidGrid, Settings
from dawn_service.domain.plans.plan import Plan
from dawn_service.errors import Conflict, DawnError, explain
from dawn_service.store.db import journal
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, notes
from dawn_service.store.db.transaction import Change, changing, incident_from, incident_row
from dawn_service.store.ground import versions
from dawn_service.store.plans.plans import add_plan


class IncidentRecord(Settings):
    """An incident's settings, grid and present status."""

    id: str
    grid: LaidGrid
    created_at: datetime
    closed_at: datetime | None
    imported: bool = Field(description="If so, only the squares that are listed belong to it.")
    exercise: IsExercise
    report_count: int = Field(description="Distinct reports accepted.")
    held_plan: int | None = Field(description="The plan whose orders await approval.")
    plan_is_current: bool = Field(description="False while a change awaits its plan.")


def _record(row: Row) -> IncidentRecord:
    current = row.planned_revision == row.revision
    return IncidentRecord.model_validate(
        {**row._asdict(), **row.settings, "plan_is_current": current}
    )


async def create(database: Database, incident: Incident) -> IncidentRecord:
    async with creating(database, incident):
        pass
    return await read(database, incident.id)


@asynccontextmanager
async def creating(database: Database, incident: Incident) -> AsyncIterator[Change]:
    """The new incident appears together with all that is added to it inside the block."""
    incident.check_range()
    times = dict.fromkeys(("created_at", "clock", "cover_changed_at"), func.now())
    counters = ("report_count", "event_count", "plan_count")
    revisions = ("revision", "major_revision", "planned_revision")
    new = insert(incidents).values(
        id=incident.id,
        grid=LaidGrid.of(incident).model_dump(),
        settings=incident.settings.model_dump(),
        imported=incident.imported,
        exercise=incident.exercise,
        **times,
        **dict.fromkeys(counters + revisions, 0),
    )
    async with database.transaction() as connection:
        if not (await connection.execute(new.on_conflict_do_nothing())).rowcount:
            raise Conflict(f"there is already an incident {incident.id!r}")
        await connection.execute(
            insert(notes).values(incident=incident.id, assessed_at=func.now(), dark=[])
        )
        change = Change(connection, await incident_row(connection, incident.id))
        add_plan(change, Plan())
        change.log(JournalEntry("incident", "opened", {}, journal.operator()))
        yield change
        await change.finish()


async def load(database: Database, incident: str) -> Incident:
    async with database.statement() as connection:
        return incident_from(await incident_row(connection, incident))


async def as_of(connection: Connection, incident: str, at: datetime) -> Incident:
    """With the settings and grid of that time."""
    present = incident_from(await incident_row(connection, incident))
    replaced = await versions.replaced_since(connection, incident, ["settings", "grid"], at)
    if old_grid := replaced.get(("grid", "")):
        spec = LaidGrid.model_validate_json(old_grid)
        present = replace(present, spec=spec, grid=spec.lay())
    old_settings = from_json(replaced.get(("settings", "")) or b"{}")
    settings = Settings.model_validate(dict(present.settings) | old_settings)
    return replace(present, settings=settings)


async def read(database: Database, incident: str) -> IncidentRecord:
    async with database.statement() as connection:
        return _record(await incident_row(connection, incident))


async def read_all(database: Database) -> list[IncidentRecord]:
    async with database.statement() as connection:
        rows = await connection.execute(select(incidents).order_by(incidents.c.created_at))
    return [_record(row) for row in rows]


async def change_settings(database: Database, incident: str, changes: Mapping[str, Any]) -> None:
    async with changing(database, incident) as change:
        before = change.incident.settings
        try:
            settings = Settings.model_validate({**before.model_dump(), **changes})
        except ValidationError as error:
            raise DawnError(explain(error)) from None
        replace(change.incident, settings=settings).check_range()
        await versions.keep(change, "settings", "", before.model_dump_json().encode())
        change.set(settings=settings.model_dump())
        change.emit("incident", settings)
        change.log(*of_settings(before, settings, journal.operator()))
        if not settings.plans_like(before):
            change.replan()


async def set_closed(database: Database, incident: str, *, closed: bool) -> None:
    async with changing(database, incident) as change:
        if closed != (change.incident.closed_at is not None):
            closed_at = change.now if closed else None
            change.set(closed_at=closed_at)
            change.emit("incident", {"closed_at": closed_at})
            what = "closed" if closed else "reopened"
            change.log(JournalEntry("incident", what, {}, journal.operator()))
            change.replan()
