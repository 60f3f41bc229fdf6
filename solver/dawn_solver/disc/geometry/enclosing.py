"""The smallest circle around the corners of a group of squares."""

import math

import numpy as np

from dawn_solver.compiled import Ints, Points, compiled
from dawn_solver.setcover.matrix import Sets, transposed

# On squared distances. Corners are whole numbers, so one that is outside is so by much more.
_SLOP = 1e-10


def enclosing_centres(centres: Points, group: Ints, groups: int) -> Points:
    """The centre of each group's circle, given each square's group. No group may be empty."""
    membership = Sets(np.arange(len(group) + 1), group.astype(np.uint32), groups)
    return _centres(centres, transposed(membership))


@compiled
def _through(corners: Points, last: int) -> tuple[float, float, float]:
    """Welzl's step: the least circle through one corner that holds those before it.

    Returns its centre and squared radius.
    """
    y0, x0 = corners[last, 0], corners[last, 1]
    y = x = 0.0
    for second in range(last):
        y1, x1 = corners[second, 0] - y0, corners[second, 1] - x0
        if y1 * (y1 - 2 * y) + x1 * (x1 - 2 * x) <= _SLOP:
            continue
        y, x = y1 / 2, x1 / 2
        for third in range(second):
            y2, x2 = corners[third, 0] - y0, corners[third, 1] - x0
            if y2 * (y2 - 2 * y) + x2 * (x2 - 2 * x) > _SLOP:
                one, two, area = y1**2 + x1**2, y2**2 + x2**2, 2 * (y1 * x2 - x1 * y2)
                y, x = (one * x2 - two * x1) / area, (two * y1 - one * y2) / area
    return y0 + y, x0 + x, y**2 + x**2


@compiled
def _centres(centres: Points, groups: Sets) -> Points:
    """Grow each circle by its farthest corner, until none that it has not met is outside."""
    result = np.empty((len(groups.starts) - 1, 2))
    corners = np.empty((4 * len(centres) + 1, 2))
    for group in range(len(result)):
        squares = groups.members[groups.starts[group] : groups.starts[group + 1]]
        if len(squares) == 1:
            result[group, 0], result[group, 1] = centres[squares[0], 0], centres[squares[0], 1]
            continue
        # Working from one of the corners keeps the numbers small and whole.
        top, left = centres[squares[0], 0] - 0.5, centres[squares[0], 1] - 0.5
        corners[0, 0] = corners[0, 1] = y = x = radius_squared = 0.0
        for count in range(1, 4 * len(squares)):
            farthest = 0.0
            for square in squares:
                row, col = centres[square, 0] - top, centres[square, 1] - left
                row, col = row + math.copysign(0.5, row - y), col + math.copysign(0.5, col - x)
                if (row - y) ** 2 + (col - x) ** 2 > farthest:
                    farthest = (row - y) ** 2 + (col - x) ** 2
                    corners[count, 0], corners[count, 1] = row, col
            if farthest <= radius_squared + _SLOP:
                break
            y, x, radius_squared = _through(corners, count)
        result[group, 0], result[group, 1] = top + y, left + x
    return result
