"""Clusters that one relay can cover. They need no candidates, however many there are."""

import numpy as np

from dawn_solver.compiled import Flags, Ints, Points, compiled
from dawn_solver.disc.geometry.enclosing import enclosing_centres
from dawn_solver.disc.geometry.index import Index, Reach, reached, span_squared
from dawn_solver.limits import TOLERANCE


def lone_relays(index: Index, reach: Reach, cluster: Ints) -> tuple[Points, Flags]:
    """The middle of each cluster, and whether a relay there reaches all of it."""
    middles = enclosing_centres(index.centres, cluster, int(cluster.max()) + 1)
    return middles, _reaches_all(index, reach, cluster, middles)


@compiled
def _reaches_all(index: Index, reach: Reach, cluster: Ints, sites: Points) -> Flags:
    reaches = np.ones(len(sites), np.bool_)
    for square, own in enumerate(cluster):
        down = index.centres[square, 0] - sites[own, 0]
        across = index.centres[square, 1] - sites[own, 1]
        reaches[own] &= span_squared(down, across, reach.half) <= (reach.radius + TOLERANCE) ** 2
    return reaches


@compiled
def park_lone(index: Index, reach: Reach, cluster: Ints, sites: Points, places: Points) -> Flags:
    """Move each cluster's site to the first place that covers it all. Returns the places used."""
    waiting = np.zeros(len(sites), np.int64)
    for own in cluster:
        waiting[own] += 1
    used = np.zeros(len(places), np.bool_)
    found = np.empty(len(cluster) + 1, np.uint32)
    for place in range(len(places)):
        row, col = places[place, 0], places[place, 1]
        count = reached(index, reach, row, col, found)
        own = cluster[found[0]] if count else 0
        if count and count == waiting[own]:
            sites[own, 0], sites[own, 1] = row, col
            waiting[own] = 0
            used[place] = True
    return used
