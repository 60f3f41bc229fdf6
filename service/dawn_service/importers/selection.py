"""Keeps the features that were asked for: one fire of a national file, or any FIELD=VALUE."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import shapely
from numpy.typing import NDArray

from dawn_service.errors import Choice, NeedsOption
from dawn_service.importers.formats.detect import Source
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.messages import MAX_CHOICES, listed, offered
from dawn_service.importers.summary import Guess
from dawn_service.importers.tabular.rows import titled

# As NIFC, CAL FIRE, MTBS and GeoMAC title them, whole or cut to a shapefile's ten letters.
_FIRE_NAME = "(poly|attr|irwin)?(incident|incid|inc|fire)(name|nam|na)|incident|polyincid"
_FIRE_ID = (
    "(poly|attr|irwin)?(uniquefireidentifier|uniquefire|unqefireid|irwinid|irwin|eventid"
    "|(fire)?year|incidentnumber|incnum)"
)

_Masks = dict[Layer, NDArray[np.bool_]]


def subset(layer: Layer, kept: NDArray[np.bool_]) -> Layer:
    if kept.all():
        return layer
    places = np.flatnonzero(kept).tolist()
    columns = {title: [cells[i] for i in places] for title, cells in layer.columns.items()}
    return replace(layer, shapes=layer.shapes[kept], columns=columns)


def selected(
    sources: list[Source], where: Sequence[tuple[str, str]], fire: str | None = None
) -> list[Source]:
    """A layer without the field is kept whole. Values given for one field are alternatives."""
    if fire:
        sources = _of_fire(sources, fire)
    wanted = defaultdict(list)
    for title, value in where:
        wanted[title.strip().casefold()].append(value.strip())
    for title, values in wanted.items():
        sources = _having(sources, title, values)
    return sources


def several_fires(layers: Iterable[Layer | Raster], fire: str | None) -> Guess | None:
    """The choice between fires, or between those of the name that was asked for."""
    for layer in layers:
        if isinstance(layer, Raster) or not (titles := titled(layer.columns, _FIRE_NAME)):
            continue
        names = {_plain(name): name for name in set(layer.columns[titles[0]]) if _plain(name)}
        if not fire and len(names) > 1:
            about = f"{layer.name!r} holds {len(names):,} fires"
            choices = offered(names[plain] for plain in sorted(names))
            return Guess(about=about, option="fire", chosen="", choices=choices)
        for title in titled(layer.columns, _FIRE_ID) if fire else []:
            shapes = dict(zip(layer.columns[title], layer.shapes, strict=True))
            shapes.pop("", None)
            if len(shapes) > 1:
                about = f"{layer.name!r} holds {len(shapes):,} fires named {fire!r}"
                choices = [
                    Choice(value=f"{title}={key}", label=f"{key}, near {_place(shapes[key])}")
                    for key in sorted(shapes)[:MAX_CHOICES]
                ]
                return Guess(about=about, option="where", chosen="", choices=choices)
    return None


def _of_fire(sources: list[Source], fire: str) -> list[Source]:
    layers = _vector_layers(sources)
    titles = {layer: found for layer in layers if (found := titled(layer.columns, _FIRE_NAME))}
    is_labelled = not titles  # as in KML, where a placemark has only a name
    if is_labelled:
        areas = [layer for layer in layers if layer.kind == "polygons"]
        titles = {layer: found for layer in areas if (found := titled(layer.columns, "name|title"))}
    masks: _Masks = {}
    names: set[str] = set()
    for layer, found in titles.items():
        columns = [layer.columns[title] for title in found]
        held = set().union(*columns)
        matches = {name for name in held if _plain(name) == _plain(fire)}
        names |= held
        if matches or not is_labelled:
            masks[layer] = np.any([[cell in matches for cell in one] for one in columns], axis=0)
    if not names - {""}:
        raise NeedsOption("no column names a fire; pick its features by FIELD=VALUE", "where")
    if (kept := _kept(sources, masks)) is None:
        others = _nearest_first(fire, names)
        raise NeedsOption(f"no fire is named {fire!r}", "fire", offered(others))
    return kept


def _having(sources: list[Source], title: str, values: list[str]) -> list[Source]:
    layers = _vector_layers(sources)
    columns = {
        layer: cells
        for layer in layers
        for name, cells in layer.columns.items()
        if name.casefold() == title
    }
    if not columns:
        titles = {name: None for layer in layers for name in layer.columns}
        raise NeedsOption(f"no layer has the column {title!r}; they have {listed(titles)}", "where")
    wanted = set(map(_comparable, values))
    masks = {
        layer: np.array([_comparable(cell) in wanted for cell in cells])
        for layer, cells in columns.items()
    }
    if (kept := _kept(sources, masks)) is None:
        others = _nearest_first(values[0], set().union(*columns.values()))
        choices = offered(f"{title}={value}" for value in others)
        raise NeedsOption(f"no feature has {listed(values)} as its {title!r}", "where", choices)
    return kept


def _kept(sources: list[Source], masks: _Masks) -> list[Source] | None:
    """None if nothing was picked, or if a whole file would go."""
    kept = []
    for source in sources:
        layers = [
            subset(layer, masks[layer]) if isinstance(layer, Layer) and layer in masks else layer
            for layer in source.layers
        ]
        kept.append(replace(source, layers=list(filter(len, layers))))
    is_picked = any(mask.any() for mask in masks.values())
    return kept if is_picked and all(source.layers for source in kept) else None


def _vector_layers(sources: list[Source]) -> list[Layer]:
    return [layer for source in sources for layer in source.layers if isinstance(layer, Layer)]


def _nearest_first(asked: str, names: set[str]) -> list[str]:
    by_plain = {_plain(name): name for name in sorted(names) if name}
    plain = _plain(asked)
    containing = [name for name in by_plain if plain in name]
    similar = get_close_matches(plain, list(by_plain)[:20_000])
    return [by_plain[name] for name in (*containing, *similar, *by_plain)]


def _plain(fire: str) -> str:
    return re.sub(r"[\W_]+", " ", fire[:200].casefold()).strip().removesuffix(" fire")


def _comparable(cell: str) -> str:
    """A year may have been stored as 2018.0."""
    return cell.casefold().removesuffix(".0")


def _place(shape: shapely.Geometry) -> str:
    centre = shapely.centroid(shape)
    return f"{centre.y:.2f}, {centre.x:.2f}"
