"""The decision: a situation in; a checked plan, and the orders that change, out."""

import math
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np

from dawn_service.domain.anticipation import anticipate
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.incident import DEGREE_DECIMALS, GridSpec, Incident, Settings
from dawn_service.domain.muster import Muster
from dawn_service.domain.orders import Order
from dawn_service.domain.plan import Decision, Estimates, Plan, Post, Relay, Situation
from dawn_service.domain.reach import farthest_corner
from dawn_service.domain.staffing import Deployment, staff, staff_afresh
from dawn_service.domain.verify import check_plan
from dawn_solver import Placement, solve

_VISITS_PER_TICK = 2


def decide(situation: Situation, *, seed: int = 0, algorithm: str = "auto") -> Decision:
    incident, policy = situation.incident, situation.incident.settings.policy
    muster = Muster.of(situation)
    place = partial(
        solve, situation.busy, incident.radius, incident.settings.budget_s, algorithm, seed
    )
    if policy == "paper":
        placement = place()
        deployment = staff_afresh(placement.positions, placement.assignment, muster, situation)
    else:
        placement = place(parked=muster.anchors, previous=_previous(situation))
        deployment = staff(placement.positions, placement.assignment, muster, situation)
    revisit_at = None
    if policy == "anticipate" and situation.estimates and muster.vehicles:
        deployment = anticipate(deployment, muster, situation, seed)
        revisit_at = situation.now + timedelta(seconds=incident.settings.tick_s / _VISITS_PER_TICK)

    posts = _posts(deployment, muster, situation)
    sent = sorted((p for p in posts if isinstance(p, Relay)), key=lambda relay: relay.vehicle)
    unstaffed = [post for post in posts if not isinstance(post, Relay)]
    plan = Plan(
        algorithm=placement.algorithm,
        optimal=placement.optimal,
        improved=placement.improved,
        lower_bound=placement.lower_bound,
        relays_needed=min(len(placement.positions), len(np.unique(deployment.post_of))),
        shortfall=len(unstaffed),
        busy_count=len(situation.busy),
        relays=[relay for relay in sent if relay.covers],
        staged=[relay for relay in sent if not relay.covers],
        unstaffed=unstaffed,
        uncovered=sorted(square for post in unstaffed for square in post.covers),
    )
    check_plan(plan, situation)
    return Decision(
        plan, _changed_orders(plan, situation.vehicles), placement.to_dict(), revisit_at
    )


def warm_up() -> None:
    """Compiles or loads all that a decision uses, so that none waits for it."""
    spec = GridSpec(lat=0, lon=0, rows=3, cols=3, square_m=100)
    settings = Settings(name="warm-up", range_m=200, policy="anticipate")
    now, one = datetime.fromtimestamp(0, UTC), np.ones(1, np.int64)
    fleet = [Vehicle("v", lat=0, lon=0, speed_kmh=30, last_contact_at=now)]
    estimates = Estimates(np.ones((3, 3), np.float32), np.zeros(1))
    incident = Incident("warm-up", spec, spec.lay(), settings)
    decide(Situation(incident, now, np.array([(1, 1)]), one, fleet, estimates=estimates))


def _previous(situation: Situation) -> Placement | None:
    """It only saves work, so one that another release left in another format can be dropped."""
    try:
        return Placement.from_dict(situation.memory) if situation.memory else None
    except ValueError:
        return None


def _posts(deployment: Deployment, muster: Muster, situation: Situation) -> list[Post]:
    """The posts as they are published. One that has a vehicle is a Relay."""
    incident, post_of = situation.incident, deployment.post_of
    lat, lon = np.round(incident.grid.to_degrees(deployment.sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    farthest = np.full(len(published), math.sqrt(0.5))
    np.maximum.at(farthest, post_of, farthest_corner(published[post_of], situation.busy))
    slack_m = (incident.reach - np.maximum(farthest, deployment.guarded)) * incident.unit_m
    tolerance_m = np.maximum(np.floor(slack_m * 10) / 10, incident.settings.margin_m)
    covers: list[list[list[int]]] = [[] for _ in published]
    for post, square in zip(post_of.tolist(), situation.busy.tolist(), strict=True):
        covers[post].append(square)
    posts: list[Post] = []
    for post, vehicle in enumerate(deployment.vehicle_of.tolist()):
        fields = {"lat": lat[post], "lon": lon[post], "tolerance_m": tolerance_m[post]}
        if vehicle >= 0:
            posts.append(Relay(vehicle=muster.vehicles[vehicle].id, covers=covers[post], **fields))
        elif covers[post]:
            posts.append(Post(covers=covers[post], **fields))
    return posts


def _changed_orders(plan: Plan, vehicles: list[Vehicle]) -> dict[str, Order]:
    relays = {relay.vehicle: relay for relay in plan.relays + plan.staged}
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
