"""Lattice covering: the repeating pattern with the fewest sites that covers solid ground.

Search alone is slow to find such a pattern. A square's phase is its place within one period.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Ints, Points, compiled
from dawn_solver.disc.geometry.capacity import fullest_offset
from dawn_solver.disc.geometry.footprints import distinct
from dawn_solver.disc.geometry.index import BAND_WIDTH, Index, Reach, covered_sets

# Beyond this radius, the pattern is of blocks of squares, which keeps finding it quick.
_MAX_RADIUS = 12


class _Pattern(NamedTuple):
    """Repeats every `width` columns, and every `height` rows `shear` columns farther east."""

    height: int
    width: int
    shear: int


def tiling_sites(index: Index, radius: float) -> Points:
    """The sites of the sparsest repeating cover of the plane that these squares need."""
    side = math.ceil(radius / _MAX_RADIUS)
    reach = Reach.whole_square(radius / side)
    pattern, shifts = _sparsest(reach)
    rows, cols = np.floor(index.centres / side).astype(np.int64).T.copy()
    keys = rows * BAND_WIDTH + cols + BAND_WIDTH // 2 - shifts[_phases(pattern, rows, cols)]
    rows, cols = np.divmod(distinct(keys), BAND_WIDTH)
    return (np.column_stack([rows, cols - BAND_WIDTH // 2]) + fullest_offset(reach)) * side


@lru_cache(maxsize=64)
def _sparsest(reach: Reach) -> tuple[_Pattern, Ints]:
    """The pattern with the fewest sites, and each phase's offset from its site, as a key."""
    extent = math.ceil(reach.radius) + 1
    grid = Index.of_full_grid(extent, extent)
    shape = covered_sets(grid, reach, np.array([fullest_offset(reach)]), math.inf).members
    rows, cols = np.floor(grid.centres[shape]).astype(np.int64).T.copy()
    pattern = _Pattern(*_widest_period(rows, cols))
    shifts = np.zeros(pattern.height * pattern.width, np.int64)
    shifts[_phases(pattern, rows, cols)] = rows * BAND_WIDTH + cols
    return pattern, shifts


@compiled
def _phase(pattern: _Pattern, row: int, col: int) -> int:
    band, within = divmod(row, pattern.height)
    return within * pattern.width + (col - band * pattern.shear) % pattern.width


@compiled
def _phases(pattern: _Pattern, rows: Ints, cols: Ints) -> Ints:
    phases = np.empty(len(rows), np.int64)
    for at in range(len(rows)):
        phases[at] = _phase(pattern, rows[at], cols[at])
    return phases


@compiled
def _widest_period(rows: Ints, cols: Ints) -> tuple[int, int, int]:
    """The pattern of the largest area in which a shape has a square of every phase."""
    seen = np.zeros(len(rows), np.int64)
    attempt = 0
    for area in range(len(rows), 1, -1):
        for height in range(1, area + 1):
            for shear in range(0 if area % height else area // height):
                pattern = _Pattern(height, area // height, shear)
                spare = len(rows) - area
                attempt += 1
                for at in range(len(rows)):
                    phase = _phase(pattern, rows[at], cols[at])
                    spare -= seen[phase] == attempt
                    seen[phase] = attempt
                    if spare < 0:
                        break
                else:
                    return height, area // height, shear
    return 1, 1, 0
