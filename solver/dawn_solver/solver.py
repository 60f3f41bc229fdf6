"""Covers squares with candidates drawn through two corners."""

from itertools import combinations
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dawn_solver.placement import Placement

CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])


def warm_up() -> None:
    """Import everything that a later call needs."""
    solve([(0, 0)], 1.0)


def solve(
    squares: ArrayLike,
    radius: float,
    budget_s: float = 1.0,
    algorithm: str = "auto",
    seed: int = 0,
    *,
    parked: ArrayLike | None = None,
    previous: Placement | None = None,
) -> Placement:
    """Place the fewest relays that wholly cover `squares`."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csc_array
    from scipy.spatial import KDTree

    if not 0.7071067811865 <= radius <= 100:
        raise ValueError("radius must be from 0.7071067811865476 to 100 square sides")
    if algorithm not in ("auto", "bip", "tvsc", "circle"):
        raise ValueError("algorithm must be auto, bip, tvsc or circle")
    cells = np.asarray(squares, np.int64).reshape(-1, 2)
    if not len(cells):
        return Placement(np.empty((0, 2)), "bip", True, 0, False, np.empty(0, np.int64))
    if parked is None:
        parked = previous.positions if previous else []
    stands = np.asarray(parked, np.float64).reshape(-1, 2)
    rung: Literal["bip", "tvsc", "circle"] = "tvsc" if algorithm == "tvsc" else "bip"
    if algorithm == "circle" or (algorithm == "auto" and budget_s == 0):
        rung = "circle"
    sites = np.vstack([stands, cells + 0.5])
    if rung != "circle":
        corners = np.unique((cells[:, None] + CORNERS).reshape(-1, 2), axis=0)
        pairs = KDTree(corners).query_pairs(2 * radius + 1e-9, output_type="ndarray")
        a, b = corners[pairs[:, 0]], corners[pairs[:, 1]]
        rise = np.sqrt(np.maximum(radius**2 / ((b - a) ** 2).sum(1) - 0.25, 0))
        across = (b - a)[:, ::-1] * [1, -1] * rise[:, None]
        sites = np.vstack([sites, (a + b) / 2 + across, (a + b) / 2 - across])
    first: dict[tuple[int, ...], int] = {}
    for site, near in enumerate(KDTree(cells + 0.5).query_ball_point(sites, radius)):
        reach = np.hypot(*(np.abs(cells[near] + 0.5 - sites[site]) + 0.5).T)
        first.setdefault(tuple(np.array(near, int)[reach <= radius + 5e-10].tolist()), site)
    covers, kept = list(first), np.array(list(first.values()))
    starts = np.cumsum([0, *map(len, covers)])
    matrix = csc_array(
        (np.ones(starts[-1]), [s for c in covers for s in c], starts), (len(cells), len(covers))
    )
    chosen: list[int] = []
    if rung == "bip":
        found = milp(
            1 - (kept < len(stands)) / (2 * len(cells)),
            constraints=LinearConstraint(matrix, lb=1),
            integrality=1,
            options={"time_limit": max(budget_s, 0.05), "mip_rel_gap": 0},
        )
        if found.status == 0:
            chosen = np.flatnonzero(found.x > 0.5).tolist()
        else:
            rung = "tvsc"
    owner = np.full(len(cells), -1)
    positions: list[NDArray[Any]] = []
    while (owner < 0).any():
        best = chosen.pop() if chosen else int(np.argmax(matrix.T @ (owner < 0)))
        mine = [s for s in covers[best] if owner[s] < 0]
        owner[mine] = len(positions)
        is_parked = kept[best] < len(stands)
        positions.append(sites[kept[best]] if is_parked else _centre(cells[mine]))
    bound = len(positions) if rung == "bip" else 1
    return Placement(np.array(positions), rung, bound == len(positions), bound, False, owner)


def _centre(cells: NDArray[np.int64]) -> NDArray[np.float64]:
    from scipy.spatial import ConvexHull

    corners = (cells[:, None] + CORNERS).reshape(-1, 2).astype(float)
    hull = corners[ConvexHull(corners).vertices]
    centres = [(a + b) / 2 for a, b in combinations(hull, 2)]
    for a, b, c in combinations(hull, 3):
        sides = np.array([b - a, c - a])
        centres.append(a + np.linalg.solve(2 * sides, (sides**2).sum(1)))
    return np.array(min(centres, key=lambda centre: ((hull - centre) ** 2).sum(1).max()))
