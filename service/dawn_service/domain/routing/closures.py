"""Closed stretches of road: which one an operator means, and which edges it takes away."""

from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from dawn_service.domain.ground.features import Closure, Line, Roads, Spot
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.routing.road_graph import road_graph
from dawn_service.errors import DawnError

_CLICK_M = 100  # how far from its road a point may be
_LINE_M = 50  # how far from its road a line may be
_ON_M = 0.1  # anything this near a line is on it
_REDRAWN_M = 20  # how far apart two maps may draw one road
_ALONG = np.cos(np.radians(45))  # an edge at a wider angle to a line crosses it


class ClosedRoads:
    """The edges of a road graph that closures take away, in square units."""

    def __init__(self, roads: Roads, grid: Grid, lines: tuple[str, ...]) -> None:
        graph = road_graph(roads, grid)
        legs = graph.nodes[graph.edges] * grid.square_m
        self.edges = np.zeros(len(legs), dtype=bool)
        for line in lines:
            drawn = shapely.LineString(_metres(grid, Line.model_validate_json(line)))
            self.edges |= _edges_of(drawn, legs)
        self.shape = shapely.MultiLineString(graph.nodes[graph.edges[self.edges]].tolist())
        self._strip = self.shape.buffer(_ON_M / grid.square_m, quad_segs=1)
        self._square_m = grid.square_m

    def driven_m(self, path: Floats) -> float:
        """How much of a path is on a closed road."""
        return self._strip.intersection(shapely.LineString(path)).length * self._square_m


@lru_cache(maxsize=4)
def closed_roads(roads: Roads, grid: Grid, lines: tuple[str, ...]) -> ClosedRoads:
    """The same object for the same lines, given as JSON, so that it can key other caches."""
    return ClosedRoads(roads, grid, lines)


def closure_at(roads: Roads, grid: Grid, drawn: Spot | Line, name: str) -> Closure:
    """A line closes the road that it follows. A point, or a line across one road, closes that
    road from junction to junction."""
    graph = road_graph(roads, grid)
    points = _metres(grid, drawn)
    if not np.isfinite(points).all() or not len(graph.edges):
        raise _no_road()
    nodes = graph.nodes * grid.square_m
    edges = np.unique(np.sort(graph.edges), axis=0)  # each once, whichever way it runs
    has_length = np.ptp(points, axis=0).any()
    if has_length:
        stretch = _meant_by_line(shapely.LineString(points), nodes, edges)
    else:
        clicked = _nearest_edge(shapely.Point(points[0]), nodes, edges)
        stretch = _between_junctions(clicked, edges)

    pieces = shapely.MultiLineString(nodes[stretch].tolist())
    line = shapely.line_merge(pieces).simplify(_ON_M / 10)
    lat, lon = grid.to_degrees(shapely.get_coordinates(line) / grid.square_m)
    course = np.round(np.column_stack([lon, lat]), DEGREE_DECIMALS).tolist()
    geometry = Line(type="LineString", coordinates=course)
    return Closure(name=name, geometry=geometry, length_m=round(line.length, 1))


def _metres(grid: Grid, drawn: Spot | Line) -> Floats:
    positions = [drawn.coordinates] if isinstance(drawn, Spot) else drawn.coordinates
    lon, lat = np.array([position[:2] for position in positions]).T
    return grid.to_units(lat, lon) * grid.square_m


def _edges_of(line: shapely.LineString, legs: Floats) -> Flags:
    """Which edges a closure takes away.

    They are those on its line. Where the roads have been replaced since it was drawn, they are
    all that run close along it.
    """
    closed = _within(line, _ON_M, legs)
    found = shapely.MultiLineString(legs[closed].tolist()).buffer(2 * _ON_M, quad_segs=1)
    if (lost := line.difference(found)).length > 1:
        close = np.flatnonzero(_within(lost, _REDRAWN_M, legs.mean(axis=1, keepdims=True)))
        closed[close[_run_along(line, legs[close])]] = True
    return closed


def _within(line: shapely.Geometry, gap_m: float, legs: Floats) -> Flags:
    """Whether the ends and the middle of each leg are that near the line."""
    zone = shapely.buffer(line, gap_m, quad_segs=2)
    shapely.prepare(zone)
    low, high = np.reshape(shapely.bounds(zone), (2, 2))
    near: Flags = np.asarray(((legs[:, 0] >= low) & (legs[:, 0] <= high)).all(axis=1))
    points = np.concatenate([legs[near], legs[near].mean(axis=1, keepdims=True)], axis=1)
    near[near.copy()] = shapely.intersects_xy(zone, points[..., 0], points[..., 1]).all(axis=1)
    return near


def _run_along(line: shapely.LineString, legs: Floats) -> Flags:
    """Whether each leg makes headway along the line, rather than across it or past its end."""
    at = np.asarray(shapely.line_locate_point(line, shapely.points(legs)))
    lengths = np.linalg.norm(legs[:, 1] - legs[:, 0], axis=1)
    return np.asarray(np.abs(at[:, 1] - at[:, 0]) >= _ALONG * lengths)


def _meant_by_line(line: shapely.LineString, nodes: Floats, edges: Ints) -> Ints:
    """The edges that a drawn line follows, or else the stretch of the one road that it crosses."""
    near_edges = edges[_within(line, _LINE_M, nodes[edges])]
    followed = _followed(line, nodes, near_edges)
    followed_m = np.linalg.norm(np.diff(nodes[followed], axis=1), axis=2).sum()
    if followed_m >= line.length / 2:
        return followed
    shapely.prepare(line)
    crossed = np.flatnonzero(shapely.intersects(line, shapely.linestrings(nodes[edges])))
    if not len(crossed) and line.length <= _LINE_M:
        return _between_junctions(_nearest_edge(line.centroid, nodes, edges), edges)
    if len(crossed):
        stretch = _between_junctions(int(crossed[0]), edges)
        if np.isin(edges[crossed], stretch).all():
            return stretch
    raise DawnError(
        f"the line neither follows a road within {_LINE_M} m nor crosses just one;"
        " draw it along the road, or give one point on it"
    )


def _followed(line: shapely.LineString, nodes: Floats, edges: Ints) -> Ints:
    """The way over these edges that keeps nearest to the line, from its start to its end."""
    used, numbers = np.unique(edges, return_inverse=True)
    tails, heads = numbers.reshape(-1, 2).T
    places = nodes[used]
    # An edge costs its length, and more the farther it is from the line.
    off_m = shapely.distance(line, shapely.points(nodes[edges].mean(axis=1)))
    costs = np.linalg.norm(places[tails] - places[heads], axis=1) * (1 + 5 * off_m / _LINE_M)

    # Two extra nodes stand for the line's ends, each linked to the nodes near it.
    start, end = len(used), len(used) + 1
    for tip, point in zip((start, end), shapely.get_coordinates(line)[[0, -1]], strict=True):
        gaps = np.linalg.norm(places - point, axis=1)
        near = np.flatnonzero(gaps <= _LINE_M)
        tails, heads = np.append(tails, np.full(len(near), tip)), np.append(heads, near)
        costs = np.append(costs, 1 + 10 * gaps[near])  # dearer than any edge, so none is skipped

    links = tails.astype(np.int32), heads.astype(np.int32)
    matrix = csr_array((costs, links), shape=(end + 1, end + 1))
    before = dijkstra(matrix, False, start, return_predecessors=True)[1]
    path = [end]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    way = used[path[1:-1]]
    steps: Ints = np.column_stack([way[:-1], way[1:]])
    # An end that is drawn near a junction may have been matched to the road that crosses there.
    along = np.flatnonzero(_run_along(line, nodes[steps]))
    return steps[along[0] : along[-1] + 1] if len(along) else steps[:0]


def _nearest_edge(point: shapely.Point, nodes: Floats, edges: Ints) -> int:
    gaps = shapely.distance(point, shapely.linestrings(nodes[edges]))
    if np.min(gaps) > _CLICK_M:
        raise _no_road()
    return int(np.argmin(gaps))


def _between_junctions(edge: int, edges: Ints) -> Ints:
    """The stretch of road that holds this edge, from one junction or dead end to the next."""
    ends = edges.ravel()
    # In order of node, the two edges that meet at a plain bend are neighbours.
    at_bends = np.flatnonzero(np.bincount(ends)[ends] == 2)
    edges_by_bend = at_bends[np.argsort(ends[at_bends])] // 2
    one, other = edges_by_bend.astype(np.int32).reshape(-1, 2).T
    meeting = csr_array((np.ones(len(one)), (one, other)), (len(edges),) * 2)
    stretch_of = connected_components(meeting, directed=False)[1]
    return np.asarray(edges[stretch_of == stretch_of[edge]])


def _no_road() -> DawnError:
    return DawnError(f"no road is within {_CLICK_M} m of it; GeoJSON has the longitude first")
