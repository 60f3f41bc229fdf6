"""How many squares of a full grid one site can cover, at any radius."""

import math
from functools import lru_cache

import numpy as np

from dawn_solver.compiled import Ints, Points
from dawn_solver.disc.geometry.index import Reach
from dawn_solver.limits import TOLERANCE

# By symmetry, sites in one quarter of a square stand for all.
_SPACING = 1 / 32
_SITES = np.mgrid[:17, :17].reshape(2, -1).T * _SPACING


@lru_cache(maxsize=64)
def most_squares(reach: Reach) -> int:
    """No site covers more. Smaller boxes allow for the sites between those that are tried."""
    return int(_counts(Reach(reach.radius, reach.half - _SPACING / 2)).max())


@lru_cache(maxsize=64)
def fullest_offset(reach: Reach) -> Points:
    """A place within a square from which a site covers about the most."""
    offset: Points = _SITES[_counts(reach).argmax()]
    return offset


def _counts(reach: Reach) -> Ints:
    extent = math.ceil(reach.radius) + 1
    down = np.abs(np.arange(-extent, extent) + 0.5 - _SITES[:, :1]) + reach.half
    across = np.sqrt(np.maximum(0, (reach.radius + TOLERANCE) ** 2 - down**2)) - reach.half
    west, east = np.ceil(_SITES[:, 1:] - 0.5 - across), np.floor(_SITES[:, 1:] - 0.5 + across)
    counts: Ints = ((east - west + 1) * (across > 0)).sum(axis=1).astype(np.int64)
    return counts
