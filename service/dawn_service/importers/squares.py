"""A list of squares, from JSON or CSV."""

import json
import re
from collections.abc import Iterator
from itertools import islice

from dawn_service.errors import DawnError
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.tabular.rows import records

MAX_SQUARES = 1_000_000
MAX_INDEX = 1_000_000

_COLUMNS = {"row": ("row", "rows"), "col": ("col", "cols", "column", "columns")}
_JSON_START = re.compile(r"\s*(\{|\[\s*[\[\]{\d-]|/[/*])")


def parse_squares(text: str) -> list[tuple[int, int]]:
    """Each square once, in order of row and then column."""
    found = _from_json(text) if _JSON_START.match(text) else _from_csv(text)
    squares = list(islice(found, MAX_SQUARES + 1))
    if len(squares) > MAX_SQUARES:
        raise DawnError(f"it has more than the limit of {MAX_SQUARES:,} squares")
    return sorted(set(squares))


def _from_csv(text: str) -> Iterator[tuple[int, int]]:
    for record in records(text, _COLUMNS):
        yield _square(record.number("row"), record.number("col"), f"line {record.line}")


def _from_json(text: str) -> Iterator[tuple[int, int]]:
    listed = parse_json(text)
    if isinstance(listed, dict):
        listed = listed.get("squares")
    if not isinstance(listed, list):
        raise DawnError('expected {"squares": [[row, col], ...]}')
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
