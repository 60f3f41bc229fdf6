"""The columns of a fleet list that describe each radio, and their units."""

import re
from collections.abc import Iterable, Mapping

from dawn_service.errors import DawnError
from dawn_service.importers.messages import listed
from dawn_service.importers.tabular.numbers import number

_METRES_IN = {
    "m|met(er|re)s?": 1,
    "kms?|kilomet(er|re)s?": 1000,
    "ft|feet|foot": 0.3048,
    "mi|miles?": 1609.344,
}
_TITLE = re.compile(r"(?:radio|relay|max)?(?:range|radius|reach)(?:in(?=.))?(.*)")
# A word that shows a title to be about range, whether or not the rest of it is understood.
_HINT = re.compile(
    r"(radio|relay|max)?(ranges?|rang|rng|radius|reach|coverage|reichweite|port[ée]e|alcance)"
    rf"({'|'.join(_METRES_IN)}|nmi?|yds?)?"
)
_OTHER_LENGTHS = {
    "link_range_m": re.compile(r"linkrange(?:in(?=.))?(.*)"),
    "antenna_m": re.compile(r"antenna(?:height|(?=.))(?:in(?=.))?(.*)"),
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "-", ""), False)
_WITH_UNIT = re.compile(r"(.{0,40}\d) ?([a-z]+)\.?", re.IGNORECASE)
_ADVICE = "use range_m, range_km, range_ft or range_mi"


def range_title(titles: Iterable[str]) -> str | None:
    """Refuses a doubtful column: were it ignored, a short radio would pass for a long one."""
    found = [title for title in titles if _is_about_range(title) and not _other_length(title)]
    if len(found) > 1:
        raise DawnError(f"the columns {listed(found)} all look like a range; rename or remove some")
    if found and _unit_of(found[0]) is None:
        raise DawnError(
            f"the column {found[0][:40]!r} looks like a radio's range but is not understood;"
            f" {_ADVICE}, or rename it if it is something else"
        )
    return found[0] if found else None


def range_m(cell: str, title: str, decimal_mark: str) -> float | None:
    return _length_m(cell, _unit_of(title), decimal_mark, "range")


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


def _is_about_range(title: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).casefold())
    return _unit_of(title) is not None or any(map(_HINT.fullmatch, words))


def _unit_of(title: str) -> float | None:
    """In metres, which is also the unit of a title that names none."""
    named = _TITLE.fullmatch(_letters(title))
    return _metres_in(named[1] or "m") if named else None


def _metres_in(unit: str) -> float | None:
    return next((m for names, m in _METRES_IN.items() if re.fullmatch(names, unit)), None)


def radio_titles(titles: Iterable[str]) -> list[str]:
    """Those of the antenna, the link range and the uplink."""
    return [title for title in titles if _other_length(title) or _letters(title) == "uplink"]


def radio_fields(cells: Mapping[str, str], decimal_mark: str) -> dict[str, float | None]:
    """What one row says under the `radio_titles`."""
    fields: dict[str, float | None] = {}
    for title, cell in cells.items():
        if found := _other_length(title):
            fields[found[0]] = _length_m(cell, found[1], decimal_mark, title[:40])
        elif cell.casefold() in _ANSWERS:
            fields["uplink"] = _ANSWERS[cell.casefold()]
        else:
            raise DawnError(f"the uplink {cell[:40]!r} is neither yes nor no")
    return fields


def _other_length(title: str) -> tuple[str, float] | None:
    """The field that a title names, and its unit in metres."""
    for field, pattern in _OTHER_LENGTHS.items():
        if (named := pattern.fullmatch(_letters(title))) and (m := _metres_in(named[1] or "m")):
            return field, m
    return None


def _letters(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())
