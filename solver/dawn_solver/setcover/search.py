"""A parallel portfolio for the fewest sets that cover a hard component.

Local search lowers the cover on this thread. A second thread raises the lower bound, by Lagrangian
relaxation and then CP-SAT. A component is finished when the two meet.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dawn_solver import clock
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

# The core is the sets that the Lagrangian bound favours most. A search among so few is often ten
# times quicker to a good cover, but the best may need others, so the full search goes on too.
_CORE_SHARE = 1 / 3
_CORE_SETS_PER_ELEMENT = 1.5


class Hard:
    """A component that needs search, with the best cover and bound so far."""

    def __init__(self, sets: Sets, cover: Ints, bound: int) -> None:
        self.sets, self.cover, self.bound = sets, cover, bound
        self.has_bip_answer = False
        self.is_proven_by_bip = False
        self.was_hurried = False  # The deadline cut the bound short, so BIP's model may vary.
        self.bip = Bip()
        self.core: Ints | None = None  # Known once the bound is.
        self._useful = np.ones(sets.total, np.bool_)

    def raise_bound(self, deadline: float) -> None:
        bound, reduced_costs = lagrangian(self.sets, len(self.cover), deadline)
        self.was_hurried = not seconds_left(deadline)
        size = min(_CORE_SHARE * self.sets.total, _CORE_SETS_PER_ELEMENT * self.sets.elements)
        self.core = np.argsort(reduced_costs, kind="stable")[: int(size)]
        self.bound = max(self.bound, math.ceil(bound - ROUNDING))
        # No other set can be part of a cover smaller than the one in hand.
        self._useful = bound + reduced_costs - ROUNDING <= len(self.cover) - 1

    def run_bip(self, seed: int, deadline: float) -> None:
        self._useful[self.cover] = True
        origin = np.flatnonzero(self._useful)
        costs = np.ones(len(origin), np.int64)
        hint = np.searchsorted(origin, self.cover)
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


def prove(parts: list[Hard], seed: int, deadline: float, finished: set[Hard]) -> None:
    """Bound every part, then run BIP on those still open. Those in `finished` are skipped."""
    raise_bounds(parts, deadline)
    unproven = [part for part in parts if part.bound < len(part.cover)]
    for part in unproven:
        if part not in finished and not passed(deadline):
            # No part but the last may take all the time.
            part.run_bip(seed, deadline if part is unproven[-1] else part_way(deadline, 0.5))


class _Race:
    """Two local searches of one part, on all its sets and on its core, taking equal steps."""

    def __init__(self, part: Hard, seed: int, deadline: float) -> None:
        """Searches briefly, so that the bound and BIP start from a good cover."""
        self.part, self._seed = part, seed
        full = self._full = LocalSearch(part.sets, part.cover, seed)
        hint_steps = min(_HINT_STEPS_PER_ENTRY * len(part.sets.members), _MAX_HINT_STEPS)
        while full.steps < hint_steps and full.size > part.bound and not passed(deadline):
            full.run(min(hint_steps, STEPS_PER_LOOK), part.bound)
        part.cover = self._start = full.cover
        self._head_start = full.steps
        self._core: LocalSearch | None = None
        self._core_origin = self._start

    @property
    def steps(self) -> int:
        """The steps taken by the search that is behind."""
        return min(self._full.steps, self._head_start + (self._core.steps if self._core else 0))

    @property
    def is_won(self) -> bool:
        """Whether one has reached the bound in time, and the other cannot do so in fewer steps."""
        size, steps, _ = self._leader
        return size == self.part.bound and steps <= min(self.steps, _PATIENCE_STEPS)

    @property
    def cover(self) -> Ints:
        if self._core and self._leader[2]:
            return self._core_origin[self._core.cover]
        return self._full.cover

    @property
    def is_won_before_the_core(self) -> bool:
        return self.is_won and self._leader[1] <= self._head_start

    def run(self, steps: int) -> None:
        if self._core is None and self.part.core is not None:
            origin = self._core_origin = np.union1d(self.part.core, self._start)
            start = np.searchsorted(origin, self._start)
            self._core = LocalSearch(picked(self.part.sets, origin), start, self._seed)
        behind = self._core if self._core and self.steps < self._full.steps else self._full
        behind.run(steps, target=1)

    @property
    def _leader(self) -> tuple[int, int, bool]:
        """The least size, the steps that it took, and whether it is the core's."""
        full = (self._full.size, self._full.steps_to_best, False)
        core = self._core
        return min(full, (core.size, self._head_start + core.steps_to_best, True)) if core else full


def search(parts: list[Hard], seed: int, deadline: float) -> None:
    """Close the gap between each part's cover and bound, as far as time allows."""
    races = [_Race(part, seed, deadline) for part in parts if not passed(deadline)]
    if clock.is_counted():
        prove(parts, seed, part_way(deadline, 0.5), finished=set())
        _take_turns(races, deadline, finished=set())
    else:
        _race_the_prover(races, parts, seed, deadline)
    for race in races:
        part = race.part
        haste.mattered |= part.was_hurried and not race.is_won_before_the_core
        if race.is_won or len(race.cover) < len(part.cover):
            part.cover = race.cover


def _race_the_prover(races: list[_Race], parts: list[Hard], seed: int, deadline: float) -> None:
    finished: set[Hard] = set()
    with ThreadPoolExecutor(1, "dawn-prover") as pool:
        # CP-SAT can be slow to notice its time limit.
        proving = pool.submit(prove, parts, seed, part_way(deadline, 0.9), finished)
        try:
            _take_turns(races, deadline, finished)
        finally:
            finished.update(parts)
            for part in parts:
                part.bip.stop()
        proving.result()


def _take_turns(races: list[_Race], deadline: float, finished: set[Hard]) -> None:
    while waiting := [race for race in races if race.part not in finished]:
        largest = max(race.part.sets.elements for race in waiting)
        for race in waiting:
            if passed(deadline):
                return
            part = race.part
            if not race.is_won:
                race.run(1 + STEPS_PER_LOOK * part.sets.elements // largest)
            if race.is_won or (race.steps > _PATIENCE_STEPS and part.is_proven_by_bip):
                finished.add(part)
                part.bip.stop()
