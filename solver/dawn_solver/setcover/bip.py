"""The paper's binary integer program, on OR-Tools' CP-SAT."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

# The `cp_model` module above this one imports pandas, and builds models several times slower.
from ortools.sat.python import cp_model_helper

from dawn_solver.compiled import Ints
from dawn_solver.deadline import seconds_left
from dawn_solver.setcover.bound import ROUNDING
from dawn_solver.setcover.matrix import Sets, joined, times_covered, transposed

# Loading a model cannot be interrupted, so only one that loads well in time is started.
_ENTRIES_PER_S = 250_000
_MAX_ENTRIES = 2_000_000
_MIN_TIME_S = 0.01

_sat: Any = cp_model_helper


class Answer(NamedTuple):
    cover: Ints
    bound: int
    is_proven: bool


class Bip:
    """One run of CP-SAT, which another thread may stop."""

    def __init__(self) -> None:
        self._solver = _sat.SolveWrapper()

    def stop(self) -> None:
        self._solver.stop_search()

    def solve(
        self, sets: Sets, costs: Ints, hint: Ints, seed: int, deadline: float
    ) -> Answer | None:
        """The cheapest cover found, never dearer than `hint`. None if there was no time."""
        if not _is_loadable(sets, deadline):
            return None
        answer = self._run(_cover_model(sets, costs, hint), sets.total, seed, deadline)
        if answer and costs[answer.cover].sum() >= costs[hint].sum():
            return answer._replace(cover=hint)
        return answer

    def solve_most(
        self, sets: Sets, weights: Ints, costs: Ints, count: int, hint: Ints, seed: int, by: float
    ) -> Answer | None:
        """At most `count` sets, for the most weight less cost. The bound is an upper one."""
        if not _is_loadable(sets, by):
            return None
        answer = self._run(_most_model(sets, weights, costs, count, hint), sets.total, seed, by)
        return answer and answer._replace(bound=int(weights.sum()) - answer.bound)

    def _run(self, model: Any, choices: int, seed: int, deadline: float) -> Answer | None:
        parameters = _sat.SatParameters()
        parameters.num_workers = 1
        parameters.linearization_level = 2
        parameters.cp_model_presolve = False  # The reductions have done that.
        parameters.catch_sigint_signal = False  # Ctrl-C belongs to the host program.
        parameters.random_seed = seed
        parameters.max_time_in_seconds = seconds_left(deadline)
        self._solver.set_parameters(parameters)
        response = self._solver.solve(model)
        if not len(response.solution):
            return None
        return Answer(
            np.flatnonzero(list(response.solution)[:choices]),
            math.ceil(response.best_objective_bound - ROUNDING),
            response.status == _sat.CpSolverStatus.OPTIMAL,
        )


def _is_loadable(sets: Sets, deadline: float) -> bool:
    loadable = (seconds_left(deadline) - _MIN_TIME_S) * _ENTRIES_PER_S
    return len(sets.members) <= min(loadable, _MAX_ENTRIES)


def _most_model(sets: Sets, weights: Ints, costs: Ints, count: int, hint: Ints) -> Any:
    """A cover in which each element may also be given up, at the cost of its weight."""
    alone = np.arange(sets.elements + 1)
    waivers = Sets(alone, alone[:-1].astype(np.uint32), sets.elements)
    start = np.concatenate([hint, sets.total + np.flatnonzero(times_covered(sets, hint) == 0)])
    model = _cover_model(joined(sets, waivers), np.concatenate([costs, weights]), start)
    limit = model.constraints.add().linear
    limit.vars.extend(range(sets.total))
    limit.coeffs.extend([1] * sets.total)
    limit.domain.extend((0, count))
    return model


def _cover_model(sets: Sets, costs: Ints, hint: Ints) -> Any:
    model = _sat.CpModelProto()
    for _ in range(sets.total):
        model.variables.add().domain.extend((0, 1))
    holders = transposed(sets)
    for start, end in pairwise(holders.starts.tolist()):
        model.constraints.add().bool_or.literals.extend(holders.members[start:end].tolist())
    model.objective.vars.extend(range(sets.total))
    model.objective.coeffs.extend(costs.tolist())
    model.solution_hint.vars.extend(range(sets.total))
    model.solution_hint.values.extend(np.bincount(hint, minlength=sets.total).tolist())
    return model
