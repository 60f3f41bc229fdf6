"""What a plan leaves out, why, and what more vehicles would do about it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dawn_service.domain.grid import Ints, Square
from dawn_service.domain.planning.plan import Gain, LeftOut, Post, Relay
from dawn_service.domain.planning.posts import posts_at
from dawn_service.domain.planning.problem import Coverer
from dawn_service.domain.radio.disc import reached
from dawn_solver import Placement

_NEXT_VEHICLES = 3
_SHARE_OF_BUDGET = 0.05  # for each question


class Shortage(NamedTuple):
    uncovered: list[Square]
    unreachable: list[LeftOut]
    unstaffed: list[Post]
    next_vehicles: list[Gain]


def describe_shortage(coverer: Coverer, full: Placement, relays: Sequence[Relay]) -> Shortage:
    task, ground = coverer.situation, coverer.muster.ground
    is_left = task.are_not_among({square for relay in relays for square in relay.covers})
    wanting = np.flatnonzero(is_left & (full.assignment >= 0))
    budget_s = task.incident.settings.budget_s * _SHARE_OF_BUDGET

    def posts(cover: Placement, squares: Ints) -> list[Post]:
        return posts_at(
            cover.positions, task.busy[squares], cover.assignment, task.incident, ground
        )

    unstaffed: list[Post] = []
    gains: list[Gain] = []
    if len(wanting):
        # With no vehicle at all, the full cover is the answer, and was given more time.
        whole = len(wanting) == (full.assignment >= 0).sum()
        unstaffed = (
            posts(full, np.arange(len(task.busy)))
            if whole
            else posts(coverer.rest(wanting, budget_s), wanting)
        )
    while len(wanting) and len(gains) < _NEXT_VEHICLES:
        best = coverer.most(wanting, 1, budget_s, parked=False)
        if not len(best.positions):
            break
        added = wanting[best.assignment >= 0]
        totals = {"responders": task.responders[added].sum(), "weight": task.weights[added].sum()}
        gains.append(Gain(**dict(posts(best, wanting)[0]), **totals))
        wanting = wanting[best.assignment < 0]
    uncovered = [(row, col) for row, col in task.busy[is_left].tolist()]
    unreachable = _reasons(task.busy[is_left & (full.assignment < 0)], coverer)
    return Shortage(uncovered, unreachable, unstaffed, gains)


def _reasons(squares: Ints, coverer: Coverer) -> list[LeftOut]:
    if not len(squares) or coverer.allowed is None:
        return []
    has_site = reached(coverer.allowed, squares, coverer.situation.rounded_radius)
    return [
        LeftOut(row=row, col=col, reason="no_route" if found else "no_allowed_site")
        for (row, col), found in zip(squares.tolist(), has_site, strict=True)
    ]
