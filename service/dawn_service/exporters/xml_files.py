"""What the writers of GPX and KML share."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring


def gpx_root() -> Element:
    return Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="DAWN")


def kml_root() -> Element:
    return Element("kml", xmlns="http://www.opengis.net/kml/2.2")


def add(parent: Element, **children: str) -> Element:
    for tag, text in children.items():
        SubElement(parent, tag).text = text
    return parent


def document(root: Element) -> bytes:
    indent(root)
    written: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return written
