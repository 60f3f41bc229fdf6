"""Among covers of one size, finds the one that moves relays least.

This is weighted set covering, twice. The first pass keeps the most relays where they are parked.
The second puts the other relays as near as it can to the vehicles that are left.
"""

import math
from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Floats, Ints, Points, compiled
from dawn_solver.deadline import part_way, passed
from dawn_solver.disc.candidates import Candidates
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets
from dawn_solver.disc.geometry.places import among
from dawn_solver.setcover.greedy import greedy, pruned
from dawn_solver.setcover.matrix import Sets, joined, picked, restricted, times_covered
from dawn_solver.setcover.weighted import cheapest

# Distances become whole-number costs on this scale; a million relays still fit in 63 bits.
_DISTANCE_LEVELS = 2**16
_S_PER_DISTANCE = 4e-9
_UNTIMED_S = 0.004

# Up to this many entries the work is too quick to need the clock.
_UNTIMED_ENTRIES = 50_000
# Beyond it, the passes that cannot be cut short take about this long.
_S_PER_ENTRY = 1e-7


class Parked(NamedTuple):
    """The places where vehicles stand or are headed."""

    places: Points
    in_service: Flags  # The last placement had a relay there.

    def without(self, sites: Points) -> "Parked":
        unused = ~among(self.places, sites)
        return Parked(self.places[unused], self.in_service[unused])


NOWHERE = Parked(np.empty((0, 2)), np.empty(0, np.bool_))


def prefer_parked(
    index: Index,
    reach: Reach,
    chosen: Points,
    candidates: Candidates | None,
    parked: Parked,
    seed: int,
    deadline: float,
) -> Points:
    """Sites that cover what `chosen` does with no more relays, as many as possible parked."""
    own = covered_sets(index, reach, chosen, math.inf)
    standing = covered_sets(index, reach, parked.places, math.inf)
    if own.total < len(chosen):
        return chosen
    sites = np.vstack([parked.places[: standing.total], chosen])
    sets = joined(standing, own)
    cover = np.arange(standing.total, sets.total)
    if candidates:
        sites = np.vstack([sites, candidates.sites])
        sets = joined(sets, candidates.sets)
    if len(standing.members):
        # The costs rank covers by size, then by working relays kept, then by spares used.
        # Each of these outweighs the greatest possible sum of those after it.
        at_work_bonus = len(cover) + 1
        relay_cost = (at_work_bonus + 1) ** (2 if parked.in_service.any() else 1)
        costs = np.full(sets.total, relay_cost, np.int64)
        costs[: standing.total] -= 1 + at_work_bonus * parked.in_service[: standing.total]
        covers = [cover, _completed(sets, greedy(standing), cover)]
        if _is_too_late(sets, deadline):
            return sites.take(min(covers, key=lambda cover: costs[cover].sum()), axis=0)
        cover = cheapest(sets, costs, sites, covers, seed, part_way(deadline, 0.7))
    kept = cover[cover < standing.total]
    movers = cover[cover >= standing.total]
    unused = parked.without(sites[kept]).places
    if len(movers) and len(unused) and not _is_too_late(sets, deadline):
        uncovered = times_covered(sets, kept) == 0
        rest = restricted(sets, uncovered)
        squares = index.only(uncovered).centres
        movers = _nearest_cover(rest, squares, movers, unused, seed, deadline)
    return sites[pruned(sets, np.concatenate([kept, movers]))]


def _is_too_late(sets: Sets, deadline: float) -> bool:
    entries = len(sets.members) + sets.total
    return entries > _UNTIMED_ENTRIES and passed(deadline - entries * _S_PER_ENTRY)


def _completed(sets: Sets, start: Ints, cover: Ints) -> Ints:
    """`start`, with enough sets of `cover` added to cover everything."""
    rest = restricted(picked(sets, cover), times_covered(sets, start) == 0)
    return pruned(sets, np.concatenate([start, cover[greedy(rest)]]))


def _nearest_cover(
    sets: Sets, squares: Points, cover: Ints, places: Points, seed: int, deadline: float
) -> Ints:
    """A cover no larger, with the least sum of distances from each set to its nearest place."""
    origin = np.flatnonzero(sets.sizes)
    distances_s = len(origin) * len(places) * _S_PER_DISTANCE
    if not len(origin) or (distances_s > _UNTIMED_S and passed(deadline - distances_s)):
        return cover
    start = np.searchsorted(origin, cover[sets.sizes[cover] > 0])
    sets = picked(sets, origin)
    members = squares[sets.members]
    firsts = sets.starts[:-1]
    north_west = np.minimum.reduceat(members, firsts)
    south_east = np.maximum.reduceat(members, firsts)
    middles = (north_west + south_east) / 2
    # Clipping keeps the squared distance to an absurdly far place finite.
    distances = _least_distances(middles, places.clip(-1e9, 1e9))
    distances -= distances.min()
    levels = (distances / max(1.0, distances.max()) * (_DISTANCE_LEVELS - 1)).astype(np.int64)
    costs = _DISTANCE_LEVELS * len(start) + levels
    return origin[cheapest(sets, costs, middles, [start], seed, deadline)]


@compiled
def _least_distances(points: Points, places: Points) -> Floats:
    distances = np.zeros(len(points))
    for i in range(len(points)):
        least = math.inf
        for j in range(len(places)):
            down = points[i, 0] - places[j, 0]
            across = points[i, 1] - places[j, 1]
            least = min(least, down**2 + across**2)
        distances[i] = math.sqrt(least)
    return distances
