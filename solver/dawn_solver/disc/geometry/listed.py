"""Geometry on a list of allowed sites."""

import numpy as np

from dawn_solver.compiled import Flags, Ids, Ints, Points, compiled
from dawn_solver.disc.geometry.index import BAND_WIDTH, Index, Reach, reached, span_squared
from dawn_solver.disc.geometry.slack import shares_of
from dawn_solver.limits import MAX_COORDINATE, MAX_RADIUS, TOLERANCE
from dawn_solver.setcover.matrix import Sets, transposed


def indexed_sites(sites: Points, band_rows: int) -> Index:
    """The sites as an `Index`, less those too far out to cover any square."""
    near = np.abs(sites) <= MAX_COORDINATE + MAX_RADIUS
    sites = sites.compress(near[:, 0] & near[:, 1], axis=0)
    rows, cols = np.floor(sites).astype(np.int64).T
    keys = rows // band_rows * BAND_WIDTH + cols
    order = np.argsort(keys, kind="stable")
    return Index(sites.take(order, axis=0), keys[order], band_rows)


def swept_on(index: Index, reach: Reach, listed: Index) -> tuple[Points, Flags]:
    """One pass: sites that cover every square that any can, and which squares those are."""
    chosen, covered = _sweep(index, reach, listed)
    return listed.centres[chosen], covered


def with_slack_on(
    index: Index, reach: Reach, chosen: Points, fixed: Flags, listed: Index
) -> tuple[Points, Ints]:
    """Assigns the squares, then moves each relay that is not fixed to its best site.

    That is the discrete 1-centre of its squares: the listed site nearest to their farthest corner.
    """
    used, owner = shares_of(index, reach, chosen)
    positions = chosen[used]
    shares = transposed(Sets(np.arange(index.size + 1), owner.astype(np.uint32), len(positions)))
    _move_to_roomiest(index, reach, positions, fixed[used], shares, listed)
    return positions, owner


@compiled
def _sweep(index: Index, reach: Reach, listed: Index) -> tuple[Ints, Flags]:
    centres = index.centres
    limit = (reach.radius + TOLERANCE) ** 2
    covered = np.zeros(len(centres), np.bool_)
    chosen = np.empty(len(centres), np.int64)
    found = np.empty(max(len(centres), len(listed.keys)) + 1, np.uint32)
    # Sites are not at the centres of squares, as `reached` assumes: it must look a little farther.
    around = Reach(reach.radius + 0.5, 0.0)
    count = 0
    for square in range(len(centres)):
        if covered[square]:
            continue
        row = centres[square, 0]
        col = centres[square, 1]
        best = -1
        lead = -np.inf
        for site in found[: reached(listed, around, row, col, found)]:
            down = listed.centres[site, 0] - row
            across = listed.centres[site, 1] - col
            # The squares still to come lie south and east.
            if down + across > lead and span_squared(down, across, reach.half) <= limit:
                best, lead = site, down + across
        if best >= 0:
            row, col = listed.centres[best, 0], listed.centres[best, 1]
            for other in found[: reached(index, reach, row, col, found)]:
                covered[other] = True
            chosen[count] = best
            count += 1
    return chosen[:count], covered


@compiled
def _rim(index: Index, share: Ids, rim: Ids) -> int:
    """Writes the ends of each column of a share into `rim`: the farthest square is one of them."""
    count, last = 0, len(share) - 1
    for at, square in enumerate(share):
        is_end = at == 0 or at == last
        if is_end or index.keys[share[at - 1]] != index.keys[share[at + 1]]:
            rim[count] = square
            count += 1
    return count


@compiled
def _widest_span(index: Index, rim: Ids, count: int, row: float, col: float, cap: float) -> float:
    """The squared distance to the farthest corner. Stops early once it reaches `cap`."""
    widest = 0.0
    for at in range(count):
        down = index.centres[rim[at], 0] - row
        across = index.centres[rim[at], 1] - col
        widest = max(widest, span_squared(down, across, 0.5))
        if widest >= cap:
            rim[0], rim[at] = rim[at], rim[0]  # It will likely rule out the next site too.
            break
    return widest


@compiled
def _move_to_roomiest(
    index: Index, reach: Reach, positions: Points, fixed: Flags, shares: Sets, listed: Index
) -> None:
    found = np.empty(len(listed.keys) + 1, np.uint32)
    around = Reach(reach.radius + 0.5, 0.0)
    rim = np.empty(len(index.keys), np.uint32)
    for relay in range(len(positions)):
        if fixed[relay]:
            continue
        count = _rim(index, shares.members[shares.starts[relay] : shares.starts[relay + 1]], rim)
        row, col = index.centres[rim[0], 0], index.centres[rim[0], 1]
        least = _widest_span(index, rim, count, positions[relay, 0], positions[relay, 1], np.inf)
        for site in found[: reached(listed, around, row, col, found)]:
            row, col = listed.centres[site, 0], listed.centres[site, 1]
            span = _widest_span(index, rim, count, row, col, least)
            if span < least:
                least, positions[relay, 0], positions[relay, 1] = span, row, col
