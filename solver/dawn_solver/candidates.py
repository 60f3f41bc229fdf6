"""The sites worth choosing from, with the squares that each covers, within time and memory."""

import math
from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Floats, Points
from dawn_solver.deadline import part_way, seconds_left
from dawn_solver.geometry.footprints import MAX_FOOTPRINT_RADIUS, footprints, lattice
from dawn_solver.geometry.index import Index, Reach, covered_sets, crowds
from dawn_solver.geometry.two_vertex import two_vertex_sites
from dawn_solver.limits import MAX_ENTRIES
from dawn_solver.setcover.matrix import Sets, picked
from dawn_solver.setcover.reduce import maximal

# Work is counted in entries: pairs of a site and a square that it covers.
_ENTRIES_PER_S = 10_000_000
_ENTRIES_ALWAYS_ALLOWED = 200_000
_OVERHEAD_PER_SITE = 10

# Fitted to timings: an entry takes longer when more sites compete for its square.
_BASE_WORK = 0.3
_WORK_PER_RIVAL = 0.025


class Candidates(NamedTuple):
    sites: Points
    sets: Sets


def allowance(deadline: float) -> float:
    """How many entries can be made and worked through by the deadline."""
    return min(MAX_ENTRIES, max(_ENTRIES_ALWAYS_ALLOWED, seconds_left(deadline) * _ENTRIES_PER_S))


def workloads(index: Index, reach: Reach) -> Floats:
    """For each square, about how much work `complete` does on its account."""
    crowd = crowds(index) * _disc_share(index, reach)
    sites: Floats = np.minimum(2 * crowd, _lattice_sites_per_square(reach))
    return sites * (crowd + _OVERHEAD_PER_SITE) * (_BASE_WORK + sites * _WORK_PER_RIVAL)


def complete(index: Index, reach: Reach, deadline: float) -> Candidates | None:
    """A site for every maximal group of squares. None if time or memory runs out."""
    if crowds(index).mean() * _disc_share(index, reach) > _lattice_sites_per_square(reach):
        anchors = lattice(index, 1, reach.radius - reach.half)
        sites = (anchors[:, None] + footprints(reach).offsets).reshape(-1, 2)
    else:
        sites = two_vertex_sites(index, reach, index.centres, part_way(deadline, 0.2))
    sets = covered_sets(index, reach, sites, part_way(deadline, 0.4))
    if not len(sites) or sets.total < len(sites):
        return None
    kept = maximal(sets, part_way(deadline, 0.4))
    # What is left must go through several more passes that cannot be cut short.
    if sets.sizes[kept].sum() > max(_ENTRIES_ALWAYS_ALLOWED, allowance(deadline) / 3):
        return None
    return Candidates(sites[kept], picked(sets, kept))


def thinned(index: Index, reach: Reach, extra: Points, deadline: float) -> Candidates | None:
    """The finest lattice of sites that is affordable, with `extra`, which must be a cover.

    None if even a coarse lattice is too much.
    """
    # Each square is in reach of about this many lattice points when they are one apart.
    entries = index.size * (math.pi * reach.radius**2 + _OVERHEAD_PER_SITE)
    step = math.ceil(math.sqrt(2 * entries / allowance(deadline)))
    if step > max(1, reach.radius / 2):
        return None
    grid = lattice(index, step, reach.radius / 2)
    if len(grid) * _OVERHEAD_PER_SITE > allowance(deadline):
        return None
    sites = np.vstack([grid, extra])
    sets = covered_sets(index, reach, sites, part_way(deadline, 0.4))
    return Candidates(sites, sets) if sets.total == len(sites) else None


def _disc_share(index: Index, reach: Reach) -> float:
    """About how much of the box that `crowds` counts in one site can cover."""
    box = 3 * index.band_rows * (2 * index.band_rows + 1)
    return math.pi * (reach.radius - reach.half) ** 2 / box


def _lattice_sites_per_square(reach: Reach) -> float:
    """About the number of footprints, allowing for sites that lie beside the squares."""
    return 1 + reach.radius**2 if reach.radius <= MAX_FOOTPRINT_RADIUS else math.inf
