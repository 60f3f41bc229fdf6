"""A table with a position in each row."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers.formats.crs import to_degrees
from dawn_service.importers.formats.layers import Layer, Shapes, make_layers
from dawn_service.importers.formats.reader import NoRows
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate
from dawn_service.importers.tabular.rows import Row, titled
from dawn_service.importers.tabular.sheets import LATITUDE, LONGITUDE, Sheet, find_sheet

_X = "(point)?x(coord|coordinate)?|(utm)?easting"
_Y = "(point)?y(coord|coordinate)?|(utm)?northing"
_WKT = "wkt|geometry|(the)?geom"
_POSITION = "|".join((LATITUDE, LONGITUDE, _X, _Y, _WKT))
_MAX_NESTING = 20  # GEOS recurses, and would run out of stack


def read_points(
    name: str, readings: Iterable[Iterator[Row]], crs: CRS | None
) -> list[Layer] | None:
    """None if no header names a position."""
    sheet = find_sheet(readings, _is_header)
    if sheet is None:
        return None
    if not sheet.lines:
        raise NoRows("it has a header, but no rows")
    x, y = sheet.title(LONGITUDE, _X), sheet.title(LATITUDE, _Y)
    positions = titled(sheet.columns, _POSITION)
    others = {title: cells for title, cells in sheet.columns.items() if title not in positions}
    if x is None or y is None:
        return make_layers(
            name, _shapes(sheet, sheet.columns[sheet.title(_WKT) or ""]), others, crs
        )
    if titled([y], LATITUDE) and crs and crs.is_projected:
        crs = None  # it was meant for another file
    mark = "," if any("," in cell for cell in sheet.columns[x]) else "."
    return make_layers(name, _points(sheet, x, y, crs), others, crs, mark)


def _is_header(cells: list[str]) -> bool:
    pair = titled(cells, f"{LONGITUDE}|{_X}") and titled(cells, f"{LATITUDE}|{_Y}")
    return bool(pair or (len(cells) > 1 and titled(cells, _WKT)))


def _points(sheet: Sheet, x_title: str, y_title: str, crs: CRS | None) -> Shapes:
    positions = np.full((len(sheet.lines), 2), np.nan)
    for index, (x, y) in enumerate(
        zip(sheet.columns[x_title], sheet.columns[y_title], strict=True)
    ):
        try:
            if x or y:
                positions[index] = coordinate(x, "EW"), coordinate(y, "NS")
        except DawnError as error:
            raise DawnError(f"line {sheet.lines[index]}: {error}") from None
    if crs is None:
        for index in np.flatnonzero((np.abs(positions) > (360, 90)).any(axis=1)).tolist():
            with naming(f"line {sheet.lines[index]}"):
                to_degrees(positions[[index]], None)
    points = np.asarray(shapely.points(positions))
    points[np.isnan(positions[:, 0])] = None
    return points


def _shapes(sheet: Sheet, cells: list[str]) -> Shapes:
    if any(cell.upper().count("COLLECTION") > _MAX_NESTING for cell in cells):
        raise DawnError("its WKT is nested too deeply")
    try:
        shapes = shapely.from_wkt(np.array(cells, dtype=object), on_invalid="fix")
    except NotImplementedError:
        raise DawnError("its WKT has curves; save it with straight segments") from None
    for line, cell, shape in zip(sheet.lines, cells, shapes, strict=True):
        if cell and shape is None:
            raise DawnError(f"line {line}: {cell[:40]!r} is not WKT")
    return shapes
