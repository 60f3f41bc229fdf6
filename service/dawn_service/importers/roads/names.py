"""What each line of a layer of roads is called."""

import re

from dawn_service.domain.ground.features import MAX_ROAD_NAME, OTHER_NAME
from dawn_service.importers.formats.layers import Layer
from dawn_service.importers.roads.classes import UNSTATED
from dawn_service.importers.tabular.rows import titled

_STREET = "(street|str|st|road|rd)"
# The fullest first: beside FULLNAME, a column ST_NAME holds "Elm" without "Street".
_NAME_TITLES = (
    f"{_STREET}?(full|complete){_STREET}?(name?|nm)|{_STREET}(name?)?full|fullstreet",
    "name|names(primary)?",
    f"{_STREET}(name?|nm)1?|street|road|name(1|en)",
    "label|title|nom|nome|nombre|naam|navn|namn|nazwa|strasse(nname)?|straatnaam",
)
_NUMBER_TITLE = "ref|(road|route)(number|num|no)"
_PLACEHOLDER = re.compile(r"(unnamed|untitled)\b.*|no ?name|n/a|not applicable", re.IGNORECASE)
_QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""


def road_names(layer: Layer) -> list[str]:
    """A road with no name goes by its number, and one with neither has an empty name."""
    names = [""] * len(layer)
    for pattern in (*_NAME_TITLES, _NUMBER_TITLE):
        for title in titled(layer.columns, pattern):
            cells = layer.columns[title]
            read = {cell: _name_in(cell, pattern == _NUMBER_TITLE) for cell in set(cells)}
            names = [name or read[cell] for name, cell in zip(names, cells, strict=True)]
    return names


def _name_in(cell: str, may_be_number: bool) -> str:
    cell = cell[:2000]
    if cell.startswith("{"):  # Overture's names
        parts = map("".join, re.findall(rf"""["']primary["']: ?{_QUOTED}""", cell))
    elif cell.startswith("["):  # OSMnx writes a list where it merged ways
        parts = map("".join, re.findall(_QUOTED, cell))
    else:
        parts = map(str.strip, cell.split(";"))
    names = {
        "".join(filter(str.isprintable, part))
        for part in parts
        if part.casefold() not in UNSTATED
        and not _PLACEHOLDER.fullmatch(part)
        and (may_be_number or not part.isdigit())
    }
    return OTHER_NAME.join(sorted(names))[:MAX_ROAD_NAME]
