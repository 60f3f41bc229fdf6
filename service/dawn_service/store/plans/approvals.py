"""Orders that wait for an operator's approval."""

from collections.abc import Mapping
from functools import partial

from pydantic import BaseModel, Field
from sqlalchemy import select, update

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.plans import approvals
from dawn_service.store.db import journal
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import notes, plans
from dawn_service.store.db.transaction import Change, changing, incident_row
from dawn_service.store.fleet import orders, vehicles
from dawn_service.store.ground import features


class Held(BaseModel):
    """The orders of a plan that waits for approval."""

    plan: int | None = Field(description="Null when nothing waits.")
    orders: dict[str, Order] = Field(description="By vehicle; only those that would change.")


async def issue_or_hold(change: Change, plan_id: int, new: Mapping[str, Order]) -> None:
    """Issues a plan's orders, or holds them in place of any that were held before."""
    incident = change.incident
    fleet = []
    if new and approvals.needs_approval(incident):
        fleet = await vehicles.fleet(change.connection, incident.id, list(new))
    issued, held = approvals.split_orders(incident, new, fleet)
    await _hold(change, plan_id, held)
    orders.issue(change, plan_id, issued)


async def _hold(change: Change, plan_id: int, waiting: Mapping[str, Order]) -> None:
    """Replaces the orders that are held."""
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
        approvals.check_awaits_approval(plan_id, before.held_plan)
        made = select(plans.c.created_at).where(plans.c.incident == incident, plans.c.id == plan_id)
        planned_at = (await change.connection.execute(made)).scalar_one()
        held = await _load(change.connection, incident, plan_id)
        is_outdated = before.major_revision > before.planned_revision
        if is_outdated:
            load = partial(features.load, change.connection, incident, *features.RESTRICTIONS)
            approvals.check_nothing_forbidden_since(await load(at=planned_at), await load())
        approved = approvals.after_approval(held.orders, waited=change.now - planned_at)
        orders.issue(change, plan_id, approved)
        await _hold(change, plan_id, {})
        change.log(JournalEntry("incident", "approved", {}, journal.operator()))
        # A solve under way rests on the old orders, so it must not commit.
        change.set(planned_revision=before.revision)
        change.replan(major=is_outdated)


async def _load(connection: Connection, incident: str, plan_id: int | None) -> Held:
    waiting = await connection.scalar(select(notes.c.held).where(notes.c.incident == incident))
    return Held(plan=plan_id, orders=waiting or {})
