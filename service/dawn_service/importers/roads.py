"""The drivable roads of line layers."""

import re
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic_core import to_json

from dawn_service.domain.features import Roads
from dawn_service.domain.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers.formats.layers import Layer
from dawn_service.importers.formats.osm import ACCESS_TAGS
from dawn_service.importers.messages import listed

SURROUNDINGS_M = 10_000

ROAD_COLUMNS = ("highway", "fclass", "road_type", "mtfcc", "oneway", "one_way")

_NOT_DRIVABLE = re.compile(
    r"\b(foot(way|path)?|path|pedestrian|steps|cycleway|bridleway|corridor|elevator|platform|trail"
    r"|via_ferrata|proposed|planned|construction|abandoned|razed|disused|raceway|bus_guideway"
    r"|rail(way|road)?s?|tram(way)?|subway|ferry|runways?|s1(710|720|820|830))\b"
)
# OpenStreetMap's values, then Geofabrik's and Esri's. T alone is Geofabrik's "against the line".
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "y", "f", "ft"), 1),
    **dict.fromkeys(("-1", "reverse", "t", "tf"), -1),
    **dict.fromkeys(("no", "false", "0", "n", "b", "both", "reversible", "alternating"), 0),
}
_UNSTATED = ("", "none", "null", "nan", "unknown")


def drivable(layer: Layer) -> NDArray[np.bool_]:
    titles = ("highway", "fclass", "road_type", "mtfcc", "subtype", "obj_type", "info", "type")
    kinds = zip(*map(layer.column, titles), strict=True)
    access = zip(*map(layer.column, ACCESS_TAGS), strict=True)
    is_road = [not _NOT_DRIVABLE.search(" ".join(kind)) for kind in kinds]
    is_open = [next(filter(None, rules), "") != "no" for rules in access]
    is_line = [area != "yes" for area in layer.column("area")]
    grades = zip(layer.column("damage_gra"), layer.column("grading"), strict=True)
    is_standing = ["destroyed" not in " ".join(grade) for grade in grades]
    # In an export from OpenStreetMap, the lines that are not highways are streams and fences.
    highways = layer.column("highway")
    is_highway = np.array([bool(kind) for kind in highways]) | (not any(highways))
    return np.array(is_road & is_highway & is_open & is_line & is_standing, dtype=bool)


def directions(layer: Layer) -> NDArray[np.int64]:
    """1 along the line only, -1 against it only, 0 both ways."""
    found = []
    columns = map(layer.column, ("oneway", "one_way", "highway", "junction"))
    for oneway, one_way, highway, junction in zip(*columns, strict=True):
        # OSMnx writes a list where it merged ways.
        stated = {word.strip(" '\"") for word in re.split("[,;]", (oneway or one_way).strip("[]"))}
        stated.difference_update(_UNSTATED)
        if unknown := stated - _DIRECTIONS.keys():
            raise DawnError(f"the one-way value {listed(unknown)} is not yes, no or -1")
        implied = highway == "motorway" or junction in ("roundabout", "circular")
        found.append(max((_DIRECTIONS[word] for word in stated), key=abs, default=int(implied)))
    return np.array(found)


def roads_around(grid: Grid, layers: Sequence[Layer]) -> Roads:
    """Roads are kept or left out whole, so every junction keeps its exact point."""
    kept = np.concatenate([drivable(layer) for layer in layers])
    shapes = np.concatenate([layer.shapes for layer in layers])[kept]
    lines, owners = shapely.get_parts(shapes, return_index=True)
    direction = np.concatenate([directions(layer) for layer in layers])[kept][owners]
    lines = np.where(direction < 0, shapely.reverse(lines), lines)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    reach = grid.middle - grid.origin + SURROUNDINGS_M / grid.square_m
    offsets = np.abs(grid.to_units(points[:, 1], points[:, 0]) - grid.middle)
    near = np.unique(line_of[(offsets <= reach).all(axis=1)])
    if not near.size:
        raise DawnError(f"no drivable road is within {SURROUNDINGS_M // 1000} km of the incident")
    starts = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(lines[near]))])
    return Roads(
        shapely.get_coordinates(lines[near]), starts.astype(np.int64), direction[near] != 0
    )


def roads_geojson(roads: Roads) -> bytes:
    lines = np.split(roads.points, roads.starts[1:-1])
    features = [
        {
            "type": "Feature",
            "properties": {"one_way": one_way},
            "geometry": {"type": "LineString", "coordinates": line.tolist()},
        }
        for line, one_way in zip(lines, roads.one_way.tolist(), strict=True)
    ]
    return to_json({"type": "FeatureCollection", "features": features})
