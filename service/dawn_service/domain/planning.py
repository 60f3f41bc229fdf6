"""The decision: a situation in; a checked plan, and the orders that change, out."""

import numpy as np

from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.incident import DEGREE_DECIMALS
from dawn_service.domain.muster import Muster
from dawn_service.domain.orders import Order
from dawn_service.domain.plan import Decision, Plan, Post, Relay, Situation
from dawn_service.domain.reach import farthest_corner
from dawn_service.domain.staffing import Deployment, staff
from dawn_service.domain.verify import check_plan
from dawn_solver import Placement, solve


def decide(situation: Situation, *, seed: int = 0, algorithm: str = "auto") -> Decision:
    incident = situation.incident
    muster = Muster.of(situation)
    placement = solve(
        situation.busy,
        incident.radius,
        incident.settings.budget_s,
        algorithm,
        seed,
        parked=muster.anchors,
        previous=Placement.from_dict(situation.memory) if situation.memory else None,
    )
    deployment = staff(placement.positions, placement.assignment, muster, situation)
    relays, unstaffed = _posts(deployment, muster, situation)
    plan = Plan(
        algorithm=placement.algorithm,
        optimal=placement.optimal,
        improved=placement.improved,
        lower_bound=placement.lower_bound,
        relays_needed=len(relays) + len(unstaffed),
        shortfall=len(unstaffed),
        busy_count=len(situation.busy),
        relays=sorted(relays, key=lambda relay: relay.vehicle),
        unstaffed=unstaffed,
        uncovered=sorted(square for post in unstaffed for square in post.covers),
    )
    check_plan(plan, situation)
    return Decision(plan, _changed_orders(plan, situation.vehicles), placement.to_dict())


def _posts(
    deployment: Deployment, muster: Muster, situation: Situation
) -> tuple[list[Relay], list[Post]]:
    incident, post_of = situation.incident, deployment.post_of
    lat, lon = np.round(incident.grid.to_degrees(deployment.sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    farthest = np.zeros(len(published))
    np.maximum.at(farthest, post_of, farthest_corner(published[post_of], situation.busy))
    tolerance_m = np.floor((incident.reach - farthest) * incident.unit_m * 10) / 10
    covers: dict[int, list[list[int]]] = {}
    for post, square in zip(post_of.tolist(), situation.busy.tolist(), strict=True):
        covers.setdefault(post, []).append(square)
    relays, unstaffed = [], []
    for post, squares in covers.items():
        fields = {
            "lat": lat[post],
            "lon": lon[post],
            "tolerance_m": tolerance_m[post],
            "covers": squares,
        }
        if (vehicle := deployment.vehicle_of[post]) < 0:
            unstaffed.append(Post(**fields))
        else:
            relays.append(Relay(vehicle=muster.vehicles[vehicle].id, **fields))
    return relays, unstaffed


def _changed_orders(plan: Plan, vehicles: list[Vehicle]) -> dict[str, Order]:
    relays = {relay.vehicle: relay for relay in plan.relays}
    orders = {}
    for vehicle in vehicles:
        if relay := relays.get(vehicle.id):
            order = Order(
                seq=vehicle.next_seq, action="goto", **relay.model_dump(exclude={"vehicle"})
            )
        else:
            order = Order(seq=vehicle.next_seq, action="standby")
        if vehicle.order is None or vehicle.is_ahead or not vehicle.order.serves_as(order):
            orders[vehicle.id] = order
    return orders
