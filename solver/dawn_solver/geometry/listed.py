"""Geometry on a list of allowed sites."""

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points, compiled
from dawn_solver.geometry.index import BAND_WIDTH, Index, Reach, reached, span_squared
from dawn_solver.geometry.slack import shares_of
from dawn_solver.limits import MAX_COORDINATE, MAX_RADIUS, TOLERANCE
from dawn_solver.setcover.matrix import Sets, transposed


def swept_on(index: Index, reach: Reach, sites: Points) -> tuple[Points, Flags]:
    """One pass: sites that cover every square that any can, and which squares those are."""
    listed = _indexed(sites, index.band_rows)
    chosen, covered = _sweep(index, reach, listed)
    return listed.centres[chosen], covered


def with_slack_on(
    index: Index, reach: Reach, chosen: Points, fixed: Flags, sites: Points
) -> tuple[Points, Ints]:
    """Shares out the squares, then gives each relay that is not fixed its roomiest site."""
    used, owner = shares_of(index, reach, chosen)
    positions = chosen[used]
    shares = transposed(Sets(np.arange(index.size + 1), owner.astype(np.uint32), len(positions)))
    _move_to_roomiest(
        index, reach, positions, fixed[used], shares, _indexed(sites, index.band_rows)
    )
    return positions, owner


def _indexed(sites: Points, band_rows: int) -> Index:
    sites = sites[(np.abs(sites) <= MAX_COORDINATE + MAX_RADIUS).all(axis=1)]
    rows, cols = np.floor(sites).astype(np.int64).T
    keys = rows // band_rows * BAND_WIDTH + cols
    order = np.argsort(keys, kind="stable")
    return Index(sites[order], keys[order], band_rows)


@compiled
def _sweep(index: Index, reach: Reach, listed: Index) -> tuple[Ints, Flags]:
    centres, limit = index.centres, (reach.radius + TOLERANCE) ** 2
    covered, chosen = np.zeros(len(centres), np.bool_), np.empty(len(centres), np.int64)
    found = np.empty(max(len(centres), len(listed.keys)) + 1, np.uint32)
    # Sites are not at the centres of squares, as `reached` assumes: it must look a little farther.
    around, count = Reach(reach.radius + 0.5, 0.0), 0
    for square in range(len(centres)):
        if covered[square]:
            continue
        row, col, best, lead = centres[square, 0], centres[square, 1], -1, -np.inf
        for site in found[: reached(listed, around, row, col, found)]:
            down, across = listed.centres[site, 0] - row, listed.centres[site, 1] - col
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
def _widest_span(
    index: Index, shares: Sets, relay: int, at: Points, site: int, cap: float
) -> float:
    """To the farthest corner of the relay's share, squared. Gives up at `cap`."""
    widest = 0.0
    for square in shares.members[shares.starts[relay] : shares.starts[relay + 1]]:
        down, across = (
            index.centres[square, 0] - at[site, 0],
            index.centres[square, 1] - at[site, 1],
        )
        widest = max(widest, span_squared(down, across, 0.5))
        if widest >= cap:
            break
    return widest


@compiled
def _move_to_roomiest(
    index: Index, reach: Reach, positions: Points, fixed: Flags, shares: Sets, listed: Index
) -> None:
    found, around = np.empty(len(listed.keys) + 1, np.uint32), Reach(reach.radius + 0.5, 0.0)
    for relay in range(len(positions)):
        if fixed[relay]:
            continue
        least = _widest_span(index, shares, relay, positions, relay, np.inf)
        row, col = index.centres[shares.members[shares.starts[relay]]]
        for site in found[: reached(listed, around, row, col, found)]:
            span = _widest_span(index, shares, relay, listed.centres, site, least)
            if span < least:
                least = span
                positions[relay, 0], positions[relay, 1] = listed.centres[site]
