"""Which vehicle takes which post of a cover, and which squares each then answers for."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linear_sum_assignment

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.problem import Siting
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import Pairs

_WORTH_AN_ORDER_S = 15


@dataclass(frozen=True)
class Deployment:
    """What each vehicle of the muster is to do."""

    targets: Floats  # for each vehicle
    posted: Flags  # it is to go to its target; the others stand by
    owner: Ints  # for each busy point, the vehicle that serves it, or -1
    # Vehicle, row and column of the squares to come that it is to stay within reach of.
    guards: Ints = field(default_factory=lambda: np.empty((0, 3), np.int64))


def assign(cover: Siting, muster: Muster, task: Situation) -> Deployment:
    travel_s = np.where(
        _is_able(cover, muster, task.points), muster.travel_s(cover.positions), np.inf
    )
    targets = muster.anchors.copy()
    if task.incident.settings.policy == "paper":
        # The least distance in all, with no regard to the orders that vehicles have.
        vehicles, posts = cheapest_pairs(travel_s / muster.seconds_per_unit[:, None])
        targets[vehicles] = cover.positions[posts]
        return _deployment(targets, _owners(cover, vehicles, posts), muster, task.points)

    from_anchors, held = (
        muster.covers(muster.anchors, task.points),
        np.flatnonzero(muster.holder >= 0),
    )
    stays = (_share_of_posts(from_anchors, cover, len(targets)) == 1) & muster.may_stay[:, None]
    familiar = _share_of_posts(Pairs(muster.holder[held], held), cover, len(targets))
    travel_s = np.where(stays, muster.settling_s[:, None], travel_s)
    vehicles, posts = least_disturbing(travel_s, stays, muster, familiar)
    moving = ~stays[vehicles, posts]
    targets[vehicles[moving]] = cover.positions[posts[moving]]
    owner = _owners(cover, vehicles, posts)
    # A point stays with a vehicle that has it and is not moving on, which spares a new order.
    vehicle, point = from_anchors
    keeps = (muster.holder[point] == vehicle) & np.isin(vehicle, vehicles[~moving])
    owner[point[keeps]] = vehicle[keeps]
    return _deployment(targets, owner, muster, task.points)


def _share_of_posts(pairs: Pairs, cover: Siting, rows: int) -> Floats:
    """(rows, posts): how much of each post's points the pairs give to each site."""
    post_of, posts = cover.assignment, len(cover.positions)
    counts = np.zeros((rows, posts + 1))  # the last is for -1
    np.add.at(counts, (pairs.site, post_of[pairs.point]), 1)
    return counts[:, :-1] / np.bincount(post_of[post_of >= 0], minlength=posts)


def _is_able(cover: Siting, muster: Muster, points: Ints) -> Flags | bool:
    """(vehicles, posts): whether its radio would cover the post's points from there."""
    if len(set(muster.radios)) <= 1:
        return True
    post_of, able = cover.assignment, {}
    sizes = np.bincount(post_of[post_of >= 0], minlength=len(cover.positions))
    for radio in set(muster.radios):
        post, point = muster.propagation.covers([radio] * len(sizes), cover.positions, points)
        able[radio] = np.bincount(post[post_of[point] == post], minlength=len(sizes)) == sizes
    return np.array([able[radio] for radio in muster.radios])


def cheapest_pairs(cost: Floats) -> tuple[Ints, Ints]:
    """As many (row, column) pairs as have a finite cost, for the least in all."""
    possible = np.isfinite(cost)
    never = 1 + 2 * np.abs(cost[possible]).max(initial=0) * min(cost.shape)
    rows, columns = linear_sum_assignment(np.where(possible, cost, never))
    return rows[possible[rows, columns]], columns[possible[rows, columns]]


def least_disturbing(
    travel_s: Floats, stays: Flags, muster: Muster, familiar: Floats
) -> tuple[Ints, Ints]:
    """Disturbs the fewest vehicles, then takes the least driving time in all."""
    ordered = muster.ordered
    holds = stays & ordered[:, None]
    quickest_free_s = travel_s[~holds.any(axis=1)].min(axis=0, initial=np.inf)
    # A vehicle on its way keeps its post unless a free one needs well under half the time.
    # One that is late keeps it only if no free one would be there sooner.
    bar_s = np.where(
        muster.delay_s[:, None], quickest_free_s, 2 * quickest_free_s + _WORTH_AN_ORDER_S
    )
    outrun = travel_s > bar_s
    # More than any sum of travel times, so that staying always comes first.
    prize = 3 + travel_s[np.isfinite(travel_s)].max(initial=0) * travel_s.shape[1]
    # Worth a second each, so they only break ties: each spares an order.
    in_favour_s = familiar + holds + ordered[:, None]
    return cheapest_pairs(travel_s - prize * (stays & ~outrun) - in_favour_s)


def _owners(cover: Siting, vehicles: Ints, posts: Ints) -> Ints:
    vehicle_at = np.full(len(cover.positions) + 1, -1)  # the last is for -1
    vehicle_at[posts] = vehicles
    return vehicle_at[cover.assignment]


def _deployment(targets: Floats, owner: Ints, muster: Muster, points: Ints) -> Deployment:
    """Also gives a point that has no vehicle to one that reaches it."""
    posted = np.bincount(owner[owner >= 0], minlength=len(targets)) > 0
    if len(strays := np.flatnonzero(owner < 0)):
        vehicle, stray = muster.covers(targets, points[strays], np.flatnonzero(posted))
        owner[strays[stray]] = vehicle
    return Deployment(targets, posted, owner)
