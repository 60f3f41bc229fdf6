"""A list of squares, from JSON or CSV."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice

from dawn_service.errors import DawnError
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import number
from dawn_service.importers.tabular.rows import (
    Table,
    csv_readings,
    find_table,
    is_number,
    rows_under,
    titled,
)
from dawn_solver.limits import MAX_SQUARES

MAX_INDEX = 1_000_000

_TITLES = {"row": "rows?", "col": "col(umn)?s?"}
_JSON_START = re.compile(r"\s*(\{|\[\s*[\[\]{\d-]|/[/*])")


def parse_squares(text: str, unused: Unused) -> list[tuple[int, int]]:
    """Each square once, in order of row and then column."""
    found = _from_json(text, unused) if _JSON_START.match(text) else _from_csv(text, unused)
    squares = list(islice(found, MAX_SQUARES + 1))
    if len(squares) > MAX_SQUARES:
        raise DawnError(f"it has more than the limit of {MAX_SQUARES:,} squares")
    return sorted(set(squares))


def _from_csv(text: str, unused: Unused) -> Iterator[tuple[int, int]]:
    header, body = find_table(csv_readings(text), _is_header) or _bare_pairs(text)
    places = {
        column: [index for index, title in enumerate(header) if titled([title], pattern)]
        for column, pattern in _TITLES.items()
    }
    used = [index for indices in places.values() for index in indices]
    unused.columns(header, [header[index] for index in used])
    for line, cells in body:
        if not any(cells[index] for index in used if index < len(cells)):
            unused.skip(line, "no row or col")
            continue
        row, col = (_number(cells, places[name], f"line {line}: {name}") for name in _TITLES)
        yield _square(row, col, f"line {line}")


def _is_header(cells: list[str]) -> bool:
    return all(titled(cells, pattern) for pattern in _TITLES.values())


def _bare_pairs(text: str) -> Table:
    """Two columns of numbers need no header."""
    header = list(_TITLES)
    for rows in csv_readings(text):
        first = next(rows, None)
        if first and len(first[1]) == len(header) and any(map(is_number, first[1])):
            return Table(header, rows_under(header, chain([first], rows)))
    first_line = text.strip().partition("\n")[0]
    raise DawnError(f"no header with the columns row and col; it begins {first_line[:60]!r}")


def _number(cells: list[str], places: list[int], what: str) -> float:
    """The number in the columns at `places`, which share a title and must agree."""
    given = {cells[index] for index in places if index < len(cells)} - {""}
    if not given:
        raise DawnError(f"{what} is empty")
    if len(given) > 1:
        raise DawnError(f"{what} is in several columns that disagree; rename one")
    cell = given.pop()
    with naming(what):
        value = number(cell, decimal_mark=None)
    if value is None:
        raise DawnError(f"{what} is {cell[:40]!r}, which is not a number")
    return value


def _from_json(text: str, unused: Unused) -> Iterator[tuple[int, int]]:
    listed = parse_json(text)
    if isinstance(listed, dict):
        listed = listed.get("squares")
    if not isinstance(listed, list):
        raise DawnError('expected {"squares": [[row, col], ...]}')
    keys = (key for item in listed if isinstance(item, dict) for key in item)
    unused.columns(dict.fromkeys(keys), _TITLES)
    for index, item in enumerate(listed):
        match item:
            case [row, col] | {"row": row, "col": col}:
                yield _square(row, col, f"squares.{index}")
            case _:
                raise DawnError(f"squares.{index} is {json.dumps(item)[:40]}, not [row, col]")


def _square(row: object, col: object, where: str) -> tuple[int, int]:
    return _index(row, f"{where}: row"), _index(col, f"{where}: col")


def _index(value: object, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise DawnError(f"{what} is {json.dumps(value)[:40]}, which is not a number")
    if not 0 <= value <= MAX_INDEX or value != int(value):
        shown = str(value).removesuffix(".0")[:40]
        raise DawnError(f"{what} is {shown}, not a whole number from 0 to {MAX_INDEX:,}")
    return int(value)
