"""All that may be chosen, as nodes that serve points and link to each other."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from dawn_service.domain.incidents.incident import ROUNDING_M
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.siting.problem import (
    AT_WORK,
    NEW,
    SAME_PLACE_M,
    Group,
    SitingProblem,
)
from dawn_service.domain.planning.siting.whole_squares import Completion
from dawn_service.domain.radio.backhaul import NEW_SITE_M
from dawn_service.domain.radio.propagation import Pairs, one_to_a_cell

_UNLIMITED = 10**6
_WAYSTATIONS_PER_LINK = 5


class Network:
    """The stations, and then the options: each a site, and a group with a vehicle to put there.

    Each group has its parked vehicles' places, the `posts` and its own `sites`, if it can get
    there. With `may_ask`, the last group may take more vehicles than it has.
    """

    def __init__(
        self,
        problem: SitingProblem,
        groups: Sequence[Group],
        posts: Floats,
        sites: Sequence[Floats],
        *,
        may_ask: bool,
    ) -> None:
        self.problem, self.groups, self.may_ask = problem, groups, may_ask
        self.nodes = problem.stations.nodes
        self.first_option = len(self.nodes.sites)
        self.group = np.full(self.first_option, -1)
        self.move_cost = np.full(self.first_option, AT_WORK)
        self.waypoints: set[int] = set()  # the options that vehicles have been sent to
        self.at_post = np.full((len(groups), len(posts)), -1)  # the node of each group there
        for number, own_sites in enumerate(sites):
            self._add_options(number, posts, own_sites)
        self.sites = self.nodes.sites
        self.roots = set(np.flatnonzero(self.nodes.is_root).tolist())
        # Every link between two nodes that have been in one choice.
        self.links: dict[int, set[int]] = defaultdict(set)

        self.fleet = np.array([group.count for group in groups], np.int64)
        self.limits = np.append(self.fleet[:-1], _UNLIMITED) if may_ask else self.fleet
        self.serves = self._coverage_matrix()
        self._servers = self.serves.T.tocsr()
        self._starts = self.serves.indptr.tolist()
        self.completion = Completion(self.serves, problem.propagation.points_per_square)

    def _add_options(self, number: int, posts: Floats, sites: Floats) -> None:
        group, incident = self.groups[number], self.nodes.incident
        first, parked = len(self.nodes.sites), len(group.parked)
        new = np.vstack([posts, sites])
        usable = np.flatnonzero(self.problem.ground.is_usable(group.places, new))
        usable_posts = usable[usable < len(posts)]
        self.at_post[number, usable_posts] = first + parked + np.arange(len(usable_posts))
        if parked and len(posts):
            gaps, nearest = KDTree(group.parked).query(posts)
            is_taken = gaps * incident.unit_m < SAME_PLACE_M
            self.at_post[number, is_taken] = first + nearest[is_taken]
        self.waypoints.update((first + np.flatnonzero(group.ordered)).tolist())

        cost = group.move_costs(len(usable))
        room_m = incident.settings.margin_m + np.where(cost == NEW, NEW_SITE_M, ROUNDING_M)
        places = np.vstack([group.parked, new[usable]])
        self.nodes = self.nodes.plus([group.radio] * len(cost), places, room_m)
        self.group = np.append(self.group, np.full(len(cost), number))
        self.move_cost = np.append(self.move_cost, cost)

    def _coverage_matrix(self) -> csr_array:
        problem, first = self.problem, self.first_option
        radios, sites = self.nodes.radios[first:], self.sites[first:]
        site, point = problem.propagation.covers(radios, sites, problem.points)
        pairs = Pairs.joined([problem.by_stations, Pairs(site + first, point)])
        return pairs.matrix(len(self.sites), len(problem.points))

    def points_of(self, node: int) -> Ints:
        return np.asarray(self.serves.indices[self._starts[node] : self._starts[node + 1]])

    def times_served(self, nodes: Collection[int]) -> Ints:
        """For each point."""
        points, starts = self.serves.indices, self._starts
        each = [points[:0], *(points[starts[node] : starts[node + 1]] for node in nodes)]
        return np.bincount(np.concatenate(each), minlength=self.serves.shape[1])

    def served(self, nodes: Collection[int]) -> Flags:
        return self.times_served(nodes) > 0

    def serving_all(self, points: Ints) -> Ints:
        nodes, starts = self._servers.indices, self._servers.indptr
        each = [nodes[starts[point] : starts[point + 1]] for point in points.tolist()]
        return np.flatnonzero(np.bincount(np.concatenate(each)) == len(points))

    def staffed(self, posts: Ints, is_able: Flags) -> list[int]:
        """An option for each post in turn, while vehicles last. `is_able` is (groups, posts)."""
        nodes = self.at_post[:, posts]
        is_able, used, taken = is_able & (nodes >= 0), np.zeros_like(self.fleet), []
        for post in np.argsort(is_able.sum(axis=0), kind="stable").tolist():
            if len(groups := np.flatnonzero(is_able[:, post] & (used < self.limits))):
                is_asked_for = (used >= self.fleet)[groups]
                group = groups[np.lexsort((self.move_cost[nodes[groups, post]], is_asked_for))[0]]
                used[group] += 1
                taken.append(int(nodes[group, post]))
        return taken

    @cached_property
    def is_waystation(self) -> Flags:
        """A sparse choice of the options, through which to look for a chain first."""
        chosen = self.move_cost != NEW
        for number in np.unique(self.group[self.first_option :]).tolist():
            mine = np.flatnonzero(self.group == number)
            side = self.nodes.spans[mine[0]] / _WAYSTATIONS_PER_LINK
            chosen[mine[one_to_a_cell(self.sites[mine], side)]] = True
        chosen[self.at_post[self.at_post >= 0]] = True
        return np.asarray(chosen)
