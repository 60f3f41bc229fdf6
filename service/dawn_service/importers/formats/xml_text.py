"""XML without entities, and with names stripped of their namespace and case."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from dawn_service.errors import DawnError

# ArcGIS writes this into KML without declaring its prefix.
_SCHEMA_LOCATION = re.compile(r'xsi:schemaLocation="[^"<]*"')


def parse_xml(text: str) -> tuple[Element, Iterator[Element]]:
    """The root at once, and each element as it ends. The root is whole after the last."""
    events = _events(_SCHEMA_LOCATION.sub("", text))
    _, root = next(events)
    return root, (element for event, element in events if event == "end")


def _events(text: str) -> Iterator[tuple[str, Element]]:
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2].lower()
            yield event, element
    except DefusedXmlException:
        raise DawnError("the XML declares entities, which are not allowed") from None
    except ParseError as error:
        raise DawnError(f"not valid XML: {error}") from None
