"""Vehicles' waypoints and routes as GPX and KML."""

from collections.abc import Mapping
from functools import partial
from html import escape
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.incidents.exercise import marked
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.wording import sentences


def gpx(incident: Incident, orders: Mapping[str, Order], ranges_m: Mapping[str, float]) -> bytes:
    named = partial(marked, is_exercise=incident.exercise)
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="DAWN")
    _add(SubElement(root, "metadata"), name=named(incident.settings.name))
    for vehicle, order in orders.items():
        point = SubElement(root, "wpt", lat=f"{order.lat:.8f}", lon=f"{order.lon:.8f}")
        _add(point, name=named(vehicle), desc=_description(order, ranges_m[vehicle]))
    for vehicle, order in orders.items():  # the schema wants every waypoint before any route
        if order.route:
            route = _add(SubElement(root, "rte"), name=named(vehicle))
            for place in order.route:
                SubElement(route, "rtept", lat=f"{place.lat:.8f}", lon=f"{place.lon:.8f}")
    return _document(root)


def kml(incident: Incident, orders: Mapping[str, Order], ranges_m: Mapping[str, float]) -> bytes:
    named = partial(marked, is_exercise=incident.exercise)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(SubElement(root, "Document"), name=named(incident.settings.name))
    for vehicle, order in orders.items():
        mark = _add(
            SubElement(document, "Placemark"),
            name=named(vehicle),
            description=escape(_description(order, ranges_m[vehicle])),  # viewers read it as HTML
        )
        _add(SubElement(mark, "Point"), coordinates=f"{order.lon:.8f},{order.lat:.8f}")
        if order.route:
            mark = _add(SubElement(document, "Placemark"), name=named(f"Route of {vehicle}"))
            line = " ".join(f"{place.lon:.8f},{place.lat:.8f}" for place in order.route)
            _add(SubElement(mark, "LineString"), tessellate="1", coordinates=line)
    return _document(root)


def _description(order: Order, range_m: float) -> str:
    return sentences(
        f"{order.usng}. Park within {order.tolerance_m:g} m. Squares: {len(order.squares)}."
        f" Radio range: {range_m:g} m.",
        order.why,
    )


def _add(parent: Element, **children: str) -> Element:
    for tag, text in children.items():
        SubElement(parent, tag).text = text
    return parent


def _document(root: Element) -> bytes:
    indent(root)
    document: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return document
