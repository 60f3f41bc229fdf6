"""The paper's BIP, word for word, on SciPy's HiGHS. It shares no code with the solver."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array
from scipy.spatial import KDTree

CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
ROUNDING = 5e-10


def two_vertex_centres(squares: NDArray[np.int64], radius: float) -> NDArray[np.float64]:
    """The centres of all circles of this radius that pass through two corners."""
    corners = np.unique((squares[:, None] + CORNERS).reshape(-1, 2), axis=0)
    pairs = KDTree(corners).query_pairs(2 * radius + ROUNDING, output_type="ndarray")
    a, b = corners[pairs[:, 0]], corners[pairs[:, 1]]
    rise = np.sqrt(np.maximum(radius**2 / ((b - a) ** 2).sum(axis=1) - 0.25, 0))
    across = (b - a)[:, ::-1] * [1, -1] * rise[:, None]
    return np.vstack([(a + b) / 2 + across, (a + b) / 2 - across])


def coverage_matrix(
    squares: NDArray[np.int64], sites: NDArray[np.float64], radius: float
) -> csc_array:
    """One row per square and one column per site; 1 where all four corners are in range."""
    near = KDTree(squares + 0.5).sparse_distance_matrix(
        KDTree(sites), radius, output_type="ndarray"
    )
    corners = squares[near["i"], None] + CORNERS
    farthest = np.linalg.norm(corners - sites[near["j"], None], axis=2).max(axis=1)
    hits = near[farthest <= radius + ROUNDING]
    return csc_array((np.ones(len(hits)), (hits["i"], hits["j"])), (len(squares), len(sites)))


def least_cost(matrix: csc_array, costs: ArrayLike) -> int:
    """The cost of the cheapest set of columns that covers every row."""
    found = milp(
        costs,
        constraints=LinearConstraint(matrix, lb=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert found.success, found.message
    return round(float(found.fun))


def minimum_relays(squares: Iterable[ArrayLike], radius: float) -> int:
    """The fewest relays of this radius that wholly cover every square."""
    squares = np.unique(np.array(list(squares), dtype=int).reshape(-1, 2), axis=0)
    if not len(squares):
        return 0
    matrix = coverage_matrix(squares, two_vertex_centres(squares, radius), radius)
    return least_cost(matrix, np.ones(matrix.shape[1]))
