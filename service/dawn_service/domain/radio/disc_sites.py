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

_SLACK = 0.002  # of the clearance: 1 cm, so that a site is still allowed once it is rounded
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
    """Sites on the edge of forbidden ground. Some may be forbidden themselves.

    None if there would be too many.
    """
    forbidden = _forbidden_near(squares, radius, ground)
    if forbidden is None:
        return None
    starts, ends = _edge_pieces(forbidden)
    corners = np.unique((squares[:, None] + CORNER_OFFSETS).reshape(-1, 2), axis=0)
    corner_tree = KDTree(corners)
    piece_tree = KDTree((starts + ends) / 2)
    reach = radius + 0.5  # to the middle of a piece
    if corner_tree.count_neighbors(piece_tree, reach) > _MAX_EDGE_PAIRS:
        return None
    pairs = corner_tree.sparse_distance_matrix(piece_tree, reach, output_type="ndarray")
    corner, piece = pairs["i"], pairs["j"]
    crossings = _crossings(corners[corner], radius, starts[piece], ends[piece])
    return np.vstack([starts[np.unique(piece)], crossings])


def _forbidden_near(squares: Ints, radius: float, ground: Ground) -> shapely.Geometry | None:
    """No-go areas and unsearched ground, slightly grown. None if there is too much of it."""
    low = squares.min(axis=0) - radius
    high = squares.max(axis=0) + 1 + radius
    slack = _SLACK * ground.no_go.clearance
    no_go = shapely.intersection(ground.no_go.with_clearance, shapely.box(*low, *high))
    forbidden = [no_go.buffer(slack, join_style="mitre")]
    if ground.raw is not None:
        interior = binary_erosion(ground.raw, np.ones((3, 3), dtype=bool))
        rim = np.argwhere(ground.raw & ~interior) + ground.origin
        distances, _ = KDTree(squares).query(rim, distance_upper_bound=radius + 1)
        rim = rim[distances < np.inf]
        if len(rim) > _MAX_RAW_SQUARES:
            return None
        grown = RAW_MARGIN + slack
        north_west = rim - grown
        south_east = rim + 1 + grown
        forbidden += list(shapely.box(*north_west.T, *south_east.T))
    return shapely.union_all(forbidden)


def _edge_pieces(area: shapely.Geometry) -> tuple[Floats, Floats]:
    """The starts and ends of its outline's segments, cut to at most one square long."""
    rings = shapely.get_rings(shapely.get_parts(area))
    bends, ring_of = shapely.get_coordinates(shapely.segmentize(rings, 1), return_index=True)
    starts, ends = bends[:-1], bends[1:]
    is_in_one_ring = ring_of[:-1] == ring_of[1:]
    is_piece = is_in_one_ring & (starts != ends).any(axis=1)
    return starts[is_piece], ends[is_piece]


def _crossings(centres: Ints, radius: float, starts: Floats, ends: Floats) -> Floats:
    """Where each segment crosses the circle that it is paired with."""
    legs = ends - starts
    to_centre = centres - starts
    length_squared = (legs**2).sum(axis=1)
    # Places on a segment run from 0 at its start to 1 at its end.
    nearest = (to_centre * legs).sum(axis=1) / length_squared
    gap = to_centre - nearest[:, None] * legs
    half_chord_squared = radius**2 - (gap**2).sum(axis=1)
    half_chord = np.sqrt(np.maximum(half_chord_squared, 0) / length_squared)
    along = np.stack([nearest - half_chord, nearest + half_chord])
    points = starts + along[..., None] * legs
    is_crossing = (half_chord_squared >= 0) & (along >= 0) & (along <= 1)
    return np.asarray(points[is_crossing])
