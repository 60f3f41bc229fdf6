"""Sets of busy squares: generated from a seed, or read from beside the checkout."""

import json
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from dawn_service.domain.forecasting import mobility

Squares = NDArray[np.int64]

SHARED = Path(__file__).parents[2] / "shared" / "cases"


class Case(NamedTuple):
    """Busy squares and a radius, with the fewest relays known to cover them."""

    name: str
    squares: Squares
    radius: float
    best_known: int | None = None


def shared(kind: str) -> list[Case]:
    cases = []
    for path in sorted(SHARED.glob(f"{kind}-*.json")):
        stored = json.loads(path.read_text())
        squares = np.array(stored["squares"])
        cases += [Case(path.stem, squares, r["radius"], r["best_known"]) for r in stored["results"]]
    return cases


def front(side: int, starts: int, seed: int) -> Squares:
    """The busiest moment as responders spread from random starts over a square area."""
    rng = np.random.default_rng(seed)
    responders = np.zeros((side, side), np.int64)
    responders[tuple(rng.integers(side, size=(2, starts)))] = 200
    ticks = mobility.run(rng.integers(5, 16, (side, side)), responders, xi=1)
    return max((tick.squares for tick in islice(ticks, 100)), key=len)


def long_front(length: int, seed: int) -> Squares:
    """One front, some way into an area along whose whole edge responders started."""
    responders = np.zeros((30, length), np.int64)
    responders[0] = 8
    ticks = mobility.run(np.random.default_rng(seed).integers(5, 16, (30, length)), responders, 1)
    return next(islice(ticks, 20, None)).squares


def block(side: int) -> Squares:
    return np.argwhere(np.ones((side, side)))


def scatter(side: int, share: float, seed: int, grain: float = 0) -> Squares:
    """A share of an area's squares, in patches about `grain` across."""
    noise = gaussian_filter(np.random.default_rng(seed).random((side, side)), grain)
    return np.argwhere(noise < np.quantile(noise, share))
