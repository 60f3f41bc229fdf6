"""Turns the column of damage into a weight for each feature or cell."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from dawn_service.domain.places.grid import Floats
from dawn_service.domain.teams.reports import MAX_CI
from dawn_service.errors import Choice, DawnError, NeedsOption
from dawn_service.importers import limits
from dawn_service.importers.damage.columns import (
    COUNT_EACH,
    NO_COLUMN,
    Evidence,
    column_choices,
    damage_columns,
    evidence,
)
from dawn_service.importers.damage_scales import coded_scale, weight_in_context
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.messages import listed, naming, offered, words
from dawn_service.importers.options import Options
from dawn_service.importers.summary import DamageClass, Guess
from dawn_service.importers.tabular.numbers import number
from dawn_service.importers.tabular.rows import is_number, titled

_EMPTY = "(empty)"
_LEVELS = {10: "destroyed", 6: "major", 4: "moderate", 2: "minor", 1: "affected", 0: "no damage"}


@dataclass(frozen=True)
class Weights:
    """The CI of each feature of a layer, and how it was derived."""

    values: Floats  # for each feature, or each cell
    column: str | None = None
    classes: list[DamageClass] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)


def weigh(layer: Layer | Raster, options: Options) -> Weights:
    if isinstance(layer, Raster):
        return _weigh_raster(layer, options)
    if (options.value or "").casefold() == NO_COLUMN:
        return Weights(np.ones(len(layer)))
    found = damage_columns(layer, options.value)
    if not (found or options.value):
        about = f"No column of {layer.name!r} tells of damage, so each feature weighs 1."
        choices = column_choices(layer, [])
        guess = Guess(about=about, option="value", chosen=NO_COLUMN, choices=choices)
        return Weights(np.ones(len(layer)), guesses=[guess] if len(choices) > 1 else [])
    column = _only_match(found, layer.columns, options.value, COUNT_EACH)
    with naming(f"the column {column!r}"):
        cells = [cell or _EMPTY for cell in layer.columns[column]]
        counts = Counter(cells)
        codes, guesses = _codes(layer, column, counts, options)
        by_cell, classes = _weigh_cells(counts, layer.decimal_mark, codes, options)
        values = _checked(np.array([by_cell[cell] for cell in cells]))
    if not options.value and not _is_certain(layer, column):
        how = "" if classes else ", with its numbers as work left: the higher, the worse"
        about = f"The column {column!r} of {layer.name!r} is taken as the damage{how}."
        choices = column_choices(layer, found)
        guesses.append(Guess(about=about, option="value", chosen=column, choices=choices))
    return Weights(values, column, classes, guesses)


def check_overrides(options: Options, classes: Collection[DamageClass]) -> None:
    """Refuses a weight given for a class that no layer has, since it is probably misspelt."""
    names = [found.name for found in classes]
    present = set(map(_plain, names))
    if absent := [name for name, _ in options.weight if _plain(name or _EMPTY) not in present]:
        raise DawnError(
            f"no feature has the class {listed(absent)}; the classes are {listed(names)}"
        )


def _is_certain(layer: Layer, column: str) -> bool:
    return bool(titled([column], "ci")) or evidence(layer, column) == Evidence.TITLE_AND_CLASSES


def _weigh_raster(raster: Raster, options: Options) -> Weights:
    band = _only_match(damage_columns(raster, options.value), raster.bands, options.value)
    values = raster.bands[band]
    with naming("read as a raster" if raster.north_west else "with no header, it is a matrix"):
        if options.weight or coded_scale(words(f"{raster.name} {band}")):
            is_known = ~np.isnan(values)
            held, places, totals = np.unique(
                values[is_known], return_inverse=True, return_counts=True
            )
            if 0 < len(held) <= limits.MAX_CLASSES and (held == held.round()).all():
                cells = [f"{code:.0f}" for code in held]
                counts = Counter(dict(zip(cells, totals.tolist(), strict=True)))
                codes, guesses = _codes(raster, band, counts, options)
                by_cell, classes = _weigh_cells(counts, ".", codes, options)
                values = np.full(values.shape, np.nan)
                values[is_known] = np.array([by_cell[cell] for cell in cells])[places]
                return Weights(_checked(values), band, classes, guesses)
        if not (raster.north_west and (values < 0).any() and (values > 0).any()):
            return Weights(_checked(values), band)
        about = f"The cells of {raster.name!r} that are below 0, as on dry land, are left out."
        guess = Guess(about=about, option="threshold", chosen="0", choices=[])
        values = _checked(np.where(values < 0, np.nan, values))
        return Weights(values, band, guesses=[guess] if options.threshold is None else [])


def _codes(
    layer: Layer | Raster, column: str, cells: Collection[str], options: Options
) -> tuple[Mapping[float, float], list[Guess]]:
    """The weights of a known scale, if the names point to one and the numbers are its codes."""
    scale = coded_scale(words(f"{layer.name} {column}"))
    numbers = {float(cell.replace(",", ".")): cell for cell in cells if is_number(cell)}
    if scale is None or not all(code.is_integer() for code in numbers):
        return {}, []
    name, codes = scale
    known = sorted(numbers.keys() & codes.keys())
    if not known or len(numbers) - len(known) > len(codes):
        return {}, []
    given = {_plain(name) for name, _ in options.weight}
    guessed = [code for code in known if numbers[code] not in given]
    said = ", ".join(f"{code:g}={codes[code]:g}" for code in guessed)
    about = f"The numbers of {layer.name!r} are read as codes of {name}, which weigh {said}."
    return codes, [Guess(about=about, option="weight", chosen="", choices=[])] if said else []


def _only_match(found: list[str], titles: Collection[str], asked: str | None, *more: Choice) -> str:
    if not found:
        raise NeedsOption(f"it has no column {asked!r}", "value", offered(titles))
    if len(found) > 1:
        raise NeedsOption("several columns could be the damage", "value", [*offered(found), *more])
    return found[0]


def _weigh_cells(
    counts: Counter[str], decimal_mark: str, codes: Mapping[float, float], options: Options
) -> tuple[dict[str, float], list[DamageClass]]:
    given = {_plain(name or _EMPTY): weight for name, weight in options.weight}
    weights: dict[str, float] = {}
    classes: dict[str, DamageClass] = {}
    unknown = []
    for cell, count in counts.most_common():
        key = _plain(cell)
        value = None if key in given else number(cell, decimal_mark)
        if value is not None and not codes:
            weights[cell] = value
            continue
        weight = given.get(key, weight_in_context(cell)) if value is None else codes.get(value)
        if weight is None:
            unknown.append(cell)
        else:
            weights[cell] = weight
            classes.setdefault(key, DamageClass(name=cell, count=0, weight=weight)).count += count
    if unknown:
        name = unknown[0][:200]
        choices = [
            Choice(value=f"{name}={weight}", label=f"{name} weighs {weight}, like {level}")
            for weight, level in _LEVELS.items()
        ]
        raise NeedsOption(f"no weight is known for {listed(unknown)}", "weight", choices)
    return weights, sorted(classes.values(), key=lambda found: -found.weight)


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _checked(values: Floats) -> Floats:
    if (out_of_range := values[(values < 0) | (values > MAX_CI)]).size:
        raise DawnError(
            f"the value {out_of_range[0]:g} is not an amount of work from 0 to {MAX_CI:,.0f}"
        )
    return values
