"""Vehicles' waypoints and routes as GPX and KML."""

from collections.abc import Mapping
from functools import partial
from html import escape
from xml.etree.ElementTree import SubElement

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.incidents.exercise import marked
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.wording import sentences
from dawn_service.exporters.xml_files import add, document, gpx_root, kml_root


def gpx(incident: Incident, orders: Mapping[str, Order], ranges_m: Mapping[str, float]) -> bytes:
    named = partial(marked, is_exercise=incident.exercise)
    root = gpx_root()
    add(SubElement(root, "metadata"), name=named(incident.settings.name))
    for vehicle, order in orders.items():
        point = SubElement(root, "wpt", lat=f"{order.lat:.8f}", lon=f"{order.lon:.8f}")
        add(point, name=named(vehicle), desc=_description(order, ranges_m[vehicle]))
    for vehicle, order in orders.items():  # the schema wants every waypoint before any route
        if order.route:
            route = add(SubElement(root, "rte"), name=named(vehicle))
            for place in order.route:
                SubElement(route, "rtept", lat=f"{place.lat:.8f}", lon=f"{place.lon:.8f}")
    return document(root)


def kml(incident: Incident, orders: Mapping[str, Order], ranges_m: Mapping[str, float]) -> bytes:
    named = partial(marked, is_exercise=incident.exercise)
    root = kml_root()
    folder = add(SubElement(root, "Document"), name=named(incident.settings.name))
    for vehicle, order in orders.items():
        mark = add(
            SubElement(folder, "Placemark"),
            name=named(vehicle),
            description=escape(_description(order, ranges_m[vehicle])),  # viewers read it as HTML
        )
        add(SubElement(mark, "Point"), coordinates=f"{order.lon:.8f},{order.lat:.8f}")
        if order.route:
            mark = add(SubElement(folder, "Placemark"), name=named(f"Route of {vehicle}"))
            line = " ".join(f"{place.lon:.8f},{place.lat:.8f}" for place in order.route)
            add(SubElement(mark, "LineString"), tessellate="1", coordinates=line)
    return document(root)


def _description(order: Order, range_m: float) -> str:
    return sentences(
        f"{order.usng}. Park within {order.tolerance_m:g} m. Squares: {len(order.squares)}."
        f" Radio range: {range_m:g} m.",
        order.why,
    )
