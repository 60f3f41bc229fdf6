"""The steps from a checked request to a placement."""

from dataclasses import replace

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.compiled import Flags, Ints
from dawn_solver.deadline import haste
from dawn_solver.disc.geometry.clusters import clusters
from dawn_solver.disc.geometry.index import Index, Reach
from dawn_solver.disc.geometry.places import among, twins
from dawn_solver.disc.geometry.slack import with_slack
from dawn_solver.disc.ladder import Notes, reach_of
from dawn_solver.disc.lone import lone_relays, park_lone
from dawn_solver.disc.on_sites import place_on_sites
from dawn_solver.disc.replan import Replan
from dawn_solver.memory import BIP, RUNG_NAMES, TVSC, Rung
from dawn_solver.placement import Placement

# Kept back for the linear passes that follow the search.
_FINISHING_S_PER_SQUARE = 0.8e-6


def place(request: Request, deadline: float) -> Placement:
    """Answers a call of `solve`. A proof is withdrawn if timing may have changed the answer."""
    haste.mattered = False
    if request.sites is not None and len(request.squares):
        found = place_on_sites(request, request.sites, deadline)
    else:
        found = _place_freely(request, deadline)
    # A proven answer must be repeatable. With a budget of 0, timing cannot change it.
    if haste.mattered and request.budget_s and found.optimal and found.lower_bound > 1:
        claims_bip = request.algorithm == "auto" and found.algorithm == "bip"
        rung = "tvsc" if claims_bip else found.algorithm
        return replace(found, algorithm=rung, optimal=False, lower_bound=found.lower_bound - 1)
    return found


def _place_freely(request: Request, deadline: float) -> Placement:
    """Places relays anywhere: first for the clusters that need one, then for the rest."""
    rung: Rung = "bip" if request.algorithm == "auto" else request.algorithm
    nothing = Placement(np.empty((0, 2)), rung, True, 0, False, np.empty(0, np.int64))
    if not len(request.squares):
        return nothing
    request = _last_plan_first(request)
    index, where = Index.of(request.squares, request.radius)
    cluster = clusters(index, request.radius)
    middles, is_lone = lone_relays(index, reach_of(request), cluster)
    alone = is_lone[cluster]
    lone_sites = middles.compress(is_lone, axis=0)
    owner = _renumbered(is_lone, cluster)
    if len(lone_sites) and len(request.parked):
        reach = Reach.whole_square(request.radius)
        used = park_lone(index.only(alone), reach, owner[alone], lone_sites, request.parked)
        request = replace(request, parked=request.parked.compress(~used, axis=0))

    rest = nothing
    if not is_lone.all():
        shared = _renumbered(~is_lone, cluster[~alone])
        rest = _place_shared(request, index.only(~alone), shared, deadline)
    owner += len(rest.positions)
    owner[~alone] = rest.assignment
    positions = np.vstack([rest.positions, lone_sites])
    bound = rest.lower_bound + len(lone_sites)
    return replace(
        rest,
        positions=positions,
        optimal=bound == len(positions),
        lower_bound=bound,
        assignment=owner[where],
    )


def _last_plan_first(request: Request) -> Request:
    """Sorts the last plan's places to the front of `parked`, where they win ties."""
    if not request.previous:
        return request
    twin = twins(request.previous.positions, request.parked)
    is_spare = np.ones(len(request.parked), np.bool_)
    is_spare[twin[twin >= 0]] = False
    return replace(request, parked=request.parked[np.argsort(is_spare, kind="stable")])


def _renumbered(kept: Flags, cluster: Ints) -> Ints:
    """Each square's cluster, counting only the clusters that are kept."""
    return (np.cumsum(kept) - 1)[cluster]


def _place_shared(request: Request, index: Index, cluster: Ints, deadline: float) -> Placement:
    """Place relays for clusters that need several. The assignment is in the index's order."""
    notes = Notes.blank(int(cluster.max()) + 1)
    finishing_s = _FINISHING_S_PER_SQUARE * index.size
    replan = Replan(request, index, cluster, notes)
    sites = replan.cover(deadline - finishing_s)
    reach = Reach.whole_square(request.radius)
    kept = among(sites, replan.parked.places)
    positions, owner = with_slack(index, reach, sites, kept, deadline - finishing_s / 2)

    home = np.empty(len(positions), np.int64)
    home[owner] = cluster
    relays = np.bincount(home)
    # A parked place may cover, within the tolerance, slightly more than any candidate does.
    notes.bounds = np.minimum(notes.bounds, relays)
    is_open = relays > notes.bounds
    notes.improved &= is_open
    if request.algorithm == "auto":
        in_full = notes.rungs <= TVSC
        notes.rungs[in_full] = np.where(is_open[in_full], TVSC, BIP)
    return Placement(
        positions,
        RUNG_NAMES[notes.rungs.max()],
        not is_open.any(),
        int(notes.bounds.sum()),
        bool(notes.improved.any()),
        owner,
        replan.memory(positions),
    )
