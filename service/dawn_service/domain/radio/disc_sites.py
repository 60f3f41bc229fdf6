"""The sites worth trying for a disc: the solver's own, and those on the edge of forbidden ground.

The places that cover a group of squares form a convex region. If it is partly forbidden, it meets
the edge at a bend of it, or where the edge crosses the circle about some square's corner.
"""

import numpy as np
import shapely
from scipy.ndimage import binary_erosion
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import CORNER_OFFSETS, Floats, Ints
from dawn_service.domain.radio.propagation import Candidates
from dawn_service.domain.routing.ground import RAW_MARGIN, Ground
from dawn_solver import candidate_sites, solve

_HAIR = 0.002  # of the clearance: 1 cm, so that a site is still allowed once it is rounded
_MAX_RAW_SQUARES = 2000
_MAX_ENTRIES = 2_000_000  # of a site and a square that it covers
_MAX_EDGE_PAIRS = 300_000  # of a corner and a piece of the edge


def candidates(squares: Ints, radius: float, ground: Ground, budget_s: float) -> Candidates:
    if ground.has_roads:
        return Candidates(ground.sites(squares, radius), is_complete=True)
    free = candidate_sites(squares, radius, budget_s)
    if free is not None and not ground.restricts:
        return Candidates(free, is_complete=True)
    lattice = ground.sites(squares, radius)
    edge = None if free is None else _edge_sites(squares, radius, ground)
    if free is not None and edge is not None:
        tight = np.vstack([free, edge])
        return Candidates(np.vstack([lattice, tight[ground.allows(tight)]]), is_complete=True)
    # Too many to list. A sample of the lattice, with a whole cover so that none is left out.
    cover = solve(squares, radius, budget_s, sites=lattice if ground.restricts else None).positions
    entries = len(lattice) * min(len(squares), 3 * radius**2)
    sample = lattice[:: 1 + int(entries // _MAX_ENTRIES)]
    return Candidates(np.vstack([cover, sample]), is_complete=False)


def _edge_sites(squares: Ints, radius: float, ground: Ground) -> Floats | None:
    """Some may be forbidden themselves. None if there would be too many."""
    no_go, raw = ground.no_go, ground.raw
    low, high = squares.min(axis=0) - radius, squares.max(axis=0) + 1 + radius
    hair = _HAIR * no_go.clearance
    near_zones = shapely.intersection(no_go.with_clearance, shapely.box(*low, *high))
    forbidden = [near_zones.buffer(hair, join_style="mitre")]
    if raw is not None:
        rim = np.argwhere(raw & ~binary_erosion(raw, np.ones((3, 3), dtype=bool))) + ground.origin
        rim = rim[KDTree(squares).query(rim, distance_upper_bound=radius + 1)[0] < np.inf]
        if len(rim) > _MAX_RAW_SQUARES:
            return None
        grown = RAW_MARGIN + hair
        forbidden += list(shapely.box(*(rim - grown).T, *(rim + 1 + grown).T))
    rings = shapely.get_rings(shapely.get_parts(shapely.union_all(forbidden)))
    bends, ring_of = shapely.get_coordinates(shapely.segmentize(rings, 1), return_index=True)
    is_piece = (ring_of[:-1] == ring_of[1:]) & (bends[:-1] != bends[1:]).any(axis=1)
    starts, ends = bends[:-1][is_piece], bends[1:][is_piece]

    corners = np.unique((squares[:, None] + CORNER_OFFSETS).reshape(-1, 2), axis=0)
    around, pieces = KDTree(corners), KDTree((starts + ends) / 2)
    if around.count_neighbors(pieces, radius + 0.5) > _MAX_EDGE_PAIRS:
        return None
    pairs = around.sparse_distance_matrix(pieces, radius + 0.5, output_type="ndarray")
    corner, piece = pairs["i"], pairs["j"]
    crossings = _crossings(corners[corner], radius, starts[piece], ends[piece])
    return np.vstack([starts[np.unique(piece)], crossings])


def _crossings(centres: Ints, radius: float, starts: Floats, ends: Floats) -> Floats:
    """Where each segment crosses the circle that it is paired with."""
    legs, offsets = ends - starts, centres - starts
    squared = (legs**2).sum(axis=1)
    nearest = (offsets * legs).sum(axis=1) / squared
    inside = radius**2 - ((offsets - nearest[:, None] * legs) ** 2).sum(axis=1)
    along = nearest + np.array([[-1], [1]]) * np.sqrt(np.maximum(inside, 0) / squared)
    points = starts + along[..., None] * legs
    return np.asarray(points[(inside >= 0) & (along >= 0) & (along <= 1)])
