"""What a plan leaves out, why, and what more vehicles would do about it."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Ints, Square
from dawn_service.domain.planning.posts import posts_at
from dawn_service.domain.planning.problem import Siting, SitingProblem
from dawn_service.domain.planning.siting import maximal_covering, set_covering
from dawn_service.domain.plans.plan import Gain, LeftOut, Post
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import whole

_NEXT_VEHICLES = 3


class Shortfall(NamedTuple):
    """The fields of a plan that tell of what it does not cover."""

    uncovered: list[Square]
    unreachable: list[LeftOut]
    unstaffed: list[Post]
    next_vehicles: list[Gain]


def describe_shortfall(
    problem: SitingProblem, task: Situation, full: Siting, covered: Set[Square], question_s: float
) -> Shortfall:
    """With backhaul, the problem's stations are to include the vehicles that are sent."""
    is_left, is_coverable = task.are_not_among(covered), problem.covered_by(full)
    wanting = np.flatnonzero(is_left & is_coverable)
    unstaffed: list[Post] = []
    if len(wanting) and not problem.groups:  # then the full cover is the answer, and had more time
        unstaffed = _posts(full, problem, task)
    elif len(wanting):
        rest = problem.only(wanting).with_extras(0)
        unstaffed = _posts(set_covering(rest, question_s), rest, task)
    uncovered = [(row, col) for row, col in task.busy[is_left].tolist()]
    unreachable = _reasons(problem.only(is_left & ~is_coverable, own_sites=True))
    return Shortfall(uncovered, unreachable, unstaffed, _gains(problem, task, wanting, question_s))


def _posts(siting: Siting, problem: SitingProblem, task: Situation) -> list[Post]:
    radios = [problem.extra.radio] * len(siting.positions)
    posts = posts_at(radios, siting.positions, problem.squares, siting.assignment, task)
    for post in posts if problem.stations else []:  # its links are known to hold for no more
        post.tolerance_m = min(post.tolerance_m, task.incident.settings.margin_m)
    return posts


def _gains(problem: SitingProblem, task: Situation, wanting: Ints, question_s: float) -> list[Gain]:
    """Where one vehicle alone adds nothing, the last of those that do so together has the gain."""
    gains: list[Gain] = []
    together = 1
    while len(wanting) and len(gains) + together <= _NEXT_VEHICLES:
        rest = problem.only(wanting).with_extras(together)
        best = maximal_covering(rest, question_s)
        if not len(best.positions):
            together += 1
            continue
        *first, last = _posts(best, rest, task)
        is_added = problem.covered_by(best)
        added, wanting, together = wanting[is_added], wanting[~is_added], 1
        totals = {"responders": task.head_count(added), "weight": task.weights[added].sum()}
        gains += [Gain(**dict(post), responders=0, weight=0) for post in first]
        gains.append(Gain(**dict(last), **totals))
        if stations := problem.stations:
            problem = replace(problem, stations=stations.with_vehicles(best.radios, best.positions))
    return gains


def _reasons(problem: SitingProblem) -> list[LeftOut]:
    squares, radio = problem.squares, problem.extra.radio
    if not len(squares):
        return []
    sites = problem.allowed_sites(radio).sites
    pairs = problem.propagation.covers([radio] * len(sites), sites, problem.points)
    has_site = whole(pairs.covered(len(problem.points)), problem.propagation)
    unverified = problem.propagation.unverified([radio] * len(sites), sites, problem.points)
    is_known = whole(~unverified, problem.propagation)
    is_cut_off = np.zeros(len(squares), dtype=bool)
    if problem.stations:
        served = problem.stations.serves(problem.points).covered(len(problem.points))
        served[pairs.point[problem.ground.drivable(problem.extra.places, sites)[pairs.site]]] = True
        is_cut_off = whole(served, problem.propagation)
    reasons = np.select(
        [is_cut_off, has_site, is_known],
        ["no_backhaul", "no_route", "no_allowed_site"],
        "no_elevation",
    )
    return [
        LeftOut(row=row, col=col, reason=reason)
        for (row, col), reason in zip(squares.tolist(), reasons.tolist(), strict=True)
    ]
