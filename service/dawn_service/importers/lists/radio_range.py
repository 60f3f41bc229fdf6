"""The columns of a fleet list that describe each radio, and their units."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from dawn_service.errors import DawnError
from dawn_service.importers.messages import listed
from dawn_service.importers.tabular.numbers import number

_METRES_IN = {
    "m|met(er|re)s?": 1,
    "kms?|kilomet(er|re)s?": 1000,
    "ft|feet|foot": 0.3048,
    "mi|miles?": 1609.344,
}
# What is left of a title after one of these is its unit.
_LENGTHS = {
    "range_m": "(radio|relay|max)?(range|radius|reach)",
    "link_range_m": "(link|backhaul)(range|reach)",
    "antenna_m": "(antenna|mast|aerial)(height|ht)(agl)?|(antenna|mast|aerial)(?=.)",
}
_CALLED = {
    "range_m": "a range",
    "link_range_m": "a link range",
    "antenna_m": "an antenna's height",
    "uplink": "an uplink",
}
_UPLINK = re.compile("(has|own)?(sat|satellite)?uplink(yn|yesno)?")
# A word that shows a title to be about range, whether or not the rest of it is understood.
_HINT = re.compile(
    r"(radio|relay|max)?(ranges?|rang|rng|radius|reach|coverage|reichweite|port[ée]e|alcance)"
    rf"({'|'.join(_METRES_IN)}|nmi?|yds?)?"
)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "-", ""), False)
_WITH_UNIT = re.compile(r"(.{0,40}\d) ?([a-z]+)\.?", re.IGNORECASE)
_ADVICE = "use range_m, range_km, range_ft or range_mi"


class RadioColumn(NamedTuple):
    """The field of a vehicle that a column gives."""

    field: str
    unit_m: float | None = None

    def read(self, cell: str, decimal_mark: str) -> float | None:
        if self.unit_m:
            what = self.field.removesuffix("_m").replace("_", " ")
            return _length_m(cell, self.unit_m, decimal_mark, what)
        if cell.casefold() not in _ANSWERS:
            raise DawnError(f"the uplink {cell[:40]!r} is neither yes nor no")
        return _ANSWERS[cell.casefold()]


def radio_columns(titles: Iterable[str]) -> dict[str, RadioColumn]:
    """By title. Refuses a doubtful range: if ignored, a short radio would pass for a long one."""
    found = {}
    for title in titles:
        if column := _column(title):
            found[title] = column
        elif _hints_at_range(title):
            raise DawnError(
                f"the column {title[:40]!r} looks like a radio's range but is not understood;"
                f" {_ADVICE}, or rename it if it is something else"
            )
    for field, what in _CALLED.items():
        rivals = [title for title, column in found.items() if column.field == field]
        if len(rivals) > 1:
            raise DawnError(
                f"the columns {listed(rivals)} all look like {what}; rename or remove some"
            )
    return found


def _column(title: str) -> RadioColumn | None:
    """A length whose title names no unit is in metres."""
    letters = re.sub(r"\(\d+\)$|[\W_]", "", title.casefold())  # namesakes are numbered
    for field, pattern in _LENGTHS.items():
        named = re.fullmatch(f"(?:{pattern})(?:in(?=.))?(?P<unit>.*)", letters)
        if named and (unit_m := _metres_in(named["unit"] or "m")):
            return RadioColumn(field, unit_m)
    return RadioColumn("uplink") if _UPLINK.fullmatch(letters) else None


def _length_m(cell: str, unit_m: float | None, decimal_mark: str, what: str) -> float | None:
    """None for an empty cell. A unit in the cell, as in `2 km`, overrides the title's."""
    if not cell:
        return None
    if with_unit := _WITH_UNIT.fullmatch(cell):
        value = number(with_unit[1], decimal_mark)
        unit_m = _metres_in(with_unit[2].casefold())
    else:
        value = number(cell, decimal_mark)
    if value is None or unit_m is None:
        raise DawnError(f"the {what} {cell[:40]!r} is not a number of m, km, ft or mi")
    return round(value * unit_m, 3)


def _hints_at_range(title: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).casefold())
    return any(map(_HINT.fullmatch, words))


def _metres_in(unit: str) -> float | None:
    return next((m for names, m in _METRES_IN.items() if re.fullmatch(names, unit)), None)
