"""The fast path of siting, for a fleet with one radio on flat ground.

It is geometric set covering (the fewest discs) and maximal covering (the most weight), both by
`dawn_solver`. The vehicles are pooled, so there is no answer if they cannot drive to its sites.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import Flags, Floats, Ints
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
    # More vehicles mend a short fleet, but not one that is cut off or has another radio.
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
    at_work = np.hstack([group.at_work for group in groups])
    order = np.argsort(~at_work, kind="stable")  # of equal places, the solver keeps the first
    parked = np.vstack([group.parked for group in groups])[order]
    ordered = np.hstack([group.ordered for group in groups])[order]
    count = problem.fleet_size
    return Group(groups[0].radio, count, problem.extra.places, parked, at_work[order], ordered)


def _unstaffed(problem: SitingProblem, positions: Floats) -> int:
    """How many posts a maximum matching leaves with no vehicle that can drive there."""
    groups = problem.groups
    if len(groups) < 2:
        return max(0, len(positions) - problem.fleet_size)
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

    # Otherwise the squares of its bad posts, or all if they are few, are solved on allowed sites.
    to_bad_post = KDTree(free.positions[~usable]).query(free.positions)[0]
    kept = usable & is_large & (to_bad_post > _MENDED_RADII * radius)
    rest = problem.only(~kept[free.assignment], own_sites=is_large)
    sites, is_complete = rest.sites(pool)
    sites = np.vstack([free.positions[usable & ~kept], sites])
    found = cover(rest.squares, 0.07 if is_large else 0.45, sites)
    mended = _spliced(free, kept, found, found.lower_bound if is_complete else 0)
    if is_large:
        improved = found.improved or free.improved
        return replace(mended, algorithm=free.algorithm, improved=improved), free
    return mended, found


def _spliced(free: Placement, kept: Flags, rest: Placement, rest_bound: int) -> Placement:
    """The posts that are kept, and those of the cover of the other squares."""
    assignment = (np.cumsum(kept) - 1)[free.assignment]
    renumbered = np.where(rest.assignment < 0, -1, rest.assignment + kept.sum())
    assignment[~kept[free.assignment]] = renumbered
    positions = np.vstack([free.positions[kept], rest.positions])
    # Each square that is left out saves one relay at most.
    bound = max(rest_bound, free.lower_bound - int((assignment < 0).sum()))
    is_optimal = bound == len(positions)
    return Placement(positions, rest.algorithm, is_optimal, bound, rest.improved, assignment)
