"""Set covering and maximal covering on the coverage matrix, for any radios and any ground.

An option is a site and a group of vehicles. The objective is the fewest options, or the most weight
of whole squares, and then the least moving.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.geometry import first_for_each
from dawn_service.domain.planning.siting.problem import NEW, Group, Siting, SitingProblem
from dawn_service.domain.planning.siting.whole_squares import most_whole_squares
from dawn_service.domain.plans.memory import Rung
from dawn_service.domain.radio.propagation import Pairs, whole
from dawn_solver import clock

_SHARE_FOR_SEARCH = 0.9  # of the budget
_SHARE_BY_POINTS = 0.5  # of the search, before the choice is judged by whole squares


class _Options(NamedTuple):
    sites: Floats
    group: Ints
    move_cost: Ints
    serves: csr_array  # (options, points)


def on_the_matrix(
    problem: SitingProblem, groups: list[Group], budget_s: float, *, covers_all: bool
) -> Siting:
    """To cover all, the last group has no limit."""
    # Importing it loads compiled code, which processes that never plan can do without.
    import dawn_solver.siting as solver
    from dawn_solver.deadline import part_way
    from dawn_solver.setcover.matrix import Sets

    is_greedy = problem.algorithm == "circle"
    deadline = clock.now() + (0 if is_greedy else _SHARE_FOR_SEARCH * budget_s)
    options = _options(problem, groups)
    serves, each = options.serves, problem.propagation.points_per_square
    sets = Sets(serves.indptr.astype(np.int64), serves.indices.astype(np.uint32), serves.shape[1])
    available = np.array([group.count for group in groups])
    question = solver.Options(sets, options.group, available, options.move_cost, options.sites)
    weights = np.repeat(problem.weights, each)
    if covers_all:
        choice = solver.set_covering(question, len(groups) - 1, problem.seed, deadline)
    elif each == 1 or not serves.nnz:
        choice = solver.maximal_covering(question, weights, problem.seed, deadline)
    else:
        by = part_way(deadline, _SHARE_BY_POINTS)
        start = solver.maximal_covering(question, weights, problem.seed, by).chosen
        best, is_most = most_whole_squares(
            serves, problem.weights, options.group, available, options.move_cost, start, deadline
        )
        choice = solver.Choice(best, 0, is_most, improved=False)

    chosen, assignment = _share_out(choice.chosen, options, problem)
    positions = options.sites[chosen]
    for number, group in enumerate(groups):
        is_new = (options.group[chosen] == number) & (options.move_cost[chosen] == NEW)
        own = np.flatnonzero(options.group == number)
        positions[is_new] = _with_most_slack(
            problem, group, options.sites[own], serves[own], np.flatnonzero(is_new), assignment
        )

    has_every_site = all(problem.sites(group).is_complete for group in groups)
    is_proven = choice.is_proven and not problem.is_rounded
    rung: Rung = "circle" if is_greedy else "bip" if choice.is_proven else "tvsc"
    asked_for = int((options.group[chosen] == len(groups) - 1).sum()) - groups[-1].count
    return Siting(
        positions,
        assignment,
        whole(assignment >= 0, problem.propagation),
        rung,
        optimal=is_proven and has_every_site,
        lower_bound=min(1, len(chosen)) if problem.is_rounded else choice.lower_bound,
        bound_over_sites=not has_every_site,
        improved=choice.improved,
        lacking=max(0, asked_for),
    )


def _options(problem: SitingProblem, groups: list[Group]) -> _Options:
    by_group = [np.vstack([group.parked, problem.sites(group).sites]) for group in groups]
    costs = [group.move_costs(len(problem.sites(group).sites)) for group in groups]
    sites = np.vstack(by_group)
    group_of = np.repeat(np.arange(len(groups)), [len(each) for each in by_group])
    radios = [groups[number].radio for number in group_of.tolist()]
    served = _of_covered_squares(problem.propagation.covers(radios, sites, problem.points), problem)
    serves = served.matrix(len(sites), len(problem.points))
    return _Options(sites, group_of, np.concatenate(costs), serves)


def _of_covered_squares(served: Pairs, problem: SitingProblem) -> Pairs:
    """Serving part of a square is worth nothing, unless others serve the rest."""
    is_covered = whole(served.covered(len(problem.points)), problem.propagation)
    return served.where(is_covered[served.point // problem.propagation.points_per_square])


def _share_out(chosen: Ints, options: _Options, problem: SitingProblem) -> tuple[Ints, Ints]:
    """Gives each point to the nearest chosen option that serves it, and drops the idle ones."""
    points = problem.points
    relay, point = _of_covered_squares(Pairs(*options.serves[chosen].nonzero()), problem)
    distance = np.linalg.norm(options.sites[chosen[relay]] - points[point, :2] - 0.5, axis=1)
    used, post = np.unique(first_for_each(point, relay, distance), return_inverse=True)
    assignment = np.full(len(points), -1)
    assignment[np.unique(point)] = post
    return chosen[used], assignment


def _with_most_slack(
    problem: SitingProblem,
    group: Group,
    sites: Floats,
    serves: csr_array,
    posts: Ints,
    assignment: Ints,
) -> Floats:
    """For each of the posts, the site that serves its points and leaves the most room to park."""
    if not len(posts):
        return np.empty((0, 2))
    propagation, points = problem.propagation, np.flatnonzero(np.isin(assignment, posts))
    own = Pairs(np.searchsorted(posts, assignment[points]), points)
    duties = own.matrix(len(posts), len(assignment))
    sizes = duties.sum(axis=1)
    if not problem.ground.has_roads:
        middles = duties @ (problem.points[:, :2] + 0.5) / sizes[:, None]
        middles = middles[problem.ground.is_usable(group.places, middles)]
        served = propagation.covers([group.radio] * len(middles), middles, problem.points)
        serves = vstack([serves, served.matrix(len(middles), len(assignment))], format="csr")
        sites = np.vstack([sites, middles])
    in_common = (duties @ serves.T).tocoo()
    serves_all = in_common.data == sizes[in_common.row]
    post, site = in_common.row[serves_all], in_common.col[serves_all]
    radios, own = [group.radio] * len(site), Pairs(*duties[post].nonzero())
    slack_m = propagation.tolerance_m(radios, sites[site], problem.points, own)
    return sites[first_for_each(post, site, -slack_m)]
