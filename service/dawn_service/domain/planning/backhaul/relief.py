"""Which vehicle takes which post of a chain, and which may not leave theirs yet."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.assignment import cheapest_pairs, least_disturbing
from dawn_service.domain.planning.backhaul.graph import reached
from dawn_service.domain.planning.backhaul.network import SAME_PLACE_M
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import Pairs, Radio, whole

_BREAKING_A_CHAIN_S = 1e6


class Staffing(NamedTuple):
    """For each vehicle of the muster."""

    targets: Floats
    posted: Flags
    carrying: Flags  # squares that are lit now reach command through it, and it is to stay


def staff(
    posts: Floats,
    radios: list[Radio],
    muster: Muster,
    situation: Situation,
    stations: Stations | None = None,
) -> Staffing:
    """With `stations`, a vehicle that carries a chain now leaves it only if no other can go."""
    kinds = {radio: kind for kind, radio in enumerate({*radios, *muster.radios})}
    is_able = np.equal.outer([kinds[r] for r in muster.radios], [kinds[r] for r in radios])
    stays = cdist(muster.anchors, posts) * situation.incident.unit_m < SAME_PLACE_M
    stays &= is_able & muster.may_stay[:, None]
    travel_s = np.where(is_able, muster.travel_s(posts), np.inf)
    carrying = np.zeros(len(muster.vehicles), dtype=bool)
    if stations:
        carrying = _carrying(muster, ~stays.any(axis=1), stations, situation)
    if situation.incident.settings.policy == "paper":
        vehicles, taken = cheapest_pairs(travel_s / muster.seconds_per_unit[:, None])
    else:
        travel_s += _BREAKING_A_CHAIN_S * carrying[:, None]
        travel_s = np.where(stays, muster.settling_s[:, None], travel_s)
        at_work = np.array([bool(v.order and v.order.squares) for v in muster.vehicles], dtype=bool)
        vehicles, taken = least_disturbing(travel_s, stays, muster, 1.0 * stays * at_work[:, None])
    targets, posted = muster.anchors.copy(), np.zeros_like(carrying)
    moving = ~stays[vehicles, taken]
    targets[vehicles[moving]], posted[vehicles] = posts[taken[moving]], True
    carrying[vehicles[moving]] = False
    return Staffing(targets, posted, carrying)


def _carrying(muster: Muster, leaving: Flags, stations: Stations, situation: Situation) -> Flags:
    """A minimal set of the vehicles at their waypoints, through which all that is lit stays so."""
    seen = np.flatnonzero(muster.is_fresh & muster.ordered)
    first, radios = len(stations.names), [muster.radios[index] for index in seen.tolist()]
    is_there = muster.remaining_s[seen] == 0
    # One that is within tolerance has all the links of its waypoint.
    places = np.where(is_there[:, None], muster.anchors[seen], muster.places[seen])
    now = stations.with_vehicles(radios, places)
    mesh, roots = now.nodes.mesh(), set(np.flatnonzero(now.nodes.is_root).tolist())
    site, point = now.serves(situation.points)

    def lit(through: set[int]) -> int:
        inner = reached(mesh, roots & through, through)
        is_live = now.nodes.is_root.copy()
        is_live[list(set(inner).union(*(mesh[node] for node in inner)))] = True
        served = Pairs(site, point[is_live[site]]).covered(len(situation.points))
        return int(whole(served, situation.propagation).sum())

    parked: Ints = np.flatnonzero(is_there)
    through = set(range(first)) | set((first + parked).tolist())
    all_lit = lit(through)
    carrying = np.zeros(len(muster.vehicles), dtype=bool)
    if lit(set(range(first))) < all_lit:
        for index in parked[np.argsort(~leaving[seen[parked]], kind="stable")].tolist():
            if lit(through - {first + index}) == all_lit:
                through.remove(first + index)
            else:
                carrying[seen[index]] = True
    return carrying
