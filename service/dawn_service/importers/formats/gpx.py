"""GPX: waypoints as points, and routes and tracks as lines."""

from typing import Any
from xml.etree.ElementTree import Element

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers
from dawn_service.importers.formats.reader import Format, Given
from dawn_service.importers.formats.xml_text import parse_xml

# The rest, such as height, time and the quality of the fix, says nothing of the place.
_WORDS = ("name", "desc", "cmt", "type", "sym")


def _read(given: Given) -> list[Layer]:
    _, elements = parse_xml(given.text)
    shapes: list[Any] = []
    records = []
    path: list[tuple[float, float]] = []
    segments = []
    for element in elements:
        tag = element.tag
        if tag in ("trkpt", "rtept"):
            path.append(_position(element))
            element.clear()
        elif tag in ("trkseg", "rte", "trk"):
            # Segments stay apart: between them the receiver was off.
            segments += [path] if len(path) > 1 else []
            path = []
        if tag == "wpt":
            shapes.append(shapely.Point(_position(element)))
        elif tag in ("rte", "trk"):
            shapes.append(shapely.MultiLineString(segments))
            segments = []
        else:
            continue
        records.append(_attributes(element))
        limits.check_count(len(records), limits.MAX_FEATURES, "features")
        element.clear()
    return make_layers(given.name, shapes, columns_of(records), WGS84)


def _attributes(element: Element) -> dict[str, str]:
    """GIS programs write a feature's other columns as extensions."""
    fields = [*element.iterfind("extensions/*"), *(part for part in element if part.tag in _WORDS)]
    return {field.tag: field.text for field in fields if field.text and field.text.strip()}


def _position(point: Element) -> tuple[float, float]:
    lon, lat = (point.get(key, "") for key in ("lon", "lat"))
    try:
        return float(lon.replace(",", ".")), float(lat.replace(",", "."))
    except ValueError:
        raise DawnError(f"a <{point.tag}> has lat {lat[:20]!r} and lon {lon[:20]!r}") from None


FORMAT = Format((".gpx",), lambda given: given.xml_root == "gpx", _read)
