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
_ROAD_BLOCKS = 1.5  # with roads, blocks are this many times narrower, since most hold none
_MAX_SQUARES_AT_FULL_DETAIL = 4000  # four times as many get blocks twice as wide
_FINER = 4  # for points that no block's site serves, the search is this many times finer
_MAX_FINER_SITES = 100_000
_SITES_PER_UNSERVED_POINT = 3
_FIRST_TRY_EVERY = 16
_HALF_DIAGONAL = 0.5**0.5
_THREE_BY_THREE = np.argwhere(np.ones((3, 3))) - 1  # offsets to a cell and its neighbours


def heights_at(land: Land, places: Floats) -> Floats:
    """NaN beside a void, and off the raster."""
    cells = (places - (land.top, land.left)) / land.cell
    last = np.array(land.heights_m.shape) - 1.499  # the raster is padded by one cell
    is_on = ((cells >= 0.499) & (cells <= last)).all(axis=1)
    return np.where(is_on, map_coordinates(land.heights_m, cells.T, float, order=1), np.nan)


class Summits:
    """In each block of the raster, the cell that stands highest above the ground around it.

    On a slope that is a brow, which sees more than the highest cell, at the block's edge, does.
    """

    def __init__(self, land: Land) -> None:
        self.land = land
        self._of_blocks = lru_cache(8)(self._find)

    def near(self, squares: Ints, span: float, block: float) -> Floats:
        """Those within `span` of the squares, for blocks that are about `block` squares wide."""
        land = self.land
        cells = min(max(1, round(block / land.cell)), *land.heights_m.shape)
        side = cells * land.cell
        corner = np.array([land.top, land.left])
        first = squares.min(axis=0) - span - corner
        last = squares.max(axis=0) + 1 + span - corner
        top, left = np.maximum(first // side - 1, 0).astype(int)
        bottom, right = np.maximum(last // side + 1, 0).astype(int)
        found = self._of_blocks(cells)[top:bottom, left:right].reshape(-1, 2)
        return _within(corner + found * land.cell, squares + 0.5, span + _HALF_DIAGONAL)

    def _find(self, cells: int) -> Ints:
        """(rows, columns, 2): the summit of each block that is `cells` wide, as a cell."""
        heights = self.land.heights_m[1:-1, 1:-1]
        is_known = np.isfinite(heights)
        window = 2 * round(0.75 * cells) + 1
        mean_around = uniform_filter(np.where(is_known, heights, 0), window)
        known_share = uniform_filter(is_known.astype(np.float32), window)
        mean_around /= np.maximum(known_share, 1e-6)

        # How far each cell stands above that mean. Voids, and the padding to whole blocks, lose.
        height, width = heights.shape
        rows = math.ceil(height / cells)
        cols = math.ceil(width / cells)
        relief = np.full((rows * cells, cols * cells), -np.inf, np.float32)
        np.fmax((heights - mean_around).round(1), -np.inf, out=relief[:height, :width])
        blocks = relief.reshape(rows, cells, cols, cells).swapaxes(1, 2).reshape(rows, cols, -1)

        # Cells are tried from the middle of a block outwards, so on level ground the middle wins.
        offsets = np.argwhere(np.ones((cells, cells)))
        from_middle = np.linalg.norm(offsets - (cells - 1) / 2, axis=1)
        outwards = np.argsort(from_middle, kind="stable")
        best = offsets[outwards][blocks[..., outwards].argmax(axis=2)]
        block_corners = cells * np.moveaxis(np.indices((rows, cols)), 0, -1)
        return np.asarray(1 + block_corners + best, np.int32)


def high_points(
    summits: Summits, squares: Ints, span: float, block: float, ground: Ground
) -> Floats:
    """The best allowed site in each block within `span` of the squares."""
    if ground.has_roads:
        allowed = ground.sites(squares, span + _HALF_DIAGONAL)
    else:
        allowed = summits.near(squares, span, block)
        is_barred = ~ground.allows(allowed)
        if is_barred.any():
            # In place of a summit that is forbidden, lesser ones near it are tried.
            lower = summits.near(squares, span, block / _FINER)
            lower = _within(lower, allowed[is_barred], block)
            allowed = np.vstack([allowed[~is_barred], lower[ground.allows(lower)]])
    if ground.restricts and len(allowed):
        return _highest(allowed, summits.land, block, ground)
    return allowed


def candidates(
    summits: Summits,
    squares: Ints,
    places: Floats,
    span: float,
    ground: Ground,
    serves: Callable[[Floats, Ints], Pairs],
) -> Floats:
    """`places` are the squares' sample points; `serves` pairs sites with some of them."""
    block = _block_side(len(squares), span, ground)
    sites = high_points(summits, squares, span, block, ground)

    unserved = np.arange(len(places))
    for tried in (sites[::_FIRST_TRY_EVERY], sites):  # a few sites settle nearly all points
        is_served = serves(tried, unserved).covered(len(unserved))
        unserved = unserved[~is_served]
    is_on_void = np.isnan(heights_at(summits.land, places[unserved]))
    unserved = unserved[~is_on_void]
    if not len(unserved):
        return sites
    if ground.has_roads:
        allowed = ground.sites(squares, span + _HALF_DIAGONAL)
    else:
        allowed = _finer(places[unserved], span, block / _FINER, ground)
    allowed = _within(allowed, places[unserved], span)
    useful = _most_useful(serves(allowed, unserved))
    return np.vstack([sites, allowed[useful]])


def _block_side(square_count: int, span: float, ground: Ground) -> float:
    """In squares. The more squares there are to cover, the coarser the blocks."""
    doublings = max(0, math.ceil(math.log(square_count / _MAX_SQUARES_AT_FULL_DETAIL, 4)))
    per_span = _BLOCKS_PER_SPAN_IF_FEW if square_count <= _FEW_SQUARES else _BLOCKS_PER_SPAN
    side: float = 2**doublings * span / per_span
    return side / _ROAD_BLOCKS if ground.has_roads else side


def _within(sites: Floats, places: ArrayLike, distance: float) -> Floats:
    gaps = KDTree(np.asarray(places)).query(sites, distance_upper_bound=distance)[0]
    return sites[np.flatnonzero(gaps < np.inf)]


def _highest(sites: Floats, land: Land, block: float, ground: Ground) -> Floats:
    """One for each block, and for each part of it that cannot be driven to from another."""
    cells = max(1, round(block / land.cell))
    corner = np.array([land.top, land.left])
    side = block if ground.has_roads else cells * land.cell
    blocks = np.column_stack([(sites - corner - land.cell / 2) // side, ground.areas(sites)])
    order = np.lexsort((-heights_at(land, sites), *blocks.T))
    is_first = np.append(True, np.diff(blocks[order], axis=0).any(axis=1))
    return np.asarray(sites[order[is_first]])


def _finer(places: Floats, span: float, step: float, ground: Ground) -> Floats:
    """The places themselves, and a lattice around those where a relay may not stand."""
    places = np.unique(places, axis=0)
    # Beside a void or at the raster's edge, there is no room to park on the place itself.
    sites = (places[:, None] + step * _THREE_BY_THREE).reshape(-1, 2)
    barred = places[~ground.allows(places)]
    if len(barred):
        sites = np.vstack([sites, _lattice_around(barred, span, step)])
    return sites[ground.allows(sites)]


def _lattice_around(places: Floats, span: float, step: float) -> Floats:
    """Points `step` apart within `span` of the places, thinned if there would be too many."""
    width = math.ceil(span / step)  # of a tile, in steps
    own_tiles = np.unique(places // (width * step), axis=0)
    with_neighbours = (own_tiles[:, None] + _THREE_BY_THREE).reshape(-1, 2)
    tiles = np.unique(with_neighbours, axis=0)
    every = math.ceil(math.sqrt(len(tiles) * width**2 / _MAX_FINER_SITES))
    in_tile = np.argwhere(np.ones((width, width))[::every, ::every]) * every
    lattice = (width * tiles[:, None] + in_tile).reshape(-1, 2) * step
    return _within(lattice, places, span)


def _most_useful(pairs: Pairs) -> Ints:
    """For each point, the few sites that serve it and the most others."""
    order = np.lexsort((-np.bincount(pairs.site)[pairs.site], pairs.point))
    point = pairs.point[order]
    rank = np.arange(len(point)) - np.searchsorted(point, point)
    return np.unique(pairs.site[order[rank < _SITES_PER_UNSERVED_POINT]])
