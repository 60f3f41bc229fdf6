"""The minimum enclosing circle (Euclidean 1-centre) of the corners of a group of squares."""

import math

import numpy as np

from dawn_solver.compiled import Ints, Points, compiled
from dawn_solver.setcover.matrix import Sets, transposed

# The rounding allowed in a squared distance. Corners are whole numbers, so one that is truly
# outside a circle is outside by much more.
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
        y1 = corners[second, 0] - y0
        x1 = corners[second, 1] - x0
        if y1 * (y1 - 2 * y) + x1 * (x1 - 2 * x) <= _SLOP:
            continue
        y, x = y1 / 2, x1 / 2
        for third in range(second):
            y2 = corners[third, 0] - y0
            x2 = corners[third, 1] - x0
            if y2 * (y2 - 2 * y) + x2 * (x2 - 2 * x) > _SLOP:
                # The centre of the circle through all three corners.
                norm1 = y1**2 + x1**2
                norm2 = y2**2 + x2**2
                determinant = 2 * (y1 * x2 - x1 * y2)
                y = (norm1 * x2 - norm2 * x1) / determinant
                x = (norm2 * y1 - norm1 * y2) / determinant
    return y0 + y, x0 + x, y**2 + x**2


@compiled
def _centres(centres: Points, groups: Sets) -> Points:
    """Grows each group's circle to take in its farthest corner, until none is outside."""
    result = np.empty((len(groups.starts) - 1, 2))
    corners = np.empty((4 * len(centres) + 1, 2))
    for group in range(len(result)):
        squares = groups.members[groups.starts[group] : groups.starts[group + 1]]
        if len(squares) == 1:
            result[group, 0] = centres[squares[0], 0]
            result[group, 1] = centres[squares[0], 1]
            continue
        # Working from one of the corners keeps the numbers small and whole.
        top = centres[squares[0], 0] - 0.5
        left = centres[squares[0], 1] - 0.5
        corners[0, 0] = corners[0, 1] = y = x = radius_squared = 0.0
        for count in range(1, 4 * len(squares)):
            farthest = 0.0
            for square in squares:
                row, col = centres[square, 0] - top, centres[square, 1] - left
                row = row + math.copysign(0.5, row - y)
                col = col + math.copysign(0.5, col - x)
                distance_squared = (row - y) ** 2 + (col - x) ** 2
                if distance_squared > farthest:
                    farthest = distance_squared
                    corners[count, 0], corners[count, 1] = row, col
            if farthest <= radius_squared + _SLOP:
                break
            y, x, radius_squared = _through(corners, count)
        result[group, 0], result[group, 1] = top + y, left + x
    return result
