"""The places to try when links matter. A bridge needs some that cover nothing."""

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.places.grid import Floats
from dawn_service.domain.planning.geometry import MAX_CHAIN, along, thinned
from dawn_service.domain.planning.siting.problem import Group, SitingProblem
from dawn_service.domain.radio.backhaul import NEW_SITE_M, Nodes

_STEPS_PER_LINK = 30  # along a straight chain, so that it can be drawn tight
_MAX_ENTRIES = 1_500_000  # of a site and a point that it serves
_MAX_SURROUNDED = 400  # squares
_MAX_LOOKOUTS = 24
_ENOUGH_FOR_SUMMITS = 1000  # sites


def link_span(group: Group, nodes: Nodes) -> float:
    """The longest link between two of the group's vehicles on flat ground, in square units."""
    incident, range_m = nodes.incident, group.radio.link_range_m
    unit_m = incident.grid.square_m / incident.grid.least_scale(beyond_m=min(range_m, 200_000))
    held_back_m = 2 * (incident.settings.margin_m + NEW_SITE_M)
    return max(range_m - held_back_m, 1) / max(unit_m, incident.unit_m)


def linking_sites(problem: SitingProblem, group: Group, lines: Floats, most: int) -> Floats:
    """About `most` sites, for chains that would follow the lines if nothing were in the way."""
    cover, link = problem.propagation.span(group.radio), link_span(group, problem.stations.nodes)
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    is_bridgeable = lengths < MAX_CHAIN * link
    length = float(lengths[is_bridgeable].sum())
    step = max(min(link, length + 1) / _STEPS_PER_LINK, length / (0.4 * most))
    chains = along(lines[is_bridgeable], step, most)

    chosen = _thin(problem.sites(group).sites, min(most, _affordable(problem, group)))
    if most >= _ENOUGH_FOR_SUMMITS and len(chains):
        chosen = np.vstack([chosen, _thin(_summits(problem, group, chains), most // 4)])
    lattice = _lattice(problem, group, chains, most)
    if len(chosen):  # their paths may be traced already, so they replace lattice sites nearby
        apart = 1e-6 if problem.ground.has_roads else min(cover, link) / 10
        lattice = lattice[KDTree(chosen).query(lattice, distance_upper_bound=apart)[0] > apart]
    return np.vstack([chosen, lattice])


def _lattice(problem: SitingProblem, group: Group, chains: Floats, most: int) -> Floats:
    """Beside the stations, on the chains, around both and the squares, and sparsely far off."""
    ground, squares, stations = problem.ground, problem.squares, problem.stations.nodes
    cover, link = problem.propagation.span(group.radio), link_span(group, stations)
    near_stations = stations.sites[KDTree(squares).query(stations.sites)[0] < MAX_CHAIN * link]
    some_squares = _thin(squares.astype(float), _MAX_SURROUNDED)
    way = np.vstack([near_stations, chains, some_squares])
    extent = max(float(np.ptp(way, axis=0).max()), 2 * cover, 1)
    across = np.linspace(way.min(axis=0) - extent / 4, way.max(axis=0) + extent / 4, 5)
    region = np.stack(np.meshgrid(*across.T), axis=-1).reshape(-1, 2)

    def around(places: Floats, span: float) -> Floats:
        return ground.sites(np.floor(places).astype(np.int64), span)

    berths, is_close = ground.router.berths(near_stations)
    found, affordable = [berths[is_close]], _affordable(problem, group)
    by_squares = around(some_squares, span := max(cover, 1))
    if not ground.has_roads:
        found.append(chains[:affordable])
        gaps = KDTree(squares + 0.5).query(by_squares, distance_upper_bound=span)[0]
        by_squares = by_squares[gaps < span]  # the lattice runs far beyond them
    by_the_way = around(_thin(way, _MAX_SURROUNDED), 0.7 * min(link, extent))
    for sites, share in (by_squares, 0.4), (by_the_way, 0.3), (around(region, 0.4 * extent), 0.1):
        found.append(_thin(sites, min(int(share * most), affordable)))
    return np.unique(np.vstack(found), axis=0)


def _summits(problem: SitingProblem, group: Group, chains: Floats) -> Floats:
    """A place that would cover the chains well is one that links well: on terrain, a hilltop."""
    squares = np.unique(np.floor(_thin(chains, _MAX_LOOKOUTS)).astype(np.int64), axis=0)
    radio = group.radio._replace(range_m=min(group.radio.link_range_m, 3 * group.radio.range_m))
    return problem.propagation.candidates(radio, squares, problem.ground, problem.sites_budget_s)[0]


def _thin(sites: Floats, most: int) -> Floats:
    return sites[thinned(sites, most)]


def _affordable(problem: SitingProblem, group: Group) -> int:
    in_reach = min(len(problem.squares), 3 * problem.propagation.span(group.radio) ** 2)
    return int(_MAX_ENTRIES / max(1, in_reach * problem.propagation.points_per_square))
