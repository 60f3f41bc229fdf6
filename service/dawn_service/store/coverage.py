"""Which squares are dark. Each survey notes them, so that the next knows since when."""

import asyncio
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import bindparam, select, update

from dawn_service.domain.coverage import DarkSquare, find_dark
from dawn_service.store import features, history, squares, vehicles
from dawn_service.store.change import changing, incident_from, incident_row
from dawn_service.store.database import Database
from dawn_service.store.tables import incidents, notes, plans

_OUTDATED = (
    select(incidents.c.id).join(notes).where(incidents.c.cover_changed_at > notes.c.surveyed_at)
)
_MINE = notes.c.incident == bindparam("of_incident")
_LAST = (
    select(notes.c.surveyed_at, notes.c.dark, notes.c.totals, plans.c.summary)
    .join(plans, (plans.c.incident == notes.c.incident) & (plans.c.id == bindparam("plan")))
    .where(_MINE)
)
_NOTE = update(notes).where(_MINE, notes.c.surveyed_at <= bindparam("changed_at"))


@dataclass(frozen=True)
class Survey:
    busy_count: int
    dark: list[DarkSquare]


async def survey(database: Database, incident: str) -> Survey:
    mine = {"of_incident": incident}
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        busy = await squares.busy(connection, incident)
        fleet = await vehicles.fleet_without_orders(connection, incident)
        masts = (await features.load(connection, incident, "mast")).masts
        last = (await connection.execute(_LAST, mine | {"plan": row.plan_count})).one()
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
        relays_needed=last.summary["relays_needed"],
        available=sum(vehicle.absence is None for vehicle in fleet),
        dark_squares=len(dark),
        dark_responders=sum(square.responders or 0 for square in dark),
    )
    note = {"surveyed_at": row.cover_changed_at, "dark": dark, "totals": totals}
    async with changing(database, incident) as change:
        written = await change.connection.execute(
            _NOTE, mine | note | {"changed_at": row.cover_changed_at}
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
