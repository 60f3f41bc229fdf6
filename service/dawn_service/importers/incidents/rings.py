"""The area inside lines: a perimeter that was walked with a GPS, or drawn in arcs."""

from dataclasses import replace

import numpy as np
import shapely

from dawn_service.importers.formats.layers import Layer, Shapes, outlines_in_degrees

_MAX_GAP_DEGREES = 0.002  # about 200 m
_MAX_GAP_SHARE = 0.05  # of the lines' extent
_MIN_CLOSED_SHARE = 0.9  # of their length
_ROUNDS = 8


def filled(layer: Layer, *, any_gap: bool = False) -> Layer | None:
    """None unless nearly all of the lines close into rings, once small gaps are bridged."""
    lines = _merged(layer.shapes)
    if not lines.size:
        return None
    west, south, east, north = shapely.total_bounds(lines)
    across = float(np.hypot(east - west, north - south))
    gap = across if any_gap else min(_MAX_GAP_DEGREES, _MAX_GAP_SHARE * across)
    bridges = _bridges(lines, gap)
    lines = _merged(np.concatenate([lines, bridges]))
    rings = lines[shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)]
    if shapely.length(rings).sum() < _MIN_CLOSED_SHARE * shapely.length(lines).sum():
        return None
    areas = outlines_in_degrees(np.array([shapely.Polygon(ring.coords) for ring in rings]), None)
    areas = areas[shapely.area(areas) > 0]
    # The two sides of a divided road have near ends too, but are no wider apart in between.
    widest = max(shapely.length(bridges), default=0)
    if not any_gap and shapely.area(areas).sum() < widest * shapely.length(rings).sum():
        return None
    return replace(layer, kind="polygons", shapes=areas, columns={}) if areas.size else None


def _merged(lines: Shapes) -> Shapes:
    """A ring is kept apart, since merging would open it where it touches another."""
    parts = shapely.get_parts(lines)
    parts = parts[shapely.length(parts) > 0]
    is_ring = shapely.is_closed(parts)
    if is_ring.all():
        return parts
    joined = shapely.line_merge(shapely.multilinestrings(parts[~is_ring]))
    return np.concatenate([parts[is_ring], shapely.get_parts(joined)])


def _bridges(lines: Shapes, gap: float) -> Shapes:
    """Joins the loose ends that are each other's nearest."""
    tips = shapely.get_coordinates(shapely.boundary(lines))
    ends, counts = np.unique(tips, axis=0, return_counts=True)
    ends, bridges = ends[counts == 1], []
    for _ in range(_ROUNDS):
        if len(ends) < 2:
            break
        points = np.asarray(shapely.points(ends))
        start, nearest = shapely.STRtree(points).query_nearest(
            points, max_distance=gap, exclusive=True, all_matches=False
        )
        partner = np.full(len(ends), -1)
        partner[start] = nearest
        pairs = np.column_stack([start, nearest])[(partner[nearest] == start) & (start < nearest)]
        if not pairs.size:
            break
        bridges += [shapely.LineString(pair) for pair in ends[pairs]]
        ends = np.delete(ends, pairs.ravel(), axis=0)
    return np.array(bridges, dtype=object)
