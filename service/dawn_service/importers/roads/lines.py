"""The drivable roads of line layers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic_core import to_json

from dawn_service.domain.ground.features import Roads
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers.formats.layers import Layer
from dawn_service.importers.formats.osm import ACCESS_TAGS, OSM_TAGS
from dawn_service.importers.messages import listed
from dawn_service.importers.roads.classes import UNSTATED, Verdict, is_labelled_as_roads, verdicts
from dawn_service.importers.roads.names import road_names
from dawn_service.importers.roads.overture import open_headings
from dawn_service.importers.selection import subset
from dawn_service.importers.tabular.rows import titled

SURROUNDINGS_M = 10_000

# OpenStreetMap's values, then Geofabrik's and Esri's. T alone is Geofabrik's "against the line".
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "y", "f", "ft"), 1),
    **dict.fromkeys(("-1", "reverse", "t", "tf"), -1),
    **dict.fromkeys(("no", "false", "0", "n", "b", "both", "reversible", "alternating"), 0),
}
_TAG = re.compile(r'"(\w+)"=>"([^"]*)"')
_OVERTURE_RULES = "access_restrictions"
_SHAPEFILE_TITLE = 10  # letters


def drivable(layer: Layer, is_given: bool = False, is_insisted: bool = False) -> Layer:
    """The lines of a layer of roads that a vehicle can use.

    Lines of no known class are roads if the layer `is_given` as roads, or is labelled so. If the
    user insists on a layer in which nothing is a road, all of it is taken.
    """
    found = verdicts(layer)
    is_road = found == Verdict.ROAD
    if is_given or is_insisted or not is_road.any() or is_labelled_as_roads(layer):
        is_road |= found == Verdict.UNKNOWN
    if is_insisted and not is_road.any():
        return layer
    layer = _with_tags(layer)
    access = zip(*(_cells(layer, tag) for tag in ACCESS_TAGS), strict=True)
    is_open = [next(filter(None, rules), "") != "no" for rules in access]
    has_heading = [bool(open_headings(rules)) for rules in _cells(layer, _OVERTURE_RULES)]
    is_line = [area != "yes" for area in layer.column("area")]
    grades = zip(*map(layer.column, ("damage_gra", "damage_grade", "grading")), strict=True)
    is_standing = ["destroyed" not in " ".join(grade) for grade in grades]
    return subset(layer, is_road & is_open & has_heading & is_line & is_standing)


def _with_tags(layer: Layer) -> Layer:
    """GDAL writes most of OpenStreetMap's tags into the one column `other_tags`."""
    packed = [layer.columns[title] for title in titled(layer.columns, "othertags")]
    if not packed:
        return layer
    tags = [dict(_TAG.findall(cell)) for cell in packed[0]]
    missing = [tag for tag in OSM_TAGS if not any(layer.column(tag))]
    unpacked = {tag: [each.get(tag, "") for each in tags] for tag in missing}
    kept = {
        title: cells for title, cells in layer.columns.items() if title.casefold() not in missing
    }
    return replace(layer, columns=kept | unpacked)


def _cells(layer: Layer, title: str) -> list[str]:
    cells = layer.column(title)
    cells = cells if any(cells) else layer.column(title[:_SHAPEFILE_TITLE])
    return ["" if cell in UNSTATED else cell for cell in cells]


def directions(layer: Layer) -> NDArray[np.int64]:
    """1 along the line only, -1 against it only, 0 both ways."""
    found = []
    columns = [layer.column(title) for title in ("oneway", "one_way", "highway", "junction")]
    columns.append(_cells(layer, _OVERTURE_RULES))
    for oneway, one_way, highway, junction, rules in zip(*columns, strict=True):
        # OSMnx writes a list where it merged ways.
        stated = {word.strip(" '\"") for word in re.split("[,;]", (oneway or one_way).strip("[]"))}
        stated.difference_update(UNSTATED)
        if unknown := stated - _DIRECTIONS.keys():
            raise DawnError(f"the one-way value {listed(unknown)} is not yes, no or -1")
        implied = highway == "motorway" or junction in ("roundabout", "circular")
        headings = open_headings(rules)
        usual = ("forward" in headings) - ("backward" in headings) if rules else int(implied)
        found.append(max((_DIRECTIONS[word] for word in stated), key=abs, default=usual))
    return np.array(found, dtype=np.int64)


def roads_around(grid: Grid, layers: Sequence[Layer]) -> Roads:
    """Of `drivable` layers. A road is kept or left out whole, so junctions keep their points."""
    shapes = np.concatenate([layer.shapes for layer in layers])
    lines, owners = shapely.get_parts(shapes, return_index=True)
    direction = np.concatenate([directions(layer) for layer in layers])[owners]
    lines = np.where(direction < 0, shapely.reverse(lines), lines)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    reach = grid.middle - grid.origin + SURROUNDINGS_M / grid.square_m
    offsets = np.abs(grid.to_units(points[:, 1], points[:, 0]) - grid.middle)
    near = np.unique(line_of[(offsets <= reach).all(axis=1)])
    if not near.size:
        raise DawnError(f"no drivable road is within {SURROUNDINGS_M // 1000} km of the incident")
    starts = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(lines[near]))])
    every_name = [name for layer in layers for name in road_names(layer)]
    names = tuple(every_name[owner] for owner in owners[near])
    return Roads(
        shapely.get_coordinates(lines[near]),
        starts.astype(np.int64),
        direction[near] != 0,
        names=names if any(names) else (),
    )


def roads_geojson(roads: Roads) -> bytes:
    lines = np.split(roads.points, roads.starts[1:-1])
    features = [
        {
            "type": "Feature",
            "properties": {"one_way": one_way} | ({"name": name} if name else {}),
            "geometry": {"type": "LineString", "coordinates": line.tolist()},
        }
        for line, one_way, name in zip_longest(lines, roads.one_way.tolist(), roads.names)
    ]
    return to_json({"type": "FeatureCollection", "features": features})
