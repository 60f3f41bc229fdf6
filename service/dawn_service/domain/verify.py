"""The last word on "covered". It shares no code with the solvers."""

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod
from scipy.spatial import KDTree

from dawn_service.domain.plan import Plan, Situation
from dawn_service.errors import DawnError

_WGS84 = Geod(ellps="WGS84")
_ROUNDING = 1e-6


class CoverageError(DawnError):
    """An answer claims cover that it lacks. It must not be stored or shown."""


def check_in_units(squares: ArrayLike, positions: ArrayLike, radius: float) -> None:
    """Raises unless each square has all four corners within `radius` of one position."""
    centres = np.reshape(squares, (-1, 2)) + 0.5
    relays = np.reshape(positions, (-1, 2))
    tree = KDTree(relays)

    def reaches(index: ArrayLike, centre: ArrayLike) -> np.ndarray:
        corner = np.abs(relays[np.asarray(index, dtype=int)] - centre) + 0.5
        return np.asarray(np.linalg.norm(corner, axis=1) <= radius + _ROUNDING)

    # The relay nearest a square's centre nearly always settles it; the rest get a full look.
    doubtful = centres[~reaches(tree.query(centres)[1], centres)] if len(relays) else centres
    for centre in doubtful:
        if not reaches(tree.query_ball_point(centre, radius), centre).any():
            row, col = (centre - 0.5).astype(int)
            raise CoverageError(f"the answer leaves square ({row}, {col}) uncovered")


def check_plan(plan: Plan, situation: Situation) -> None:
    """Raises unless the plan accounts for each busy square, and each claim holds on the ground."""
    staffed = [relay.vehicle for relay in plan.relays + plan.staged]
    if len(set(staffed) & {vehicle.id for vehicle in situation.available}) != len(staffed):
        raise CoverageError("the plan uses a vehicle twice, or one that is not available")
    covered = [square for relay in plan.relays for square in relay.covers]
    if sorted(covered + plan.uncovered) != sorted(map(tuple, situation.busy.tolist())):
        raise CoverageError("the plan does not list each busy square once")

    posts = [*plan.relays, *plan.unstaffed]
    claims = np.repeat(
        np.reshape([(post.lat, post.lon, post.tolerance_m) for post in posts], (-1, 3)),
        np.array([4 * len(post.covers) for post in posts], dtype=int),
        axis=0,
    )
    squares = [square for post in posts for square in post.covers]
    corner_lat, corner_lon = situation.incident.grid.corners(squares)
    lat, lon, tolerance_m = claims.T
    ground_m = _WGS84.inv(lon, lat, corner_lon.ravel(), corner_lat.ravel())[2]
    settings = situation.incident.settings
    holds = ground_m + np.maximum(tolerance_m, settings.margin_m) <= settings.range_m + _ROUNDING
    if not holds.all():
        raise CoverageError(f"the plan leaves square {squares[holds.argmin() // 4]} out of range")
