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


def _covering_sites(problem: SitingProblem, group: Group, most: int) -> Floats:
    sites = problem.sites(group).sites
    return sites[thinned(sites, min(most, _affordable(problem, group)))]


def linking_sites(problem: SitingProblem, group: Group, lines: Floats, most: int) -> Floats:
    """Those that cover; then around the squares, along the chains, and sparsely far and wide."""
    ground, squares, stations = problem.ground, problem.squares, problem.stations.nodes
    cover, link = problem.propagation.span(group.radio), link_span(group, stations)
    covering = _covering_sites(problem, group, most)
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    length = float(lengths[lengths < MAX_CHAIN * link].sum())
    step = max(min(link, length + 1) / _STEPS_PER_LINK, length / (0.4 * most))
    chains = along(lines[lengths < MAX_CHAIN * link], step, most)
    gaps = KDTree(squares).query(stations.sites)[0]
    near_stations = stations.sites[gaps < MAX_CHAIN * link]
    way = np.vstack(
        [near_stations, chains, squares[thinned(squares.astype(float), _MAX_SURROUNDED)]]
    )
    extent = max(float(np.ptp(way, axis=0).max()), 2 * cover, 1)
    across = np.linspace(way.min(axis=0) - extent / 4, way.max(axis=0) + extent / 4, 5)
    region = np.stack(np.meshgrid(*across.T), axis=-1).reshape(-1, 2)
    berths, is_close = ground.router.berths(near_stations)
    found = [berths[is_close], chains[: 0 if ground.has_roads else _affordable(problem, group)]]
    for around, span, count in (
        (way[len(near_stations) + len(chains) :], max(cover, 1), 0.4 * most),
        (way[thinned(way, _MAX_SURROUNDED)], min(link, extent) * 0.7, 0.3 * most),
        (region, extent * 0.4, 0.1 * most),
    ):
        sites = ground.sites(np.floor(around).astype(np.int64), span)
        if len(found) == 2 and not ground.has_roads:  # the lattice runs far beyond the squares
            sites = sites[KDTree(squares + 0.5).query(sites, distance_upper_bound=span)[0] < span]
        found.append(sites[thinned(sites, min(int(count), _affordable(problem, group)))])
    lattice = np.unique(np.vstack(found), axis=0)
    if most >= _ENOUGH_FOR_SUMMITS and len(chains):
        # A place that would cover the way well is one that links well: on terrain, a hilltop.
        range_m = min(group.radio.link_range_m, 3 * group.radio.range_m)
        lookouts = np.unique(
            np.floor(chains[thinned(chains, _MAX_LOOKOUTS)]).astype(np.int64), axis=0
        )
        radio = group.radio._replace(range_m=range_m)
        summits = problem.propagation.candidates(
            radio, lookouts, ground, problem.sites_budget_s
        ).sites
        covering = np.vstack([covering, summits[thinned(summits, most // 4)]])
    if len(covering):  # which the propagation chose, and may know already
        apart = 1e-6 if ground.has_roads else min(cover, link) / 10
        lattice = lattice[KDTree(covering).query(lattice, distance_upper_bound=apart)[0] > apart]
    return np.vstack([covering, lattice])


def _affordable(problem: SitingProblem, group: Group) -> int:
    in_reach = min(len(problem.squares), 3 * problem.propagation.span(group.radio) ** 2)
    return int(_MAX_ENTRIES / max(1, in_reach * problem.propagation.points_per_square))
