"""Keeps a vehicle near each group of crews, so that one is at hand when a group parts."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.forecasting.walking import Course, as_points
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.assignment import cheapest_pairs
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.muster import Muster

_TOGETHER = 0.5  # crews within this much of a span share an escort
_LEAD = 2.0  # a crew is met where it will be once a usual vehicle has driven this many squares


def wards_of(
    courses: Sequence[Course], muster: Muster, fixed: FixedCover, span: float, usual_s: float
) -> Floats:
    """For each vehicle the place to keep near, or NaN. Those left over go on to destinations."""
    wards = np.full_like(muster.places, np.nan)
    crews = [course.place_in(_LEAD * usual_s) for course in courses]
    goals = [course.goal for course in courses if course.goal is not None]
    taken = np.empty((0, 2))
    for points in map(as_points, (crews, goals)):
        free = np.flatnonzero(np.isnan(wards[:, 0]))
        if not len(points) or not len(free):
            break
        points = points[~fixed.serves(np.floor(points).astype(np.int64))]
        points = _thinned(points, taken, _TOGETHER * span)
        # Squared, so that several shift a little and none drives past the others.
        away = cdist(muster.anchors[free], points) * muster.seconds_per_unit[free, None]
        vehicles, chosen = cheapest_pairs(((away + muster.delay_s[free, None]) / usual_s) ** 2)
        wards[free[vehicles]] = taken = points[chosen]
    return wards


def _thinned(points: Floats, taken: Floats, gap: float) -> Floats:
    """Those that are no nearer than `gap` to an earlier one."""
    is_left: Flags = (cdist(points, taken) >= gap).all(axis=1)
    for index in range(len(points)):
        if is_left[index]:
            is_left[index + 1 :] &= np.hypot(*(points[index + 1 :] - points[index]).T) >= gap
    return points[is_left]
