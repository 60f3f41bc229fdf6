"""CSV that a spreadsheet opens as it is, and never runs."""

import csv
import io
from collections.abc import Iterable
from datetime import UTC, datetime

BYTE_ORDER_MARK = "\ufeff"  # without it Excel reads UTF-8 in the local code page

_FORMULA_STARTS = tuple("=+-@＝＋－＠")  # noqa: RUF001  (some spreadsheets take the wide forms too)


def lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    # All text is quoted, so that no other separator can start a new cell inside it.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    if isinstance(value, str):
        # A spreadsheet set to split at semicolons ignores the quotes of any cell but the first.
        one_line = " ".join(value.split())
        return ";".join(map(_never_a_formula, one_line.split(";")))
    return value


def _never_a_formula(text: str) -> str:
    looks_like_one = text.lstrip('" ').startswith(_FORMULA_STARTS)
    return f"'{text}" if looks_like_one else text
