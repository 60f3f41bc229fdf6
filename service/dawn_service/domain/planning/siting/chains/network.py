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
    PARKED,
    SAME_PLACE_M,
    Group,
    SitingProblem,
)
from dawn_service.domain.planning.siting.whole_squares import Completion
from dawn_service.domain.radio.backhaul import NEW_SITE_M
from dawn_service.domain.radio.propagation import one_to_a_cell

_UNLIMITED = 10**6
_WAYSTATIONS_PER_LINK = 5


class Network:
    """The stations, and then the options: each a site, and a group with a vehicle to put there.

    Each group has its parked vehicles' places, the `posts` and its own `sites`, if it can get
    there. More vehicles than it has may be asked of the group `extra`.
    """

    def __init__(
        self,
        problem: SitingProblem,
        groups: Sequence[Group],
        extra: int | None,
        posts: Floats,
        sites: Sequence[Floats],
    ) -> None:
        self.problem, self.groups, self.extra = problem, groups, extra
        nodes, by_stations = problem.stations.nodes, problem.by_stations
        incident, self.first_option = nodes.incident, len(nodes.sites)
        group_of, costs = [np.full(self.first_option, -1)], [np.full(self.first_option, AT_WORK)]
        self.standing: set[int] = set()  # where vehicles have been sent
        self.at_post = np.full((len(groups), len(posts)), -1)  # the node of each group there
        for number, (group, own) in enumerate(zip(groups, sites, strict=True)):
            first, parked = len(nodes.sites), len(group.parked)
            new = np.vstack([posts, own])
            usable = np.flatnonzero(problem.ground.is_usable(group.places, new))
            at = usable[usable < len(posts)]
            self.at_post[number, at] = first + parked + np.arange(len(at))
            if parked and len(posts):
                gaps, which = KDTree(group.parked).query(posts)
                is_taken = gaps * incident.unit_m < SAME_PLACE_M
                self.at_post[number, is_taken] = first + which[is_taken]
            self.standing.update((first + np.flatnonzero(group.ordered)).tolist())
            cost = np.append(np.where(group.at_work, AT_WORK, PARKED), np.full(len(usable), NEW))
            room_m = incident.settings.margin_m + np.where(cost == NEW, NEW_SITE_M, ROUNDING_M)
            places = np.vstack([group.parked, new[usable]])
            nodes = nodes.plus([group.radio] * len(cost), places, room_m)
            group_of.append(np.full(len(cost), number))
            costs.append(cost)
        self.nodes, self.sites = nodes, nodes.sites
        self.group, self.move_cost = np.concatenate(group_of), np.concatenate(costs)
        self.fleet = np.array([group.count for group in groups], np.int64)
        self.limits = np.where(np.arange(len(groups)) == extra, _UNLIMITED, self.fleet)
        self.roots = set(np.flatnonzero(nodes.is_root).tolist())
        # Every link between two nodes that have been in one choice.
        self.links: dict[int, set[int]] = defaultdict(set)

        options = slice(self.first_option, None)
        site, point = problem.propagation.covers(
            nodes.radios[options], nodes.sites[options], problem.points
        )
        pairs = (
            np.append(by_stations.site, site + options.start),
            np.append(by_stations.point, point),
        )
        shape = len(nodes.sites), len(problem.points)
        self.serves = csr_array((np.ones(len(pairs[0]), np.int32), pairs), shape=shape)
        self._holders = self.serves.T.tocsr()
        self._starts = self.serves.indptr.tolist()
        self.completion = Completion(self.serves, problem.propagation.points_per_square)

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
        nodes, starts = self._holders.indices, self._holders.indptr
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
