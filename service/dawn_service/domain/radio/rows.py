"""One row of the coverage matrix at a time, for compiled search.

A disc's rows are worked out on demand, so its relays may stand anywhere.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.incident import ROUNDING_M
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.radio.propagation import Propagation, Radio

SIGHT = 1.5  # a row also lists the squares that are this far out of cover


class Rows(NamedTuple):
    """For squares that are sorted by row and then by column."""

    rows: Ints
    cols: Ints
    spans: Floats  # for each vehicle


def rows_of(propagation: Propagation, radios: Sequence[Radio], squares: Ints) -> Rows:
    assert isinstance(propagation, Disc)
    rows, cols = np.ascontiguousarray(squares.T)
    return Rows(rows, cols, propagation.radii(radios, propagation.margin_m + ROUNDING_M))


@njit(cache=True, nogil=True)
def read_row(
    matrix: Rows, vehicle: int, row: float, col: float, found: NDArray[np.int32], gaps: Floats
) -> int:
    """Lists the squares in sight of a vehicle at a place, and returns how many there are.

    A gap is how far it would have to move to cover the square, and negative if it has room.
    """
    radius, count = matrix.spans[vehicle], 0
    sight = radius + SIGHT
    for square in range(np.searchsorted(matrix.rows, row - sight), len(matrix.rows)):
        if matrix.rows[square] > row + sight:
            break
        across = abs(matrix.cols[square] + 0.5 - col) + 0.5
        if across <= sight:
            down = abs(matrix.rows[square] + 0.5 - row) + 0.5
            found[count], gaps[count] = square, math.sqrt(down * down + across * across) - radius
            count += gaps[count] <= SIGHT
    return count
