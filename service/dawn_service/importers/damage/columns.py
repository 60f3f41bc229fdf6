"""Which column tells of damage, and on what evidence."""

import re
from collections import Counter
from enum import IntEnum

from dawn_service.errors import Choice
from dawn_service.importers import limits
from dawn_service.importers.damage_scales import coded_scale, default_weight, weight_in_context
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.messages import offered, words
from dawn_service.importers.tabular.rows import is_number, titled

NO_COLUMN = "none"
COUNT_EACH = Choice(value=NO_COLUMN, label="Count each feature once")

_DAMAGE_TITLE = (
    r"(main|building|bldg|structure)?(damage?|damaged|dmg)(site)?"
    r"(gra|grade|grading|cla|class|cls|cat|category|le|lev|level|lvl|state|status|type|rating"
    r"|score|index|scale|pct|percent)?\d*|maindam\d*"
    r"|grading|(soil)?(burn)?severity|burnsev|sbs|ci|criticality(index)?|mmi|paramvalue"
    r"|ef(scale|rating|num)?|ems98|placard"
)
_MEASURE_TITLE = "grade|weight|value|score|intensity|(flood|water|max)?depth(m|ft)?"
_PEOPLE_TITLE = "count|people|persons|population|victims|casualties|trapped|injured"
_DAMAGE_WORD = re.compile(r"damage|destroyed|collapse|affected|flooded|^ef.?\d", re.IGNORECASE)
_STYLE = re.compile(r"^_|stroke|fill|colou?r|opacity|marker|icon|style|dash", re.IGNORECASE)
_LABEL = (
    r"|.*(id|date|time|year|zip|number|accuracy)|n[or]|num|index|unnamed\d*|name|title"
    "|[xyz]|lat|latitude|lon|lng|long|longitude|alt|altitude|ele|elev|elevation"
    "|shape(area|leng|length)"
)
_UNFILLED = ("null", "<null>", "n/a", "not applicable")
_MAX_CLASSES_OFFERED = 20


class Evidence(IntEnum):
    """Why a column may be damage, from the weakest reason to the strongest."""

    NONE = 0
    MEASURE = 1  # numbers that vary, under a title such as `value`
    TITLE = 2
    CLASSES = 3
    TITLE_AND_NUMBERS = 4
    TITLE_AND_CLASSES = 5


def damage_columns(layer: Layer | Raster, asked: str | None) -> list[str]:
    """The columns that were asked for or, failing that, that have the best evidence."""
    titles = list(layer.bands if isinstance(layer, Raster) else layer.columns)
    if asked and asked.casefold() != NO_COLUMN:
        return [title for title in titles if title.casefold() == asked.strip().casefold()]
    if isinstance(layer, Raster):
        return titled(titles, _DAMAGE_TITLE) or titled(titles, _MEASURE_TITLE) or titles
    found = {title: evidence(layer, title) for title in titles}
    best = max(found.values(), default=Evidence.NONE)
    return [title for title in titles if best and found[title] == best]


def evidence(layer: Layer, title: str) -> Evidence:
    """How strongly a column's title and cells suggest that it holds damage."""
    counts = Counter(filter(None, layer.columns[title]))
    if all(cell.casefold() in _UNFILLED for cell in counts):
        return Evidence.NONE
    is_titled = bool(titled([title], _DAMAGE_TITLE))
    is_measure = bool(titled([title], _MEASURE_TITLE))
    if all(map(is_number, counts)):
        return _evidence_of_numbers(layer, title, counts, is_titled, is_measure)
    return _evidence_of_words(layer, title, counts, is_titled, is_measure)


def _evidence_of_numbers(
    layer: Layer, title: str, counts: Counter[str], is_titled: bool, is_measure: bool
) -> Evidence:
    is_titled |= coded_scale(words(f"{layer.name} {title}")) is not None
    if is_titled and len(counts) > 1:
        return Evidence.TITLE_AND_NUMBERS
    if is_titled:
        # A perimeter may carry a form's unfilled field, which reads as 0.
        (only_cell,) = counts
        is_blank = layer.kind == "polygons" and float(only_cell.replace(",", ".")) == 0
        return Evidence.NONE if is_blank else Evidence.TITLE
    is_measure |= layer.kind == "points" and bool(titled([title], _PEOPLE_TITLE))
    varies = len(counts) > 1 or (len(layer) == 1 and layer.kind == "points")
    is_sound = varies and not _is_style(layer, title) and not _counts_up(layer.columns[title])
    return Evidence.MEASURE if is_measure and is_sound else Evidence.NONE


def _evidence_of_words(
    layer: Layer, title: str, counts: Counter[str], is_titled: bool, is_measure: bool
) -> Evidence:
    common = dict(counts.most_common(limits.MAX_CLASSES))
    known = {cell: one for cell in common if (one := weight_in_context(cell)) is not None}
    plainly_damage = {cell: one for cell in known if (one := default_weight(cell))}
    is_mostly_known = 2 * sum(common[cell] for cell in known) >= sum(common.values())
    if is_titled:
        if is_mostly_known and any(known.values()):
            return Evidence.TITLE_AND_CLASSES
        is_blank = layer.kind == "polygons" and len(layer) == 1 and is_mostly_known
        return Evidence.NONE if is_blank else Evidence.TITLE
    if is_mostly_known and plainly_damage:
        if is_measure:
            return Evidence.TITLE_AND_CLASSES
        # A perimeter's fire behaviour may be `Moderate`, and that is no damage class.
        is_about_fire = re.search("behavio|complexity|potential", title, re.IGNORECASE)
        is_scale = len(set(plainly_damage.values())) > 1 and not is_about_fire
        if is_scale or any(map(_DAMAGE_WORD.search, plainly_damage)):
            return Evidence.CLASSES
    # A stray word among numbers is refused by name, and must not hide the column.
    numbers = [cell for cell in common if re.fullmatch(r"[\d.,' ]+", cell)]
    is_mostly_numbers = len(numbers) > 1 and 2 * len(numbers) > len(common)
    return Evidence.MEASURE if is_measure and is_mostly_numbers else Evidence.NONE


def column_choices(layer: Layer, first: list[str]) -> list[Choice]:
    """`first`, then the other columns that could weigh a feature, then none."""
    labels = titled(layer.columns, _LABEL)
    others = []
    for title, cells in layer.columns.items():
        held = set(filter(None, cells))
        varies = len(held) > 1 or len(layer) == len(held) == 1
        is_usable = len(held) <= _MAX_CLASSES_OFFERED or all(map(is_number, held))
        if varies and is_usable and title not in labels and not _is_style(layer, title):
            others.append(title)
    return [*offered([*first, *others]), COUNT_EACH]


def _is_style(layer: Layer, title: str) -> bool:
    """Leaflet calls a line's width its `weight`, beside its `color` and `opacity`."""
    is_width = title.casefold() == "weight" and any(map(_STYLE.search, layer.columns))
    return is_width or _STYLE.search(title) is not None


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells only number the rows."""
    return len(cells) > 9 and any(
        all(cell == str(row) for row, cell in enumerate(cells, first)) for first in (0, 1)
    )
