"""What a decision on terrain needs besides: its paths beforehand, and help for unknown ground."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Gateway
from dawn_service.domain.planning.decide import decide, smallest_situation
from dawn_service.domain.planning.issue_orders import changed_orders
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.unverified import with_best_effort
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import radios_of, standard_radio
from dawn_service.domain.verification.cover import check_plan

# A cover is only mended until this many squares, or this share, differ from when it was searched.
_FEW_SQUARES, _SMALL_SHARE = 3, 0.05
_MAX_REMEMBERED = 5000
_MENDING_S, _MENDING_PER_SQUARE_S = 0.06, 3e-4
_CHECKING_PER_SQUARE_S = 2e-4  # about what tolerances and the check take


def decide_on_any_ground(
    situation: Situation, *, seed: int = 0, algorithm: str = "auto"
) -> Decision:
    """On terrain, `decide` gets only part of the budget: little if the last cover needs only
    mending, and otherwise what checking the plan will leave."""
    if situation.features.elevation is None:
        return decide(situation, seed=seed, algorithm=algorithm)
    memory, budget_s = situation.memory or {}, situation.incident.settings.budget_s
    searched, count = memory.get("searched"), len(situation.busy)
    if searched and _is_little_changed(situation, searched):
        budget_s = min(budget_s, _MENDING_S + _MENDING_PER_SQUARE_S * count)
    else:
        _trace_paths(situation)
        budget_s = max(budget_s - _CHECKING_PER_SQUARE_S * count, 0.6 * budget_s)
        searched = {"given": _givens(situation), "busy": situation.busy.tolist()}
    decision = decide(situation.with_settings(budget_s=budget_s), seed=seed, algorithm=algorithm)

    if (plan := with_best_effort(decision.plan, situation)) is not decision.plan:
        check_plan(plan, situation)
        ground_changed = memory.get("terrain") != situation.ground.version
        orders = changed_orders(plan, situation, ground_changed=ground_changed)
        decision = replace(decision, plan=plan, orders=orders)
    if not plan.shortfall and count <= _MAX_REMEMBERED and algorithm == "auto":
        return replace(decision, memory=decision.memory | {"searched": searched})
    return decision


def warm_up_terrain() -> None:
    """Compiles or loads the kernels for terrain."""
    situation = replace(smallest_situation(), estimates=None)
    grid = situation.incident.grid
    flat = Elevation(np.zeros((30, 30), np.float32), grid.west_m - 600, grid.north_m + 600, 50)
    features = Features(None, {}, {}, {"post": Gateway(lat=0, lon=0)}, flat)
    for link_range_m in (None, 400):
        linked = situation.with_settings(link_range_m=link_range_m)
        decide_on_any_ground(replace(linked, features=features))


def _trace_paths(situation: Situation) -> None:
    """The model keeps them, so that the budget is left for the search."""
    propagation = situation.propagation
    for radio in {standard_radio(situation.incident), *Muster.of(situation).radios}:
        sites = propagation.candidates(radio, situation.busy, situation.ground, 0).sites
        propagation.covers([radio] * len(sites), sites, situation.points)


def _is_little_changed(situation: Situation, searched: dict[str, Any]) -> bool:
    """Whether the vehicles' orders are a cover that a whole search found for much the same task."""
    settings = situation.incident.settings
    if settings.policy == "paper" or settings.hold or searched["given"] != _givens(situation):
        return False
    changed = set(map(tuple, searched["busy"])) ^ set(map(tuple, situation.busy.tolist()))
    return len(changed) <= max(_FEW_SQUARES, _SMALL_SHARE * len(situation.busy))


def _givens(situation: Situation) -> int:
    """A checksum of what a cover depends on, other than the squares and where vehicles are."""
    features, fleet = situation.features, situation.available
    ground = situation.ground.version, features.elevation and features.elevation.digest
    vehicles = [(v.id, v.pin) for v in fleet], radios_of(fleet, situation.incident)
    givens = situation.incident.settings, ground, features.masts, features.gateways, vehicles
    return zlib.crc32(repr(givens).encode())
