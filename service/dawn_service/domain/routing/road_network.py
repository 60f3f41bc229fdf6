"""Driving on roads, less those that are closed or touch a no-go area."""

from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from dawn_service.domain.ground.features import Roads
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.routing.closures import ClosedRoads
from dawn_service.domain.routing.no_go import NoGoAreas
from dawn_service.domain.routing.paths import path_length
from dawn_service.domain.routing.road_graph import RoadGraph, road_graph

_MAX_REMEMBERED = 10_000_000  # distances to nodes, over all the trees that are kept
_NEAR_NODES = 16
_LAST_RESORT = 1000  # times its length: a closed road as the way out of a no-go area


class RoadNetwork:
    """A `Router` for vehicles that keep to roads.

    A vehicle first takes a lead-in, from its place to its entry: the first node that it can drive
    on from. From there it follows Dijkstra's shortest paths over the open roads.
    """

    def __init__(self, graph: RoadGraph, no_go: NoGoAreas, closed: ClosedRoads | None) -> None:
        self._nodes, self._spacing, self._no_go = graph.nodes, graph.spacing, no_go
        self._index = KDTree(graph.nodes)
        blocked = no_go.block(*graph.nodes[graph.edges.T])
        is_closed = closed.edges if closed else np.zeros(len(graph.edges), dtype=bool)
        self._closed = closed.shape if closed and is_closed.any() else None

        # Three graphs: every road, the roads to drive on, and those with closed ones too.
        self._all = self._matrix(graph.edges, np.where(is_closed, _LAST_RESORT, 1))
        self._open = self._matrix(graph.edges[~blocked & ~is_closed])
        self._unblocked = self._matrix(graph.edges[~blocked]) if closed else self._open

        # A node is closed if all of its edges are.
        self._is_closed_node = np.zeros(len(graph.nodes), dtype=bool)
        self._is_closed_node[graph.edges[is_closed]] = True
        self._is_closed_node[graph.edges[~is_closed]] = False
        self._is_parkable = ~no_go.bar_parking(graph.nodes) & ~self._is_closed_node
        self._open_nodes = np.flatnonzero(~self._is_closed_node | self._is_closed_node.all())
        self._open_index = KDTree(graph.nodes[self._open_nodes]) if closed else self._index

        # The main network is the largest strongly connected component.
        _, self._component = connected_components(self._open, connection="strong")
        self._main = np.flatnonzero(self._component == np.bincount(self._component).argmax())
        self._main_index = KDTree(graph.nodes[self._main])
        self._tree = lru_cache(_MAX_REMEMBERED // len(graph.nodes) + 1)(self._shortest_paths)
        self._lead_in = lru_cache(10_000)(self._way_onto_the_roads)

    def berths(self, places: Floats) -> tuple[Floats, Flags]:
        nodes = self._nodes[self._entries(places)]
        is_close = np.linalg.norm(nodes - places, axis=1) <= self._spacing
        return np.where(is_close[:, None], nodes, places), is_close

    def ways_out(self, places: Floats) -> Floats:
        is_inside = self._no_go.hold(places)
        entries = self._nodes[self._entries(places)]
        return np.where(is_inside[:, None], entries, places)

    def sites(self, squares: Ints, span: float) -> Floats:
        gap = KDTree(squares + 0.5).query(self._nodes, distance_upper_bound=span)[0]
        return self._nodes[np.flatnonzero((gap < np.inf) & ~self._is_closed_node)]

    def areas(self, places: Floats) -> Ints:
        return np.where(self._can_enter(places), self._component[self._entries(places)], -1)

    def drivable(self, places: Floats, sites: Floats) -> Flags:
        entries = np.unique(self._entries(places[self._can_enter(places)]))
        if not len(entries):
            return np.zeros(len(sites), dtype=bool)
        # Entries in one component reach the same nodes, so one of each is enough.
        _, firsts = np.unique(self._component[entries], return_index=True)
        lengths = np.min([self._tree(entry)[0] for entry in entries[firsts].tolist()], axis=0)
        _, site_nodes = self._index.query(sites)
        return np.asarray(np.isfinite(lengths[site_nodes]))

    def ways(self, places: Floats, targets: Floats) -> Floats:
        last_legs, ends = self._index.query(targets)
        last_legs[self._no_go.block(self._nodes[ends], targets)] = np.inf
        ways = np.full((len(places), len(targets)), np.inf)
        for index in np.flatnonzero(self._can_enter(places)):
            lead_in = self._lead_in(*places[index])
            first_leg = path_length(np.vstack([places[index], self._nodes[lead_in]]))
            ways[index] = first_leg + self._tree(lead_in[-1])[0][ends] + last_legs
        return ways

    rough_ways = ways

    def route(self, place: Floats, target: Floats) -> Floats:
        lead_in = self._lead_in(*place)
        _, predecessors = self._tree(lead_in[-1])
        _, end = self._index.query(target)
        onward = _walk_back(predecessors, end)
        points = self._nodes[lead_in + onward[1:]]
        if len(points) > 1 and _lies_between(place, points[0], points[1]):
            points = points[1:]  # the vehicle has passed the first node already
        return np.vstack([place, points, target])

    def _entries(self, places: Floats) -> Ints:
        """For each place, the node at which its lead-in ends."""
        gaps, nearest = self._index.query(places)
        entries = np.asarray(nearest, dtype=np.int64)
        is_off = (gaps > 0) | ~self._is_parkable[entries]
        entries[is_off] = [self._lead_in(*place)[-1] for place in places[is_off]]
        return entries

    def _can_enter(self, places: Floats) -> Flags:
        """Whether each place has a way to its entry. One inside a no-go area is always led out."""
        is_cut_off = self._no_go.block(places, self._nodes[self._entries(places)])
        return self._no_go.hold(places) | ~is_cut_off

    def _way_onto_the_roads(self, row: float, col: float) -> list[int]:
        """The nodes from a place to the first one that it can drive on from."""
        place = np.array([row, col])
        if self._no_go.hold(place):
            return self._way_out_of_no_go(place)

        ranks = list(range(1, min(_NEAR_NODES, len(self._open_nodes)) + 1))
        gaps, found = self._open_index.query(place, ranks)
        near = self._open_nodes[found]
        if self._is_on_closed_road(place, near):
            return self._way_off_closed_road(place)

        # Off the roads, the main network is worth twice the way to a stray piece of road.
        main_gap, main = self._main_index.query(place)
        if gaps[0] > self._spacing and main_gap <= 2 * gaps[0]:
            near = np.append(self._main[main], near)
        first_unblocked = self._no_go.block(place, self._nodes[near]).argmin()
        return [int(near[first_unblocked])]

    def _way_out_of_no_go(self, place: Floats) -> list[int]:
        """By the shortest road, against a one-way street if need be, or else straight.

        A vehicle that is off the roads goes straight too, if that gets it out before a road would.
        """
        parkable = np.flatnonzero(self._is_parkable)
        if not len(parkable):
            return [0]
        gaps = np.linalg.norm(self._nodes[parkable] - place, axis=1)
        near = parkable[np.argsort(gaps, kind="stable")[:_NEAR_NODES]]
        lengths_inside = self._no_go.lengths_inside(place, self._nodes[near])
        straight = [int(near[lengths_inside.argmin()])]
        to_road, nearest = self._index.query(place)
        if to_road > max(self._spacing, lengths_inside.min()):
            return straight

        lengths, before = dijkstra(self._all, False, int(nearest), return_predecessors=True)
        lengths[~self._is_parkable] = np.inf
        if np.isinf(lengths.min()):
            return straight
        return self._short_of_other_areas(_walk_back(before, int(lengths.argmin())))

    def _short_of_other_areas(self, way_out: list[int]) -> list[int]:
        """A way out goes on along a closed road, but never from there into another area."""
        points = self._nodes[way_out]
        first_clear = int(self._no_go.bar_parking(points).argmin())
        onward = points[first_clear:]
        if not self._no_go.block(onward[:-1], onward[1:]).any():
            return way_out
        return way_out[:first_clear] + self._way_off_closed_road(points[first_clear])

    def _way_off_closed_road(self, place: Floats) -> list[int]:
        """Along the closed road to its nearest open node, if no no-go area is in the way."""
        nearest = int(self._index.query(place)[1])
        lengths, before = dijkstra(self._unblocked, False, nearest, return_predecessors=True)
        lengths[self._is_closed_node] = np.inf
        if np.isinf(lengths.min()):
            return [nearest]
        return _walk_back(before, int(lengths.argmin()))

    def _is_on_closed_road(self, place: Floats, near: Ints) -> bool:
        """Whether a closed road is nearer to the place than any open road at the nodes `near`."""
        point = shapely.Point(place)
        if self._closed is None or (gap := self._closed.distance(point)) > self._spacing:
            return False
        tails, heads = self._open[near].nonzero()
        legs = shapely.linestrings(self._nodes[np.column_stack([near[tails], heads])])
        return bool((shapely.distance(point, legs) > gap).all())

    def _shortest_paths(self, source: int) -> tuple[Floats, Ints]:
        lengths, before = dijkstra(self._open, indices=source, return_predecessors=True)
        return lengths, before

    def _matrix(self, edges: Ints, weights: Ints | int = 1) -> csr_array:
        tails, heads = edges.T.astype(np.int32)
        lengths = np.linalg.norm(self._nodes[heads] - self._nodes[tails], axis=1)
        return csr_array((lengths * weights, (tails, heads)), shape=(len(self._nodes),) * 2)


def _lies_between(place: Floats, start: Floats, end: Floats) -> bool:
    by_the_place = path_length(np.vstack([start, place, end]))
    return by_the_place < 1.01 * path_length(np.vstack([start, end]))


def _walk_back(before: Ints, end: int) -> list[int]:
    """The path to `end`, given each node's predecessor in a tree of shortest paths."""
    path = [int(end)]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


@lru_cache(maxsize=4)
def road_network(
    roads: Roads, grid: Grid, no_go: NoGoAreas, closed: ClosedRoads | None
) -> RoadNetwork:
    return RoadNetwork(road_graph(roads, grid), no_go, closed)
