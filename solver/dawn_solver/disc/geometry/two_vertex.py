"""The paper's sites, whose circles pass through two corners, less those that add nothing.

The sites that cover a given group of squares form a convex region. Its northernmost point is
enough, and there one corner on the circle lies to the west and one to the east.
"""

import math

import numpy as np

from dawn_solver.compiled import Points, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.disc.geometry.index import Index, Reach, reached, span_squared
from dawn_solver.limits import TOLERANCE

# Drawing circles a little wide keeps a region that is a single point from being rounded away.
_WIDENING = 0.4 * TOLERANCE

# Whether the western and the eastern corner are southern ones (+1) or northern ones.
_CORNER_ROWS = ((1, 1), (-1, 1), (1, -1))


@compiled
def two_vertex_sites(index: Index, reach: Reach, origins: Points, deadline: float) -> Points:
    """Sites whose western corner is on a square of `origins`. Empty if the deadline passes."""
    radius, half = reach.radius + _WIDENING, reach.half
    limit = (reach.radius + TOLERANCE) ** 2
    sharing = Reach(2 * radius, 2 * half)
    partners = np.empty(len(index.keys) + 1, np.uint32)
    sites, steps = [0.0][:0], 0
    for origin in range(len(origins)):
        row, col = origins[origin, 0], origins[origin, 1]
        if half == 0:  # A lone circle has a northernmost point; a square's region never does.
            sites.append(row - radius)
            sites.append(col)
        for partner in partners[: reached(index, sharing, row, col, partners)]:
            down = index.centres[partner, 0] - row
            across = index.centres[partner, 1] - col
            steps += 20
            if across < 0 or across + half == 0:
                continue
            for west, east in _CORNER_ROWS:
                chord_down = down + (east - west) * half
                chord_across = across + 2 * half
                rise_squared = radius**2 / (chord_down**2 + chord_across**2) - 0.25
                if rise_squared < 0:
                    continue
                rise = math.sqrt(rise_squared)
                y = west * half + chord_down / 2 - chord_across * rise
                x = -half + chord_across / 2 + chord_down * rise
                farthest = max(span_squared(y, x, half), span_squared(y - down, x - across, half))
                if farthest <= limit and -half <= x <= across + half:
                    sites.append(row + y)
                    sites.append(col + x)
                    if half == 0:
                        break
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                return np.empty((0, 2))
            steps = 0
    return np.array(sites).reshape(-1, 2)
