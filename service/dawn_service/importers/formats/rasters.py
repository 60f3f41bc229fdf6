"""ESRI ASCII grids, USGS ShakeMap grids and plain matrices."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import dropwhile, islice

import numpy as np
from pyproj import CRS

from dawn_service.domain.places.grid import Floats
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Raster
from dawn_service.importers.formats.reader import Format, Given
from dawn_service.importers.formats.xml_text import parse_xml
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import decimal_mark_of, number
from dawn_service.importers.tabular.rows import MAX_ROWS_ABOVE_HEADER, Row, is_number

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
IMAGINE = b"EHFA_HEADER_TAG"
ASCII_HEADER = re.compile(
    r"\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value)[ \t]+(\S+)",
    re.IGNORECASE,
)
_FIGURES = re.compile(r"[+-]?[\d.,\xa0]+([eE][+-]?\d+)?")
_TWO_NUMBERS = re.compile(r"\d+ [\d ]+")


def read_ascii_grid(name: str, text: str, crs: CRS | None) -> Raster:
    header, end = {}, 0
    while line := ASCII_HEADER.match(text, end):
        header[line[1].lower()], end = line[2], line.end()
    rows, cols = _size(header, "nrows", "ncols")
    keys = ("dx", "dy") if "dx" in header else ("cellsize", "cellsize")
    width, height = (_stated(header, key) for key in keys)
    west, south = (
        _stated(header, f"{axis}llcenter") - side / 2
        if f"{axis}llcenter" in header
        else _stated(header, f"{axis}llcorner")
        for axis, side in (("x", width), ("y", height))
    )
    if min(width, height) <= 0:
        raise DawnError("the cell size must be above 0")
    values = _numbers(text[end:], rows * cols).reshape(rows, cols)
    no_data = _numbers(header.get("nodata_value", "-9999"), 1)
    # Writers round the least 32-bit float one way in the header and another in the cells.
    values[np.isclose(values, no_data, rtol=1e-6, atol=0)] = np.nan
    return Raster(name, {"value": values}, (west, south + rows * height), (width, height), crs)


def _read_shakemap(given: Given) -> list[Raster]:
    _, elements = parse_xml(given.text)
    stated: dict[str, str] = {}
    places, data = {}, ""
    for element in elements:
        if element.tag == "grid_specification":
            stated = element.attrib
        elif element.tag == "grid_field":
            places[element.get("name", "").upper()] = int(_stated(element.attrib, "index")) - 1
        elif element.tag == "grid_data":
            data = element.text or ""
    rows, cols = _size(stated, "nlat", "nlon")
    has_fields = {"LON", "LAT"} < set(places)
    is_numbered = sorted(places.values()) == list(range(len(places)))
    if not (has_fields and is_numbered):
        raise DawnError("its grid_field list needs LON, LAT and a measure, numbered from 1")
    nodes = _numbers(data, rows * cols * len(places)).reshape(rows * cols, -1)
    west = _stated(stated, "lon_min")
    north = _stated(stated, "lat_max")
    width = (_stated(stated, "lon_max") - west) % 360 / max(cols - 1, 1)
    height = (north - _stated(stated, "lat_min")) / max(rows - 1, 1)
    if min(width, height) <= 0:
        raise DawnError("its grid_specification spans no area")
    eastward = (nodes[:, places.pop("LON")] - west + width / 2) % 360
    nodes = nodes[np.lexsort((eastward, -nodes[:, places.pop("LAT")]))]
    bands = {band: nodes[:, place].reshape(rows, cols) for band, place in places.items()}
    corner = (west - width / 2, north + height / 2)
    return [Raster(given.name, bands, corner, (width, height), WGS84)]


def read_matrix(name: str, readings: Iterable[Iterator[Row]]) -> Raster | None:
    """None unless numbers are all there is, below at most a title. An empty cell is 0."""
    for reading in readings:
        rows = list(islice(reading, MAX_ROWS_ABOVE_HEADER + 1))
        body = list(dropwhile(lambda row: not _is_numeric(row[1]), rows))
        width = max((len(cells) for _, cells in body), default=0)
        # Numbers under a header are a table whose position columns went unrecognised.
        above = rows[: -len(body)]
        has_header = any(len(cells) >= width for _, cells in above)
        if width < 2 or has_header:
            continue
        body += islice(reading, limits.MAX_FILE_CELLS // width)
        width = max(len(cells) for _, cells in body)
        limits.check_count(len(body) * width, limits.MAX_FILE_CELLS, "cells")
        return _without_numbering(name, _matrix(body, width), body[0][1][0])
    return None


def _is_numeric(cells: list[str]) -> bool:
    """Whether most cells are numbers, so that one stray word does not make a row a header."""
    filled = list(filter(None, cells))
    if any(_TWO_NUMBERS.fullmatch(cell) for cell in filled):  # split at the wrong separator
        return False
    return 2 * sum(bool(_FIGURES.fullmatch(cell)) for cell in filled) > len(filled)


def _without_numbering(name: str, values: Floats, corner: str) -> Raster:
    """pandas and spreadsheets number the rows and columns, and leave the corner empty."""
    top_row, left_column = values[0, 1:], values[1:, 0]
    if not corner and _counts_up(top_row) and _counts_up(left_column):
        note = "the first row and column only number the others, and are left out"
        return Raster(name, {"value": values[1:, 1:]}, notes=[note])
    doubt = "the first row counts up, but is read as values; remove it if it is a header"
    return Raster(name, {"value": values}, notes=[doubt] if _counts_up(values[0]) else [])


def _counts_up(values: Floats) -> bool:
    """Whether they are 0, 1, 2… or 1, 2, 3…"""
    if len(values) < 2 or values[0] not in (0, 1):
        return False
    return bool((np.diff(values) == 1).all())


def _matrix(rows: list[Row], width: int) -> Floats:
    values = np.zeros((len(rows), width))
    mark = decimal_mark_of(cell for _, cells in rows for cell in cells)
    for index, (line, cells) in enumerate(rows):
        with naming(f"line {line}"):
            for place, cell in enumerate(cells):
                if (value := number(cell or "0", mark)) is None:
                    raise DawnError(f"{cell[:40]!r} is not a number")
                values[index, place] = value
    return values


def _size(header: Mapping[str, str], *keys: str) -> tuple[int, int]:
    rows, cols = (int(_stated(header, key)) for key in keys)
    if min(rows, cols) < 1:
        raise DawnError(f"{' and '.join(keys)} must be at least 1")
    limits.check_count(rows * cols, limits.MAX_FILE_CELLS, "cells")
    return rows, cols


def _stated(header: Mapping[str, str], key: str) -> float:
    if not is_number(text := header.get(key, "").strip()):
        raise DawnError(f"its header has no number for {key}")
    return float(text.replace(",", "."))


def _numbers(text: str, count: int) -> Floats:
    if "," in text and "." in text:
        raise DawnError("its values have both commas and points; use no thousands separator")
    words = text.replace(",", ".").split(maxsplit=count)
    if len(words) != count:
        found = "more" if len(words) > count else f"{len(words):,}"
        raise DawnError(f"its header promises {count:,} values, but it has {found}")
    try:
        return np.array(words, dtype=float)
    except ValueError as error:
        raise DawnError(f"a value is not a number: {str(error).rpartition(': ')[2][:40]}") from None


ASCII_GRID = Format(
    (".asc",),
    lambda given: ASCII_HEADER.match(given.text),
    lambda given: [read_ascii_grid(given.name, given.text, given.sidecar_crs)],
    is_drawing=False,
)
SHAKEMAP = Format(
    (".xml",), lambda given: given.xml_root == "shakemap_grid", _read_shakemap, is_drawing=False
)
