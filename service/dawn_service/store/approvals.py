"""Orders that wait for an operator's approval."""

from collections.abc import Mapping

from pydantic import BaseModel, Field
from sqlalchemy import select, update
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.orders import Order
from dawn_service.errors import Conflict
from dawn_service.store import orders
from dawn_service.store.database import Database
from dawn_service.store.tables import notes, plans
from dawn_service.store.transaction import Change, changing, incident_row


class Held(BaseModel):
    """The orders of a plan that waits for approval."""

    plan: int | None = Field(description="Null when nothing waits.")
    orders: dict[str, Order] = Field(description="By vehicle; only those that would change.")


async def propose(change: Change, plan_id: int, waiting: Mapping[str, Order]) -> None:
    """Replaces whatever waits."""
    held_plan = plan_id if waiting else None
    if held_plan != change.before.held_plan:
        mine = update(notes).where(notes.c.incident == change.incident.id)
        await change.connection.execute(mine.values(held=waiting))
        change.set(held_plan=held_plan)
        change.emit("incident", {"held_plan": held_plan})


async def read(database: Database, incident: str) -> Held:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        return await _load(connection, incident, row.held_plan)


async def approve(database: Database, incident: str, plan_id: int) -> None:
    async with changing(database, incident) as change:
        before = change.before
        if before.held_plan != plan_id:
            waits = f"plan {before.held_plan} does" if before.held_plan else "none does"
            raise Conflict(f"plan {plan_id} does not await approval; {waits}")
        made = select(plans.c.created_at).where(plans.c.incident == incident, plans.c.id == plan_id)
        delay = change.now - (await change.connection.execute(made)).scalar_one()
        approved = {
            vehicle: order.model_copy(
                update={"arrive_at": order.arrive_at and order.arrive_at + delay}
            )
            for vehicle, order in (await _load(change.connection, incident, plan_id)).orders.items()
        }
        orders.issue(change, plan_id, approved)
        await propose(change, plan_id, {})
        # A solve under way rests on the old orders, so it must not commit.
        change.set(planned_revision=before.revision)
        change.replan(major=before.major_revision > before.planned_revision)


async def _load(connection: AsyncConnection, incident: str, plan_id: int | None) -> Held:
    waiting = await connection.scalar(select(notes.c.held).where(notes.c.incident == incident))
    return Held(plan=plan_id, orders=waiting or {})
