"""The fast path of siting, for a fleet with one radio on flat ground.

The objectives are those of `covering`, and `dawn_solver` does the search. It pools the vehicles,
and gives no answer if they could not drive to the sites that it finds.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.siting.problem import Group, Siting, SitingProblem
from dawn_service.domain.plans.memory import SitingMemory
from dawn_service.domain.radio.disc import Disc
from dawn_solver import Placement, cover_most, solve

# With more squares than this, a cover is mended only near the relays that may not stand.
_MAX_SOLVED_AGAIN = 2000
_MENDED_RADII = 3


def applies(problem: SitingProblem) -> bool:
    radios = {group.radio for group in problem.groups} or {problem.extra.radio}
    is_disc = isinstance(problem.propagation, Disc)
    return is_disc and len(radios) == 1 and problem.propagation.span(*radios) >= 0.5**0.5


def set_covering(
    problem: SitingProblem, budget_s: float, memory: dict[str, Any] | None
) -> Siting | None:
    pool, previous = _pooled(problem), None
    # The memory only saves work, so one that another release wrote can be dropped.
    with suppress(ValueError):
        previous = Placement.from_dict(memory) if memory and len(pool.parked) else None
    found, remembered = _fewest(problem, pool, budget_s, previous)
    lacking = _unstaffed(problem, found.positions)
    is_short = len(found.positions) > pool.count and pool.radio == problem.extra.radio
    return _siting(problem, found, lacking, remembered) if is_short or not lacking else None


def maximal_covering(problem: SitingProblem, budget_s: float) -> Siting | None:
    pool = _pooled(problem)
    sites, is_complete = problem.sites(pool) if problem.ground.restricts else (None, True)
    found = cover_most(
        problem.squares,
        problem.propagation.span(pool.radio),
        pool.count,
        problem.weights,
        0 if problem.algorithm == "circle" else budget_s,
        problem.seed,
        parked=pool.parked,
        sites=sites,
    )
    found = replace(found, optimal=found.optimal and is_complete)
    return None if _unstaffed(problem, found.positions) else _siting(problem, found)


def _pooled(problem: SitingProblem) -> Group:
    if len(groups := problem.groups or [problem.extra]) == 1:
        return groups[0]
    parked, at_work = np.vstack([g.parked for g in groups]), np.hstack([g.at_work for g in groups])
    ordered = np.hstack([group.ordered for group in groups])
    first = np.argsort(~at_work, kind="stable")
    count = sum(group.count for group in groups)
    return Group(
        groups[0].radio, count, problem.extra.places, parked[first], at_work[first], ordered[first]
    )


def _unstaffed(problem: SitingProblem, positions: Floats) -> int:
    groups = problem.groups
    if len(groups) < 2:
        return max(0, len(positions) - sum(group.count for group in groups))
    can_go = [problem.ground.drivable(group.places, positions) for group in groups]
    by_vehicle = np.repeat(can_go, [group.count for group in groups], axis=0)
    return len(positions) - int(by_vehicle[linear_sum_assignment(by_vehicle, maximize=True)].sum())


def _siting(
    problem: SitingProblem, found: Placement, lacking: int = 0, remembered: Placement | None = None
) -> Siting:
    return Siting(
        found.positions,
        found.assignment,
        found.assignment >= 0,
        found.algorithm,
        optimal=found.optimal and not problem.is_rounded,
        lower_bound=min(found.lower_bound, 1) if problem.is_rounded else found.lower_bound,
        improved=found.improved,
        lacking=lacking,
        memory=SitingMemory(placement=remembered.to_dict() if remembered else None),
    )


def _fewest(
    problem: SitingProblem, pool: Group, budget_s: float, previous: Placement | None
) -> tuple[Placement, Placement]:
    """The cover, and the one to start from next time."""
    ground, radius = problem.ground, problem.propagation.span(pool.radio)

    def cover(squares: Ints, share: float, sites: Floats | None = None) -> Placement:
        how = radius, share * budget_s, problem.algorithm, problem.seed
        return solve(squares, *how, parked=pool.parked, previous=previous, sites=sites)

    if ground.has_roads or not ground.restricts:
        sites = problem.sites(pool).sites if ground.has_roads else None
        found = cover(problem.squares, 1, sites)
        return found, found

    # On open ground the best cover of all is often allowed, and beats any list of sites.
    is_large = len(problem.squares) > _MAX_SOLVED_AGAIN
    free = cover(problem.squares, 0.9 if is_large else 0.45)
    usable = ground.is_usable(pool.places, free.positions)
    if usable.all():
        return free, free
    kept = usable & is_large
    kept &= KDTree(free.positions[~usable]).query(free.positions)[0] > _MENDED_RADII * radius
    assignment, left = (np.cumsum(kept) - 1)[free.assignment], ~kept[free.assignment]
    rest = problem.only(left, own_sites=is_large)
    sites, is_complete = rest.sites(pool)
    sites = np.vstack([free.positions[usable & ~kept], sites])
    found = cover(rest.squares, 0.07 if is_large else 0.45, sites)
    assignment[left] = np.where(found.assignment < 0, -1, found.assignment + kept.sum())
    positions = np.vstack([free.positions[kept], found.positions])
    # Each square that is left out saves one relay at most.
    bound = max(0, free.lower_bound - int((assignment < 0).sum()))
    bound = max(bound, found.lower_bound) if is_complete else bound
    mended = Placement(
        positions,
        free.algorithm if is_large else found.algorithm,
        bound == len(positions),
        bound,
        found.improved or (is_large and free.improved),
        assignment,
    )
    return mended, free if is_large else found
