"""Set covering as a binary integer program (BIP), solved exactly by OR-Tools' CP-SAT.

It minimises the cost of the chosen sets, such that each element is in at least one of them.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

# Not the public `cp_model`: it imports pandas, which costs each process 0.47 s and 41 MB (a tenth
# of the peak for 100,000 squares), and it ignores a stop that comes just before the solve starts.
from ortools.sat.python import cp_model_helper

from dawn_solver import clock
from dawn_solver.compiled import Ints
from dawn_solver.deadline import seconds_left
from dawn_solver.setcover.bound import ROUNDING
from dawn_solver.setcover.matrix import Limits, Sets, joined, times_covered, transposed

# Loading a model cannot be interrupted, so only one that loads well in time is started.
_ENTRIES_PER_S = 250_000
_MAX_ENTRIES = 2_000_000
_MIN_TIME_S = 0.01

_sat: Any = cp_model_helper


class Answer(NamedTuple):
    """A cover, and a lower bound on the cost of any."""

    cover: Ints
    bound: int
    is_proven: bool


class Cap(NamedTuple):
    """A side constraint: a cover may hold at most so many of these sets."""

    sets: Ints
    most: int

    @classmethod
    def of(cls, limits: Limits) -> list["Cap"]:
        available = enumerate(limits.available.tolist())
        return [cls(np.flatnonzero(limits.group == group), most) for group, most in available]


def with_waivers(sets: Sets, chosen: Ints) -> tuple[Sets, Ints]:
    """Adds a set for each element, which stands for leaving it out, and makes `chosen` a cover."""
    alone = np.arange(sets.elements + 1)
    waivers = Sets(alone, alone[:-1].astype(np.uint32), sets.elements)
    waived = sets.total + np.flatnonzero(times_covered(sets, chosen) == 0)
    return joined(sets, waivers), np.concatenate([chosen, waived])


class Bip:
    """One run of CP-SAT, which another thread may stop."""

    def __init__(self) -> None:
        self._solver = _sat.SolveWrapper()

    def stop(self) -> None:
        self._solver.stop_search()

    @staticmethod
    def can_load(sets: Sets, deadline: float) -> bool:
        loadable = (seconds_left(deadline) - _MIN_TIME_S) * _ENTRIES_PER_S
        return len(sets.members) <= min(loadable, _MAX_ENTRIES)

    def solve(
        self,
        sets: Sets,
        costs: Ints,
        hint: Ints,
        seed: int,
        deadline: float,
        caps: Sequence[Cap] = (),
    ) -> Answer | None:
        """The cheapest cover found, never dearer than `hint`. None if there was no time."""
        if not self.can_load(sets, deadline):
            return None
        model = _cover_model(sets, costs, hint, caps)
        parameters = _sat.SatParameters()
        parameters.num_workers = 1
        parameters.linearization_level = 2
        parameters.cp_model_presolve = False  # The reductions have done that.
        parameters.catch_sigint_signal = False  # Ctrl-C belongs to the host program.
        parameters.random_seed = seed
        if clock.is_counted():
            parameters.max_deterministic_time = seconds_left(deadline)
        else:
            parameters.max_time_in_seconds = seconds_left(deadline)
        self._solver.set_parameters(parameters)
        response = self._solver.solve(model)
        clock.charge(response.deterministic_time)
        if not len(response.solution):
            return None
        cover = np.flatnonzero(list(response.solution))
        return Answer(
            cover if costs[cover].sum() < costs[hint].sum() else hint,
            math.ceil(response.best_objective_bound - ROUNDING),
            response.status == _sat.CpSolverStatus.OPTIMAL,
        )


def _cover_model(sets: Sets, costs: Ints, hint: Ints, caps: Sequence[Cap]) -> Any:
    model = _sat.CpModelProto()
    for _ in range(sets.total):
        model.variables.add().domain.extend((0, 1))
    holders = transposed(sets)
    for start, end in pairwise(holders.starts.tolist()):
        model.constraints.add().bool_or.literals.extend(holders.members[start:end].tolist())
    for cap in caps:
        if len(cap.sets) > cap.most:
            limit = model.constraints.add().linear
            limit.vars.extend(cap.sets.tolist())
            limit.coeffs.extend([1] * len(cap.sets))
            limit.domain.extend((0, cap.most))
    model.objective.vars.extend(range(sets.total))
    model.objective.coeffs.extend(costs.tolist())
    model.solution_hint.vars.extend(range(sets.total))
    model.solution_hint.values.extend(np.bincount(hint, minlength=sets.total).tolist())
    return model
