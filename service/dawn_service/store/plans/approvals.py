"""Orders that wait for an operator's approval."""

from collections.abc import Mapping

from pydantic import BaseModel, Field
from sqlalchemy import select, update
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.errors import Conflict
from dawn_service.store.db import journal
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import notes, plans
from dawn_service.store.db.transaction import Change, changing, incident_row
from dawn_service.store.fleet import orders, vehicles


class Held(BaseModel):
    """The orders of a plan that waits for approval."""

    plan: int | None = Field(description="Null when nothing waits.")
    orders: dict[str, Order] = Field(description="By vehicle; only those that would change.")


async def issue_or_hold(change: Change, plan_id: int, new: Mapping[str, Order]) -> None:
    """Word that the incident is over, or open again, moves nobody and so needs no approval."""
    incident = change.incident
    holds = incident.settings.hold and not incident.closed_at
    at_once, waiting = ({}, dict(new)) if holds else (dict(new), {})
    if waiting:
        for vehicle in await vehicles.fleet(change.connection, incident.id, list(new)):
            if vehicle.order and vehicle.order.closed:
                order = waiting.pop(vehicle.id)
                at_once[vehicle.id] = Order(seq=order.seq, action="standby")
                if order.action == "goto":
                    waiting[vehicle.id] = order.model_copy(update={"seq": order.seq + 1})
    await _propose(change, plan_id, waiting)
    orders.issue(change, plan_id, at_once)


async def _propose(change: Change, plan_id: int, waiting: Mapping[str, Order]) -> None:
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
        await _propose(change, plan_id, {})
        change.log(JournalEntry("incident", "approved", {}, journal.operator()))
        # A solve under way rests on the old orders, so it must not commit.
        change.set(planned_revision=before.revision)
        change.replan(major=before.major_revision > before.planned_revision)


async def _load(connection: AsyncConnection, incident: str, plan_id: int | None) -> Held:
    waiting = await connection.scalar(select(notes.c.held).where(notes.c.incident == incident))
    return Held(plan=plan_id, orders=waiting or {})
