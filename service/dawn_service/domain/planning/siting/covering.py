"""Set covering and maximal covering, each by the quickest way that fits the problem.

The squares that the stations leave are solved as if links did not matter: by the disc solver if
there is one radio on flat ground, and otherwise on the coverage matrix. With backhaul, that answer
is where the search for chains starts.
"""

from dataclasses import replace

import numpy as np

from dawn_service.domain.places.grid import Flags
from dawn_service.domain.planning.siting import disc
from dawn_service.domain.planning.siting.chains.covering import ChainSiting
from dawn_service.domain.planning.siting.matrix import on_the_matrix
from dawn_service.domain.planning.siting.problem import Siting, SitingProblem
from dawn_service.domain.plans.memory import SitingMemory
from dawn_service.domain.radio.propagation import whole

_NO_MEMORY = SitingMemory()
_SHARE_AFTER_A_MISS = 0.3  # of the budget, when the disc's answer cannot be staffed


def set_covering(
    problem: SitingProblem, budget_s: float, memory: SitingMemory = _NO_MEMORY
) -> Siting:
    """The fewest relays that cover every square, with as few as can be that the fleet lacks."""
    is_open = _left_by_stations(problem)

    def unlinked(budget_s: float) -> Siting:
        return _fewest(problem.only(is_open), budget_s, memory)

    if problem.has_backhaul:
        return ChainSiting(problem, is_open, may_ask=True).solve(unlinked, budget_s, memory)
    return _with_stations(unlinked(budget_s), is_open, problem)


def maximal_covering(
    problem: SitingProblem,
    budget_s: float,
    memory: SitingMemory = _NO_MEMORY,
    fewest: Siting | None = None,
) -> Siting:
    """The most weight that the fleet can cover. With backhaul, the cover of all is of help."""
    is_open = _left_by_stations(problem)

    def unlinked(budget_s: float) -> Siting:
        return _most(problem.only(is_open), budget_s)

    if problem.has_backhaul:
        question = ChainSiting(problem, is_open, may_ask=False)
        return question.solve(unlinked, budget_s, memory, fewest)
    return _with_stations(unlinked(budget_s), is_open, problem)


def _left_by_stations(problem: SitingProblem) -> Flags:
    return ~whole(problem.by_stations.covered(len(problem.points)), problem.propagation)


def _fewest(problem: SitingProblem, budget_s: float, memory: SitingMemory) -> Siting:
    if disc.applies(problem):
        if found := disc.set_covering(problem, budget_s, memory.placement):
            return found
        budget_s *= _SHARE_AFTER_A_MISS
    return on_the_matrix(problem, problem.groups_to_ask, budget_s, covers_all=True)


def _most(problem: SitingProblem, budget_s: float) -> Siting:
    if disc.applies(problem) and (found := disc.maximal_covering(problem, budget_s)):
        return found
    if not problem.groups:
        return Siting.empty(problem)
    return on_the_matrix(problem, problem.groups, budget_s, covers_all=False)


def _with_stations(siting: Siting, is_open: Flags, problem: SitingProblem) -> Siting:
    """An answer for the open squares, as one for all."""
    assignment, covered = np.full(len(problem.points), -1), ~is_open
    assignment[np.repeat(is_open, problem.propagation.points_per_square)] = siting.assignment
    covered[is_open] = siting.covered
    return replace(siting, assignment=assignment, covered=covered)
