"""KML placemarks, a layer for each folder. Links are never followed."""

import html
import re
from collections import defaultdict
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.damage_scales import default_weight
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers
from dawn_service.importers.formats.reader import Format, Found, Given, attempt
from dawn_service.importers.formats.xml_text import parse_xml

# ArcGIS writes a feature's attributes as a table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.IGNORECASE)

_Folders = dict[str, list[tuple[Element, dict[str, str]]]]


def _read(given: Given) -> Found:
    _, elements = parse_xml(given.text)
    folders: _Folders = defaultdict(list)
    has_links = False
    for parent in elements:
        has_links |= parent.tag == "networklink"
        for placemark in parent.findall("placemark"):
            folder = parent.findtext("name", "").strip() if parent.tag == "folder" else ""
            folders[folder].append((placemark, _attributes(placemark)))
    for folder in _class_folders(folders):
        folders[""] += [(mark, found | {"folder": folder}) for mark, found in folders.pop(folder)]
    if has_links and not folders:
        raise DawnError("it only links to other KML, which is not fetched; import that instead")
    for folder, found in folders.items():
        name = f"{given.name}/{folder}" if folder else given.name
        if len(folders) == 1:
            yield from _layers(name, found)
        else:
            yield from attempt(name, partial(_layers, name, found))


def _layers(name: str, found: list[tuple[Element, dict[str, str]]]) -> list[Layer]:
    shapes = [_shape(placemark) for placemark, _ in found]
    return make_layers(name, shapes, columns_of([attributes for _, attributes in found]), WGS84)


def _class_folders(folders: _Folders) -> list[str]:
    """Beside folders named for damage classes, another folder of points is an unknown class."""
    if all(default_weight(folder) is None for folder in folders):
        return []
    return [
        folder
        for folder, found in folders.items()
        if default_weight(folder) is not None
        or (folder and all(_is_point(placemark) for placemark, _ in found))
    ]


def _is_point(placemark: Element) -> bool:
    shapes = ("point", "linestring", "linearring")
    return [part.tag for part in placemark.iter() if part.tag in shapes] == ["point"]


def _attributes(placemark: Element) -> dict[str, str]:
    description = placemark.findtext("description", "")
    rows = _TABLE_ROW.findall(description)
    found = {html.unescape(title): html.unescape(cell) for title, cell in rows}
    found = {"name": placemark.findtext("name", "")} | (found or {"description": description})
    found |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("data")}
    return found | {data.get("name", ""): data.text or "" for data in placemark.iter("simpledata")}


def _shape(placemark: Element) -> Any:
    try:
        parts: list[Any] = [shapely.Point(_path(point)) for point in placemark.iter("point")]
        parts += [shapely.LineString(_path(line)) for line in placemark.iter("linestring")]
        parts += [shapely.Polygon(_path(ring)) for ring in placemark.findall("linearring")]
        for polygon in placemark.iter("polygon"):
            (outer,) = polygon.findall("outerboundaryis/linearring")
            holes = [_path(ring) for ring in polygon.findall("innerboundaryis/linearring")]
            parts.append(shapely.Polygon(_path(outer), holes))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        name = placemark.findtext("name", "")[:40]
        raise DawnError(f"the placemark {name!r} has ill-formed coordinates") from None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _path(element: Element) -> list[tuple[float, float]]:
    text = ",".join(part.strip() for part in element.findtext("coordinates", "").split(","))
    positions = [position.rstrip(",").split(",") for position in text.split()]
    if any(len(position) > 3 for position in positions):
        raise ValueError
    return [(float(position[0]), float(position[1])) for position in positions]


FORMAT = Format((".kml",), lambda given: given.xml_root in ("kml", "document", "folder"), _read)
