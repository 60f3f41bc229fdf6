"""What is known of the paths from each site, so that a changed square costs only its own."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.propagation import Pairs
from dawn_service.domain.radio.terrain_paths import Budget, Land, scan

MAX_BYTES = 120_000_000  # for one incident, in one process

_BYTES_PER_SLOT = 120  # of its entry in the index
_THREADS = min(os.cpu_count() or 1, 8)
_PIECES_PER_THREAD = 8
_MIN_SHARED_PAIRS = 20_000
_COUNT_ONLY = np.empty(0, np.int64)

T = TypeVar("T", bound=np.generic)


def on_all_cores(work: Callable[[slice], NDArray[T]], count: int, *, is_small: bool) -> NDArray[T]:
    """Joins what `work` gives for the pieces of a range. It must release the GIL."""
    if is_small or count < 2:
        return work(slice(0, count))
    size = math.ceil(count / (_THREADS * _PIECES_PER_THREAD))
    with ThreadPoolExecutor(_THREADS) as pool:
        pieces = (slice(start, start + size) for start in range(0, count, size))
        return np.concatenate(list(pool.map(work, pieces)))


class Verdicts:
    """Which points are served from which sites, for one radio and one room to park.

    Each site that has been asked about gets a slot. The slot holds a window of the half squares
    around the site, whose verdicts are filled in as they are needed.
    """

    def __init__(self, land: Land, budget: Budget, room_m: float) -> None:
        self._question = land, budget, room_m
        self._side = 2 * math.ceil(2 * budget.reach_m / land.unit_m) + 3
        self._max_slots = max(1, MAX_BYTES // (self._side**2 + _BYTES_PER_SLOT))
        self._slots: dict[complex, int] = {}
        self._windows = np.zeros((0, self._side, self._side), np.uint8)

    @property
    def bytes(self) -> int:
        return self._windows.nbytes + _BYTES_PER_SLOT * len(self._slots)

    def find(self, sites: Floats, keys: Ints, verdict: int) -> Pairs:
        """The pairs of a site and an index into the sorted `keys` that have this verdict."""
        found = []
        for start in range(0, len(sites), self._max_slots):
            batch = sites[start : start + self._max_slots]
            found.append(self._find(batch, keys, verdict))
        if len(found) == 1:  # the usual case, which needs no copy
            counts, points = found[0]
        else:
            counts, points = map(np.concatenate, zip(*found, strict=True))
        return Pairs(np.repeat(np.arange(len(sites)), counts), points)

    def _find(self, sites: Floats, keys: Ints, verdict: int) -> tuple[Ints, Ints]:
        """Scans twice: to count each site's points, and then to list them in one array."""
        slots = self._slots_of(sites)

        def run(part: slice, starts: Ints = _COUNT_ONLY, found: Ints = _COUNT_ONLY) -> Ints:
            known = self._windows, slots[part]
            return scan(*self._question, sites[part], keys, *known, verdict, starts, found)

        is_small = len(sites) * len(keys) < _MIN_SHARED_PAIRS
        counts = on_all_cores(run, len(sites), is_small=is_small)
        found = np.empty(counts.sum(), np.int64)
        starts = np.cumsum(counts) - counts
        is_small = len(found) < 10 * _MIN_SHARED_PAIRS
        on_all_cores(lambda part: run(part, starts[part], found), len(sites), is_small=is_small)
        return counts, found

    def _slots_of(self, sites: Floats) -> Ints:
        """Gives each new site a slot. If they would not fit, all that is known is dropped first."""
        slots = self._slots
        places = sites.view(np.complex128).ravel().tolist()
        new_count = sum(place not in slots for place in places)
        if len(slots) + new_count > self._max_slots:
            slots.clear()
            self._windows = self._windows[:0].copy()
        found = [slots.setdefault(place, len(slots)) for place in places]
        if len(slots) > len(self._windows):
            count = min(len(slots) * 3 // 2, self._max_slots)
            grown = np.zeros((count, self._side, self._side), np.uint8)
            grown[: len(self._windows)] = self._windows
            self._windows = grown
        return np.array(found, np.int64)
