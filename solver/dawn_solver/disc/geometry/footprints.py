"""Footprints: the few maximal shapes that one site can cover on a full grid.

Laid at every point of a lattice, they give all the candidates that a dense area needs.
"""

import math
from functools import lru_cache

import numpy as np

from dawn_solver.compiled import Ints, Points
from dawn_solver.disc.geometry.index import BAND_WIDTH, Index, Reach, covered_sets
from dawn_solver.disc.geometry.two_vertex import two_vertex_sites
from dawn_solver.setcover.reduce import maximal

# Finding the shapes takes time that grows as the fourth power of the radius.
MAX_FOOTPRINT_RADIUS = 10

_NEIGHBOURS = np.array([(row, col) for row in (-1, 0, 1) for col in (-1, 0, 1)])


@lru_cache(maxsize=64)
def footprints(reach: Reach) -> Points:
    """For each shape, where within a square its site lies."""
    extent = 2 * math.ceil(reach.radius) + 2
    grid = Index.of_full_grid(extent, extent / 4)
    offsets = two_vertex_sites(grid, reach, np.full((1, 2), 0.5), math.inf) % 1
    # A larger shape that contains this one may have its site in a neighbouring square.
    sites = (_NEIGHBOURS[:, None] + offsets).reshape(-1, 2)
    sets = covered_sets(grid, reach, sites, math.inf)
    kept = maximal(sets, math.inf)
    shapes = {}
    # The margin admits a site on the square's edge, whichever way it was rounded.
    is_in_middle_square = (np.abs(sites[kept] - 0.5) < 0.501).all(axis=1)
    for s in kept[is_in_middle_square]:
        squares = grid.centres[sets.members[sets.starts[s] : sets.starts[s + 1]]]
        from_corner = squares - squares.min(axis=0)
        shape = frozenset(map(tuple, from_corner.tolist()))
        shapes[shape] = sites[s]
    return np.array(list(shapes.values()))


def lattice(index: Index, step: int, extent: float) -> Points:
    """Grid points `step` apart: at least those whose cell comes within `extent` of a centre."""
    cells = np.floor(index.centres / step).astype(np.int64)
    keys = distinct(cells[:, 0] * BAND_WIDTH + cells[:, 1] + BAND_WIDTH // 2)
    cells_out = math.floor((extent - 0.49) / step) + 1
    shifts = np.arange(-cells_out, cells_out + 1)[:, None]
    for unit in (1, BAND_WIDTH):
        keys = distinct(keys + shifts * unit)
    rows, cols = np.divmod(keys, BAND_WIDTH)
    return np.column_stack([rows, cols - BAND_WIDTH // 2]) * float(step)


def distinct(keys: Ints) -> Ints:
    """The sorted keys, each once. Several times quicker than `np.unique`, which hashes."""
    keys = np.sort(keys, axis=None)
    return keys.compress(np.append(True, keys[1:] != keys[:-1]))
