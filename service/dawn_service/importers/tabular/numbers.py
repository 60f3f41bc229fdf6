"""Numbers and angles as people write them."""

import re
from collections.abc import Iterable

from dawn_service.domain.places.angles import read_angle
from dawn_service.errors import DawnError
from dawn_service.importers.tabular.rows import GROUPED_OR_DECIMAL, is_number

# Digits in threes, where the decimals, a space or a second mark shows that they are thousands.
_GROUPED = re.compile(r"([1-9]\d{0,2}([,.'\s])\d{3}(?:\2\d{3}){0,4})(?:(?!\2)[.,](\d{1,20}))?")


class AmbiguousNumber(DawnError):
    """It tells of how the whole file was written, so its row cannot just be skipped."""


def decimal_mark_of(cells: Iterable[str]) -> str:
    """A point, unless some cell makes sense only with a decimal comma."""
    plain = (cell for cell in cells if "," in cell and not GROUPED_OR_DECIMAL.fullmatch(cell))
    return "," if any(map(is_number, plain)) else "."


def number(cell: str, decimal_mark: str | None) -> float | None:
    """None for other text. 1,234 or 1.234 is refused unless its mark is the `decimal_mark`."""
    cell = cell.replace("\u2212", "-")
    if not is_number(cell):
        grouped = _GROUPED.fullmatch(cell)
        if not grouped:
            return None
        whole, separator, decimals = grouped.groups()
        digits = whole.replace(separator, "")
        return float(f"{digits}.{decimals or 0}")
    if GROUPED_OR_DECIMAL.fullmatch(cell) and not (decimal_mark and decimal_mark in cell):
        raise AmbiguousNumber(
            f"{cell!r} could be thousands or decimals; use no thousands separator"
        )
    return float(cell.replace(",", "."))


def coordinate(cell: str, hemispheres: str) -> float:
    """A plain number, or degrees, minutes and seconds. `hemispheres` is NS or EW."""
    cell = cell.replace("\u2212", "-").removeprefix("'")
    if is_number(cell):
        return float(cell.replace(",", "."))
    if angle := read_angle(cell[:100], hemispheres):
        return angle.degrees
    what = "latitude" if hemispheres == "NS" else "longitude"
    raise DawnError(f"{cell[:40]!r} is not a {what}" if cell else f"the {what} is empty")
