"""The sites worth trying on terrain: in each block, the brow of the ground or the top of its roads.

Blocks are fixed on the ground, so that a changed square leaves the other sites as they were.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates, uniform_filter
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.propagation import Pairs
from dawn_service.domain.radio.terrain_paths import Land
from dawn_service.domain.routing.ground import Ground

_BLOCKS_PER_SPAN, _BLOCKS_PER_SPAN_IF_FEW, _FEW_SQUARES = 7, 10, 700
_ROAD_BLOCKS = 1.5  # as many across, since most hold no road
_MAX_SQUARES_AT_FULL_DETAIL = 4000  # four times as many get blocks twice as wide
_FINER = 4  # than a block: the search for what serves a point that no block's site does
_MAX_FINER_SITES = 100_000
_SITES_PER_LEFT_POINT = 3
_FIRST_TRY_EVERY = 16


def heights_at(land: Land, places: Floats) -> Floats:
    """NaN beside a void, and off the raster."""
    cells = (places - (land.top, land.left)) / land.cell
    is_on = ((cells >= 0.499) & (cells <= np.array(land.heights_m.shape) - 1.499)).all(axis=1)
    return np.where(is_on, map_coordinates(land.heights_m, cells.T, float, order=1), np.nan)


class Summits:
    """In each block of the raster, the cell that stands highest above the ground around it.

    On a slope that is a brow, which sees more than the highest cell, at the block's edge, does.
    """

    def __init__(self, land: Land) -> None:
        self.land = land
        self._of_blocks = lru_cache(8)(self._find)

    def near(self, squares: Ints, span: float, block: float) -> Floats:
        cells = min(max(1, round(block / self.land.cell)), *self.land.heights_m.shape)
        side, corner = cells * self.land.cell, np.array([self.land.top, self.land.left])
        first, last = squares.min(axis=0) - span - corner, squares.max(axis=0) + 1 + span - corner
        top, left = np.maximum(first // side - 1, 0).astype(int)
        bottom, right = np.maximum(last // side + 1, 0).astype(int)
        found = self._of_blocks(cells)[top:bottom, left:right].reshape(-1, 2)
        return _within(corner + found * self.land.cell, squares + 0.5, span + 0.5**0.5)

    def _find(self, cells: int) -> Ints:
        """(rows, columns, 2) cells. On level ground, each is the middle of its block."""
        inner = self.land.heights_m[1:-1, 1:-1]
        is_known, around = np.isfinite(inner), 2 * round(0.75 * cells) + 1
        usual = uniform_filter(np.where(is_known, inner, 0), around)
        usual /= np.maximum(uniform_filter(is_known.astype(np.float32), around), 1e-6)
        rows, cols = (math.ceil(size / cells) for size in inner.shape)
        heights = np.full((rows * cells, cols * cells), -np.inf, np.float32)
        np.fmax((inner - usual).round(1), -np.inf, out=heights[: inner.shape[0], : inner.shape[1]])
        offsets = np.argwhere(np.ones((cells, cells)))
        outwards = np.argsort(np.linalg.norm(offsets - (cells - 1) / 2, axis=1), kind="stable")
        blocks = heights.reshape(rows, cells, cols, cells).swapaxes(1, 2).reshape(rows, cols, -1)
        best = offsets[outwards][blocks[..., outwards].argmax(axis=2)]
        return np.asarray(1 + best + cells * np.moveaxis(np.indices((rows, cols)), 0, -1), np.int32)


def candidates(
    summits: Summits,
    squares: Ints,
    places: Floats,
    span: float,
    ground: Ground,
    serves: Callable[[Floats, Ints], Pairs],
) -> Floats:
    """`places` are the squares' sample points; `serves` pairs sites with some of them."""
    crowding = max(0, math.ceil(math.log(len(squares) / _MAX_SQUARES_AT_FULL_DETAIL, 4)))
    blocks = _BLOCKS_PER_SPAN_IF_FEW if len(squares) <= _FEW_SQUARES else _BLOCKS_PER_SPAN
    block = 2**crowding * span / blocks / (_ROAD_BLOCKS if ground.has_roads else 1)
    if ground.has_roads:
        allowed = ground.sites(squares, span + 0.5**0.5)
    else:
        allowed = summits.near(squares, span, block)
        if (is_barred := ~ground.allows(allowed)).any():
            lower = summits.near(squares, span, block / _FINER)
            lower = _within(lower, allowed[is_barred], block)
            allowed = np.vstack([allowed[~is_barred], lower[ground.allows(lower)]])
    sites = allowed
    if ground.restricts and len(allowed):
        sites = _highest(allowed, summits.land, block, ground)

    left = np.arange(len(places))
    for tried in (sites[::_FIRST_TRY_EVERY], sites):  # a few sites settle nearly all points
        left = left[~serves(tried, left).covered(len(left))]
    left = left[~np.isnan(heights_at(summits.land, places[left]))]
    if not len(left):
        return sites
    if not ground.has_roads:
        allowed = _finer(places[left], span, block / _FINER, ground)
    allowed = _within(allowed, places[left], span)
    return np.vstack([sites, allowed[_most_useful(serves(allowed, left))]])


def _within(sites: Floats, places: ArrayLike, distance: float) -> Floats:
    gaps = KDTree(np.asarray(places)).query(sites, distance_upper_bound=distance)[0]
    return sites[np.flatnonzero(gaps < np.inf)]


def _highest(sites: Floats, land: Land, block: float, ground: Ground) -> Floats:
    """One for each block, and for each part of it that cannot be driven to from another."""
    cells, corner = max(1, round(block / land.cell)), np.array([land.top, land.left])
    side = block if ground.has_roads else cells * land.cell
    blocks = np.column_stack([(sites - corner - land.cell / 2) // side, ground.areas(sites)])
    order = np.lexsort((-heights_at(land, sites), *blocks.T))
    is_first = np.append(True, np.diff(blocks[order], axis=0).any(axis=1))
    return np.asarray(sites[order[is_first]])


def _finer(places: Floats, span: float, step: float, ground: Ground) -> Floats:
    """The places themselves, and a lattice around those where a relay may not stand."""
    places = np.unique(places, axis=0)
    is_allowed = ground.allows(places)
    # Beside a void or at the raster's edge, there is no room to park on the place itself.
    beside = (places[:, None] + step * (np.argwhere(np.ones((3, 3))) - 1)).reshape(-1, 2)
    lattice = np.empty((0, 2))
    if not is_allowed.all():
        barred, width = places[~is_allowed], math.ceil(span / step)
        tiles = np.unique(barred // (width * step), axis=0)
        tiles = np.unique(
            (tiles[:, None] + np.argwhere(np.ones((3, 3))) - 1).reshape(-1, 2), axis=0
        )
        every = math.ceil(math.sqrt(len(tiles) * width**2 / _MAX_FINER_SITES))
        in_tile = np.argwhere(np.ones((width, width))[::every, ::every]) * every
        lattice = _within((width * tiles[:, None] + in_tile).reshape(-1, 2) * step, barred, span)
    sites = np.vstack([beside, lattice])
    return sites[ground.allows(sites)]


def _most_useful(pairs: Pairs) -> Ints:
    """For each point, the few sites that serve it and the most others."""
    order = np.lexsort((-np.bincount(pairs.site)[pairs.site], pairs.point))
    point = pairs.point[order]
    rank = np.arange(len(point)) - np.searchsorted(point, point)
    return np.unique(pairs.site[order[rank < _SITES_PER_LEFT_POINT]])
