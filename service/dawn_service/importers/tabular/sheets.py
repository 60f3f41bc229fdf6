"""A table with all its columns, from CSV or a workbook, found by the titles of its header."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.messages import listed
from dawn_service.importers.tabular.rows import Row, find_table, titled

LATITUDE = "(gps|site|decimal)?(lat|latitude|latitud|latitudine|breite)(dd|deg|degrees|wgs84)?"
LONGITUDE = (
    "(gps|site|decimal)?(lon|lng|long|longitude|longitud|longitudine|länge)(dd|deg|degrees|wgs84)?"
)


@dataclass(frozen=True)
class Sheet:
    """A table's columns by title, with the line that each row came from."""

    lines: list[int]
    columns: dict[str, list[str]]

    def title(self, *patterns: str) -> str | None:
        """The title of the column that matches, trying the patterns in order."""
        for pattern in patterns:
            found = titled(self.columns, pattern)
            if any(self.columns[title] != self.columns[found[0]] for title in found):
                raise DawnError(f"the columns {listed(found)} disagree; rename or remove one")
            if found:
                return found[0]
        return None

    def titles(self, *wanted: Sequence[str]) -> list[str | None]:
        return [self.title(*patterns) for patterns in wanted]

    def rows(self, *wanted: Sequence[str]) -> Iterator[Row]:
        """The cells of the columns that match each set of patterns. An absent one's are empty."""
        return self.under(self.titles(*wanted))

    def under(self, titles: Sequence[str | None]) -> Iterator[Row]:
        columns = [self.columns[title] if title else [""] * len(self.lines) for title in titles]
        return ((line, cells) for line, *cells in zip(self.lines, *columns, strict=True))


def find_sheet(
    readings: Iterable[Iterator[Row]], is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    table = find_table(readings, is_header)
    return _sheet(*table) if table else None


def workbook_rows(data: bytes) -> dict[str, list[Row]]:
    """By the name of each visible sheet. Formulas give the value that was saved with them."""
    import openpyxl

    sheets: dict[str, list[Row]] = {}
    cells_seen = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            for sheet in (s for s in book.worksheets if s.sheet_state == "visible"):
                sheet.reset_dimensions()  # writers misstate them
                rows = sheets[sheet.title] = []
                for line, values in enumerate(sheet.values, 1):
                    cells_seen += len(values) or 1
                    limits.check_count(cells_seen, limits.MAX_FILE_CELLS, "cells")
                    cells = [cell_text(value) for value in values]
                    while cells and not cells[-1]:
                        cells.pop()
                    if cells:
                        rows.append((line, cells))
    except DawnError:
        raise
    except Exception:  # openpyxl lets through whatever a bad part happens to raise
        raise DawnError("the workbook is damaged; save it again, or as CSV") from None
    return sheets


def cell_text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    # JSON can spell half of a character, which cannot be printed.
    return "" if value is None else " ".join(str(value).split()).encode(errors="replace").decode()


def _sheet(header: list[str], body: Iterator[Row]) -> Sheet:
    rows = list(islice(body, limits.MAX_FEATURES + 1))
    limits.check_count(len(rows), limits.MAX_FEATURES, "rows")
    limits.check_count(len(rows) * len(header), 10 * limits.MAX_FILE_CELLS, "attributes")
    namesakes: dict[str, list[Sequence[str]]] = {}
    for index, title in enumerate(header):
        column = [cells[index] if index < len(cells) else "" for _, cells in rows]
        known = namesakes.setdefault(" ".join(title.split()), [])
        if column not in known and (any(column) or not known):
            known.append(column)
    columns = {
        f"{title} ({number})" if len(found) > 1 else title: list(column)
        for title, found in namesakes.items()
        for number, column in enumerate(found, 1)
    }
    return Sheet([line for line, _ in rows], columns)
