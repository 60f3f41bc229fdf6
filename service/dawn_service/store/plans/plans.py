"""What the planner reads, and the plans that it leaves."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import bindparam, func, insert, select, update

from dawn_service.domain.fleet.orders import numbered_after
from dawn_service.domain.plans.commits import PlanningState, commit_for, misses_restriction
from dawn_service.domain.plans.plan import Decision, Plan, PlanSummary
from dawn_service.errors import NotFound
from dawn_service.store.db.connection import Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import CHANNEL
from dawn_service.store.db.tables import incidents, notes, plans
from dawn_service.store.db.transaction import Change, changing, incident_row
from dawn_service.store.ground import features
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
    """A situation to decide, and the state of planning when it was read."""

    record: SituationRecord
    state: PlanningState


async def outdated(database: Database) -> list[str]:
    """The incidents that need a plan, with the one that has waited longest first."""
    async with database.statement() as connection:
        return await connection.scalars(_OUTDATED)


async def revisit_due(database: Database) -> None:
    """Asks for a new plan wherever the time to revisit the last one has come."""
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
    return Task(record, _planning_state(row))


def _planning_state(row: Row) -> PlanningState:
    return PlanningState(
        opened_at=row.created_at,
        closed_at=row.closed_at,
        revision=row.revision,
        major_revision=row.major_revision,
        planned_revision=row.planned_revision,
        revisit_at=row.revisit_at,
        held_plan=row.held_plan,
    )


async def commit(database: Database, task: Task, decision: Decision) -> None:
    """Stores plan and orders together, unless another planner got there first."""
    with suppress(NotFound):  # the incident was deleted during the solve
        await _commit(database, task, decision)


async def _commit(database: Database, task: Task, decision: Decision) -> None:
    situation = task.record.without_fleet
    async with changing(database, situation.incident.id) as change:
        outcome = commit_for(decision, task.state, _planning_state(change.before))
        if outcome is None:
            return
        if not outcome.is_up_to_date:
            ground = await features.load(
                change.connection, change.incident.id, *features.RESTRICTIONS
            )
            if misses_restriction(situation.features, ground):
                return
        change.set(
            planned_revision=task.state.revision,
            revisit_at=outcome.revisit_at,
            outdated_since=None if outcome.is_up_to_date else situation.now,
        )
        if outcome.keeps_memory:
            change.defer(_REMEMBER, {"remembered": decision.memory})
        if not outcome.keeps_plan:
            return

        plan_id = add_plan(change, decision.plan)
        orders = decision.orders
        if orders and task.record.has_vehicle_without_order:
            # It may have had orders from a deleted incident with the same id.
            last_seqs = await remains.last_seqs(change.connection, change.incident.id)
            orders = numbered_after(orders, last_seqs)
        await approvals.issue_or_hold(change, plan_id, orders)
        change.reassess()


def add_plan(change: Change, plan: Plan) -> int:
    """Stores a plan as the incident's newest, and returns its id."""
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
