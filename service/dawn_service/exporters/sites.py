"""Sites that were chosen ahead, as GeoJSON, KML and GPX. GPX has no polygons, so no footprints."""

from collections.abc import Callable
from functools import partial
from html import escape
from xml.etree.ElementTree import Element, SubElement

from pydantic_core import to_json

from dawn_service.domain.incidents.exercise import marked
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.siting_ahead.answers import ChosenSite, SitingAnswer, Zone
from dawn_service.domain.wording import sentences
from dawn_service.exporters import geojson
from dawn_service.exporters.xml_files import add, document, gpx_root, kml_root

_FOOTPRINT, _DARK, _LINK = "#1f78b4", "#3b0a45", "#e66100"
_OPACITY = 0.35


def as_geojson(incident: Incident, answer: SitingAnswer) -> bytes:
    """`title` and the colours are simplestyle's properties, which map programs draw."""
    shapes = []
    for site in answer.sites:
        facts = site.model_dump(exclude={"lat", "lon", "footprint", "link", "text"})
        facts |= {"links_to": site.link and site.link.name, "description": _description(site)}
        point = [site.lon, site.lat]
        shapes.append(geojson.feature("Point", point, {"kind": "site", "title": site.name} | facts))
        if site.link:
            line = [point, [site.link.lon, site.link.lat]]
            facts = {"kind": "link", "title": f"Link of {site.name}", "stroke": _LINK}
            shapes.append(geojson.feature("LineString", line, facts))
    for kind, title, zone, colour in _zones(answer):
        facts = {"kind": kind, "title": title, "fill": colour, "fill-opacity": _OPACITY}
        facts |= {"stroke": colour, "stroke-width": 1}
        shapes.append(geojson.feature("MultiPolygon", zone.coordinates, facts))
    about = answer.model_dump(include={"covered_share", "curve", "assumptions"})
    return to_json(geojson.collection(geojson.marked(shapes, incident.exercise)) | about)


def as_kml(incident: Incident, answer: SitingAnswer) -> bytes:
    named, root = partial(marked, is_exercise=incident.exercise), kml_root()
    # Viewers read a description as HTML.
    about = escape(sentences(answer.text, *answer.assumptions))
    folder = add(
        SubElement(root, "Document"), name=named(incident.settings.name), description=about
    )
    for site in answer.sites:
        here, said = f"{site.lon:.8f},{site.lat:.8f}", escape(_description(site))
        mark = add(SubElement(folder, "Placemark"), name=named(site.name), description=said)
        add(SubElement(mark, "Point"), coordinates=here)
        if site.link:
            mark = add(SubElement(folder, "Placemark"), name=named(f"Link of {site.name}"))
            line = f"{here} {site.link.lon:.8f},{site.link.lat:.8f}"
            add(SubElement(mark, "LineString"), tessellate="1", coordinates=line)
    for _, title, zone, colour in _zones(answer):
        _draw(add(SubElement(folder, "Placemark"), name=named(title)), zone, colour)
    return document(root)


def as_gpx(incident: Incident, answer: SitingAnswer) -> bytes:
    named, root = partial(marked, is_exercise=incident.exercise), gpx_root()
    about = sentences(answer.text, *answer.assumptions)
    add(SubElement(root, "metadata"), name=named(incident.settings.name), desc=about)
    for site in answer.sites:
        point = SubElement(root, "wpt", lat=f"{site.lat:.8f}", lon=f"{site.lon:.8f}")
        if site.height_m is not None:
            add(point, ele=f"{site.height_m:.1f}")
        add(point, name=named(site.name), desc=_description(site))
    return document(root)


FORMATS: dict[str, Callable[[Incident, SitingAnswer], bytes]] = {
    "geojson": as_geojson,
    "kml": as_kml,
    "gpx": as_gpx,
}


def _description(site: ChosenSite) -> str:
    return f"{site.usng}. {site.text}"


def _zones(answer: SitingAnswer) -> list[tuple[str, str, Zone, str]]:
    """The kind, title, shape and colour of each that is not empty."""
    zones = [("footprint", f"Reach of {s.name}", s.footprint, _FOOTPRINT) for s in answer.sites]
    zones.append(("dark", "Dark", answer.overlap.none.zone, _DARK))
    return [each for each in zones if each[2].coordinates]


def _draw(mark: Element, zone: Zone, colour: str) -> None:
    red, green, blue = colour[1:3], colour[3:5], colour[5:]
    style = SubElement(SubElement(mark, "Style"), "PolyStyle")
    add(style, color=f"{round(255 * _OPACITY):02x}{blue}{green}{red}", outline="0")
    parts = SubElement(mark, "MultiGeometry")
    for rings in zone.coordinates:
        polygon = SubElement(parts, "Polygon")
        for number, ring in enumerate(rings):
            boundary = SubElement(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
            corners = " ".join(f"{lon:.6f},{lat:.6f}" for lon, lat in ring)
            add(SubElement(boundary, "LinearRing"), coordinates=corners)
