"""Which squares are dark. Each survey notes them, so that the next knows since when."""

import asyncio
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select, update

from dawn_service.domain.coverage import DarkSquare, find_dark
from dawn_service.store import features, history, squares, vehicles
from dawn_service.store.change import changing, incident_from, incident_row
from dawn_service.store.database import Database
from dawn_service.store.tables import incidents, notes, plans

_OUTDATED = (
    select(incidents.c.id).join(notes).where(incidents.c.cover_changed_at > notes.c.surveyed_at)
)


@dataclass(frozen=True)
class Survey:
    busy_count: int
    dark: list[DarkSquare]


async def survey(database: Database, incident: str) -> Survey:
    mine = notes.c.incident == incident
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        busy = await squares.busy(connection, incident)
        fleet = await vehicles.fleet(connection, incident)
        masts = (await features.load(connection, incident, "mast")).masts
        last = (
            await connection.execute(
                select(notes.c.surveyed_at, notes.c.dark, notes.c.totals).where(mine)
            )
        ).one()
        newest = plans.c.incident == incident, plans.c.id == row.plan_count
        plan = (await connection.execute(select(plans.c.summary).where(*newest))).scalar_one()
    noted = [DarkSquare.model_validate(square) for square in last.dark]
    subject = incident_from(row)
    # Nobody is marked silent while the broker is away, but an old position is no cover.
    heard_since = row.now - timedelta(seconds=subject.settings.silence_limit_s)
    is_outdated = last.surveyed_at < row.cover_changed_at
    dark = await asyncio.to_thread(
        find_dark,
        subject,
        busy,
        [vehicle for vehicle in fleet if vehicle.last_contact_at >= heard_since],
        masts.values(),
        changed_at=row.cover_changed_at if is_outdated else row.now,
        surveyed_at=last.surveyed_at,
        dark_then={(square.row, square.col): square.since for square in noted},
    )
    if not is_outdated and dark == noted:
        return Survey(len(busy), dark)
    totals = history.Totals(
        busy=len(busy),
        relays_needed=plan["relays_needed"],
        available=sum(vehicle.absence is None for vehicle in fleet),
        dark_squares=len(dark),
        dark_responders=sum(square.responders or 0 for square in dark),
    )
    note = update(notes).where(mine, notes.c.surveyed_at <= row.cover_changed_at)
    async with changing(database, incident) as change:
        written = await change.connection.execute(
            note.values(surveyed_at=row.cover_changed_at, dark=dark, totals=totals)
        )
        if written.rowcount and dict(totals) != last.totals:
            await history.add_sample(change, totals)
        if written.rowcount and dark != noted:
            change.emit("coverage", {"dark_count": len(dark)})
    return Survey(len(busy), dark)


async def survey_outdated(database: Database) -> None:
    async with database.statement() as connection:
        outdated = list(await connection.scalars(_OUTDATED))
    for incident in outdated:
        await survey(database, incident)
