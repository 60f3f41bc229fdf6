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
from dawn_solver.setcover.matrix import Sets, transposed

# Loading a model cannot be interrupted, so only one that loads well in time is started.
_ENTRIES_PER_S = 250_000
_MAX_ENTRIES = 2_000_000
_LEAST_TIME_S = 0.01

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
        loadable = (seconds_left(deadline) - _LEAST_TIME_S) * _ENTRIES_PER_S
        if len(sets.members) > min(loadable, _MAX_ENTRIES):
            return None
        model = _model(sets, costs, hint)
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
        cover = np.flatnonzero(list(response.solution))
        return Answer(
            cover if costs[cover].sum() < costs[hint].sum() else hint,
            math.ceil(response.best_objective_bound - ROUNDING),
            response.status == _sat.CpSolverStatus.OPTIMAL,
        )


def _model(sets: Sets, costs: Ints, hint: Ints) -> Any:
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
