"""Which points reach which squares, in square units."""

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.grid import Flags, Floats, Ints


def farthest_corner(points: Floats, squares: Ints) -> Floats:
    """The distance from each point to the farthest corner of the square paired with it."""
    offset = np.abs(points - (squares + 0.5)) + 0.5
    distance: Floats = np.hypot(offset[..., 0], offset[..., 1])
    return distance


def reaching(points: Floats, squares: Ints, radius: float) -> tuple[Ints, Ints]:
    """Index pairs (point, square) where the point has the whole square within `radius`."""
    near = KDTree(points).sparse_distance_matrix(
        KDTree(squares + 0.5), radius, output_type="ndarray"
    )
    point, square = near["i"], near["j"]
    whole = farthest_corner(points[point], squares[square]) <= radius
    return point[whole], square[whole]


def reached(points: Floats, squares: Ints, radius: float) -> Flags:
    """For each square, whether some point has the whole of it within `radius`."""
    found = np.zeros(len(squares), dtype=bool)
    found[reaching(points, squares, radius)[1]] = True
    return found
