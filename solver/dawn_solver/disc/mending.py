"""Changing a cover only near the squares that changed."""

import math

import numpy as np

from dawn_solver.compiled import Flags, Points
from dawn_solver.disc.candidates import Candidates
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets
from dawn_solver.setcover.greedy import pruned
from dawn_solver.setcover.matrix import restricted, times_covered
from dawn_solver.setcover.minimum import fewest

# Mending frees the relays within this many radii of a change.
_MENDING_RADII = 3


def freed_by(changes: Points, positions: Points, radius: float) -> Flags:
    radius *= _MENDING_RADII
    relays, where = Index.of(np.floor(positions).astype(np.int64), radius)
    nearby = covered_sets(relays, Reach(radius, 0.0), changes, math.inf)
    # So many changes that they do not fit leave nothing worth keeping.
    is_near = np.full(relays.size, nearby.total < len(changes))
    is_near[nearby.members] = True
    return is_near[where]


def mended_on(
    index: Index, reach: Reach, standing: Points, candidates: Candidates, seed: int, deadline: float
) -> Points | None:
    """A cover that keeps the standing relays far from any bare square. None if there are none."""
    sets = covered_sets(index, reach, standing, math.inf)
    live = np.flatnonzero(sets.sizes)
    bare = index.centres[times_covered(sets, live) == 0]
    staying = live[~freed_by(bare, standing[live], reach.radius)]
    if not len(staying):
        return None
    sites, left = standing[staying], times_covered(sets, staying) == 0
    if left.any():
        found = fewest(restricted(candidates.sets, left), "search", seed, deadline)
        sites = np.vstack([sites, candidates.sites[found.cover]])
    sets = covered_sets(index, reach, sites, math.inf)
    return sites[pruned(sets, np.arange(sets.total))] if sets.total == len(sites) else None
