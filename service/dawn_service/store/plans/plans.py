"""What the planner reads, and the plans that it leaves."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import bindparam, func, insert, select, update

from dawn_service.domain.plans.plan import Decision, Plan, PlanSummary
from dawn_service.errors import NotFound
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import CHANNEL
from dawn_service.store.db.tables import incidents, notes, plans
from dawn_service.store.db.transaction import Change, changing, incident_row
from dawn_service.store.plans import approvals, remains, situations
from dawn_service.store.plans.situation_records import SituationRecord

_OUTDATED = (
    select(incidents.c.id)
    .where(incidents.c.revision > incidents.c.planned_revision)
    .order_by(incidents.c.outdated_since)
)
_REVISIT = (
    update(incidents)
    .where(incidents.c.revisit_at <= func.now())
    .values(
        revisit_at=None,
        revision=incidents.c.revision + 1,
        outdated_since=func.coalesce(incidents.c.outdated_since, func.now()),
    )
    .returning(func.pg_notify(CHANNEL, incidents.c.id + " revision"))
)
_OUTDATE_PROVISIONAL = (
    update(incidents)
    .where(
        incidents.c.major_revision <= incidents.c.planned_revision,
        select(plans.c.summary["provisional"].as_boolean())
        .where(plans.c.incident == incidents.c.id, plans.c.id == incidents.c.plan_count)
        .scalar_subquery(),
    )
    .values(
        revision=incidents.c.revision + 1,
        major_revision=incidents.c.revision + 1,
        outdated_since=func.coalesce(incidents.c.outdated_since, func.now()),
    )
    .returning(func.pg_notify(CHANNEL, incidents.c.id + " revision"))
)
_REMEMBER = (
    update(notes)
    .where(notes.c.incident == bindparam("of_incident"))
    .values(memory=bindparam("remembered"))
)
_ADD = insert(plans).values(
    incident=bindparam("of_incident"),
    id=bindparam("plan_id"),
    created_at=bindparam("planned_at"),
    summary=bindparam("plan_summary"),
    body=bindparam("plan_body"),
)


class PlanHeader(PlanSummary):
    id: int
    created_at: datetime


class PlanRecord(Plan, PlanHeader):
    pass


@dataclass(frozen=True)
class Task:
    """A situation to decide, and what the decision will rest on."""

    record: SituationRecord
    opened_at: datetime  # tells its incident from a later one with the same id
    revision: int
    planned_revision: int
    is_major: bool
    revisit_at: datetime | None


async def outdated(database: Database) -> list[str]:
    async with database.statement() as connection:
        return list(await connection.scalars(_OUTDATED))


async def revisit_due(database: Database) -> None:
    async with database.statement() as connection:
        await connection.execute(_REVISIT)


async def outdate_provisional(database: Database) -> None:
    """Asks for a new plan wherever the newest is provisional, unless one is owed already."""
    async with database.statement() as connection:
        await connection.execute(_OUTDATE_PROVISIONAL)


async def load_task(database: Database, incident: str) -> Task | None:
    """None if the incident needs no plan, or has been deleted."""
    try:
        async with database.statement() as connection:
            row = await situations.row_of(connection, incident)
            if row.revision == row.planned_revision:
                return None
            record = await situations.for_plan(connection, row)
    except NotFound:
        return None
    is_major = row.major_revision > row.planned_revision
    return Task(
        record, row.created_at, row.revision, row.planned_revision, is_major, row.revisit_at
    )


async def commit(database: Database, task: Task, decision: Decision) -> None:
    """Stores plan and orders together, unless another planner got there first."""
    with suppress(NotFound):  # the incident was deleted during the solve
        await _commit(database, task, decision)


async def _commit(database: Database, task: Task, decision: Decision) -> None:
    situation = task.record.without_fleet
    async with changing(database, situation.incident.id) as change:
        if change.before.created_at != task.opened_at:
            return
        if change.before.planned_revision != task.planned_revision:
            return
        if change.incident.closed_at != situation.incident.closed_at:
            return  # it was closed or reopened during the solve, so these orders are wrong
        # A later plan that was asked for during the solve is still owed.
        asked_at = change.before.revisit_at if change.before.revisit_at != task.revisit_at else None
        revisit_at = min(filter(None, (decision.revisit_at, asked_at)), default=None)
        change.set(planned_revision=task.revision, revisit_at=revisit_at)
        is_current = change.before.revision == task.revision
        change.set(outdated_since=None if is_current else situation.now)
        # A proposal that changed with every step of a vehicle could never be approved.
        if change.before.held_plan and not task.is_major:
            return
        change.defer(_REMEMBER, {"remembered": decision.memory})
        if not task.is_major and not decision.orders:
            return
        plan_id = add_plan(change, decision.plan)
        new = decision.orders
        if new and task.record.has_vehicle_without_order:
            new = await remains.after_last_seqs(change.connection, change.incident.id, new)
        await approvals.issue_or_hold(change, plan_id, new)
        change.reassess()


def add_plan(change: Change, plan: Plan) -> int:
    header = PlanHeader(id=change.before.plan_count + 1, created_at=change.now, **vars(plan))
    stored = {"plan_summary": header, "plan_body": plan}
    change.defer(_ADD, {"plan_id": header.id, "planned_at": change.now, **stored})
    change.set(plan_count=header.id)
    change.emit("plan", header)
    return header.id


async def read(database: Database, incident: str, plan_id: int | None = None) -> PlanRecord:
    """The plan with this id, or the newest."""
    async with database.snapshot() as connection:
        newest = (await incident_row(connection, incident)).plan_count
        if plan_id is not None and not 1 <= plan_id <= newest:
            raise NotFound(f"there is no plan {plan_id}; the newest is {newest}")
        query = select(plans).where(plans.c.incident == incident, plans.c.id == (plan_id or newest))
        if (row := (await connection.execute(query)).first()) is None:
            raise NotFound(f"plan {plan_id} was removed when the history was thinned")
    return PlanRecord(id=row.id, created_at=row.created_at, **row.body)
