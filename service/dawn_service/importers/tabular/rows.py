"""Splits CSV into rows whatever its separator, and finds the header under any title lines."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from dawn_service.errors import DawnError

MAX_ROWS_ABOVE_HEADER = 50

SEPARATORS = ";\t|, "  # the last two also occur inside cells
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"#\s+\S|sep=.?$")
_MAX_NUMBER_LENGTH = 40
# Added as a last line. If it turns up inside a cell, an unclosed quote has swallowed the rest.
_END = "\x04"

Row = tuple[int, list[str]]  # line number, cells


class Table(NamedTuple):
    """A header, and the rows under it. None of them is wider than the header."""

    header: list[str]
    body: Iterator[Row]


def find_table(
    readings: Iterable[Iterator[Row]], is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The first reading that has a header near its top, or None."""
    for rows in readings:
        for _, header in islice(rows, MAX_ROWS_ABOVE_HEADER + 1):
            if is_header(header):
                return Table(header, rows_under(header, rows))
    return None


def rows_under(header: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """Refuses a row that is too wide. Skips a repeat of the header, as where files were joined."""
    for line, cells in rows:
        if len(cells) > len(header):
            raise DawnError(
                f"line {line} has {len(cells)} cells, but the table has {len(header)} columns;"
                " is a comma inside a value not quoted?"
            )
        if cells != header:
            yield line, cells


def titled(titles: Iterable[str], pattern: str) -> list[str]:
    """The titles that match, ignoring case, punctuation and words in brackets."""
    return [
        title
        for title in titles
        if re.fullmatch(pattern, re.sub(r"[(\[].*|[\W_]", "", title.casefold()))
    ]


def csv_readings(text: str) -> Iterator[Iterator[Row]]:
    """The rows as each separator would split them."""
    return (split_rows(text, separator) for separator in SEPARATORS)


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Leaves out empty rows, comments, and empty cells at the end of a row."""
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if raw == [_END]:
                return
            if raw and raw[-1].endswith(_END):
                raise DawnError(f"line {line}: a quote is never closed")
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _is_comment(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise DawnError(f"line {line}: a cell is too long; is a closing quote missing?") from None


def _is_comment(cells: list[str]) -> bool:
    """Excel's `sep=;` counts as one. A row such as `#3,1,2` does not."""
    return _COMMENT.match(cells[0]) is not None and not any(map(is_number, cells))


def is_number(cell: str) -> bool:
    return len(cell) <= _MAX_NUMBER_LENGTH and _NUMBER.fullmatch(cell) is not None
