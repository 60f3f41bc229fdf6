"""One row of the coverage matrix at a time, for compiled search.

A disc's rows are worked out on demand, so its relays may stand anywhere. Any other model's are
listed beforehand, for the places that the search may choose from.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from dawn_service.domain.incidents.incident import ROUNDING_M
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.radio.propagation import Propagation, Radio

SIGHT = 1.5  # a disc's row also lists the squares that are this far out of cover
AT_ANCHOR, AT_START = -2, -1  # in place of a site's number: a vehicle's own two places

_UNLISTED = np.empty(0, np.int64)


class Rows(NamedTuple):
    """For the sample points of squares that are sorted by row and then by column."""

    rows: Ints  # of each point's square
    cols: Ints
    spans: Floats  # for each vehicle
    first_site: Ints  # for each vehicle, the row of site 0 with its radio
    starts: Ints  # of each row in `served`; empty for a disc
    served: Ints

    @property
    def usual_length(self) -> float:
        if len(self.starts):
            return len(self.served) / len(self.starts)
        return min(len(self.rows), float(np.mean((2 * self.spans + 4) ** 2)))


def needs_sites(propagation: Propagation) -> bool:
    return not isinstance(propagation, Disc)


def spans_of(propagation: Propagation, radios: Sequence[Radio]) -> Floats:
    if isinstance(propagation, Disc):
        return propagation.radii(radios, propagation.margin_m + ROUNDING_M)
    return np.array([propagation.span(radio) for radio in radios], dtype=float)


def rows_of(
    propagation: Propagation,
    radios: Sequence[Radio],
    points: Ints,
    sites: Floats,
    anchors: Floats,
    start: Floats,
) -> Rows:
    """Each vehicle has a radio, an anchor, and a place that the search may start from."""
    rows, cols = np.ascontiguousarray(points[:, :2].T)
    spans = spans_of(propagation, radios)
    if not needs_sites(propagation):
        return Rows(rows, cols, spans, _UNLISTED, _UNLISTED, _UNLISTED)
    kinds = sorted(set(radios))
    places = np.vstack([anchors, start, *[sites] * len(kinds)])
    of_each = [*radios, *radios, *(kind for kind in kinds for _ in range(len(sites)))]
    place, point = propagation.covers(of_each, places, points)
    order = np.argsort(place, kind="stable")
    starts = np.searchsorted(place[order], np.arange(len(places) + 1))
    first_site = 2 * len(radios) + len(sites) * np.array([kinds.index(r) for r in radios])
    return Rows(rows, cols, spans, first_site, starts, point[order])


@njit(cache=True, nogil=True)
def read_row(
    matrix: Rows,
    vehicle: int,
    site: int,
    row: float,
    col: float,
    found: NDArray[np.int32],
    gaps: Floats,
) -> int:
    """Lists the points in sight of a vehicle at a place, and returns how many there are.

    A gap is how far it would have to move to serve the point, and negative if it has room.
    """
    if len(matrix.starts):
        listed = matrix.first_site[vehicle] + site
        if site < 0:
            listed = (site - AT_ANCHOR) * len(matrix.spans) + vehicle
        first, length = matrix.starts[listed], matrix.starts[listed + 1] - matrix.starts[listed]
        for index in range(length):
            found[index], gaps[index] = matrix.served[first + index], 0.0
        return int(length)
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
