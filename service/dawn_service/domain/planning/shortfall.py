"""What a plan leaves out, why, and what more vehicles would do about it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dawn_service.domain.grid import Ints, Square
from dawn_service.domain.planning.plan import Gain, LeftOut, Post, Relay
from dawn_service.domain.planning.posts import posts_at
from dawn_service.domain.planning.problem import Siting, SitingProblem
from dawn_service.domain.planning.siting import maximal_covering, set_covering
from dawn_service.domain.radio.propagation import whole
from dawn_service.domain.situation import Situation

_NEXT_VEHICLES = 3


class Shortfall(NamedTuple):
    """The fields of a plan that tell of what it does not cover."""

    uncovered: list[Square]
    unreachable: list[LeftOut]
    unstaffed: list[Post]
    next_vehicles: list[Gain]


def describe_shortfall(
    problem: SitingProblem, task: Situation, full: Siting, sent: Sequence[Relay], question_s: float
) -> Shortfall:
    is_left = task.are_not_among({square for relay in sent for square in relay.squares})
    is_coverable = problem.covered_by(full)
    wanting = np.flatnonzero(is_left & is_coverable)

    def posts(siting: Siting, squares: Ints) -> list[Post]:
        radios = [problem.extra.radio] * len(siting.positions)
        return posts_at(radios, siting.positions, task.busy[squares], siting.assignment, task)

    unstaffed: list[Post] = []
    if len(wanting) and not problem.groups:  # then the full cover is the answer, and had more time
        unstaffed = posts(full, np.arange(len(task.busy)))
    elif len(wanting):
        unstaffed = posts(set_covering(problem.only(wanting).with_extras(0), question_s), wanting)
    gains: list[Gain] = []
    while len(wanting) and len(gains) < _NEXT_VEHICLES:
        best = maximal_covering(problem.only(wanting).with_extras(1), question_s)
        if not len(best.positions):
            break
        is_added = problem.covered_by(best)
        added = wanting[is_added]
        totals = {"responders": task.responders[added].sum(), "weight": task.weights[added].sum()}
        gains.append(Gain(**dict(posts(best, wanting)[0]), **totals))
        wanting = wanting[~is_added]
    uncovered = [(row, col) for row, col in task.busy[is_left].tolist()]
    unreachable = _reasons(problem.only(is_left & ~is_coverable, own_sites=True))
    return Shortfall(uncovered, unreachable, unstaffed, gains)


def _reasons(problem: SitingProblem) -> list[LeftOut]:
    squares, radio = problem.squares, problem.extra.radio
    if not len(squares):
        return []
    sites = problem.allowed_sites(radio).sites
    pairs = problem.propagation.covers([radio] * len(sites), sites, problem.points)
    has_site = whole(pairs.covered(len(problem.points)), problem.propagation)
    unverified = problem.propagation.unverified([radio] * len(sites), sites, problem.points)
    is_known = whole(~unverified, problem.propagation)
    reasons = np.select([has_site, is_known], ["no_route", "no_allowed_site"], "no_elevation")
    return [
        LeftOut(row=row, col=col, reason=reason)
        for (row, col), reason in zip(squares.tolist(), reasons.tolist(), strict=True)
    ]
