"""Which vehicle takes which post of a cover, and which squares each then answers for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.muster import Muster
from dawn_service.domain.plan import Situation
from dawn_service.domain.reach import farthest_corner, reaching

_WORTH_AN_ORDER_S = 15


@dataclass(frozen=True)
class Deployment:
    sites: Floats  # for each post
    vehicle_of: Ints  # for each post, an index into the muster, or -1
    post_of: Ints  # for each busy square
    guarded: Floats | float = 0.0  # for each post, how far it must reach for squares yet to come


def staff(sites: Floats, post_of: Ints, muster: Muster, situation: Situation) -> Deployment:
    """Disturbs the fewest vehicles, then takes the least driving time in all."""
    radius = situation.rounded_radius
    posts = _posts_worth_staffing(len(sites), post_of, muster, situation.responders)
    column_of = np.full(len(sites), -1)
    column_of[posts] = np.arange(len(posts))

    def share_of_post(vehicle: Ints, square: Ints) -> Floats:
        """(vehicles, posts): how much of each post's squares is among these pairs."""
        counts = np.zeros((len(muster.vehicles), len(posts) + 1))  # the last takes the unstaffed
        np.add.at(counts, (vehicle, column_of[post_of[square]]), 1)
        return counts[:, :-1] / np.bincount(post_of, minlength=len(sites))[posts]

    stays = share_of_post(*reaching(muster.anchors, situation.busy, radius)) == 1
    held = np.flatnonzero(muster.holder >= 0)
    familiar = share_of_post(muster.holder[held], held)
    travel_s = np.where(stays, muster.remaining_s[:, None], muster.travel_s(sites[posts]))
    vehicles, columns = _match(travel_s, stays, muster.ordered, familiar)

    vehicle_of = np.full(len(sites), -1)
    vehicle_of[posts[columns]] = vehicles
    staying = stays[vehicles, columns]
    sites = sites.copy()
    sites[posts[columns[staying]]] = muster.anchors[vehicles[staying]]
    deployment = Deployment(sites, vehicle_of, post_of.copy())
    _adopt_strays(deployment, situation.busy, radius)
    _return_to_holders(deployment, muster, situation.busy, radius)
    vehicle_of[np.bincount(deployment.post_of, minlength=len(sites)) == 0] = -1
    return deployment


def staff_afresh(sites: Floats, post_of: Ints, muster: Muster, situation: Situation) -> Deployment:
    """The least distance in all, with no regard to the orders that vehicles have."""
    posts = _posts_worth_staffing(len(sites), post_of, muster, situation.responders)
    vehicles, columns = linear_sum_assignment(cdist(muster.places, sites[posts]))
    vehicle_of = np.full(len(sites), -1)
    vehicle_of[posts[columns]] = vehicles
    deployment = Deployment(sites, vehicle_of, post_of.copy())
    _adopt_strays(deployment, situation.busy, situation.rounded_radius)
    return deployment


def _posts_worth_staffing(count: int, post_of: Ints, muster: Muster, responders: Ints) -> Ints:
    """All, or with too few vehicles those with most responders; on a tie, those served now."""
    weight = np.bincount(post_of, responders, count)
    served = np.bincount(post_of, muster.holder >= 0, count)
    return np.sort(np.lexsort((-served, -weight))[: len(muster.vehicles)])


def _match(
    travel_s: Floats, stays: NDArray[np.bool_], ordered: NDArray[np.bool_], familiar: Floats
) -> tuple[Ints, Ints]:
    holds = stays & ordered[:, None]
    quickest_free_s = travel_s[~holds.any(axis=1)].min(axis=0, initial=np.inf)
    # A vehicle on its way keeps its post unless a free one needs well under half the time.
    outrun = travel_s > 2 * quickest_free_s + _WORTH_AN_ORDER_S
    # More than any sum of travel times, so that staying always comes first.
    prize = 3 + travel_s.max(initial=0) * travel_s.shape[1]
    # Worth a second each, so they only break ties: each spares an order.
    in_favour_s = familiar + holds + ordered[:, None]
    vehicles, columns = linear_sum_assignment(travel_s - prize * (stays & ~outrun) - in_favour_s)
    return vehicles, columns


def _adopt_strays(deployment: Deployment, busy: Ints, radius: float) -> None:
    """Gives a square whose post has no vehicle to a staffed post that reaches it."""
    staffed = np.flatnonzero(deployment.vehicle_of >= 0)
    strays = np.flatnonzero(deployment.vehicle_of[deployment.post_of] < 0)
    if len(strays):
        post, stray = reaching(deployment.sites[staffed], busy[strays], radius)
        deployment.post_of[strays[stray]] = staffed[post]


def _return_to_holders(deployment: Deployment, muster: Muster, busy: Ints, radius: float) -> None:
    """Leaves a square with a vehicle that has it and is not moving on, to spare a new order."""
    staffed = np.flatnonzero(deployment.vehicle_of >= 0)
    unmoved = (deployment.sites[staffed] == muster.anchors[deployment.vehicle_of[staffed]]).all(1)
    post_of_vehicle = np.full(len(muster.vehicles) + 1, -1)  # the last is for holder -1
    post_of_vehicle[deployment.vehicle_of[staffed[unmoved]]] = staffed[unmoved]
    post = post_of_vehicle[muster.holder]
    held = np.flatnonzero(post >= 0)
    held = held[farthest_corner(deployment.sites[post[held]], busy[held]) <= radius]
    deployment.post_of[held] = post[held]
