"""The second step of a decision: a vehicle for each post. It is a linear assignment problem.

The objective is the fewest vehicles disturbed, and then the least driving time. A vehicle that is
late costs its delay, and one that wants relief or is lost is taken only where no other can go.
Under `paper` the objective is the least distance, whatever orders the vehicles have.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.fleet import Fleet
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.planning.siting.problem import SAME_PLACE_M, Siting
from dawn_service.domain.radio.propagation import Pairs

_WORTH_AN_ORDER_S = 15


def assign(problem: Problem, siting: Siting) -> Layout:
    fleet = problem.fleet
    targets, is_posted = fleet.anchors.copy(), fleet.is_fixed.copy()
    if len(siting.positions):
        is_able = _is_able(problem, siting) & ~fleet.is_pinned[:, None]
        travel_s = np.where(is_able, fleet.travel_s(siting.positions), np.inf)
        can_stay = _serves_from_anchor(problem, siting, is_able)
        if problem.situation.incident.settings.policy == "paper":
            can_stay &= _is_at_post(problem, siting)
            costs = travel_s / fleet.seconds_per_unit[:, None]
        else:
            costs = _disturbance(problem, siting, travel_s, can_stay)
        vehicles, posts = _cheapest_pairs(_with_last_resorts_last(costs, fleet))
        moves = ~can_stay[vehicles, posts]
        targets[vehicles[moves]] = siting.positions[posts[moves]]
        is_posted[vehicles] = True
    nobody = np.zeros(len(fleet), dtype=bool)
    is_kept_on = fleet.is_lost_at_its_post & ~is_posted
    return Layout(targets, is_posted, is_spare=nobody, is_kept_on=is_kept_on)


def _is_able(problem: Problem, siting: Siting) -> Flags:
    """(vehicles, posts): whether its radio would do the post's work from the post."""
    radios, situation, posts = problem.fleet.radios, problem.situation, len(siting.positions)
    able: dict[object, Flags] = {}
    kinds = set(radios)
    for radio in kinds:
        if problem.has_backhaul:  # the links were checked for the radio that was planned
            able[radio] = np.array([radio == planned for planned in siting.radios], dtype=bool)
        elif len(kinds) == 1:
            able[radio] = np.ones(posts, dtype=bool)
        else:
            served = situation.propagation.covers(
                [radio] * posts, siting.positions, situation.points
            )
            able[radio] = _share_of_posts(served, siting, posts).diagonal() == 1
    return np.reshape([able[radio] for radio in radios], (len(radios), posts))


def _serves_from_anchor(problem: Problem, siting: Siting, is_able: Flags) -> Flags:
    """(vehicles, posts): whether it would do the post's work with no new drive."""
    fleet, situation = problem.fleet, problem.situation
    if problem.has_backhaul:
        serves = _is_at_post(problem, siting) & is_able
    else:
        served = situation.propagation.covers(fleet.radios, fleet.anchors, situation.points)
        serves = _share_of_posts(served, siting, len(fleet)) == 1
    return np.asarray(serves & (fleet.may_stay & ~fleet.is_pinned)[:, None])


def _is_at_post(problem: Problem, siting: Siting) -> Flags:
    """(vehicles, posts): whether its anchor is the post, but for rounding."""
    gaps_m = cdist(problem.fleet.anchors, siting.positions) * problem.situation.incident.unit_m
    return np.asarray(gaps_m < SAME_PLACE_M)


def _share_of_posts(served: Pairs, siting: Siting, sites: int) -> Floats:
    """(sites, posts): how much of each post's points each site serves."""
    post_of, posts = siting.assignment, len(siting.positions)
    counts = np.zeros((sites, posts + 1))  # the last column takes the points with no post
    np.add.at(counts, (served.site, post_of[served.point]), 1)
    sizes = np.bincount(post_of[post_of >= 0], minlength=posts)
    return counts[:, :-1] / np.maximum(sizes, 1)


def _disturbance(problem: Problem, siting: Siting, travel_s: Floats, can_stay: Flags) -> Floats:
    """(vehicles, posts) costs in seconds, in which staying comes before any saving of time."""
    fleet, situation = problem.fleet, problem.situation
    travel_s = np.where(can_stay, fleet.settling_s[:, None], travel_s)
    holds = can_stay & fleet.has_waypoint[:, None]

    # A vehicle on its way keeps its post unless a free one needs well under half the time.
    # One that is late keeps it only if no free one would be there sooner.
    is_free = ~holds.any(axis=1) & ~fleet.is_last_resort
    quickest_free_s = travel_s[is_free].min(axis=0, initial=np.inf)
    is_late = fleet.is_late[:, None]
    limit_s = np.where(is_late, quickest_free_s, 2 * quickest_free_s + _WORTH_AN_ORDER_S)
    keeps = can_stay & (travel_s <= limit_s)

    # These are worth a second each, so they only break ties: each spares an order.
    holder = np.repeat(fleet.holders(situation.busy), situation.propagation.points_per_square)
    held = np.flatnonzero(holder >= 0)
    familiar = _share_of_posts(Pairs(holder[held], held), siting, len(fleet))
    in_favour_s = familiar + holds + fleet.has_waypoint[:, None]
    return np.asarray(travel_s - _above_any_sum(travel_s) * keeps - in_favour_s)


def _with_last_resorts_last(costs: Floats, fleet: Fleet) -> Floats:
    """The last to be taken is one that is lost, and before it the one that asked first."""
    if not fleet.is_last_resort.any():
        return costs
    asked = [(v.relief_asked_at, n) for n, v in enumerate(fleet.vehicles) if fleet.wants_relief[n]]
    latest_first = [vehicle for _, vehicle in sorted(asked, reverse=True)]
    rank = np.zeros(len(fleet))
    rank[latest_first] = 1 + np.arange(len(asked))
    rank[fleet.is_lost] = 1 + len(asked)
    return costs + 2 * _above_any_sum(costs) * rank[:, None]


def _above_any_sum(costs: Floats) -> float:
    return float(3 + np.abs(costs[np.isfinite(costs)]).max(initial=0) * costs.shape[1])


def _cheapest_pairs(costs: Floats) -> tuple[Ints, Ints]:
    """As many (row, column) pairs as have a finite cost, for the least in all."""
    is_possible = np.isfinite(costs)
    rows, columns = linear_sum_assignment(np.where(is_possible, costs, 2 * _above_any_sum(costs)))
    is_taken = is_possible[rows, columns]
    return rows[is_taken], columns[is_taken]
