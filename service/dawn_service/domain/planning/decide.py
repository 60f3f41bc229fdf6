"""The decision: a situation in; a checked plan, and the orders that change, out."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.forecasting.walking import USUAL_PACE_M_S
from dawn_service.domain.incident import GridSpec, Incident, Settings
from dawn_service.domain.planning.anticipation import anticipate
from dawn_service.domain.planning.assignment import assign
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.issue_orders import changed_orders
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.plan import Decision, Plan, Relay
from dawn_service.domain.planning.posts import deployed, led_out
from dawn_service.domain.planning.problem import Siting, SitingProblem
from dawn_service.domain.planning.shortfall import Shortfall, describe_shortfall
from dawn_service.domain.planning.siting import maximal_covering, set_covering
from dawn_service.domain.positions import Position
from dawn_service.domain.radio.verify import check_plan
from dawn_service.domain.situation import Estimates, Situation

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
        return cls(0.1 * whole_s, count * siting_s, choice * siting_s, 0.05 * whole_s)


def decide(situation: Situation, *, seed: int = 0, algorithm: str = "auto") -> Decision:
    settings, memory = situation.incident.settings, situation.memory or {}
    fixed = FixedCover.of(situation)
    task = fixed.remainder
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

    full = set_covering(problem, budget.set_covering_s, memory.get("placement"))
    chosen = maximal_covering(problem, budget.maximal_covering_s) if full.lacking else full
    deployment = assign(chosen, muster, task)
    can_foresee = situation.estimates or situation.crews
    looks_ahead = settings.policy == "anticipate" and can_foresee and muster.vehicles
    if looks_ahead and len(situation.busy) and not full.lacking:
        deployment = anticipate(deployment, muster, fixed, seed)
    sent = fixed.relays + deployed(deployment, muster, task)
    sent += led_out(situation, sent)

    shortfall = describe_shortfall(problem, task, full, sent, budget.question_s)
    plan = _plan(fixed, full, chosen, sent, shortfall)
    check_plan(plan, situation)
    version = situation.ground.version
    orders = changed_orders(plan, situation, ground_changed=memory.get("terrain") != version)
    memory = {"placement": full.memory, "bound": full.lower_bound, "terrain": version}
    return Decision(plan, orders, memory, _revisit_at(situation) if looks_ahead else None)


def _revisit_at(situation: Situation) -> datetime:
    wait_s = situation.incident.settings.tick_s / _VISITS_PER_TICK
    if situation.crews:
        walk_s = _WALK_BETWEEN_VISITS * situation.incident.grid.square_m / USUAL_PACE_M_S
        wait_s = min(wait_s, max(walk_s, _MIN_REVISIT_S))
    return situation.now + timedelta(seconds=wait_s)


def _plan(
    fixed: FixedCover, full: Siting, chosen: Siting, sent: list[Relay], shortfall: Shortfall
) -> Plan:
    sent = sorted(sent, key=lambda relay: relay.vehicle)
    relays = [relay for relay in sent if relay.squares]
    pinned = sum(bool(relay.squares) for relay in fixed.relays)
    needed, is_short = (
        pinned + len(full.positions),
        len(shortfall.uncovered) > len(shortfall.unreachable),
    )
    return Plan(
        algorithm=full.algorithm,
        optimal=full.optimal,
        improved=full.improved,
        lower_bound=pinned + full.lower_bound,
        relays_needed=needed if is_short else min(needed, len(relays)),
        shortfall=max(1, full.lacking) if is_short else 0,
        busy_count=len(fixed.situation.busy),
        covers_most=not is_short or (chosen is not full and chosen.optimal),
        relays=relays,
        staged=[relay for relay in sent if not relay.squares],
        masts=fixed.masts,
        **shortfall._asdict(),
    )


def warm_up() -> None:
    """Compiles or loads all that a decision uses, so that none waits for it."""
    spec = GridSpec(lat=0, lon=0, rows=3, cols=3, square_m=100)
    settings = Settings(name="warm-up", range_m=200, policy="anticipate")
    now, one = datetime.fromtimestamp(0, UTC), np.ones(1, np.int64)
    here = Position(0, 0, now, "assumed")
    fleet = [Vehicle("a", here, 30, now), Vehicle("b", here, 30, now, range_m=300)]
    estimates = Estimates(np.ones((3, 3), np.float32), np.zeros(1))
    incident = Incident("warm-up", spec, spec.lay(), settings)
    decide(Situation(incident, now, np.array([(1, 1)]), one, fleet, estimates=estimates))
