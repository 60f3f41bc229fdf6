"""Finds the column that tells of damage, and turns it into a weight for each feature."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dawn_service.domain.grid import Floats
from dawn_service.domain.reports import MAX_CI
from dawn_service.errors import Choice, DawnError, NeedsOption
from dawn_service.importers import limits
from dawn_service.importers.classes import default_weight
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.messages import listed, naming, offered
from dawn_service.importers.options import Options
from dawn_service.importers.summary import DamageClass
from dawn_service.importers.tabular.numbers import number
from dawn_service.importers.tabular.rows import is_number, titled

NO_COLUMN = "none"

_EMPTY = "(empty)"
_DAMAGE_TITLE = (
    "(main)?(damage|dmg)(gra|grade|grading|class|level|state|status|type)?"
    "|grading|grade|severity|ci|mmi|paramvalue|weight|value"
)
_DAMAGE_WORD = re.compile("damage|destroyed|collapse|affected", re.IGNORECASE)
_NOT_A_MEASURE = (
    r"|.*(id|date|time|year|code|zip|number|accuracy)|n[or]|num|index|unnamed\d*|name|folder"
    "|[xyz]|lat|latitude|lon|lng|long|longitude|alt|altitude|ele|elev|elevation"
)


@dataclass(frozen=True)
class Weights:
    """The CI of each feature of a layer, and how it was derived."""

    values: Floats  # for each feature, or each cell
    column: str | None = None
    classes: list[DamageClass] = field(default_factory=list)


def damage_columns(layer: Layer | Raster, asked: str | None) -> list[str]:
    """The columns that were asked for or, failing that, that look like damage."""
    titles = list(layer.bands if isinstance(layer, Raster) else layer.columns)
    if asked and asked.casefold() != NO_COLUMN:
        return [title for title in titles if title.casefold() == asked.strip().casefold()]
    by_title = titled(titles, _DAMAGE_TITLE)
    if isinstance(layer, Raster):
        return by_title or titles
    by_title = [title for title in by_title if any(layer.columns[title])]
    by_content = [title for title in titles if _holds_classes(layer.columns[title])]
    by_both = [title for title in by_title if title in by_content]
    return by_both or [t for t in by_content if _is_unmistakable(layer.columns[t])] + by_title


def weigh(layer: Layer | Raster, options: Options) -> Weights:
    if isinstance(layer, Raster):
        band = _the_one(damage_columns(layer, options.value), layer.bands, options.value)
        with naming("read as a raster" if layer.north_west else "with no header, it is a matrix"):
            return Weights(_checked(layer.bands[band]), band)
    found = damage_columns(layer, options.value)
    if not found and not options.value:
        found = _measures(layer)
    if (options.value or "").casefold() == NO_COLUMN or not (found or options.value):
        return Weights(np.ones(len(layer)))
    column = _the_one(found, layer.columns, options.value)
    with naming(f"the column {column!r}"):
        cells = [cell or _EMPTY for cell in layer.columns[column]]
        by_cell, classes = _weigh_cells(Counter(cells), layer.decimal_mark, options)
        return Weights(_checked(np.array([by_cell[cell] for cell in cells])), column, classes)


def _holds_classes(cells: list[str]) -> bool:
    """Mostly known classes, of which some mean damage: a column of `No` and `None` is not one."""
    counts = Counter(filter(None, cells)).most_common(limits.MAX_CLASSES)
    known = [(default_weight(cell), count) for cell, count in counts]
    recognised = sum(count for weight, count in known if weight is not None)
    return any(weight for weight, _ in known) and 2 * recognised >= sum(n for _, n in counts)


def _is_unmistakable(cells: list[str]) -> bool:
    """A perimeter's fire behaviour may be `Moderate`, and that is no damage class."""
    known = {cell: weight for cell in set(cells) if (weight := default_weight(cell)) is not None}
    return len(set(known.values()) - {0}) > 1 or any(map(_DAMAGE_WORD.search, known))


def _measures(layer: Layer) -> list[str]:
    labels = titled(layer.columns, _NOT_A_MEASURE)
    return [
        title
        for title, cells in layer.columns.items()
        if title not in labels and any(cells) and all(is_number(cell) for cell in cells if cell)
    ]


def _the_one(found: list[str], titles: Collection[str], asked: str | None) -> str:
    if not found:
        raise NeedsOption(f"it has no column {asked!r}", "value", offered(titles))
    if len(found) > 1:
        raise NeedsOption(
            "several columns could be the damage",
            "value",
            [*offered(found), Choice(value=NO_COLUMN, label="Count each feature once")],
        )
    return found[0]


def _weigh_cells(
    counts: Counter[str], decimal_mark: str, options: Options
) -> tuple[dict[str, float], list[DamageClass]]:
    given = {_plain(name or _EMPTY): weight for name, weight in options.weight}
    weights: dict[str, float] = {}
    classes: dict[str, DamageClass] = {}
    unknown = []
    for cell, count in counts.most_common():
        key = _plain(cell)
        if key not in given and (value := number(cell, decimal_mark)) is not None:
            weights[cell] = value
        elif (weight := given.get(key, default_weight(cell))) is not None:
            weights[cell] = weight
            classes.setdefault(key, DamageClass(name=cell, count=0, weight=weight)).count += count
        else:
            unknown.append(cell)
    if unknown:
        raise DawnError(
            f"no weight is known for {listed(unknown)}; give each one,"
            f' as in --weight "{unknown[0][:100]}=5"'
        )
    return weights, sorted(classes.values(), key=lambda found: -found.weight)


def check_overrides(options: Options, classes: Collection[DamageClass]) -> None:
    """Refuses a weight given for a class that no layer has, since it is probably misspelt."""
    names = [found.name for found in classes]
    present = set(map(_plain, names))
    if absent := [name for name, _ in options.weight if _plain(name or _EMPTY) not in present]:
        raise DawnError(
            f"no feature has the class {listed(absent)}; the classes are {listed(names)}"
        )


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _checked(values: Floats) -> Floats:
    if (wild := values[(values < 0) | (values > MAX_CI)]).size:
        raise DawnError(f"the value {wild[0]:g} is not a CI from 0 to {MAX_CI:,.0f}")
    return values
