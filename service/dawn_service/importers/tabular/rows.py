"""Named columns from CSV, whatever its separator and whatever stands above its header."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from dawn_service.errors import DawnError

MAX_ROWS_ABOVE_HEADER = 50

SEPARATORS = ";\t|, "  # the last two also occur inside cells
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"#\s+\S|sep=.?$")
_MAX_NUMBER_LENGTH = 40
# An unclosed quote would swallow the rows after it without a word. It swallows this line too.
_END = "\x04"

Row = tuple[int, list[str]]  # line number, cells


@dataclass(frozen=True)
class Record:
    line: int
    cells: dict[str, str]

    def number(self, column: str) -> float:
        """Takes a decimal point or a decimal comma, and refuses what could be read two ways."""
        cell = self.cells[column]
        if not cell:
            raise DawnError(f"line {self.line}: {column} is empty")
        if not is_number(cell):
            raise DawnError(f"line {self.line}: {column} is {cell[:40]!r}, which is not a number")
        if GROUPED_OR_DECIMAL.fullmatch(cell):
            raise DawnError(
                f"line {self.line}: {column} is {cell!r}, which could be thousands or decimals: "
                "write it without a thousands separator, and not with three decimals"
            )
        return float(cell.replace(",", "."))


def records(text: str, columns: Mapping[str, Collection[str]]) -> Iterator[Record]:
    """The rows under the header. `columns` gives the lower-case titles that each may go by.

    A table of numbers with just these columns, in this order, needs no header.
    """
    for separator in SEPARATORS:
        rows = split_rows(text, separator)
        for _, header in islice(rows, MAX_ROWS_ABOVE_HEADER + 1):
            places = {
                column: [index for index, title in enumerate(header) if title.casefold() in titles]
                for column, titles in columns.items()
            }
            if all(places.values()):
                # A header comes again where files were joined.
                return (_record(row, places, len(header)) for row in rows if row[1] != header)
    for separator in SEPARATORS:
        _, first = next(split_rows(text, separator), (0, []))
        if len(first) == len(columns) and any(map(is_number, first)):
            places = {column: [index] for index, column in enumerate(columns)}
            return (_record(row, places, len(columns)) for row in split_rows(text, separator))
    first_line = text.strip().partition("\n")[0]
    raise DawnError(
        f"no header with the columns {' and '.join(columns)}; it begins {first_line[:60]!r}"
    )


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


def _record(row: Row, places: Mapping[str, list[int]], width: int) -> Record:
    line, cells = row
    if len(cells) > width:
        raise DawnError(f"line {line} has {len(cells)} cells, but the table has {width} columns")
    found = {}
    for column, indexes in places.items():
        values = {cells[index] for index in indexes if index < len(cells)} - {""}
        if len(values) > 1:
            raise DawnError(f"line {line}: the columns named {column} disagree; rename one")
        found[column] = values.pop() if values else ""
    return Record(line, found)


def _is_comment(cells: list[str]) -> bool:
    """Excel's `sep=;` counts as one. A row such as `#3,1,2` does not."""
    return _COMMENT.match(cells[0]) is not None and not any(map(is_number, cells))


def is_number(cell: str) -> bool:
    return len(cell) <= _MAX_NUMBER_LENGTH and _NUMBER.fullmatch(cell) is not None
