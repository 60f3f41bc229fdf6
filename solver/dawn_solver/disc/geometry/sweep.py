"""One linear pass over the squares: the cover and the bound that there is always time for."""

import math

import numpy as np

from dawn_solver.compiled import Ints, Points, compiled
from dawn_solver.disc.geometry.capacity import most_squares
from dawn_solver.disc.geometry.index import Index, Reach, reached, span_squared
from dawn_solver.limits import TOLERANCE

_ANGLES = np.radians([45, 22.5, 67.5, 0, 90, -22.5, -45, 112.5, 135])
_HEADINGS = np.column_stack([np.sin(_ANGLES), np.cos(_ANGLES)])


def swept_sites(index: Index, reach: Reach) -> Points:
    """A greedy sweep for few sites: each uncovered square gets the best of ten.

    This is circle covering with the fewest candidates. They lie on the square's feasible circle,
    or at its centre.
    """
    feasible = max(0.0, reach.radius - reach.half * math.sqrt(2))
    offsets = np.vstack([(0, 0), _HEADINGS * feasible])
    return _sweep(index, reach, reach.of_two(), offsets)[0]


def quick_bounds(index: Index, radius: float, cluster: Ints, clusters: int) -> Ints:
    """A lower bound on each cluster's relays: the larger of a packing and an area bound.

    The packing is a set of squares of which no two can share a relay.
    """
    reach = Reach.whole_square(radius)
    _, packing = _sweep(index, reach.of_two(), reach.of_two(), np.zeros((1, 2)))
    sizes = np.bincount(cluster, minlength=clusters)
    by_area = -(-sizes // most_squares(reach))  # Rounded up.
    return np.maximum(np.bincount(cluster[packing], minlength=clusters), by_area)


@compiled
def _sweep(index: Index, reach: Reach, nearby: Reach, offsets: Points) -> tuple[Points, Ints]:
    """Returns the sites, and the square that each was placed for."""
    centres = index.centres
    limit = (reach.radius + TOLERANCE) ** 2
    covered = np.zeros(len(centres), np.bool_)
    found = np.empty(len(centres) + 1, np.uint32)
    sites = np.empty((len(centres), 2))
    placed_for = np.zeros(len(centres), np.int64)
    count = 0
    for square in range(len(centres)):
        if covered[square]:
            continue
        waiting, most = 0, -1
        for other in found[: reached(index, nearby, centres[square, 0], centres[square, 1], found)]:
            found[waiting] = other
            waiting += not covered[other]
        for i in range(len(offsets)):
            row = centres[square, 0] + offsets[i, 0]
            col = centres[square, 1] + offsets[i, 1]
            gain = 0
            for other in found[:waiting]:
                down = centres[other, 0] - row
                across = centres[other, 1] - col
                gain += span_squared(down, across, reach.half) <= limit
            if gain > most:
                most, sites[count, 0], sites[count, 1] = gain, row, col
        for other in found[:waiting]:
            down = centres[other, 0] - sites[count, 0]
            across = centres[other, 1] - sites[count, 1]
            covered[other] = span_squared(down, across, reach.half) <= limit
        placed_for[count] = square
        count += 1
    return sites[:count], placed_for[:count]
