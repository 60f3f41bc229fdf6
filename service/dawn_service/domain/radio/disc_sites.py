"""Sites on the edge of the ground where parking is forbidden.

The places that cover a group of squares form a convex region. If it is partly forbidden, it meets
the edge at a bend of it, or where the edge crosses the circle about some square's corner.
"""

import numpy as np
import shapely
from scipy.ndimage import binary_erosion
from scipy.spatial import KDTree

from dawn_service.domain.grid import CORNER_OFFSETS, Flags, Floats, Ints
from dawn_service.domain.routing.no_go import NoGoAreas

RAW_MARGIN = 0.01  # a place on the very edge of a raw square counts as in it

_HAIR = 0.002  # of the clearance: 1 cm, so that a site is still allowed once it is rounded
_MAX_RAW_SQUARES = 2000
_MAX_PAIRS = 300_000  # of a corner and a piece of the edge


def edge_sites(squares: Ints, radius: float, no_go: NoGoAreas, raw: Flags | None) -> Floats | None:
    """Some may be forbidden themselves. None if there would be too many."""
    low, high = squares.min(axis=0) - radius, squares.max(axis=0) + 1 + radius
    hair = _HAIR * no_go.clearance
    near_zones = shapely.intersection(no_go.with_clearance, shapely.box(*low, *high))
    forbidden = [near_zones.buffer(hair, join_style="mitre")]
    if raw is not None:
        rim = np.argwhere(raw & ~binary_erosion(raw, np.ones((3, 3), dtype=bool)))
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
    if around.count_neighbors(pieces, radius + 0.5) > _MAX_PAIRS:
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
