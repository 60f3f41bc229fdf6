"""The decision: a situation in; a checked plan, and the orders that change, out."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.forecasting.walking import USUAL_PACE_M_S
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.positions import Position
from dawn_service.domain.planning.backhaul.links import Wiring, wired
from dawn_service.domain.planning.backhaul.nodes import PUBLISHED_SITE_M, Stations
from dawn_service.domain.planning.backup import back_up
from dawn_service.domain.planning.deploy import FirstCover
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.issue_orders import changed_orders
from dawn_service.domain.planning.losses import losses_of
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.posts import led_out
from dawn_service.domain.planning.problem import Siting, SitingProblem
from dawn_service.domain.planning.shortfall import Shortfall, describe_shortfall
from dawn_service.domain.planning.siting import maximal_covering, set_covering
from dawn_service.domain.plans.plan import Decision, Loss, Plan
from dawn_service.domain.plans.situation import Estimates, Situation
from dawn_service.domain.radio.backhaul import is_assumed
from dawn_service.domain.verification.cover import check_plan

_VISITS_PER_TICK = 2
_WALK_BETWEEN_VISITS = 0.1  # in squares
_MIN_REVISIT_S = 5.0
_S_PER_SQUARE, _S_PER_VEHICLE = 1e-5, 2.2e-4  # about what routing, checking and orders take


class Budget(NamedTuple):
    """Seconds for each step of a decision."""

    sites_s: float
    set_covering_s: float
    maximal_covering_s: float
    question_s: float  # for each of the few about the shortfall
    backup_s: float

    @classmethod
    def of(cls, situation: Situation, *, is_surely_short: bool) -> "Budget":
        whole_s = situation.incident.settings.budget_s
        routing_s = 0.3 * whole_s if situation.ground.has_roads else 0
        if situation.ground.needs_routes:
            work_s = _S_PER_SQUARE * len(situation.busy) + _S_PER_VEHICLE * len(situation.vehicles)
            routing_s = min(max(routing_s, work_s), 0.6 * whole_s)
        siting_s = whole_s - routing_s
        # A fleet that is surely short gains more from choosing well than from an exact count.
        count, choice = (0.3, 0.55) if is_surely_short else (1, 0.25)
        return cls(
            0.1 * whole_s, count * siting_s, choice * siting_s, 0.05 * whole_s, 0.3 * whole_s
        )


def decide(situation: Situation, *, seed: int = 0, algorithm: str = "auto") -> Decision:
    settings, memory = situation.incident.settings, situation.memory or {}
    fixed = FixedCover.of(situation)
    task = fixed.remainder
    if has_backhaul := not is_assumed(situation.incident, situation.features.gateways):
        # What a mast or a pin covers is not given: it must be joined to command first.
        task = situation.without(set(), {relay.vehicle for relay in fixed.relays})
    muster = Muster.of(task)
    budget = Budget.of(task, is_surely_short=0 < len(muster.vehicles) < memory.get("bound", 0))
    problem = SitingProblem.of(
        task,
        muster,
        sites_budget_s=budget.sites_s,
        prefer_parked=settings.policy != "paper",
        algorithm=algorithm,
        seed=seed,
    )
    if has_backhaul:
        problem = replace(problem, stations=Stations.of(situation, fixed.relays, PUBLISHED_SITE_M))

    chosen = full = set_covering(problem, budget.set_covering_s, memory.get("placement"))
    if full.lacking:
        chosen = maximal_covering(problem, budget.maximal_covering_s, memory.get("choice"), full)
    cover = FirstCover.of(chosen, muster, fixed, problem.stations)
    can_foresee = situation.estimates or situation.tracks
    looks_ahead = settings.policy == "anticipate" and can_foresee and muster.vehicles
    backup, spares = memory.get("backup"), ~cover.deployment.posted & settings.backup
    if looks_ahead and len(situation.busy) and not full.lacking:
        spares &= cover.reserve(set(backup["vehicles"] if backup else ()))
        cover = cover.anticipating(spares, seed)
    sent = cover.relays()
    backups, backup = back_up(situation, sent, cover.named(spares), budget.backup_s, backup)
    sent += backups
    sent = sorted(sent + led_out(situation, sent), key=lambda relay: relay.vehicle)

    stations = Stations.of(situation, sent)
    mesh = stations.nodes.mesh()
    wiring = wired(sent, cover.fixed.masts, cover.named(cover.carriers), stations, mesh, situation)
    covered = {square for relay in wiring.sent for square in relay.squares}
    covered.update(square for mast in wiring.masts for square in mast.covers)
    problem = replace(problem, stations=stations) if has_backhaul else problem
    shortfall = describe_shortfall(problem, task, full, covered, budget.question_s)
    plan = _plan(fixed, full, chosen, wiring, losses_of(stations, mesh, situation), shortfall)
    check_plan(plan, situation)
    version = situation.ground.version
    orders = changed_orders(plan, situation, ground_changed=memory.get("terrain") != version)
    memory = {"placement": full.memory, "bound": full.lower_bound, "terrain": version}
    if has_backhaul and full.lacking:
        memory |= {"choice": chosen.memory, "bound": len(full.positions)}
    if backup:
        memory["backup"] = backup
    revisit_at = _revisit_at(situation) if looks_ahead else None
    if plan.uncovered and (full.is_cut_short or chosen.is_cut_short):
        revisit_at = situation.now + timedelta(seconds=_MIN_REVISIT_S)
    return Decision(plan, orders, memory, revisit_at)


def _revisit_at(situation: Situation) -> datetime:
    wait_s = situation.incident.settings.tick_s / _VISITS_PER_TICK
    if situation.tracks:
        walk_s = _WALK_BETWEEN_VISITS * situation.incident.grid.square_m / USUAL_PACE_M_S
        wait_s = min(wait_s, max(walk_s, _MIN_REVISIT_S))
    return situation.now + timedelta(seconds=wait_s)


def _plan(
    fixed: FixedCover,
    full: Siting,
    chosen: Siting,
    wiring: Wiring,
    losses: list[Loss],
    shortfall: Shortfall,
) -> Plan:
    dark = {loss.vehicle: loss.responders for loss in losses}
    for relay in wiring.sent:
        relay.dark_if_lost = dark[relay.vehicle]
    relays = [relay for relay in wiring.sent if relay.squares]
    bridges = [relay for relay in wiring.sent if relay.vehicle in wiring.bridges]
    working, situation = {relay.vehicle for relay in relays + bridges}, fixed.situation
    pinned = sum(relay.vehicle in working for relay in fixed.relays)
    needed, is_short = (
        pinned + len(full.positions),
        len(shortfall.uncovered) > len(shortfall.unreachable),
    )
    return Plan(
        algorithm=full.algorithm,
        optimal=full.optimal,
        improved=full.improved,
        lower_bound=pinned + full.lower_bound,
        relays_needed=needed if is_short else min(needed, len(working)),
        shortfall=max(1, full.lacking) if is_short else 0,
        busy_count=len(situation.busy),
        covers_most=not is_short or (chosen is not full and chosen.optimal),
        relays=relays,
        staged=[relay for relay in wiring.sent if relay.vehicle not in working],
        masts=wiring.masts,
        bridges=bridges,
        links=wiring.links,
        losses=losses,
        assumes_backhaul=is_assumed(situation.incident, situation.features.gateways),
        **shortfall._asdict(),
    )


def warm_up() -> None:
    """Compiles or loads all that a decision uses, so that none waits for it."""
    decide(smallest_situation())


def smallest_situation() -> Situation:
    """One that takes a decision through all of its compiled code."""
    spec = GridSpec(lat=0, lon=0, rows=3, cols=3, square_m=100)
    settings = Settings(name="warm-up", range_m=200, policy="anticipate")
    now, one = datetime.fromtimestamp(0, UTC), np.ones(1, np.int64)
    here = Position(0, 0, now, "assumed")
    fleet = [Vehicle("a", here, 30, now), Vehicle("b", here, 30, now, range_m=300)]
    estimates = Estimates(np.ones((3, 3), np.float32), np.zeros(1))
    incident = Incident("warm-up", spec, spec.lay(), settings)
    return Situation(incident, now, np.array([(1, 1)]), one, fleet, estimates=estimates)
