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
    """An upper bound on the squares that one site covers.

    Only a lattice of sites is tried, so each square is shrunk to allow for the sites in between.
    """
    return int(_counts(Reach(reach.radius, reach.half - _SPACING / 2)).max())


@lru_cache(maxsize=64)
def fullest_offset(reach: Reach) -> Points:
    """A place within a square from which a site covers about the most."""
    offset: Points = _SITES[_counts(reach).argmax()]
    return offset


def _counts(reach: Reach) -> Ints:
    """For each of `_SITES`, the squares that it covers, summed row by row."""
    extent = math.ceil(reach.radius) + 1
    row_centres = np.arange(-extent, extent) + 0.5
    site_rows = _SITES[:, :1]
    site_cols = _SITES[:, 1:]
    down = np.abs(row_centres - site_rows) + reach.half
    half_chord_squared = (reach.radius + TOLERANCE) ** 2 - down**2
    across = np.sqrt(np.maximum(0, half_chord_squared)) - reach.half
    west = np.ceil(site_cols - 0.5 - across)
    east = np.floor(site_cols - 0.5 + across)
    per_row = (east - west + 1) * (across > 0)
    counts: Ints = per_row.sum(axis=1).astype(np.int64)
    return counts
