"""The maximal covering location problem (MCLP) on discs.

The objective is the most weight of squares that a given number of relays covers, and then the
fewest moves from parked places.
"""

import math

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.compiled import Floats
from dawn_solver.deadline import part_way
from dawn_solver.disc.candidates import (
    Candidates,
    allowance,
    complete_if_affordable,
    listed,
    thinned,
)
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets
from dawn_solver.disc.geometry.listed import indexed_sites, swept_on, with_slack_on
from dawn_solver.disc.geometry.slack import with_slack
from dawn_solver.disc.geometry.sweep import swept_sites
from dawn_solver.memory import Rung
from dawn_solver.placement import Placement
from dawn_solver.setcover.matrix import joined, times_covered
from dawn_solver.siting import NEW_PLACE, Options, maximal_covering

_FINISHING_S_PER_SQUARE = 2e-6


def place_most(request: Request, relays: int, weights: Floats, deadline: float) -> Placement:
    if not relays or not len(request.squares):
        return Placement(np.empty((0, 2)), "bip", True, 0, False, np.full(len(weights), -1))
    index, where = Index.of(request.squares, request.radius)
    reach = Reach.whole_square(request.radius)
    relays = min(relays, index.size)
    deadline -= _FINISHING_S_PER_SQUARE * index.size
    allowed = None if request.sites is None else indexed_sites(request.sites, index.band_rows)
    standing = covered_sets(index, reach, request.parked, part_way(deadline, 0.1))
    candidates, has_all = _candidates(request, index, reach, allowed, part_way(deadline, 0.6))
    has_all &= allowed is None or standing.total == len(request.parked)
    places = np.vstack([request.parked[: standing.total], candidates.sites])
    sets = joined(standing, candidates.sets)
    costs = np.zeros(len(places), np.int64)
    if standing.total:
        costs[standing.total :] = NEW_PLACE
    options = Options(sets, np.zeros_like(costs), np.array([relays]), costs, places)
    summed = np.bincount(where, weights).astype(np.float64)
    chosen, _, is_proven, _ = maximal_covering(options, summed, request.seed, deadline)

    covered = times_covered(sets, chosen) > 0
    kept = chosen < standing.total
    positions = places[chosen]
    owner = np.full(index.size, -1)
    served = index.only(covered)
    if served.size and allowed is None:
        positions, owner[covered] = with_slack(served, reach, positions, kept, deadline)
    elif served.size and allowed is not None:
        positions, owner[covered] = with_slack_on(served, reach, positions, kept, allowed)
    rung: Rung = "circle" if not has_all else "bip" if is_proven else "tvsc"
    is_proven = (is_proven and has_all) or bool(covered.all())
    return Placement(positions, rung, is_proven, 0, False, owner[where])


def _candidates(
    request: Request, index: Index, reach: Reach, allowed: Index | None, deadline: float
) -> tuple[Candidates, bool]:
    """The sites to choose from, and whether they include every site that could be best."""
    found: Candidates | None
    if allowed is not None:
        cover, _ = swept_on(index, reach, allowed)
        found, has_all = listed(index, reach, allowed.centres, cover, request.budget_s, deadline)
    else:
        entries = allowance(request.budget_s / 2)
        if found := complete_if_affordable(index, reach, entries, deadline):
            return found, True
        cover = swept_sites(index, reach)
        found = thinned(index, reach, cover, entries / 2, deadline)
        has_all = False
    return found or Candidates(cover, covered_sets(index, reach, cover, math.inf)), has_all
