"""The steps from a checked request to a placement. Importing this loads all compiled code."""

import numpy as np

from dawn_solver.arguments import Request
from dawn_solver.geometry.clusters import clusters
from dawn_solver.geometry.index import Index, Reach
from dawn_solver.geometry.slack import with_slack
from dawn_solver.ladder import Ladder, Notes
from dawn_solver.memory import BIP, RUNG_NAMES, TVSC, Rung
from dawn_solver.parking import among
from dawn_solver.placement import Placement
from dawn_solver.replan import Replan

# Kept back for the linear passes that follow the search.
_FINISHING_S_PER_SQUARE = 1.5e-6


def place(request: Request, deadline: float) -> Placement:
    if not len(request.squares):
        rung: Rung = "bip" if request.algorithm == "auto" else request.algorithm
        return Placement(np.empty((0, 2)), rung, True, 0, False, np.empty(0, np.int64))
    index, where = Index.of(request.squares, request.radius)
    cluster = clusters(index, request.radius)
    notes = Notes.blank(int(cluster.max()) + 1)
    finishing_s = _FINISHING_S_PER_SQUARE * index.size

    replan = Replan(request, index, cluster, notes)
    sites, covered = replan.standing(deadline - finishing_s)
    if not covered.all():
        free = request.parked[~among(request.parked, sites)]
        ladder = Ladder(request, notes, free, "bip" if request.algorithm == "bip" else "search")
        new_sites = ladder.cover(index.only(~covered), cluster[~covered], deadline - finishing_s)
        sites = np.vstack([sites, new_sites])
    reach, kept = Reach.whole_square(request.radius), among(sites, request.parked)
    positions, owner = with_slack(index, reach, sites, kept, deadline - finishing_s / 2)

    home = np.empty(len(positions), np.int64)
    home[owner] = cluster
    relays = np.bincount(home)
    # A parked place may cover, within the tolerance, a hair more than any candidate does.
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
        owner[where],
        replan.memory(positions),
    )
