"""Works on hard components from both sides: local search here, proofs on a second thread."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dawn_solver.compiled import Ints
from dawn_solver.deadline import STEPS_PER_LOOK, haste, part_way, passed, seconds_left
from dawn_solver.setcover.bip import Bip
from dawn_solver.setcover.bound import ROUNDING, lagrangian
from dawn_solver.setcover.local_search import LocalSearch
from dawn_solver.setcover.matrix import Sets, picked

_HINT_STEPS_PER_ENTRY = 100
_MAX_HINT_STEPS = 20_000_000

# A best cover that local search finds within this many steps is the answer; otherwise CP-SAT's.
# Counting steps, not seconds, makes that choice the same whichever thread is quicker.
_PATIENCE_STEPS = 300_000_000


class Hard:
    """A component that needs search, with the best cover and bound so far."""

    def __init__(self, sets: Sets, cover: Ints, bound: int) -> None:
        self.sets, self.cover, self.bound = sets, cover, bound
        self.has_bip_answer = False
        self.is_proven_by_bip = False
        self.was_hurried = False  # The clock had a say in the model that BIP gets.
        self.bip = Bip()
        self._useful = np.ones(sets.total, np.bool_)

    def raise_bound(self, deadline: float) -> None:
        bound, surcharge = lagrangian(self.sets, len(self.cover), deadline)
        self.was_hurried = not seconds_left(deadline)
        self.bound = max(self.bound, math.ceil(bound - ROUNDING))
        # No other set can be part of a cover smaller than the one in hand.
        self._useful = bound + surcharge - ROUNDING <= len(self.cover) - 1

    def run_bip(self, seed: int, deadline: float) -> None:
        self._useful[self.cover] = True
        origin = np.flatnonzero(self._useful)
        costs, hint = np.ones(len(origin), np.int64), np.searchsorted(origin, self.cover)
        if answer := self.bip.solve(picked(self.sets, origin), costs, hint, seed, deadline):
            self.cover, self.bound = origin[answer.cover], max(self.bound, answer.bound)
            self.has_bip_answer, self.is_proven_by_bip = True, answer.is_proven


def raise_bounds(parts: list[Hard], deadline: float) -> None:
    entries_left = sum(len(part.sets.members) for part in parts)
    for part in parts:
        if passed(deadline):
            return
        part.raise_bound(part_way(deadline, len(part.sets.members) / entries_left))
        entries_left -= len(part.sets.members)


def prove(parts: list[Hard], seed: int, deadline: float, met: set[Hard]) -> None:
    """Bound every part, then run BIP on those still open. `met` may grow meanwhile."""
    raise_bounds(parts, deadline)
    unproven = [part for part in parts if part.bound < len(part.cover)]
    for part in unproven:
        if part not in met and not passed(deadline):
            # No part but the last may take all the time.
            part.run_bip(seed, deadline if part is unproven[-1] else part_way(deadline, 0.5))


def search(parts: list[Hard], seed: int, deadline: float) -> None:
    """Close the gap between each part's cover and bound, as far as time allows."""
    searches: dict[Hard, LocalSearch] = {}
    for part in parts:
        if passed(deadline):
            break
        local = searches[part] = LocalSearch(part.sets, part.cover, seed)
        hint_steps = min(_HINT_STEPS_PER_ENTRY * len(part.sets.members), _MAX_HINT_STEPS)
        while local.steps < hint_steps and local.size > part.bound and not passed(deadline):
            local.run(min(hint_steps, STEPS_PER_LOOK), part.bound)
        part.cover = local.cover
    met: set[Hard] = set()
    with ThreadPoolExecutor(1, "dawn-prover") as pool:
        # CP-SAT can be slow to notice its time limit.
        proving = pool.submit(prove, parts, seed, part_way(deadline, 0.9), met)
        try:
            _take_turns(searches, deadline, met)
        finally:
            met.update(parts)
            for part in parts:
                part.bip.stop()
        proving.result()
    for part, local in searches.items():
        if _is_quick_best(part, local) or local.size < len(part.cover):
            part.cover = local.cover
        else:
            haste.mattered |= part.was_hurried


def _is_quick_best(part: Hard, local: LocalSearch) -> bool:
    return local.size == part.bound and local.steps_to_best <= _PATIENCE_STEPS


def _take_turns(searches: dict[Hard, LocalSearch], deadline: float, met: set[Hard]) -> None:
    while waiting := [part for part in searches if part not in met]:
        largest = max(part.sets.elements for part in waiting)
        for part in waiting:
            if passed(deadline):
                return
            local = searches[part]
            if not _is_quick_best(part, local):
                local.run(1 + STEPS_PER_LOOK * part.sets.elements // largest, target=1)
            is_out_of_patience = local.steps > _PATIENCE_STEPS
            if _is_quick_best(part, local) or (is_out_of_patience and part.is_proven_by_bip):
                met.add(part)
                part.bip.stop()
