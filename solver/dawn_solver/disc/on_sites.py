"""The location set covering problem (LSCP): the fewest relays, standing only on listed sites."""

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.compiled import Ints, Points
from dawn_solver.deadline import part_way
from dawn_solver.disc.candidates import Candidates, listed
from dawn_solver.disc.geometry.clusters import clusters
from dawn_solver.disc.geometry.index import Index, Reach
from dawn_solver.disc.geometry.listed import indexed_sites, swept_on, with_slack_on
from dawn_solver.disc.geometry.places import among, twins
from dawn_solver.disc.geometry.sweep import quick_bounds
from dawn_solver.disc.parking import Parked, prefer_parked
from dawn_solver.memory import Rung
from dawn_solver.placement import Placement
from dawn_solver.setcover.greedy import greedy
from dawn_solver.setcover.limited import Problem, steadied
from dawn_solver.setcover.matrix import Limits, picked
from dawn_solver.setcover.minimum import Effort, fewest

_FINISHING_S_PER_SQUARE = 2e-6


def place_on_sites(request: Request, sites: Points, deadline: float) -> Placement:
    """The answer keeps no memory: what holds for these sites need not hold for the next."""
    whole, where = Index.of(request.squares, request.radius)
    reach = Reach.whole_square(request.radius)
    sites = np.vstack([request.parked, sites])
    allowed = indexed_sites(sites, whole.band_rows)
    chosen, coverable = swept_on(whole, reach, allowed)
    owner = np.full(whole.size, -1)
    index = whole.only(coverable)
    rung: Rung = "bip" if request.algorithm == "auto" else request.algorithm
    if not index.size:
        return Placement(chosen, rung, True, 0, False, owner[where])

    deadline -= _FINISHING_S_PER_SQUARE * (index.size + len(sites))
    counted_by = part_way(deadline, 0.75) if len(request.parked) else deadline
    cluster = clusters(index, request.radius)
    bound = int(quick_bounds(index, request.radius, cluster, int(cluster.max()) + 1).sum())
    candidates, has_all = listed(index, reach, sites, chosen, request.budget_s, counted_by)
    improved = False
    if not has_all:
        rung = "circle"
    if candidates and request.algorithm in ("tvsc", "circle"):
        chosen = candidates.sites[greedy(candidates.sets)]
    elif candidates:
        effort: Effort = "bip" if request.algorithm == "bip" else "search"
        found = fewest(candidates.sets, effort, request.seed, counted_by)
        chosen = candidates.sites[found.cover]
        improved = bool(found.improved.any())
        if has_all:
            bound = max(bound, int(found.bounds.sum()))
            rung = "tvsc" if found.without_bip.any() else "bip"
    if len(request.parked):
        parked = _parked(request)
        if candidates and request.algorithm == "auto" and len(chosen) > bound:
            standing = parked.places[parked.in_service]
            mended_by = part_way(deadline, 0.4)
            places = candidates.plus(index, reach, standing)
            chosen = _steadied(places, len(standing), found.cover, request.seed, mended_by)
        chosen = prefer_parked(index, reach, chosen, candidates, parked, request.seed, deadline)

    kept = among(chosen, request.parked)
    positions, owner[coverable] = with_slack_on(index, reach, chosen, kept, allowed)
    is_proven = bound == len(positions)
    if request.algorithm == "auto" and has_all:
        rung = "bip" if is_proven else "tvsc"
    return Placement(positions, rung, is_proven, bound, improved and not is_proven, owner[where])


def _steadied(places: Candidates, standing: int, fresh: Ints, seed: int, deadline: float) -> Points:
    """The relays at work, mended; or the `fresh` cover, if that is much smaller.

    The last `standing` of the places are where relays are at work.
    """
    live = np.flatnonzero(places.sets.sizes)
    costs = (live < places.sets.total - standing).astype(np.int64)
    no_limit = Limits(np.zeros_like(live), np.full(2, places.sets.elements))
    problem = Problem(picked(places.sets, live), no_limit, costs, extra=1)
    return places.sites[live[steadied(problem, fresh, seed, deadline)]]


def _parked(request: Request) -> Parked:
    in_service = np.zeros(len(request.parked), np.bool_)
    if request.previous:
        twin = twins(request.previous.positions, request.parked)
        in_service[twin[twin >= 0]] = True
    return Parked(request.parked, in_service)
