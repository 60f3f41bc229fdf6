"""Which orders go out at once, and which are held for an operator's approval."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import NamedTuple

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.plans.commits import misses_restriction
from dawn_service.errors import Conflict


class SplitOrders(NamedTuple):
    """A plan's orders by vehicle: those to issue now, and those that wait for approval."""

    issued: dict[str, Order]
    held: dict[str, Order]


def needs_approval(incident: Incident) -> bool:
    """The orders that close an incident move nobody, so they are never held."""
    return incident.settings.hold and incident.closed_at is None


def split_orders(
    incident: Incident, orders: Mapping[str, Order], fleet: Iterable[Vehicle]
) -> SplitOrders:
    """Decides which of a plan's orders are held. `fleet` matters only if `needs_approval`.

    A vehicle that was last told that the incident is over must hear at once that it has reopened.
    It gets a plain `standby` now, and any waypoint is held under the next number.
    """
    if not needs_approval(incident):
        return SplitOrders(issued=dict(orders), held={})

    told_closed = {vehicle.id for vehicle in fleet if vehicle.order and vehicle.order.closed}
    issued, held = {}, {}
    for vehicle_id, order in orders.items():
        if vehicle_id not in told_closed:
            held[vehicle_id] = order
            continue
        issued[vehicle_id] = Order(seq=order.seq, action="standby")
        if order.action == "goto":
            held[vehicle_id] = order.model_copy(update={"seq": order.seq + 1})
    return SplitOrders(issued, held)


def check_awaits_approval(plan_id: int, held_plan: int | None) -> None:
    """Only the plan that is held can be approved, so nobody approves orders unseen."""
    if held_plan != plan_id:
        instead = f"plan {held_plan} does" if held_plan else "none does"
        raise Conflict(f"plan {plan_id} does not await approval; {instead}")


def check_nothing_forbidden_since(planned_with: Features, present: Features) -> None:
    """For orders that were planned before the last change."""
    if misses_restriction(planned_with, present):
        raise Conflict(
            "a hazard, a no-go area or a closure is newer than these orders;"
            " a new plan is on its way"
        )


def after_approval(held: Mapping[str, Order], waited: timedelta) -> dict[str, Order]:
    """The orders to issue, with each arrival put off by the time that they waited."""
    approved = {}
    for vehicle_id, order in held.items():
        arrive_at = order.arrive_at + waited if order.arrive_at else None
        approved[vehicle_id] = order.model_copy(update={"arrive_at": arrive_at})
    return approved
