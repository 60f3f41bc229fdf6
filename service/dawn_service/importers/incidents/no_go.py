"""Polygon files to no-go areas. This runs in a worker process."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel, Field

from dawn_service.domain.ground.features import MAX_NO_GO_AREAS, MAX_NO_GO_POINTS, Area, NoGo
from dawn_service.domain.places.grid import Flags, Grid
from dawn_service.errors import Choice, DawnError, NeedsOption
from dawn_service.importers.files import File
from dawn_service.importers.formats.detect import read_sources
from dawn_service.importers.formats.layers import Layer, Shapes
from dawn_service.importers.incidents.roles import named_layers
from dawn_service.importers.options import Reading
from dawn_service.importers.selection import selected

_SURROUNDINGS_M = 50_000
_DEGREE_M = 111_700  # at most
_NAME_COLUMNS = ("name", "title", "label")
_JOIN = [Choice(value="true", label="Join them into one area")]


class NoGoReading(Reading):
    """How to read files of no-go areas."""

    join: bool = Field(default=False, description="Makes one area of all the polygons.")
    dry_run: bool = False


class LoadedNoGo(BaseModel):
    """The no-go areas that files gave."""

    dry_run: bool
    areas: dict[str, str] = Field(description="Their names, by id.")
    notes: list[str]


@dataclass(frozen=True)
class NoGoFile:
    """The no-go areas read from files, by id, with notes for the operator."""

    areas: dict[str, NoGo]
    notes: list[str]


def read_no_go(files: Sequence[File], options: NoGoReading, grid: Grid) -> NoGoFile:
    return no_go_of(_polygon_layers(files, options), options, grid)


def no_go_of(layers: Sequence[Layer], options: NoGoReading, grid: Grid) -> NoGoFile:
    shapes = np.concatenate([layer.shapes for layer in layers])
    near = _are_near(shapes, grid)
    if not near.any():
        raise DawnError(f"no polygon is within {_SURROUNDINGS_M // 1000} km of the incident")
    names = [name for layer in layers for name in names_of(layer)]
    found = [(names[index], shapes[index]) for index in np.flatnonzero(near).tolist()]
    if options.join:
        found = [(layers[0].name, shapely.union_all(shapes[near]))]
    if len(found) > MAX_NO_GO_AREAS:
        cause = f"{len(found):,} polygons is over the limit of {MAX_NO_GO_AREAS} no-go areas"
        raise NeedsOption(cause, "join", _JOIN)
    areas = {}
    notes = list(dict.fromkeys(note for layer in layers for note in layer.notes))
    if far := np.count_nonzero(~near):
        notes.append(f"Polygons over {_SURROUNDINGS_M // 1000} km away, and left out: {far:,}.")
    for given, shape in found:
        name = "".join(filter(str.isprintable, given))[:200]
        if not grid.is_near(*shape.bounds):
            raise DawnError(f"{name!r} reaches too far from the incident; crop it")
        plain, moved_m = _within_the_limit(shape)
        if moved_m:
            notes.append(
                f"{name} has over {MAX_NO_GO_POINTS:,} points, so its outline is simplified"
                f" outward, by about {moved_m:,.0f} m. Narrower gaps are closed."
            )
        # The same polygon gets the same id, so loading a file twice adds nothing.
        slug = "-".join(re.findall("[a-z0-9]+", name.lower()))[:40] or "area"
        area = NoGo(name=name, geometry=Area.model_validate_json(shapely.to_geojson(plain)))
        areas[f"{slug}-{hashlib.blake2b(shape.wkb, digest_size=4).hexdigest()}"] = area
    return NoGoFile(areas, notes)


def _polygon_layers(files: Sequence[File], options: Reading) -> list[Layer]:
    if options.role:
        raise DawnError("every polygon here is a no-go area, so a layer takes no role")
    sources = selected(read_sources(files, options.crs, named=options.layer), options.where)
    named, layers = named_layers(sources, options.layer), []
    for source in sources:
        found = [one for one in source.layers if isinstance(one, Layer) and one.kind == "polygons"]
        if not found:
            raise DawnError(f"{source.name}: it has no polygons, and so no areas")
        chosen = [layer for layer in found if layer in named]
        if not chosen and len(found) > 1:
            choices = [Choice(value=one.name, label=f"{one.name} ({len(one):,})") for one in found]
            raise NeedsOption(f"{source.name}: several layers hold polygons", "layer", choices)
        layers += chosen or found
    return layers


def names_of(layer: Layer) -> Iterator[str]:
    columns = {title.casefold(): cells for title, cells in layer.columns.items()}
    cells = next((columns[title] for title in _NAME_COLUMNS if title in columns), [""] * len(layer))
    for number, cell in enumerate(cells, 1):
        yield cell or (f"{layer.name} {number}" if len(layer) > 1 else layer.name)


def _are_near(shapes: Shapes, grid: Grid) -> Flags:
    reach = grid.middle - grid.origin + _SURROUNDINGS_M / grid.square_m
    around = shapely.segmentize(
        shapely.box(*grid.middle - reach, *grid.middle + reach), reach.max() / 10
    )
    lat, lon = grid.to_degrees(shapely.get_coordinates(around))
    # Across the antimeridian, it is looked for on both sides.
    lon = np.unwrap(lon, period=360)
    sides = [shapely.Polygon(np.column_stack([lon + turn, lat])) for turn in (-360, 0, 360)]
    return np.asarray(shapely.intersects(shapely.MultiPolygon(sides), shapes))


def _within_the_limit(shape: Any) -> tuple[Any, float]:
    """A shape that holds all of this one, and about how far its outline has moved."""
    plain, moved_m, error_m = shape, 0.0, 1.0
    while shapely.get_num_coordinates(plain) > MAX_NO_GO_POINTS or not plain.covers(shape):
        error = error_m / _DEGREE_M
        # The margin is more than the two simplifications can take away.
        wider = shape.simplify(error).buffer(2.5 * error, quad_segs=2)
        plain = wider.simplify(error)
        moved_m = 2.5 * error_m
        error_m = 2 * error_m
    return plain, moved_m
