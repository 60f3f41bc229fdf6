"""Numbers and angles as people write them."""

import re

from dawn_service.errors import DawnError
from dawn_service.importers.table import GROUPED_OR_DECIMAL, is_number

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_MARKS = r"[\s:°º˚d'\"\u2032\u2033\u2019\u201d\u00b4\ufffd]"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?:{_MARKS}+{_PART}(?:{_MARKS}+{_PART})?)?{_MARKS}*([NSEW]?)",
    re.IGNORECASE,
)


def number(cell: str, decimal_mark: str) -> float | None:
    """None for other text. `decimal_mark` settles what 1,234 and 1.234 are."""
    cell = cell.replace("\u2212", "-")
    if not is_number(cell):
        return None
    if GROUPED_OR_DECIMAL.fullmatch(cell) and decimal_mark not in cell:
        raise DawnError(f"{cell!r} could be thousands or decimals; use no thousands separator")
    return float(cell.replace(",", "."))


def coordinate(cell: str, hemispheres: str) -> float:
    """A plain number, or degrees, minutes and seconds. `hemispheres` is NS or EW."""
    cell = cell.replace("\u2212", "-").removeprefix("'")
    if is_number(cell):
        return float(cell.replace(",", "."))
    if angle := _ANGLE.fullmatch(cell[:100]):
        before, sign, *written, after = angle.groups()
        parts = [float(part.replace(",", ".")) for part in written if part]
        side = (before + after).upper()
        is_sound = all(part < 60 for part in parts[1:]) and all(p % 1 == 0 for p in parts[:-1])
        if is_sound and side in ("", *hemispheres) and (sign, side) != ("-", hemispheres[0]):
            size: float = sum(part / 60**place for place, part in enumerate(parts))
            return -size if sign == "-" or side == hemispheres[1] else size
    what = "latitude" if hemispheres == "NS" else "longitude"
    raise DawnError(f"{cell[:40]!r} is not a {what}")
