"""Turns a layout into a plan, has it checked, and works out the orders that change."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from dawn_service.domain.forecasting.walking import USUAL_PACE_M_S
from dawn_service.domain.places.grid import Flags, Ints
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.planning.publishing.links import backhaul_of
from dawn_service.domain.planning.publishing.losses import losses_of
from dawn_service.domain.planning.publishing.orders import changed_orders
from dawn_service.domain.planning.publishing.owners import NOBODY, owners_of
from dawn_service.domain.planning.publishing.posts import posts_at
from dawn_service.domain.planning.publishing.reasons import LED_OUT, Reasons, Role
from dawn_service.domain.planning.publishing.shortfall import describe_shortfall
from dawn_service.domain.planning.site import Cover
from dawn_service.domain.plans.approvals import needs_approval
from dawn_service.domain.plans.plan import (
    Decision,
    GatewayCover,
    MastCover,
    Plan,
    PlanSummary,
    Relay,
)
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import whole
from dawn_service.domain.verification.cover import check_plan

_MARGIN_SHARE, _MARGIN_AT_MOST_M = 0.04, 50  # of the range: how far off a margin is still kept
_VISITS_PER_TICK = 2
_WALK_BETWEEN_VISITS = 0.1  # in squares
_MIN_REVISIT_S, _RELIEF_REVISIT_S = 5.0, 2.0


def publish(problem: Problem, cover: Cover, layout: Layout) -> Decision:
    situation = problem.situation
    layout, is_led_out = _with_ways_out(problem, layout)
    plan = _plan(problem, cover, layout, is_led_out)
    check_plan(plan, situation)

    version: str | None = situation.ground.version
    kept_on = {problem.fleet.vehicles[index].id for index in np.flatnonzero(layout.is_kept_on)}
    ground_changed = situation.memory.ground_version != version
    orders = changed_orders(plan, situation, kept_on, ground_changed=ground_changed)
    if orders and needs_approval(situation.incident):
        # They may never go out, so the next decision must look at the old routes again.
        version = situation.memory.ground_version
    memory = cover.memory.model_copy(update={"ground_version": version})
    return Decision(plan, orders, memory, _revisit_at(problem, cover, layout, plan))


def _with_ways_out(problem: Problem, layout: Layout) -> tuple[Layout, Flags]:
    """A vehicle in a no-go area that has no post gets one just outside."""
    ground, places = problem.situation.ground, problem.fleet.places
    is_caught = ~layout.is_posted & ground.no_go.hold(places)
    if not is_caught.any():
        return layout, is_caught
    exits = ground.router.ways_out(places)
    is_caught &= ~ground.no_go.hold(exits)  # where every road lies inside, there is no way out
    targets = np.where(is_caught[:, None], exits, layout.targets)
    return replace(layout, targets=targets, is_posted=layout.is_posted | is_caught), is_caught


def _plan(problem: Problem, cover: Cover, layout: Layout, is_led_out: Flags) -> Plan:
    situation, fleet, posted = problem.situation, problem.fleet, layout.posted
    coverage = problem.planned(layout.targets, posted)
    owner, first = owners_of(problem, layout, coverage), coverage.first_vehicle
    sent = _relays(problem, layout, owner - first)

    working = set(owner[owner != NOBODY].tolist())
    spares = set((first + np.flatnonzero((layout.is_spare | is_led_out)[posted])).tolist())
    backhaul = backhaul_of(sent, coverage, working, spares, situation)
    losses, reasons = losses_of(coverage, sent, situation), Reasons(situation)
    relays, bridges, staged = list[Relay](), list[Relay](), list[Relay]()
    for number, (vehicle, relay) in enumerate(zip(posted.tolist(), sent, strict=True)):
        node = first + number
        is_bridge = node in backhaul.needed and not relay.squares
        role = Role(fleet.is_pinned[vehicle], is_bridge, coverage.is_joined[node])
        relay.tolerance_m = backhaul.tolerances_m[number]
        relay.dark_if_lost = losses[number].responders
        relay.why = reasons.for_post(relay, losses[number], layout.benefits.get(vehicle), role)
        if is_led_out[vehicle] and not relay.squares:
            relay.why = LED_OUT
        (relays if relay.squares else bridges if is_bridge else staged).append(relay)

    is_covered = whole(owner != NOBODY, situation.propagation)
    shortfall = describe_shortfall(problem, cover, coverage, is_covered)
    is_short = len(shortfall.uncovered) > len(shortfall.unreachable)
    pins = set((first + np.flatnonzero(fleet.is_pinned[posted])).tolist())
    totals = _totals(problem, cover, is_covered, len(pins & backhaul.needed), is_short=is_short)
    if not is_short:  # improving may have come upon a smaller cover
        totals.relays_needed = min(totals.relays_needed, len(relays) + len(bridges))
    return Plan(
        **dict(totals),
        relays=_by_name(relays),
        bridges=_by_name(bridges),
        staged=_by_name(staged),
        masts=_mast_covers(problem, coverage, owner),
        gateways=_gateway_covers(problem, owner),
        links=backhaul.links,
        losses=sorted(losses, key=lambda loss: (-loss.responders, loss.vehicle)),
        assumes_backhaul=not problem.has_backhaul,
        **shortfall._asdict(),
    )


def _totals(
    problem: Problem, cover: Cover, is_covered: Flags, pins_at_work: int, *, is_short: bool
) -> PlanSummary:
    fewest, chosen, weights = cover.fewest, cover.chosen, problem.situation.weights
    is_exact = not problem.effort.is_provisional
    covers_as_chosen = weights[is_covered].sum() >= weights[chosen.covered].sum()
    is_proven_most = chosen is not fewest and chosen.optimal and covers_as_chosen and is_exact
    working_on = int((problem.fleet.is_last_resort & ~problem.fleet.is_pinned).sum())
    return PlanSummary(
        algorithm=fewest.algorithm,
        optimal=fewest.optimal and is_exact,
        provisional=not is_exact,
        improved=fewest.improved,
        lower_bound=pins_at_work + fewest.lower_bound,
        bound_over_sites=fewest.bound_over_sites,
        relays_needed=pins_at_work + len(fewest.positions),
        shortfall=max(1, fewest.lacking - working_on) if is_short else 0,
        busy_count=len(is_covered),
        covers_most=not is_short or is_proven_most,
    )


def _relays(problem: Problem, layout: Layout, post_of: Ints) -> list[Relay]:
    situation, fleet, posted = problem.situation, problem.fleet, layout.posted
    vehicles = [fleet.vehicles[index] for index in posted.tolist()]
    radios = radios_of(vehicles, situation.incident)
    posts = posts_at(radios, layout.targets[posted], situation.busy, post_of, situation)
    settings = situation.incident.settings
    # A site that was chosen for its margin loses it if the driver parks far off.
    near_m = max(settings.margin_m, round(min(_MARGIN_SHARE * settings.range_m, _MARGIN_AT_MOST_M)))
    for post, is_spare in zip(posts, layout.is_spare[posted].tolist(), strict=True):
        if is_spare:
            post.tolerance_m = min(post.tolerance_m, near_m)
    return [Relay(vehicle=v.id, **vars(post)) for v, post in zip(vehicles, posts, strict=True)]


def _mast_covers(problem: Problem, coverage: Coverage, owner: Ints) -> list[MastCover]:
    situation = problem.situation
    owner_of_square = owner[:: situation.propagation.points_per_square]
    return [
        MastCover(mast=name, covers=situation.busy[owner_of_square == node].tolist())
        for node, name in enumerate(situation.features.masts)
        if coverage.is_joined[node]
    ]


def _gateway_covers(problem: Problem, owner: Ints) -> list[GatewayCover]:
    situation, features = problem.situation, problem.situation.features
    owner_of_square = owner[:: situation.propagation.points_per_square]
    return [
        GatewayCover(gateway=name, covers=situation.busy[owner_of_square == node].tolist())
        for node, name in enumerate(features.covering_gateways, len(features.masts))
    ]


def _by_name(relays: list[Relay]) -> list[Relay]:
    return sorted(relays, key=lambda relay: relay.vehicle)


def _revisit_at(problem: Problem, cover: Cover, layout: Layout, plan: Plan) -> datetime | None:
    situation, waits_s = problem.situation, []
    if problem.anticipates and len(problem.fleet) and (situation.estimates or situation.tracks):
        waits_s.append(situation.incident.settings.tick_s / _VISITS_PER_TICK)
        if situation.tracks:
            walk_s = _WALK_BETWEEN_VISITS * situation.incident.grid.square_m / USUAL_PACE_M_S
            waits_s.append(max(walk_s, _MIN_REVISIT_S))
    if plan.uncovered and (cover.fewest.is_cut_short or cover.chosen.is_cut_short):
        waits_s.append(_MIN_REVISIT_S)
    if (layout.is_kept_on & problem.fleet.wants_relief).any():
        waits_s.append(_RELIEF_REVISIT_S)
    return situation.now + timedelta(seconds=min(waits_s)) if waits_s else None
