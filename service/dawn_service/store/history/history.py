"""An incident's past: its totals over time, and its state at a moment."""

import asyncio
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import cast

from sqlalchemy import exists, func, or_, select

from dawn_service.domain.ground.features import Features
from dawn_service.domain.history.past_squares import PlacedTeam, rebuild
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.monitoring.assessment import Totals
from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.reports import LoggedReport
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import orders, plans, reports, samples, squares
from dawn_service.store.db.transaction import Change, incident_row
from dawn_service.store.fleet.fixes import PastVehicle, fleet_as_of
from dawn_service.store.ground import features, priorities
from dawn_service.store.ground.squares import SquareTable
from dawn_service.store.incidents import incidents, updates
from dawn_service.store.teams import tracks

_ADD_SAMPLE = bulk.insertion(samples, ("at", *Totals.model_fields))

_Unreported = tuple[int, int, float | None, float]  # row, col, imported CI, priority


class Sample(Totals):
    """The totals from a moment on."""

    at: datetime


@dataclass(frozen=True)
class Past:
    """An incident as the service knew it at some earlier time."""

    incident: Incident
    plan: int  # 0 if thinning has left it unknown
    squares: SquareTable
    vehicles: list[PastVehicle]
    teams: list[tracks.PastTeam]
    features: Features  # without the roads
    roads_at: datetime | None
    elevation_at: datetime | None
    perimeter_at: datetime | None


def add_sample(change: Change, totals: Totals) -> None:
    change.gather(_ADD_SAMPLE, {"at": change.now, **dict(totals)})


async def series(database: Database, incident: str, points: int) -> list[Sample]:
    """The last sample, and before it the darkest of each of `points` equal stretches of time."""
    mine = samples.c.incident == incident
    async with database.snapshot() as connection:
        began = (await incident_row(connection, incident)).created_at
        newest = select(samples).where(mine).order_by(samples.c.at.desc()).limit(1)
        last = (await connection.execute(newest)).first()
        if last is None:
            return []
        width = (last.at - began) / points + datetime.resolution  # never zero
        stretch = func.date_bin(width, samples.c.at, began)
        darkest = (
            samples.c.dark_responders.desc(),
            samples.c.dark_squares.desc(),
            samples.c.at.desc(),
        )
        rank = func.row_number().over(partition_by=stretch, order_by=darkest).label("rank")
        ranked = select(samples, rank).where(mine, samples.c.at < last.at).subquery()
        rows = await connection.execute(select(ranked).where(ranked.c.rank == 1).order_by("at"))
    return [Sample(**row._asdict()) for row in (*rows, last)]


async def as_of(database: Database, incident: str, at: datetime) -> Past:
    """What the service knew then."""
    async with database.snapshot() as connection:
        subject = await incidents.as_of(connection, incident, at)
        old_priorities = await priorities.replaced_since(connection, incident, at)
        plan_id = await _plan_as_of(connection, incident, at)
        fleet = await fleet_as_of(connection, incident, at)
        await _forget_doubtful_orders(connection, incident, fleet)
        roster = await tracks.roster_as_of(connection, incident, at)
        ground = await features.load(
            connection, incident, "closure", "no_go", *features.RADIO, at=at
        )
        roads_at = await features.loaded_at(connection, incident, "roads", at)
        elevation_at = await features.loaded_at(connection, incident, "elevation", at)
        perimeter_at = await features.loaded_at(connection, incident, "perimeter", at)
        unreported = await _imported_or_prioritised(connection, incident)
        replaced = await updates.replaced_since(connection, incident, at)
        log = await _deciding_reports(connection, incident, at)
    table = await asyncio.to_thread(
        _square_table, unreported, replaced, old_priorities, log, roster, at
    )
    return Past(
        subject, plan_id, table, fleet, roster, ground, roads_at, elevation_at, perimeter_at
    )


async def _plan_as_of(connection: Connection, incident: str, at: datetime) -> int:
    """The plan in force at that time, or 0 if that is not known.

    It is not known if thinning removed the next plan, which may have been made before then.
    """
    ids = select(plans.c.id).where(plans.c.incident == incident).limit(1)
    until_then = ids.where(plans.c.created_at <= at).order_by(plans.c.id.desc())
    last: int = await connection.scalar(until_then) or 1
    following = await connection.scalar(ids.where(plans.c.id > last).order_by(plans.c.id))
    return last if following in (None, last + 1) else 0


async def _forget_doubtful_orders(
    connection: Connection, incident: str, fleet: list[PastVehicle]
) -> None:
    """Clears each order that thinning leaves in doubt: it was replaced, and the next is gone."""
    seqs = [{"vehicle": each.id, "seq": each.order.seq} for each in fleet if each.order]
    later = orders.alias()
    has_next = exists().where(
        later.c.incident == incident,
        later.c.vehicle == orders.c.vehicle,
        later.c.seq == orders.c.seq + 1,
    )
    asked = bulk.unnested(orders, "vehicle", "seq")
    known = select(orders.c.vehicle).where(
        orders.c.incident == incident,
        orders.c.vehicle == asked.c.vehicle,
        orders.c.seq == asked.c.seq,
        orders.c.standing | has_next,
    )
    certain = set(await connection.scalars(known, bulk.arrays(orders, seqs, ("vehicle", "seq"))))
    for vehicle in fleet:
        if vehicle.id not in certain:
            vehicle.order = None


async def _imported_or_prioritised(connection: Connection, incident: str) -> Iterable[_Unreported]:
    """The squares that were imported or have a priority."""
    rows = await connection.execute(
        select(squares.c.row, squares.c.col, squares.c.imported_ci, squares.c.priority).where(
            squares.c.incident == incident,
            or_(squares.c.imported_ci.is_not(None), squares.c.priority != 1),
        )
    )
    return cast(Iterable[_Unreported], rows)


async def _deciding_reports(
    connection: Connection, incident: str, at: datetime
) -> Iterable[LoggedReport]:
    """The reports received by then, less those that cannot affect the outcome.

    Of a square's reports that set the same fields, only the newest can count. So a long log
    yields a few reports for each square, and which of those wins is left to `rebuild`.
    """
    log = reports.c
    # A CI of 0 also sets the state, so its sign tells two kinds of report apart.
    alike = log.row, log.col, log.state.is_(None), func.sign(log.ci), log.responders.is_(None)
    places_team = log.by_team & (log.state == "busy")  # and so sets no state
    replayed = log.row, log.col, log.state, log.ci, log.responders, log.at, log.received_at
    rank = func.rank().over(partition_by=(*alike, log.by_team, places_team), order_by=log.at.desc())
    ranked = (
        select(*replayed, log.by_team, rank.label("rank"))
        .where(log.incident == incident, log.received_at <= at, ~log.off_grid)
        .where(or_(log.undone_at.is_(None), log.undone_at > at))
        .subquery()
    )
    rows = await connection.execute(select(ranked).where(ranked.c.rank == 1))
    return cast(Iterable[LoggedReport], rows)  # they have every field that `rebuild` reads


def _square_table(
    unreported: Iterable[_Unreported],
    replaced_by_updates: list[bytes],
    old_priorities: Mapping[Square, float],
    log: Iterable[LoggedReport],
    roster: Iterable[tracks.PastTeam],
    at: datetime,
) -> SquareTable:
    """The squares as they were: the present imports and priorities, less the later changes."""
    imported: dict[Square, float | None] = {}
    priority_of: dict[Square, float] = {}
    for row, col, ci, priority in unreported:
        imported[row, col] = ci
        priority_of[row, col] = priority
    imported |= updates.imported_before(replaced_by_updates)
    priority_of |= old_priorities
    placed = [
        PlacedTeam(team.id, team.responders, team.squares, team.position_at or at)
        for team in roster
    ]
    shown = [square.shown() for square in rebuild(imported, priority_of, log, placed)]
    columns = {name: [square[name] for square in shown] for name in SquareTable.model_fields}
    return SquareTable(**columns)
