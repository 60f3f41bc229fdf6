"""What a plan leaves out, why, and what more vehicles would do about it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Ints, Square
from dawn_service.domain.planning.problem import Problem
from dawn_service.domain.planning.publishing.posts import posts_at
from dawn_service.domain.planning.site import Cover
from dawn_service.domain.planning.siting.covering import maximal_covering, set_covering
from dawn_service.domain.planning.siting.problem import Siting, SitingProblem
from dawn_service.domain.plans.plan import Gain, LeftOut, Post
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.propagation import whole

_NEXT_VEHICLES = 3
_SHARE_OF_BUDGET = 0.05  # for each of the few questions that are asked here


class Shortfall(NamedTuple):
    """The fields of a plan that tell of what it does not cover."""

    uncovered: list[Square]
    unreachable: list[LeftOut]
    unstaffed: list[Post]
    next_vehicles: list[Gain]


def describe_shortfall(
    problem: Problem, cover: Cover, planned: Coverage, is_covered: Flags
) -> Shortfall:
    if is_covered.all():
        return Shortfall([], [], [], [])
    situation, budget_s = problem.situation, _SHARE_OF_BUDGET * problem.budget_s
    # More vehicles would join those that are sent, and could reach command through them.
    question = replace(cover.question, stations=planned)
    wanting = np.flatnonzero(~is_covered & cover.fewest.covered)
    unstaffed: list[Post] = []
    if len(wanting) and not question.groups:  # then the full cover is the answer, and had more time
        unstaffed = _posts(cover.fewest, question, situation)
    elif len(wanting):
        rest = question.only(wanting).with_extras(0)
        unstaffed = _posts(set_covering(rest, budget_s), rest, situation)
    return Shortfall(
        [(row, col) for row, col in situation.busy[~is_covered].tolist()],
        _reasons(question.only(~is_covered & ~cover.fewest.covered, own_sites=True)),
        unstaffed,
        _gains(question, situation, wanting, budget_s),
    )


def _posts(siting: Siting, question: SitingProblem, situation: Situation) -> list[Post]:
    radios = [question.extra.radio] * len(siting.positions)
    posts = posts_at(radios, siting.positions, question.squares, siting.assignment, situation)
    if question.has_backhaul:  # their links are known to hold for no more room than this
        for post in posts:
            post.tolerance_m = min(post.tolerance_m, situation.incident.settings.margin_m)
    return posts


def _gains(
    question: SitingProblem, situation: Situation, wanting: Ints, budget_s: float
) -> list[Gain]:
    """Where one vehicle alone adds nothing, the last of those that do so together has the gain."""
    gains: list[Gain] = []
    together = 1
    while len(wanting) and len(gains) + together <= _NEXT_VEHICLES:
        rest = question.only(wanting).with_extras(together)
        best = maximal_covering(rest, budget_s)
        if not len(best.positions):
            together += 1
            continue
        *first, last = _posts(best, rest, situation)
        added, wanting, together = wanting[best.covered], wanting[~best.covered], 1
        responders, weight = situation.head_count(added), situation.weights[added].sum()
        gains += [Gain(**dict(post), responders=0, weight=0) for post in first]
        gains.append(Gain(**dict(last), responders=responders, weight=weight))
        radios = [rest.extra.radio] * len(best.positions)
        question = replace(
            question, stations=question.stations.with_vehicles(radios, best.positions)
        )
    return gains


def _reasons(question: SitingProblem) -> list[LeftOut]:
    """For squares that no number of vehicles would cover."""
    if not len(question.squares):
        return []
    propagation, points, radio = question.propagation, question.points, question.extra.radio
    sites = question.allowed_sites(radio).sites
    radios = [radio] * len(sites)
    served = propagation.covers(radios, sites, points)
    has_site = whole(served.covered(len(points)), propagation)
    is_known = whole(~propagation.unverified(radios, sites, points), propagation)
    is_cut_off = np.zeros(len(question.squares), dtype=bool)
    if question.has_backhaul:
        can_go = question.ground.drivable(question.extra.places, sites)
        in_reach = question.stations.reach(points).covered(len(points))
        in_reach[served.point[can_go[served.site]]] = True
        is_cut_off = whole(in_reach, propagation)
    reasons = np.select(
        [is_cut_off, has_site, is_known],
        ["no_backhaul", "no_route", "no_allowed_site"],
        "no_elevation",
    )
    return [
        LeftOut(row=row, col=col, reason=reason)
        for (row, col), reason in zip(question.squares.tolist(), reasons.tolist(), strict=True)
    ]
