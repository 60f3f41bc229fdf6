"""Road lines as a graph, with nodes close enough together to park at."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.ground.features import Roads
from dawn_service.domain.places.grid import Floats, Grid, Ints

_SAME_POINT_M = 0.05
_LOOSE_END_M = 15  # a dead end this near another road was meant to join it
_SPACING_M = 25
_MAX_ADDED_NODES = 300_000


class RoadGraph(NamedTuple):
    """A directed graph of the roads, in square units."""

    nodes: Floats
    edges: Ints  # (n, 2): from, to
    spacing: float  # no edge of a road is longer


@lru_cache(maxsize=4)
def road_graph(roads: Roads, grid: Grid) -> RoadGraph:
    """Joins roads where they share a point or nearly meet, and cuts them into short edges."""
    # Points at the same place become one node. As complex numbers, pairs sort quickly.
    points = grid.to_units(roads.points[:, 1], roads.points[:, 0])
    rounded = np.round(points * grid.square_m / _SAME_POINT_M)
    keys = rounded.view(np.complex128).ravel()
    _, first, node_of = np.unique(keys, return_index=True, return_inverse=True)
    nodes = points[first]

    # A segment runs between two successive points of one road.
    road_of_point = np.repeat(np.arange(len(roads.one_way)), np.diff(roads.starts))
    is_same_road = road_of_point[:-1] == road_of_point[1:]
    is_segment = is_same_road & (node_of[:-1] != node_of[1:])
    segments = np.column_stack([node_of[:-1], node_of[1:]])[is_segment]
    road_of_segment = road_of_point[:-1][is_segment]

    lengths = np.linalg.norm(nodes[segments[:, 1]] - nodes[segments[:, 0]], axis=1)
    wanted_spacing = min(_SPACING_M / grid.square_m, 0.25)
    spacing = max(wanted_spacing, lengths.sum() / _MAX_ADDED_NODES)
    pieces = np.ceil(lengths / spacing).astype(int)
    nodes, edges, segment_of = _subdivided(nodes, segments, pieces)
    road_of_edge = road_of_segment[segment_of]

    join_gap = _LOOSE_END_M / grid.square_m + spacing / 2
    joins = _joins(nodes, edges, road_of_edge, join_gap)
    two_way = np.vstack([edges[~roads.one_way[road_of_edge]], joins])
    directed = np.vstack([edges, joins, two_way[:, ::-1]])
    return RoadGraph(nodes, np.unique(directed, axis=0), spacing)


def _subdivided(nodes: Floats, segments: Ints, pieces: Ints) -> tuple[Floats, Ints, Ints]:
    """Cuts each segment into equal pieces. Returns nodes, edges, and each edge's segment."""
    segment_of = np.repeat(np.arange(len(segments)), pieces)
    number = np.arange(len(segment_of)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    tails, heads = segments[segment_of].T
    is_new = number > 0  # the piece starts at a new node
    share = (number / pieces[segment_of])[is_new, None]
    added = nodes[tails[is_new]] * (1 - share) + nodes[heads[is_new]] * share
    tails[is_new] = len(nodes) + np.arange(len(added))
    heads[:-1][is_new[1:]] = tails[is_new]
    return np.vstack([nodes, added]), np.column_stack([tails, heads]), segment_of


def _joins(nodes: Floats, edges: Ints, road_of: Ints, gap: float) -> Ints:
    """Links each dead end to the nearest node of another road, if one is within the gap."""
    distinct = np.unique(np.sort(edges, axis=1), axis=0)
    degrees = np.bincount(distinct.ravel(), minlength=len(nodes))
    ends = np.flatnonzero(degrees == 1)
    road_at = np.full(len(nodes) + 1, -1)  # the last is for "no node found"
    road_at[edges] = road_of[:, None]
    _, near = KDTree(nodes).query(nodes[ends], 8, distance_upper_bound=gap)
    is_other = (road_at[near] != road_at[ends, None]) & (road_at[near] >= 0)
    found = is_other.any(axis=1)
    nearest_other = is_other[found].argmax(axis=1)
    return np.column_stack([ends[found], near[found, nearest_other]])
