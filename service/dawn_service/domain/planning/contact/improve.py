"""Uses the vehicles that are free to move for the most expected contact.

`aim` says who may move and for whom, `options` where to, `costs` and `objective` what a choice is
worth, and `search` finds a good one. The minimum cover is the guarantee: no square that it covers
is left out.
"""

from dataclasses import replace

import numpy as np

from dawn_service.domain.forecasting.demand import Demand
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.contact.aim import aim_of
from dawn_service.domain.planning.contact.arrays import ABSENT
from dawn_service.domain.planning.contact.costs import nodes_of, squares_of
from dawn_service.domain.planning.contact.options import Catalogue
from dawn_service.domain.planning.contact.search import Search
from dawn_service.domain.planning.problem import Benefit, Layout, Problem

MAX_PAIRS = 4_000_000  # busy sample points × vehicles; beyond it only the minimum cover is made

_WORTH_A_WAYPOINT = 1e-3

_TRIALS_PER_VEHICLE, _LEAST_TRIALS_PER_VEHICLE = 30, 3
_WORK_PER_S = 2.5e7  # entries and links looked at
_STEPS_PER_S, _STEPS_PER_PAIR = 5e6, 20  # of the shortest search


def improve(problem: Problem, layout: Layout) -> Layout:
    is_too_large = len(problem.situation.points) * len(problem.fleet) > MAX_PAIRS
    if is_too_large or not problem.effort.improves:
        return _with_spares_left(problem, layout)

    aim = aim_of(problem, layout)
    if aim is None:
        return layout
    if _would_overrun(problem, aim.is_movable):
        return _with_spares_left(problem, layout)
    catalogue = Catalogue.of(problem, layout, aim)
    is_guaranteed = problem.covered_by(layout)[aim.demand.busy]
    options = catalogue.entries()
    squares = squares_of(problem, catalogue, is_guaranteed)
    nodes = nodes_of(problem, layout, catalogue, options)
    search = Search(catalogue, squares, options, nodes, problem.effort.seed)
    _search(problem, layout, search, catalogue, is_guaranteed)
    improved = _layout(problem, layout, search, aim.demand, aim.is_movable)
    # The search has its own, quicker reckoning of cover. `Coverage` has the last word.
    is_covered = problem.covered_by(improved)[aim.demand.busy]
    return improved if is_covered[is_guaranteed].all() else layout


def _would_overrun(problem: Problem, is_movable: Flags) -> bool:
    """Whether even the shortest search would take so long that the decision counts as hung.

    Each vehicle that may move is tried against every other, and with backhaul on all their links.
    """
    count = len(problem.fleet)
    steps = int(is_movable.sum()) * count * (_STEPS_PER_PAIR + count * problem.has_backhaul)
    return steps / _STEPS_PER_S > 2 * (problem.budget_s + 1)


def _with_spares_left(problem: Problem, layout: Layout) -> Layout:
    """The minimum cover, with each spare at the waypoint that it has."""
    fleet, is_any_busy = problem.fleet, len(problem.situation.busy) > 0
    is_free = ~layout.is_posted & ~fleet.is_last_resort
    is_spare = is_free & fleet.has_waypoint & _keeps_spares(problem) & is_any_busy
    return replace(layout, is_posted=layout.is_posted | is_spare, is_spare=is_spare)


def _keeps_spares(problem: Problem) -> bool:
    """Whether a spare that has a waypoint keeps it, even while it adds nothing."""
    settings = problem.situation.incident.settings
    return settings.policy == "anticipate" or settings.backup


def _search(
    problem: Problem,
    layout: Layout,
    search: Search,
    catalogue: Catalogue,
    is_guaranteed: Flags,
) -> None:
    """From the orders that vehicles have. Only if no moves from there cover what the minimum
    cover does, from that too: it may take several vehicles off their posts at once."""
    fleet, first = problem.fleet, problem.stations.first_vehicle
    squares, options, nodes = search.model
    is_movable = catalogue.aim.is_movable
    # A lost relay is worth regaining, if its silence means that it has no link.
    by_radio = problem.situation.incident.settings.reports_by_radio
    is_sought = fleet.is_lost & (by_radio and problem.has_backhaul)
    takes_part = is_movable | layout.is_posted | is_sought
    standing = np.where(takes_part, nodes.anchor[first:], ABSENT)
    is_elsewhere = fleet.is_moved_by(layout.targets) | ~fleet.may_stay
    has_new_post = layout.is_posted & is_elsewhere
    assigned = np.where(has_new_post, catalogue.posts, standing)
    standing = np.where(is_movable, standing, assigned)

    movable = first + np.flatnonzero(is_movable)
    entries_each = len(options.square) / len(options.sites)
    links_each = len(nodes.anchor) * problem.has_backhaul
    work_each = (entries_each + links_each) or 1  # there is none if no site serves anybody
    work_per_trial = (search.breadth + 3 * len(fleet)) * work_each
    affordable = _WORK_PER_S * problem.budget_s / work_per_trial / len(movable)
    each = min(max(affordable, _LEAST_TRIALS_PER_VEHICLE), _TRIALS_PER_VEHICLE)

    found: list[tuple[float, Ints]] = []
    for start in (standing, assigned):
        search.start(np.append(np.arange(first), start))
        search.descend(movable, int(each * len(movable)))
        outcome = search.outcome()
        found.append((outcome.cost, search.at.copy()))
        is_covered = outcome.served[: len(is_guaranteed)] == squares.whole
        if is_covered[is_guaranteed].all() or (start == assigned).all():
            break
    search.start(min(found, key=lambda each: each[0])[1])


def _layout(
    problem: Problem, layout: Layout, search: Search, demand: Demand, is_movable: Flags
) -> Layout:
    fleet, first = problem.fleet, problem.stations.first_vehicle
    squares, options, nodes = search.model
    at, outcome = search.at[first:], search.outcome()
    targets, is_posted = layout.targets.copy(), layout.is_posted.copy()
    benefits = {}
    for vehicle in np.flatnonzero(is_movable).tolist():
        if at[vehicle] == ABSENT:
            targets[vehicle], is_posted[vehicle] = fleet.anchors[vehicle], False
            continue
        targets[vehicle] = options.sites[at[vehicle]]
        without = search.outcome(without=first + vehicle)
        gains = squares.miss_weight * (outcome.chance - without.chance)
        has_moved = at[vehicle] != nodes.anchor[first + vehicle]
        is_of_use = gains.sum() > _WORTH_A_WAYPOINT
        # It may be one of several that could each do its work.
        is_needed = bool((outcome.best_node == first + vehicle).any() and problem.anticipates)
        is_needed |= bool((outcome.served != without.served).any())
        keeps_waypoint = fleet.has_waypoint[vehicle] and _keeps_spares(problem)
        is_posted[vehicle] = has_moved or is_of_use or is_needed or keeps_waypoint
        if not problem.situation.incident.settings.backup:  # whose chances are only weights
            benefits[vehicle] = _benefit(demand, gains, without.chance, outcome.chance)
    return Layout(targets, is_posted, is_posted & is_movable, layout.is_kept_on, benefits)


def _benefit(demand: Demand, gains: Floats, without: Floats, with_it: Floats) -> Benefit:
    by_origin = np.bincount(demand.origin, gains)
    helped = np.flatnonzero(by_origin >= 0.4 * max(by_origin.max(), 1e-9))
    helped = helped[np.argsort(-by_origin[helped], kind="stable")]
    presence = demand.presence * np.isin(demand.origin, helped)
    total = max(presence.sum(), 1e-12)
    return Benefit(helped, float(presence @ without / total), float(presence @ with_it / total))
