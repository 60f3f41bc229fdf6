"""An incident's past: its totals over time, and its state at a moment."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import (
    Double,
    Integer,
    Subquery,
    case,
    cast,
    false,
    func,
    insert,
    literal,
    null,
    or_,
    select,
    true,
    union_all,
)
from sqlalchemy.dialects.postgresql import ARRAY, array

from dawn_service.domain.features import Features
from dawn_service.domain.grid import Square
from dawn_service.domain.incident import Incident
from dawn_service.domain.squares import STATES_BY_RANK
from dawn_service.store import features, incidents, priorities
from dawn_service.store.database import Database
from dawn_service.store.fixes import PastVehicle, fleet_as_of
from dawn_service.store.squares import SquareTable, tabulate
from dawn_service.store.tables import plans, reports, samples, squares
from dawn_service.store.transaction import Change, incident_row

_ADD_SAMPLE = insert(samples)


class Totals(BaseModel):
    busy: int
    relays_needed: int
    available: int = Field(description="Vehicles that could be counted on.")
    dark_squares: int
    dark_responders: int


class Sample(Totals):
    at: datetime


@dataclass(frozen=True)
class Past:
    incident: Incident
    plan: int
    squares: SquareTable
    vehicles: list[PastVehicle]
    features: Features  # without the roads
    roads_at: datetime | None


async def add_sample(change: Change, totals: Totals) -> None:
    row = {"incident": change.incident.id, "at": change.now, **dict(totals)}
    await change.connection.execute(_ADD_SAMPLE, row)


async def series(database: Database, incident: str, points: int) -> list[Sample]:
    """The last sample, and the darkest of each stretch before it: thinning hides no outage."""
    mine = samples.c.incident == incident
    async with database.snapshot() as connection:
        began = (await incident_row(connection, incident)).created_at
        newest = select(samples).where(mine).order_by(samples.c.at.desc()).limit(1)
        last = (await connection.execute(newest)).first()
        if last is None:
            return []
        stretch = func.date_bin(
            (last.at - began) / points + datetime.resolution, samples.c.at, began
        )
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
    plan = select(func.max(plans.c.id)).where(
        plans.c.incident == incident, plans.c.created_at <= at
    )
    async with database.snapshot() as connection:
        subject = await incidents.as_of(connection, incident, at)
        old_priorities = await priorities.replaced_since(connection, incident, at)
        return Past(
            subject,
            await connection.scalar(plan) or 1,
            await tabulate(connection, _squares(incident, at, old_priorities)),
            await fleet_as_of(connection, incident, at),
            await features.load(connection, incident, "no_go", "mast", at=at),
            await features.roads_loaded_at(connection, incident, at),
        )


def _latest(value: Any) -> Any:
    """[time, value] of the report that wins: arrays compare as the fold does."""
    pair = array([cast(func.extract("epoch", reports.c.at), Double), cast(value, Double)])
    return cast(func.max(pair).filter(value.is_not(None)), ARRAY(Double))


def _squares(incident: str, at: datetime, old_priorities: dict[Square, float]) -> Subquery:
    """The fold of the reports received by then, over the imported squares."""
    ranks = {state: rank for rank, state in enumerate(STATES_BY_RANK)}
    state = func.coalesce(reports.c.state, case((reports.c.ci == 0, "cleared")))
    fold = (
        select(
            reports.c.row,
            reports.c.col,
            _latest(case(ranks, value=state)).label("state"),
            _latest(reports.c.ci).label("ci"),
            _latest(reports.c.responders).label("responders"),
        )
        .where(reports.c.incident == incident, reports.c.received_at <= at)
        .group_by(reports.c.row, reports.c.col)
    )
    nothing, laid = cast(null(), ARRAY(Double)), squares.c
    no_number = cast(null(), Double)
    old = (
        func.unnest(
            literal([row for row, _ in old_priorities], ARRAY(Integer)),
            literal([col for _, col in old_priorities], ARRAY(Integer)),
            literal(list(old_priorities.values()), ARRAY(Double)),
        )
        .table_valued("row", "col", "priority")
        .render_derived()
    )
    # A union, since the planner would pick nested loops for a join of two young tables.
    parts = union_all(
        fold.add_columns(
            true().label("is_reported"),
            *(no_number.label(name) for name in ("laid_ci", "priority", "old_priority")),
        ),
        select(
            laid.row, laid.col, *[nothing] * 3, false(), laid.imported_ci, laid.priority, no_number
        ).where(laid.incident == incident),
        select(old.c.row, old.c.col, *[nothing] * 3, false(), *[no_number] * 2, old.c.priority),
    ).subquery()
    priority = func.coalesce(func.max(parts.c.old_priority), func.max(parts.c.priority))
    is_known = func.bool_or(parts.c.is_reported | parts.c.laid_ci.is_not(None))
    state_at, rank = func.max(parts.c.state)[1], func.max(parts.c.state)[2]
    return (
        select(
            parts.c.row,
            parts.c.col,
            case(dict(enumerate(STATES_BY_RANK)), value=rank, else_="raw").label("state"),
            func.coalesce(func.max(parts.c.ci)[2], func.max(parts.c.laid_ci)).label("ci"),
            cast(func.max(parts.c.responders)[2], Integer).label("responders"),
            func.to_timestamp(state_at).label("state_at"),
            priority.label("priority"),
        )
        .group_by(parts.c.row, parts.c.col)
        .having(or_(is_known, priority != 1))
        .subquery()
    )
