"""What the planner reads, and the plans that it leaves."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from sqlalchemy import bindparam, insert, select, update

from dawn_service.domain.plan import Decision, Plan, PlanSummary, Situation
from dawn_service.errors import NotFound
from dawn_service.store import orders, squares, vehicles
from dawn_service.store.change import Change, changing, incident_from, incident_row
from dawn_service.store.database import Database
from dawn_service.store.tables import incidents, notes, plans

_OUTDATED = select(incidents.c.id).where(incidents.c.revision > incidents.c.planned_revision)
_MEMORY = select(notes.c.memory).where(notes.c.incident == bindparam("of_incident"))
_REMEMBER = update(notes).where(notes.c.incident == bindparam("of_incident"))


class PlanHeader(PlanSummary):
    id: int
    created_at: datetime


class PlanRecord(Plan, PlanHeader):
    pass


@dataclass(frozen=True)
class Task:
    """A situation to decide, and what the decision will rest on."""

    situation: Situation
    revision: int
    planned_revision: int
    is_major: bool


async def outdated(database: Database) -> list[str]:
    async with database.statement() as connection:
        return list(await connection.scalars(_OUTDATED))


async def load_task(database: Database, incident: str) -> Task | None:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        if row.revision == row.planned_revision:
            return None
        busy = await squares.busy(connection, incident)
        fleet = await vehicles.fleet(connection, incident)
        memory = await connection.scalar(_MEMORY, {"of_incident": incident})
    # Somebody made a busy square busy, even if no head count came with the report.
    counts = np.array([(s.row, s.col, s.responders or 1) for s in busy], np.int64).reshape(-1, 3)
    situation = Situation(incident_from(row), row.now, counts[:, :2], counts[:, 2], fleet, memory)
    is_major = row.major_revision > row.planned_revision
    return Task(situation, row.revision, row.planned_revision, is_major)


async def commit(database: Database, task: Task, decision: Decision) -> None:
    """Stores plan and orders together, unless another planner got there first."""
    incident = task.situation.incident.id
    async with changing(database, incident) as change:
        if change.before.planned_revision != task.planned_revision:
            return
        change.set(planned_revision=task.revision)
        await change.connection.execute(
            _REMEMBER, {"of_incident": incident, "memory": decision.memory}
        )
        if task.is_major or decision.orders:
            plan_id = await add_plan(change, decision.plan)
            await orders.issue(change, plan_id, decision.orders)


async def add_plan(change: Change, plan: Plan) -> int:
    header = PlanHeader(id=change.before.plan_count + 1, created_at=change.now, **dict(plan))
    row = {"id": header.id, "created_at": change.now, "summary": header, "body": plan}
    await change.connection.execute(insert(plans), {"incident": change.incident.id, **row})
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
        row = (await connection.execute(query)).one()
    return PlanRecord(id=row.id, created_at=row.created_at, **row.body)
