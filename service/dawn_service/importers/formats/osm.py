"""The highways of OpenStreetMap. GDAL is given only PBF: it picks an XML driver by a search
for words, which a comment can satisfy."""

import re
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Layer, Shapes, columns_of, make_layers
from dawn_service.importers.formats.reader import Format, Given
from dawn_service.importers.formats.xml_text import parse_xml

# Of these, the first that a road has says who may drive on it.
ACCESS_TAGS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")
OSM_TAGS = ("highway", "oneway", "junction", "area", "name", "ref", *ACCESS_TAGS)

_PBF = re.compile(rb"\0\0\0.\n\tOSMHeader", re.DOTALL)
_OTHER_TAG = re.compile(rf'"({"|".join(OSM_TAGS)})"=>"([^"]*)"')


def _read_pbf(given: Given) -> list[Layer]:
    try:
        shapes, columns = _highways(given.data, USE_CUSTOM_INDEXING="YES")
    except DawnError as error:
        # GDAL's fast index needs ids that rise from 0. An editor gives new nodes negative ones.
        if "USE_CUSTOM_INDEXING" not in str(error):
            raise
        shapes, columns = _highways(given.data, USE_CUSTOM_INDEXING="NO")
    records = [
        dict(_OTHER_TAG.findall(others or ""), highway=highway, name=name)
        for highway, name, others in zip(
            columns["highway"], columns["name"], columns["other_tags"], strict=True
        )
    ]
    return make_layers(given.name, shapes, columns_of(records), WGS84)


def _highways(pbf: bytes, **options: str) -> tuple[Shapes, dict[str, Any]]:
    with gdal.alone({"data.pbf": pbf}) as folder:
        return gdal.read(folder / "data.pbf", layer="lines", where="highway IS NOT NULL", **options)


def _read_xml(given: Given) -> list[Layer]:
    _, elements = parse_xml(given.text)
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
    return make_layers(given.name, shapes, columns_of(records), WGS84)


def _position(node: Element) -> tuple[float, float]:
    try:
        return float(node.get("lon", "")), float(node.get("lat", ""))
    except ValueError:
        raise DawnError(f"node {node.get('id', '')[:20]} has no numeric lat and lon") from None


PBF = Format((".pbf",), lambda given: _PBF.match(given.data), _read_pbf)
XML = Format((".osm",), lambda given: given.xml_root == "osm", _read_xml)
