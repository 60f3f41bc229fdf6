"""The sites worth choosing from, with the squares that each covers, within time and memory."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from dawn_solver import clock
from dawn_solver.compiled import Floats, Points
from dawn_solver.deadline import part_way, passed
from dawn_solver.disc.geometry.capacity import fullest_offset
from dawn_solver.disc.geometry.footprints import MAX_FOOTPRINT_RADIUS, footprints, lattice
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets, crowds
from dawn_solver.disc.geometry.two_vertex import two_vertex_sites
from dawn_solver.limits import MAX_ENTRIES
from dawn_solver.setcover.matrix import Sets, joined, picked
from dawn_solver.setcover.reduce import maximal

# Work is counted in entries: pairs of a site and a square that it covers.
_ENTRIES_PER_S = 40_000_000
_ENTRIES_ALWAYS_ALLOWED = 200_000
_OVERHEAD_PER_SITE = 10
_SITES_PER_NEIGHBOUR = 2

# Sites are made and filtered in batches of about this much work, which stay in the cache.
_BATCH_ENTRIES = 500_000

_PROBED_SITES = 200


class Candidates(NamedTuple):
    """Sites, and the squares that each covers."""

    sites: Points
    sets: Sets

    def plus(self, index: Index, reach: Reach, sites: Points) -> "Candidates":
        sets = covered_sets(index, reach, sites, math.inf)
        return Candidates(np.vstack([self.sites, sites]), joined(self.sets, sets))


def allowance(seconds: float) -> float:
    """How many entries can be made and worked through. It never depends on the clock."""
    return max(_ENTRIES_ALWAYS_ALLOWED, seconds * _ENTRIES_PER_S)


def workloads(index: Index, reach: Reach) -> Floats:
    """For each square, about how many entries `complete` makes on its account."""
    crowd = crowds(index) * _disc_share(index, reach)
    sites: Floats = np.minimum(_SITES_PER_NEIGHBOUR * crowd, _lattice_sites_per_square(reach))
    return sites * (crowd + _OVERHEAD_PER_SITE)


def complete(index: Index, reach: Reach, entries: float, deadline: float) -> Candidates | None:
    """A finite dominating set: a site for every maximal group of squares that one can cover.

    Sparse squares get two-vertex sites. Dense ones get footprints on a lattice, which are fewer.
    None if time or memory runs out.
    """
    mean_neighbours = crowds(index).mean() * _disc_share(index, reach)
    uses_footprints = mean_neighbours > _lattice_sites_per_square(reach)
    origins = _anchors(index, reach) if uses_footprints else index.centres
    offsets = footprints(reach) if uses_footprints else None
    made_by = part_way(deadline, 0.7)

    def undominated(batch: Points) -> Candidates | None:
        if offsets is None:
            sites = two_vertex_sites(index, reach, batch, made_by)
        else:
            sites = (batch[:, None] + offsets).reshape(-1, 2)
        sets = covered_sets(index, reach, sites, made_by)
        if sets.total < len(sites) or (not len(sites) and passed(made_by)):
            return None
        kept = maximal(sets, made_by)
        return Candidates(sites[kept], picked(sets, kept))

    work = workloads(index, reach).sum()
    batch_entries = max(_BATCH_ENTRIES, 4 * index.size)
    batches = np.array_split(origins, math.ceil(work / batch_entries))
    room, found = _room(entries), []
    is_shared = len(batches) > 1 and not clock.is_counted()
    with ThreadPoolExecutor(2, "dawn-candidates") as pool:
        for part in pool.map(undominated, batches) if is_shared else map(undominated, batches):
            room -= len(part.sets.members) if part else math.inf
            is_late = work > _ENTRIES_ALWAYS_ALLOWED and passed(made_by)
            if is_late or room < 0 or not part:
                pool.shutdown(cancel_futures=True)
                return None
            found.append(part)
    return Candidates(np.vstack([part.sites for part in found]), joined(*(p.sets for p in found)))


def complete_if_affordable(
    index: Index, reach: Reach, entries: float, deadline: float
) -> Candidates | None:
    fits = workloads(index, reach).sum() <= entries
    return complete(index, reach, entries, deadline) if fits else None


def thinned(
    index: Index, reach: Reach, extra: Points, entries: float, deadline: float
) -> Candidates | None:
    """The finest lattice of sites that is affordable, with `extra`, which must be a cover.

    None if even a coarse lattice is too much.
    """
    entries = _room(entries)
    # Each square is in reach of about this many lattice points when they are one apart.
    finest = index.size * (math.pi * (reach.radius - reach.half) ** 2 + _OVERHEAD_PER_SITE)
    step = math.ceil(math.sqrt(finest / entries))
    # A lattice that turns out too slow gives way to a coarser one, which still beats none.
    while step <= max(1, reach.radius / 2):
        grid = lattice(index, step, reach.radius / 2) + fullest_offset(reach)
        if len(grid) * _OVERHEAD_PER_SITE > 2 * entries:
            break
        sites = np.vstack([grid, extra])
        sets = covered_sets(index, reach, sites, part_way(deadline, 0.4))
        if sets.total == len(sites):
            return Candidates(sites, sets)
        if passed(deadline):
            break
        step *= 2
    return None


def listed(
    index: Index, reach: Reach, sites: Points, cover: Points, budget_s: float, deadline: float
) -> tuple[Candidates | None, bool]:
    """The given sites, and whether that is all of them.

    If they are too many, it is an even sample, with `cover`. None if even that is too slow.
    """
    probe_step = 1 + len(sites) // _PROBED_SITES
    probe = covered_sets(index, reach, sites[::probe_step].copy(), math.inf)
    entries = len(sites) * len(probe.members) / max(1, probe.total)
    step = max(1, math.ceil(entries / _room(allowance(2 * budget_s))))
    sites = np.vstack([sites[::step], cover]) if step > 1 else sites
    sets = covered_sets(index, reach, sites, part_way(deadline, 0.4))
    if sets.total < len(sites):
        return None, False
    useful = np.flatnonzero(sets.sizes)
    return Candidates(sites[useful], picked(sets, useful)), step == 1


def _anchors(index: Index, reach: Reach) -> Points:
    """The lattice points at which footprints are laid.

    Points far outside the squares' bounding box are dropped: a nearer one covers at least as much.
    """
    anchors = lattice(index, 1, reach.radius - reach.half)
    low = index.centres.min(axis=0) - 2.5
    high = index.centres.max(axis=0) + 2.5
    return anchors.compress(((low <= anchors) & (anchors <= high)).all(axis=1), axis=0)


def _room(entries: float) -> float:
    """How many entries may be kept. They go through several passes that cannot be cut short."""
    return min(MAX_ENTRIES, max(_ENTRIES_ALWAYS_ALLOWED, entries / 8))


def _disc_share(index: Index, reach: Reach) -> float:
    """The share of a square's neighbourhood, as `crowds` counts it, that one site covers."""
    box = 3 * index.band_rows * (2 * index.band_rows + 1)
    return math.pi * (reach.radius - reach.half) ** 2 / box


def _lattice_sites_per_square(reach: Reach) -> float:
    """About the number of footprints, allowing for sites that lie beside the squares."""
    return 1 + reach.radius**2 if reach.radius <= MAX_FOOTPRINT_RADIUS else math.inf
