"""The decision: a situation in; a checked plan, and the orders that change, out."""

from collections.abc import Sequence, Set
from datetime import UTC, datetime, timedelta

import numpy as np

from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.incident import GridSpec, Incident, Settings
from dawn_service.domain.planning.anticipation import anticipate
from dawn_service.domain.planning.assignment import Deployment, staff, staff_afresh
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.issue_orders import changed_orders
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.plan import Decision, MastCover, Plan, Relay
from dawn_service.domain.planning.posts import posts_at
from dawn_service.domain.planning.problem import Coverer
from dawn_service.domain.planning.shortfall import describe_shortage
from dawn_service.domain.positions import Position
from dawn_service.domain.radio.verify import check_plan
from dawn_service.domain.routing.ground import Ground
from dawn_service.domain.situation import Estimates, Situation
from dawn_solver import Placement

_VISITS_PER_TICK = 2
_SHARE_ON_ROADS = 0.7  # of the budget; the rest is for routing


def decide(situation: Situation, *, seed: int = 0, algorithm: str = "auto") -> Decision:
    settings, ground = situation.incident.settings, Ground.of(situation)
    fixed = FixedCover.of(situation, ground)

    def coverer_after(sent: Sequence[Relay], aside: Set[str] = frozenset()) -> Coverer:
        served: list[Relay | MastCover] = [*sent, *fixed.masts]
        task = situation.without(
            {s for post in served for s in post.covers}, {r.vehicle for r in sent} | aside
        )
        return Coverer.of(task, Muster.of(task, ground), algorithm, seed)

    first = coverer_after(fixed.relays)
    previous = _previous(situation)
    budget_s = settings.budget_s * (_SHARE_ON_ROADS if ground.has_roads else 1)
    # A fleet that is surely short gains more from choosing well than from an exact count.
    was_short = previous and 0 < len(first.muster.vehicles) < previous.lower_bound
    full = first.fewest(budget_s * (0.3 if was_short else 1), previous)
    deployment, chosen = _deploy(first, full, budget_s * (0.55 if was_short else 0.25))
    covers_most = chosen is not full and chosen.optimal and _is_staffed(chosen, deployment)
    has_forecast = situation.estimates and len(situation.busy)
    looks_ahead = settings.policy == "anticipate" and has_forecast and first.muster.vehicles
    if looks_ahead and _is_staffed(full, deployment):
        deployment = anticipate(deployment, first.muster, first.situation, fixed, seed)
    sent = list(fixed.relays)
    if deployment.posted.all() or _is_staffed(chosen, deployment):
        sent += _relays(deployment, first)
    else:
        # Some are cut off from the posts, so each party does its best among the sites it reaches.
        everyone = {vehicle.id for vehicle in situation.vehicles}
        for party in first.muster.parties(np.vstack([full.positions, chosen.positions])):
            part, share_s = coverer_after(sent, everyone - party), budget_s / 8
            sent += _relays(_deploy(part, part.fewest(share_s, None), share_s)[0], part)
    sent = sorted(sent + _led_out(situation, ground, sent), key=lambda relay: relay.vehicle)

    relays = [relay for relay in sent if relay.covers]
    pinned = sum(bool(relay.covers) for relay in fixed.relays)
    shortage = describe_shortage(first, full, relays)
    needed = pinned + len(full.positions)
    plan = Plan(
        algorithm=full.algorithm,
        optimal=full.optimal,
        improved=full.improved,
        lower_bound=pinned + full.lower_bound,
        relays_needed=needed if shortage.unstaffed else min(needed, len(relays)),
        shortfall=max(1, needed - len(relays)) if shortage.unstaffed else 0,
        busy_count=len(situation.busy),
        covers_most=covers_most or not shortage.unstaffed,
        relays=relays,
        staged=[relay for relay in sent if not relay.covers],
        masts=fixed.masts,
        **shortage._asdict(),
    )
    check_plan(plan, situation)
    memory = {"placement": full.to_dict(), "terrain": ground.version}
    ground_changed = (situation.memory or {}).get("terrain") != ground.version
    orders = changed_orders(plan, situation, ground, ground_changed=ground_changed)
    revisit_at = situation.now + timedelta(seconds=settings.tick_s / _VISITS_PER_TICK)
    return Decision(plan, orders, memory, revisit_at if looks_ahead else None)


def warm_up() -> None:
    """Compiles or loads all that a decision uses, so that none waits for it."""
    spec = GridSpec(lat=0, lon=0, rows=3, cols=3, square_m=100)
    settings = Settings(name="warm-up", range_m=200, policy="anticipate")
    now, one = datetime.fromtimestamp(0, UTC), np.ones(1, np.int64)
    fleet = [Vehicle("v", Position(0, 0, now, "assumed"), 30, now)]
    estimates = Estimates(np.ones((3, 3), np.float32), np.zeros(1))
    incident = Incident("warm-up", spec, spec.lay(), settings)
    decide(Situation(incident, now, np.array([(1, 1)]), one, fleet, estimates=estimates))


def _previous(situation: Situation) -> Placement | None:
    """It only saves work, so one that another release left in another format can be dropped."""
    try:
        return Placement.from_dict((situation.memory or {}).get("placement", {}))
    except ValueError:
        return None


def _deploy(coverer: Coverer, full: Placement, budget_s: float) -> tuple[Deployment, Placement]:
    """Staffs the full cover or, with too few vehicles, the cover of the most weight."""
    task, fleet_size = coverer.situation, len(coverer.muster.vehicles)
    settings, chosen = task.incident.settings, full
    if len(full.positions) > fleet_size:
        chosen = coverer.most(np.arange(len(task.busy)), fleet_size, budget_s, parked=True)
    assign = staff_afresh if settings.policy == "paper" else staff
    return assign(chosen, coverer.muster, task), chosen


def _is_staffed(cover: Placement, deployment: Deployment) -> bool:
    return bool((deployment.owner[cover.assignment >= 0] >= 0).all())


def _relays(deployment: Deployment, coverer: Coverer) -> list[Relay]:
    task, muster = coverer.situation, coverer.muster
    posted = np.flatnonzero(deployment.posted)
    post_of = np.where(deployment.owner >= 0, np.searchsorted(posted, deployment.owner), -1)
    guarded = np.broadcast_to(deployment.guarded, len(muster.vehicles))[posted]
    posts = posts_at(
        deployment.targets[posted], task.busy, post_of, task.incident, muster.ground, guarded
    )
    return [
        Relay(vehicle=muster.vehicles[vehicle].id, **vars(post))
        for vehicle, post in zip(posted.tolist(), posts, strict=True)
    ]


def _led_out(situation: Situation, ground: Ground, sent: Sequence[Relay]) -> list[Relay]:
    """Posts just outside, for the vehicles in a no-go area that have no other."""
    if not ground.no_go.count:
        return []
    posted, grid = {relay.vehicle for relay in sent}, situation.incident.grid
    idle = [vehicle for vehicle in situation.available if vehicle.id not in posted]
    caught = [
        v for v, inside in zip(idle, ground.no_go.hold(grid.places_of(idle)), strict=True) if inside
    ]
    exits = ground.router.ways_out(grid.places_of(caught))
    nothing = np.empty(0, np.int64)
    posts = posts_at(exits, nothing.reshape(0, 2), nothing, situation.incident, ground)
    outside = ~ground.no_go.hold(exits)  # not so where every road lies inside
    return [
        Relay(vehicle=v.id, **dict(post))
        for v, post, ok in zip(caught, posts, outside, strict=True)
        if ok
    ]
