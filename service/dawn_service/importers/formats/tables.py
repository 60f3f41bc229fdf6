"""CSV and workbooks, which hold either a position in each row or a matrix."""

from dataclasses import replace
from functools import partial

from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.formats.points import read_points
from dawn_service.importers.formats.rasters import read_matrix
from dawn_service.importers.formats.reader import (
    Format,
    Found,
    Given,
    NoRows,
    NotAMap,
    Unread,
    attempt,
)
from dawn_service.importers.tabular.rows import MAX_ROWS_ABOVE_HEADER, Row, csv_readings, is_number
from dawn_service.importers.tabular.sheets import workbook_rows

_NO_POSITIONS = "no header with the columns lat and lon, x and y, or wkt"


def _read_csv(given: Given) -> Found:
    if (layers := read_points(given.name, csv_readings(given.text), given.crs)) is not None:
        return layers
    if matrix := read_matrix(given.name, csv_readings(given.text)):
        return [matrix]
    first_line = given.text.strip().partition("\n")[0]
    raise NotAMap(f"{_NO_POSITIONS}; it begins {first_line[:80]!r}")


def _read_workbook(given: Given) -> Found:
    sheets = workbook_rows(given.data)
    found = [
        one
        for name, rows in sheets.items()
        for one in attempt(name, partial(_points, name, rows, given))
    ]
    empty = [one for one in found if isinstance(one, Unread) and isinstance(one.fault, NoRows)]
    # An empty form beside a filled one is no fault. With none filled, it is the one to name.
    if all(isinstance(one, Unread) for one in found):
        main = [one for one in found if _rows_of_numbers(sheets[one.name])]
        found = main or [*empty] or found
    else:
        found = [one for one in found if one not in empty]
    if found:
        most_read = max((len(one) for one in found if not isinstance(one, Unread)), default=0)
        return [
            replace(one, is_main=_rows_of_numbers(sheets[one.name]) > most_read)
            if isinstance(one, Unread)
            else one
            for one in found
        ]
    found = [
        one for name, rows in sheets.items() for one in attempt(name, partial(_matrix, name, rows))
    ]
    faults = [one.fault for one in found if isinstance(one, Unread)]
    if len(found) > len(faults):
        return found
    # It may be a report that came with the maps.
    why = f", and it is no matrix: {faults[0]}" if faults else ""
    raise NotAMap(f"the workbook has {_NO_POSITIONS}{why}")


def _points(name: str, rows: list[Row], given: Given) -> list[Layer]:
    """A remark to the right of a table is no fault in a sheet, so any header is made that wide."""
    width = max((len(cells) for _, cells in rows), default=0)
    top = MAX_ROWS_ABOVE_HEADER + 1
    widened = [(line, cells + [""] * (width - len(cells))) for line, cells in rows[:top]]
    return read_points(name, [iter(widened + rows[top:])], given.crs) or []


def _matrix(name: str, rows: list[Row]) -> list[Raster]:
    matrix = read_matrix(name, [iter(rows)])
    return [matrix] if matrix else []


def _rows_of_numbers(rows: list[Row]) -> int:
    """Counts the rows with several numbers. A survey has many, and a legend next to none."""
    return sum(sum(map(is_number, cells)) > 1 for _, cells in rows)


WORKBOOK = Format(
    (".xlsx",), lambda given: given.file.is_workbook, _read_workbook, is_drawing=False
)
CSV = Format(
    (".csv",), lambda given: not (given.is_json or given.xml_root), _read_csv, is_drawing=False
)
