"""Uses the vehicles that are free to move for the most expected contact.

Under `anticipate` that is the whole fleet, for the squares that are busy or soon may be. Under the
other policies it is only the spares: for a second cover if `backup` is on, and for squares on
unknown ground. The minimum cover is the guarantee: no square that it covers is left out.
"""

from dataclasses import replace

import numpy as np

from dawn_service.domain.forecasting.demand import HORIZON, Demand, busy_demand, expected_demand
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.contact.objective import ABSENT, Nodes, Options, Squares
from dawn_service.domain.planning.contact.options import Catalogue, Doubts
from dawn_service.domain.planning.contact.search import Search
from dawn_service.domain.planning.problem import Benefit, Layout, Problem
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import standard_radio
from dawn_service.domain.radio.propagation import whole

MAX_PAIRS = 4_000_000  # busy sample points × vehicles; beyond it only the minimum cover is made

# The objective's unit is a usual team that is out of contact for one reaction time.
_TRUST = 0.5  # the weight of the model's being right, against that of its being wrong
_SURPRISE = 1.0  # the wait of a square that turns busy with no cover
_LEFT_OUT, _GUARANTEED = 30, 1e7  # the wait of a busy square with no cover
_MOVE_PRICE, _DRIVING_PRICE = 0.02, 0.03
_PRICE_WHEN_IDLE = 0.1  # of those, for a vehicle that stands by
_STRAYING_PRICE = 0.08  # above that of driving, so that it pays to come up
_RESERVE_SHARE, _RESERVE_MORE = 0.2, 2  # beyond the minimum cover: who must keep up with the teams
_LINK_WEIGHT, _CUT_OFF_PRICE = 0.05, 0.15
_WORTH_A_WAYPOINT = 1e-3

_TRIALS_PER_VEHICLE, _LEAST_TRIALS_PER_VEHICLE = 30, 3
_WORK_PER_S = 2.5e7  # entries and links looked at


def improve(problem: Problem, layout: Layout) -> Layout:
    situation, fleet = problem.situation, problem.fleet
    is_free = ~layout.is_posted & ~fleet.wants_relief
    settings = situation.incident.settings
    is_too_large = len(situation.points) * len(fleet) > MAX_PAIRS
    if is_too_large or not problem.effort.improves:
        keeps_spares = settings.policy == "anticipate" or settings.backup
        is_spare = is_free & fleet.has_waypoint & keeps_spares & (len(situation.busy) > 0)
        return replace(layout, is_posted=layout.is_posted | is_spare, is_spare=is_spare)

    is_movable = is_free | (layout.is_posted & ~fleet.is_pinned & problem.anticipates)
    demand = _demand(problem, layout) if is_movable.any() and len(situation.busy) else None
    if demand is None:
        return layout
    catalogue = Catalogue.of(problem, layout, demand, np.flatnonzero(is_movable), _doubts(problem))
    is_guaranteed = problem.covered_by(layout)[demand.busy]
    options = catalogue.entries(demand)
    squares = _squares(problem, demand, is_guaranteed)
    nodes = _nodes(problem, layout, catalogue, options, demand, is_movable)
    search = Search(catalogue, squares, options, nodes, problem.effort.seed)
    _search(problem, layout, search, catalogue, is_movable, is_guaranteed)
    return _layout(problem, layout, search, demand, is_movable)


def _doubts(problem: Problem) -> Doubts:
    if problem.situation.incident.settings.backup:
        # A backup must be one by the model too, since that counts the plan's losses.
        return Doubts(failure=0.25, alike_within_m=200, unsure_worth=0.3)
    if problem.anticipates:
        return Doubts(failure=0.01, alike_within_m=200, unsure_worth=1)
    return Doubts(failure=0, alike_within_m=1e9, unsure_worth=1)  # a second relay adds nothing


def _demand(problem: Problem, layout: Layout) -> Demand | None:
    situation, fleet = problem.situation, problem.fleet
    span = situation.propagation.span(standard_radio(situation.incident))
    usual_s = float(np.median(fleet.seconds_per_unit))
    if problem.anticipates:
        return expected_demand(situation, usual_s, span, problem.effort.seed)
    if situation.incident.settings.backup:
        return busy_demand(situation, np.arange(len(situation.busy)), usual_s, span)
    if situation.features.elevation is None:
        return None
    planned = problem.planned(layout.targets, layout.posted)
    left_out = np.flatnonzero(~planned.covered(situation.busy))
    points = situation.propagation.points(situation.busy[left_out])
    is_unverified = situation.propagation.unverified(
        planned.nodes.radios, planned.nodes.sites, points
    )
    on_voids = left_out[~whole(~is_unverified, situation.propagation)]
    return busy_demand(situation, on_voids, usual_s, span) if len(on_voids) else None


def _squares(problem: Problem, demand: Demand, is_guaranteed: Flags) -> Squares:
    situation, busy = problem.situation, len(demand.busy)
    wait_weight = _TRUST * demand.entries
    neglect = np.full(len(demand.squares), _SURPRISE)
    neglect[:busy] = np.where(is_guaranteed, _GUARANTEED / wait_weight[:busy], _LEFT_OUT)
    now = Coverage.now(situation.incident, situation.vehicles, situation.features)
    is_covered_now = np.zeros(len(demand.squares), dtype=bool)
    is_covered_now[:busy] = now.covered(demand.squares[:busy])
    return Squares(
        wait_weight,
        (1 - _TRUST) * HORIZON * demand.presence,
        np.where(problem.anticipates, demand.due_s / demand.reaction_s, np.inf),
        neglect,
        is_covered_now,
        (1 << situation.propagation.points_per_square) - 1,
    )


def _nodes(
    problem: Problem,
    layout: Layout,
    catalogue: Catalogue,
    options: Options,
    demand: Demand,
    is_movable: Flags,
) -> Nodes:
    fleet, settings = problem.fleet, problem.situation.incident.settings
    stations, count = problem.stations.first_vehicle, len(options.sites)

    def with_stations(of_vehicles: Floats, of_stations: float) -> Floats:
        return np.append(np.full(stations, of_stations), np.broadcast_to(of_vehicles, len(fleet)))

    anchors = np.where(fleet.may_stay, catalogue.block(0), ABSENT)
    travel = np.full((stations + len(fleet), count), np.inf, np.float32)
    travel[np.arange(stations), np.arange(stations)] = 0
    travel[stations:] = _travel_s(problem, layout, catalogue, is_movable) / demand.reaction_s

    chance_now = np.zeros((len(travel), len(demand.squares)), np.float32)
    covers_now = np.zeros(chance_now.shape, dtype=bool)
    whole_mask = (1 << problem.situation.propagation.points_per_square) - 1
    is_cover = fleet.is_fresh & ~fleet.ground.no_go.hold(fleet.places)
    for vehicle, option in zip(np.flatnonzero(is_cover), catalogue.block(1)[is_cover], strict=True):
        entries = slice(options.starts[option], options.starts[option + 1])
        chance_now[stations + vehicle, options.square[entries]] = options.chance[entries]
        covers_now[stations + vehicle, options.square[entries]] = (
            options.served[entries] == whole_mask
        )

    share = np.where(fleet.has_waypoint, 1, _PRICE_WHEN_IDLE)
    # Without `anticipate` only spares move, and they wait for nothing in particular.
    driving_price = share * _DRIVING_PRICE * (1 if problem.anticipates else _PRICE_WHEN_IDLE)
    is_parked = fleet.has_waypoint & (fleet.remaining_s == 0)
    set_up = is_parked * settings.move_price_s / demand.reaction_s
    straying_price = _STRAYING_PRICE * fleet.seconds_per_unit / demand.reaction_s
    links = (count if problem.has_backhaul else 0, len(travel))
    return Nodes(
        anchor=np.append(np.arange(stations), anchors),
        travel=travel,
        move_price=with_stations(share * _MOVE_PRICE + set_up, 0),
        driving_price=with_stations(driving_price, 0),
        straying_price=with_stations(_is_reserve(problem, layout, catalogue) * straying_price, 0),
        reliability=with_stations(np.array(1 - catalogue.doubts.failure), 1),
        link_weight=with_stations(np.array(_LINK_WEIGHT * problem.has_backhaul), 0),
        cut_off_price=with_stations(np.array(_CUT_OFF_PRICE * problem.has_backhaul), 0),
        chance_now=chance_now,
        covers_now=covers_now,
        link_chance=np.zeros(links, np.float32),
        is_linked=np.zeros(links, dtype=bool),
    )


def _is_reserve(problem: Problem, layout: Layout, catalogue: Catalogue) -> Flags:
    """The vehicles that must stay near the work: the nearest, a few more than it takes."""
    wanted = int(layout.is_posted.sum() * (1 + _RESERVE_SHARE)) + _RESERVE_MORE
    rank = catalogue.behind[catalogue.block(0)].argsort(kind="stable").argsort()
    return np.asarray((rank < wanted) & problem.anticipates)


def _travel_s(problem: Problem, layout: Layout, catalogue: Catalogue, is_movable: Flags) -> Floats:
    """(vehicles, options). A vehicle may go to a new site or an assigned post with its radio."""
    fleet, sites = problem.fleet, catalogue.nodes.sites
    anchors, posts = catalogue.block(0), catalogue.block(2)
    is_open = np.arange(len(sites)) > posts[-1]
    is_open[posts] = layout.is_posted & ~fleet.is_pinned
    travel_s = np.full((len(fleet), len(sites)), np.inf)
    rough_s = fleet.travel_s(sites[is_open], is_rough=True)
    travel_s[:, is_open] = np.where(is_movable[:, None], rough_s, np.inf)
    for radio, options in catalogue.nodes.kinds.items():
        has_other_radio = np.array([own != radio for own in fleet.radios])
        travel_s[np.ix_(has_other_radio, options)] = np.inf

    vehicles = np.arange(len(fleet))
    travel_s[vehicles, anchors] = np.where(fleet.may_stay, fleet.settling_s, np.inf)
    # Its own post is surely open to it, and one that it is not free to leave has no price.
    own_s = np.where(is_movable, np.nan_to_num(travel_s[vehicles, posts], posinf=1e6), 0)
    travel_s[vehicles, posts] = np.where(layout.is_posted, own_s, np.inf)
    return travel_s


def _search(
    problem: Problem,
    layout: Layout,
    search: Search,
    catalogue: Catalogue,
    is_movable: Flags,
    is_guaranteed: Flags,
) -> None:
    """From the orders that vehicles have. Only if no moves from there cover what the minimum
    cover does, from that too: it may take several vehicles off their posts at once."""
    fleet, first = problem.fleet, problem.stations.first_vehicle
    squares, options, nodes = search.model
    takes_part = is_movable | layout.is_posted
    standing = np.where(takes_part, nodes.anchor[first:], ABSENT)
    has_new_post = layout.is_posted & (
        (layout.targets != fleet.anchors).any(axis=1) | ~fleet.may_stay
    )
    assigned = np.where(has_new_post, catalogue.block(2), standing)
    standing = np.where(is_movable, standing, assigned)

    movable = first + np.flatnonzero(is_movable)
    entries_each = len(options.square) / len(options.sites)
    links_each = len(nodes.anchor) * problem.has_backhaul
    work_per_trial = (search.breadth + 3 * len(fleet)) * (entries_each + links_each)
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
        keeps_waypoint = fleet.has_waypoint[vehicle] and problem.anticipates
        is_posted[vehicle] = has_moved or is_of_use or is_needed or keeps_waypoint
        benefits[vehicle] = _benefit(demand, gains, without.chance, outcome.chance)
    return Layout(targets, is_posted, is_posted & is_movable, layout.is_kept_on, benefits)


def _benefit(demand: Demand, gains: Floats, without: Floats, with_it: Floats) -> Benefit:
    by_origin = np.bincount(demand.origin, gains)
    helped = np.flatnonzero(by_origin >= 0.4 * max(by_origin.max(), 1e-9))
    helped = helped[np.argsort(-by_origin[helped], kind="stable")]
    presence = demand.presence * np.isin(demand.origin, helped)
    total = max(presence.sum(), 1e-12)
    return Benefit(helped, float(presence @ without / total), float(presence @ with_it / total))
