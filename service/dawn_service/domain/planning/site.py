"""The first step of a decision: the fewest posts that cover every busy square.

That is the location set covering problem. If the fleet is too small for its answer, the posts are
those that cover the most weight, which is the maximal covering location problem.
"""

import zlib
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.problem import Problem
from dawn_service.domain.planning.siting.covering import maximal_covering, set_covering
from dawn_service.domain.planning.siting.problem import Siting, SitingProblem
from dawn_service.domain.plans.memory import FullSearch, Memory
from dawn_service.domain.radio.models import standard_radio

# About what the later steps take, which the search must leave of the budget.
_ROUTING_S_PER_SQUARE, _ROUTING_S_PER_VEHICLE = 1e-5, 2.2e-4
_CHECKING_S_PER_SQUARE = 2e-4  # on terrain
_SHARE_WHEN_IMPROVING = 0.35

# A cover that is dear to search for is only mended, until this much of the busy set has changed.
_FEW_SQUARES, _SMALL_SHARE = 3, 0.05
_MENDING_S, _MENDING_S_PER_SQUARE = 0.06, 3e-4
_MAX_REMEMBERED = 5000  # squares
_SMALL_WALK = 0.25  # of a relay's span


class Cover(NamedTuple):
    """The posts, before any has a vehicle."""

    question: SitingProblem
    fewest: Siting  # to cover all, with more vehicles than the fleet has if need be
    chosen: Siting  # the same, or else the most that the fleet can cover
    memory: Memory


def site(problem: Problem) -> Cover:
    situation, memory = problem.situation, problem.situation.memory
    question = SitingProblem.of(problem, sites_budget_s=0.1 * problem.budget_s)
    is_mended = _needs_only_mending(problem)
    if is_mended:
        mending_s = _MENDING_S + _MENDING_S_PER_SQUARE * len(situation.busy)
        search_s = min(_search_s(problem), mending_s)
    else:
        search_s = _search_s(problem)
        if situation.features.elevation:
            question.trace_paths()

    # A fleet that is surely short gains more from choosing well than from an exact count.
    is_surely_short = 0 < question.fleet_size < memory.least_needed
    counting, choosing = (0.3, 0.55) if is_surely_short else (1, 0.25)
    chosen = fewest = set_covering(question, counting * search_s, memory.fewest)
    if fewest.lacking:
        everybody = question.with_everybody()
        chosen = maximal_covering(everybody, choosing * search_s, memory.most, fewest)
        # A lost relay with a longer range must not stand in for the spares that could go.
        leaves_some_idle = len(chosen.positions) < everybody.fleet_size
        if leaves_some_idle and question.fleet_size and problem.fleet.is_lost.any():
            chosen = maximal_covering(question, choosing * search_s)

    if problem.effort.is_provisional:  # its answers would mislead the compiled solver
        return Cover(question, fewest, chosen, Memory())
    # With backhaul the bound is too weak to say that a fleet is short.
    is_chained_short = problem.has_backhaul and fewest.lacking
    remembered = Memory(
        fewest=fewest.memory,
        most=chosen.memory if fewest.lacking else memory.most,
        least_needed=len(fewest.positions) if is_chained_short else fewest.lower_bound,
        searched=memory.searched if is_mended else _full_search(problem, fewest),
    )
    return Cover(question, fewest, chosen, remembered)


def _search_s(problem: Problem) -> float:
    situation, budget_s = problem.situation, problem.budget_s
    ground, squares = situation.ground, len(situation.busy)
    if situation.features.elevation:
        budget_s = max(budget_s - _CHECKING_S_PER_SQUARE * squares, 0.6 * budget_s)
    if ground.needs_routes:
        work_s = _ROUTING_S_PER_SQUARE * squares + _ROUTING_S_PER_VEHICLE * len(problem.fleet)
        least_s = 0.3 * budget_s if ground.has_roads else 0
        budget_s -= min(max(least_s, work_s), 0.6 * budget_s)
    return budget_s * (_SHARE_WHEN_IMPROVING if problem.anticipates else 1)


def _is_dear(problem: Problem) -> bool:
    """Whether a search would take its whole budget at every step of a team."""
    has_terrain = problem.situation.features.elevation is not None
    return has_terrain or (problem.has_backhaul and problem.anticipates)


def _full_search(problem: Problem, fewest: Siting) -> FullSearch | None:
    busy = problem.situation.busy
    is_worth_mending = problem.effort.algorithm == "auto" and not fewest.lacking
    if not (_is_dear(problem) and is_worth_mending and 0 < len(busy) <= _MAX_REMEMBERED):
        return None
    return FullSearch(given=_checksum(problem), busy=busy.tolist())


def _needs_only_mending(problem: Problem) -> bool:
    """Whether a whole search has lately been made for much the same task."""
    situation = problem.situation
    settings, searched = situation.incident.settings, situation.memory.searched
    if not searched or settings.policy == "paper" or settings.hold or not len(situation.busy):
        return False
    if searched.given != _checksum(problem):
        return False
    # Under `anticipate` the cover is only the guarantee, so a short walk hardly changes it.
    span = situation.propagation.span(standard_radio(situation.incident))
    gap = _SMALL_WALK * span if problem.anticipates else 0
    then, now = np.array(searched.busy), situation.busy
    changed = _count_beyond(now, then, gap) + _count_beyond(then, now, gap)
    return changed <= max(_FEW_SQUARES, _SMALL_SHARE * len(now))


def _count_beyond(these: Ints, those: Ints, gap: float) -> int:
    return int((KDTree(those).query(these)[0] > gap).sum())


def _checksum(problem: Problem) -> int:
    """Of what a cover depends on, other than the squares and where the vehicles are."""
    situation = problem.situation
    features = situation.features
    ground = situation.ground.version, features.elevation and features.elevation.digest
    fleet = [(vehicle.id, vehicle.pin, vehicle.radio) for vehicle in situation.available]
    givens = situation.incident.settings, ground, features.masts, features.gateways, fleet
    return zlib.crc32(repr(givens).encode())
