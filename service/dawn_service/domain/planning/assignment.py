"""Which vehicle takes which post of a cover, and which squares each then answers for."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from dawn_service.domain.grid import Flags, Floats, Ints
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.radio.disc import farthest_corner, reaching
from dawn_service.domain.situation import Situation
from dawn_solver import Placement

_WORTH_AN_ORDER_S = 15


@dataclass(frozen=True)
class Deployment:
    """Vehicles are counted as in the muster."""

    targets: Floats  # for each vehicle
    posted: Flags  # it is to go to its target; the others stand by
    owner: Ints  # for each busy square, the vehicle that covers it, or -1
    guarded: Floats | float = 0.0  # for each vehicle, how far it must reach for squares to come


def staff(cover: Placement, muster: Muster, situation: Situation) -> Deployment:
    """Disturbs the fewest vehicles, then takes the least driving time in all."""
    busy, radius, post_of = situation.busy, situation.rounded_radius, cover.assignment

    def share_of_post(vehicle: Ints, square: Ints) -> Floats:
        """(vehicles, posts): how much of each post's squares is among these pairs."""
        counts = np.zeros((len(muster.vehicles), len(cover.positions) + 1))  # the last is for -1
        np.add.at(counts, (vehicle, post_of[square]), 1)
        return counts[:, :-1] / np.bincount(post_of[post_of >= 0], minlength=len(cover.positions))

    stays = (share_of_post(*reaching(muster.anchors, busy, radius)) == 1) & muster.may_stay[:, None]
    held = np.flatnonzero(muster.holder >= 0)
    familiar = share_of_post(muster.holder[held], held)
    travel_s = np.where(stays, muster.settling_s[:, None], muster.travel_s(cover.positions))
    vehicles, posts = _least_disturbing(travel_s, stays, muster, familiar)

    targets = muster.anchors.copy()
    moving = ~stays[vehicles, posts]
    targets[vehicles[moving]] = cover.positions[posts[moving]]
    owner = _owners(cover, vehicles, posts)
    # A square stays with a vehicle that has it and is not moving on, which spares a new order.
    held = held[np.isin(muster.holder[held], vehicles[~moving])]
    held = held[farthest_corner(targets[muster.holder[held]], busy[held]) <= radius]
    owner[held] = muster.holder[held]
    return _deployment(targets, owner, situation)


def staff_afresh(cover: Placement, muster: Muster, situation: Situation) -> Deployment:
    """The least distance in all, with no regard to the orders that vehicles have."""
    vehicles, posts = cheapest_pairs(
        muster.travel_s(cover.positions) / muster.seconds_per_unit[:, None]
    )
    targets = muster.anchors.copy()
    targets[vehicles] = cover.positions[posts]
    return _deployment(targets, _owners(cover, vehicles, posts), situation)


def cheapest_pairs(cost: Floats) -> tuple[Ints, Ints]:
    """As many (row, column) pairs as have a finite cost, for the least in all."""
    possible = np.isfinite(cost)
    never = 1 + 2 * np.abs(cost[possible]).max(initial=0) * min(cost.shape)
    rows, columns = linear_sum_assignment(np.where(possible, cost, never))
    return rows[possible[rows, columns]], columns[possible[rows, columns]]


def _least_disturbing(
    travel_s: Floats, stays: Flags, muster: Muster, familiar: Floats
) -> tuple[Ints, Ints]:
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


def _owners(cover: Placement, vehicles: Ints, posts: Ints) -> Ints:
    vehicle_at = np.full(len(cover.positions) + 1, -1)  # the last is for -1
    vehicle_at[posts] = vehicles
    return vehicle_at[cover.assignment]


def _deployment(targets: Floats, owner: Ints, situation: Situation) -> Deployment:
    """Also gives a square that has no vehicle to one that reaches it."""
    posted = np.bincount(owner[owner >= 0], minlength=len(targets)) > 0
    strays = np.flatnonzero(owner < 0)
    if len(strays):
        vehicle, stray = reaching(targets[posted], situation.busy[strays], situation.rounded_radius)
        owner[strays[stray]] = np.flatnonzero(posted)[vehicle]
    return Deployment(targets, posted, owner)
