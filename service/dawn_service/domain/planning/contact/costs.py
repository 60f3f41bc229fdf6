"""The weights and prices of the objective, and the arrays that its kernels take."""

import numpy as np

from dawn_service.domain.forecasting.demand import HORIZON
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.contact.arrays import ABSENT, Nodes, Options, Singles, Squares
from dawn_service.domain.planning.contact.options import Catalogue
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.radio.coverage import Coverage

# The objective's unit is a usual team that is out of contact for one reaction time.
_TRUST = 0.3  # the weight of the model's being right, against that of its being wrong
_SURPRISE = 1.0  # the wait of a square that turns busy with no cover
_LEFT_OUT, _GUARANTEED = 30, 1e7  # the wait of a busy square with no cover
_MOVE_PRICE, _DRIVING_PRICE = 0.015, 0.025
_ABSENCE_PRICE = 2.0
_PRICE_WHEN_IDLE = 0.1  # of those, for a vehicle that stands by
_STRAYING_PRICE = 0.08  # above that of driving, so that it pays to come up
_RESERVE_SHARE, _RESERVE_MORE = 0.2, 2  # beyond the minimum cover: who must keep up with the teams
_LINK_WEIGHT, _LOST_LINK_WEIGHT, _CUT_OFF_PRICE = 0.05, 0.4, 0.15
_PROBIT_TO_LOGIT = 1.7


def squares_of(problem: Problem, catalogue: Catalogue, is_guaranteed: Flags) -> Squares:
    situation, demand = problem.situation, catalogue.aim.demand
    busy = len(demand.busy)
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
        catalogue.whole_mask,
    )


def nodes_of(problem: Problem, layout: Layout, catalogue: Catalogue, options: Options) -> Nodes:
    demand, is_movable = catalogue.aim.demand, catalogue.aim.is_movable
    fleet, settings = problem.fleet, problem.situation.incident.settings
    stations, count = problem.stations.first_vehicle, len(options.sites)

    def with_stations(of_vehicles: Floats, of_stations: float) -> Floats:
        return np.append(np.full(stations, of_stations), np.broadcast_to(of_vehicles, len(fleet)))

    anchors = np.where(fleet.may_stay, catalogue.anchors, ABSENT)
    travel = np.full((stations + len(fleet), count), np.inf, np.float32)
    travel[np.arange(stations), np.arange(stations)] = 0
    travel[stations:] = _travel_s(problem, layout, catalogue, is_movable) / demand.reaction_s

    chance_now, covers_now = _from_their_places(problem, catalogue, options)

    share = np.where(fleet.has_waypoint, 1, _PRICE_WHEN_IDLE)
    # Without `anticipate` only spares move, and they wait for nothing in particular.
    driving_price = share * _DRIVING_PRICE * (1 if problem.anticipates else _PRICE_WHEN_IDLE)
    is_parked = fleet.has_waypoint & (fleet.remaining_s == 0)
    set_up = is_parked * settings.move_price_s / demand.reaction_s
    straying_price = _STRAYING_PRICE * fleet.seconds_per_unit / demand.reaction_s
    link_weight = np.where(fleet.is_lost, _LOST_LINK_WEIGHT, _LINK_WEIGHT)
    links = (count if problem.has_backhaul else 0, len(travel))
    return Nodes(
        anchor=np.append(np.arange(stations), anchors),
        travel=travel,
        absence_price=with_stations(np.array(_ABSENCE_PRICE * problem.anticipates), 0),
        move_price=with_stations(share * _MOVE_PRICE + set_up, 0),
        driving_price=with_stations(driving_price, 0),
        straying_price=with_stations(_is_reserve(problem, layout, catalogue) * straying_price, 0),
        odds=_odds(problem),
        reliability=with_stations(np.array(1 - catalogue.aim.doubts.failure), 1),
        link_weight=with_stations(link_weight * problem.has_backhaul, 0),
        cut_off_price=with_stations(np.array(_CUT_OFF_PRICE * problem.has_backhaul), 0),
        chance_now=chance_now,
        covers_now=covers_now,
        link_chance=np.zeros(links, np.float32),
        is_linked=np.zeros(links, dtype=bool),
        is_linked_now=_links_now(problem),
    )


def _from_their_places(
    problem: Problem, catalogue: Catalogue, options: Options
) -> tuple[Singles, Flags]:
    """(nodes, squares): each vehicle's chance from where it is now, and whether that covers."""
    fleet, first = problem.fleet, problem.stations.first_vehicle
    chance = np.zeros((first + len(fleet), len(catalogue.aim.demand.squares)), np.float32)
    covers = np.zeros(chance.shape, dtype=bool)
    is_cover = fleet.is_fresh & ~fleet.ground.no_go.hold(fleet.places)
    for vehicle, option in zip(np.flatnonzero(is_cover), catalogue.places[is_cover], strict=True):
        entries = slice(options.starts[option], options.starts[option + 1])
        squares = options.square[entries]
        chance[first + vehicle, squares] = options.chance[entries]
        covers[first + vehicle, squares] = options.served[entries] == catalogue.whole_mask
    return chance, covers


def _links_now(problem: Problem) -> Flags:
    """(nodes, nodes). Empty if backhaul is assumed."""
    if not problem.has_backhaul:
        return np.zeros((0, 0), dtype=bool)
    situation, fleet = problem.situation, problem.fleet
    nodes = Coverage.of(situation.incident, fleet.vehicles, situation.features).nodes
    is_linked = np.zeros((len(nodes.sites),) * 2, dtype=bool)
    for node, neighbours in nodes.mesh.items():
        is_linked[node, list(neighbours)] = True
    is_known = np.append(np.ones(problem.stations.first_vehicle, dtype=bool), fleet.is_fresh)
    return np.asarray(is_linked & is_known & is_known[:, None])


def _odds(problem: Problem) -> Floats:
    """For each node, from what has been learned of its own radio."""
    learned, stations = problem.situation.learned, problem.stations
    of_masts = [learned.relay_db(mast) for mast in problem.situation.features.fixed_relays]
    of_gateways = [0.0] * (stations.first_vehicle - stations.mast_count)
    of_vehicles = [learned.relay_db(vehicle.id) for vehicle in problem.fleet.vehicles]
    biases_db = np.array(of_masts + of_gateways + of_vehicles)
    return np.asarray(np.exp(_PROBIT_TO_LOGIT * biases_db / learned.scatter_db))


def _is_reserve(problem: Problem, layout: Layout, catalogue: Catalogue) -> Flags:
    """The vehicles that must stay near the work: the nearest, a few more than it takes."""
    wanted = int(layout.is_posted.sum() * (1 + _RESERVE_SHARE)) + _RESERVE_MORE
    rank = catalogue.behind[catalogue.anchors].argsort(kind="stable").argsort()
    return np.asarray((rank < wanted) & problem.anticipates)


def _travel_s(problem: Problem, layout: Layout, catalogue: Catalogue, is_movable: Flags) -> Floats:
    """(vehicles, options). A vehicle may go to a new site or an assigned post with its radio."""
    fleet, sites = problem.fleet, catalogue.nodes.sites
    anchors, posts = catalogue.anchors, catalogue.posts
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
