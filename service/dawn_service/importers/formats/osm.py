"""The highways of OpenStreetMap XML. GDAL is not given it: it picks an XML driver by a search
for words, which a comment can satisfy."""

from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers

# Of these, the first that a road has says who may drive on it.
ACCESS_TAGS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")
OSM_TAGS = ("highway", "oneway", "junction", "area", *ACCESS_TAGS)


def read_osm(name: str, elements: Iterator[Element]) -> list[Layer]:
    nodes: dict[str | None, tuple[float, float]] = {}
    ways, records = [], []
    for element in elements:
        if element.tag in ("node", "nd") and "lat" in element.attrib:
            nodes[element.get("id") or element.get("ref")] = _position(element)
        elif element.tag == "way" and element.get("action") != "delete":
            tags = {tag.get("k"): tag.get("v") for tag in element.iter("tag")}
            if "highway" in tags:
                ways.append([node.get("ref") for node in element.iter("nd")])
                records.append({key: tags[key] for key in OSM_TAGS if key in tags})
        if element.tag in ("node", "way", "relation"):
            element.clear()
    shapes = []
    for way in ways:
        # An extract may lack nodes in mid-way; a line across the gap would be no road.
        runs = [[nodes[n] for n in run] for known, run in groupby(way, nodes.__contains__) if known]
        shapes.append(shapely.MultiLineString([run for run in runs if len(run) > 1]))
    return make_layers(name, shapes, columns_of(records), WGS84)


def _position(node: Element) -> tuple[float, float]:
    try:
        return float(node.get("lon", "")), float(node.get("lat", ""))
    except ValueError:
        raise DawnError(f"node {node.get('id', '')[:20]} has no numeric lat and lon") from None
