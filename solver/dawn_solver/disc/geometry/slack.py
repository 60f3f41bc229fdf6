"""Assigns the squares to relays, and moves each relay to the middle of its share.

This is the alternating location-allocation heuristic for the p-centre problem. It shortens each
relay's distance to its farthest corner, which leaves the vehicle slack in where it parks.
"""

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points, compiled
from dawn_solver.deadline import passed
from dawn_solver.disc.geometry.enclosing import enclosing_centres
from dawn_solver.disc.geometry.index import Index, Reach, reached, span_squared

_MAX_ROUNDS = 10

# Up to this many squares the rounds are too quick to need the clock.
_UNTIMED_SQUARES = 2000


def with_slack(
    index: Index, reach: Reach, sites: Points, fixed: Flags, deadline: float
) -> tuple[Points, Ints]:
    """Returns the positions and each square's relay. Sites that are `fixed` do not move.

    A site is dropped only if those before it cover all that it does.
    """
    is_used, owner = _first_shares(index, reach, sites)
    positions = sites[is_used]
    fixed = fixed[is_used, None]
    # A square only moves to a nearer relay, and a circle only shrinks, so all stay covered.
    for turn in range(_MAX_ROUNDS):
        is_late = index.size > _UNTIMED_SQUARES and passed(deadline)
        moves = not is_late and _move_to_nearest(index, reach, positions, owner, np.bincount(owner))
        if turn and not moves:
            break
        centres = enclosing_centres(index.centres, owner, len(positions))
        positions = np.where(fixed, positions, centres)
    return positions, owner


def shares_of(index: Index, reach: Reach, sites: Points) -> tuple[Flags, Ints]:
    """Which sites are needed, and for each square the nearest of those."""
    is_used, owner = _first_shares(index, reach, sites)
    _move_to_nearest(index, reach, sites[is_used], owner, np.bincount(owner))
    return is_used, owner


def _first_shares(index: Index, reach: Reach, sites: Points) -> tuple[Flags, Ints]:
    owner = _first_owners(index, reach, sites)
    is_used = np.bincount(owner, minlength=len(sites)) > 0
    return is_used, (np.cumsum(is_used) - 1)[owner]


@compiled
def _first_owners(index: Index, reach: Reach, sites: Points) -> Ints:
    owner = np.full(len(index.keys), -1)
    found = np.empty(len(owner) + 1, np.uint32)
    for site in range(len(sites) - 1, -1, -1):
        for square in found[: reached(index, reach, sites[site, 0], sites[site, 1], found)]:
            owner[square] = site
    return owner


@compiled
def _move_to_nearest(index: Index, reach: Reach, sites: Points, owner: Ints, shares: Ints) -> int:
    """Never takes a relay's last square. Returns the number of moves."""
    found = np.empty(len(owner) + 1, np.uint32)
    moves = 0
    for site in range(len(sites)):
        row, col = sites[site, 0], sites[site, 1]
        for square in found[: reached(index, reach, row, col, found)]:
            rival = owner[square]
            y = index.centres[square, 0]
            x = index.centres[square, 1]
            if rival == site or shares[rival] == 1:
                continue
            rival_row = sites[rival, 0]
            rival_col = sites[rival, 1]
            mine = span_squared(y - row, x - col, reach.half)
            theirs = span_squared(y - rival_row, x - rival_col, reach.half)
            # Ties go by place, not by order, so that relays that stay keep their squares.
            if (mine, row, col) < (theirs, rival_row, rival_col):
                owner[square] = site
                shares[rival] -= 1
                shares[site] += 1
                moves += 1
    return moves
