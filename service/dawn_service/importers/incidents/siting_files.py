"""The files of `dawn plan`: which is the area, the routes, the roads, no-go areas or elevation."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dawn_service.domain.ground.features import MAX_NO_GO_POINTS, Area, Features, Line
from dawn_service.domain.incidents.incident import Incident, Settings
from dawn_service.domain.places.grid import Grid, LatLon, Located
from dawn_service.domain.siting_ahead.questions import MAX_ROUTES, Demand, PriorityArea, Scene
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.damage.fitting import fit_grid
from dawn_service.importers.files import SIDECARS, File, Unpacker
from dawn_service.importers.formats.detect import read_sources
from dawn_service.importers.formats.gdal_rasters import driver_of
from dawn_service.importers.formats.layers import Layer, Shapes
from dawn_service.importers.incidents.incident import import_elevation
from dawn_service.importers.incidents.no_go import NoGoReading, names_of, no_go_of
from dawn_service.importers.messages import listed, naming, words
from dawn_service.importers.options import Unit
from dawn_service.importers.roads.classes import is_roads, may_be_roads
from dawn_service.importers.roads.lines import drivable, roads_around
from dawn_service.importers.selection import subset

Use = Literal["area", "routes", "roads", "no-go areas", "nothing"]

_FRAME_SQUARE_M = 1000  # siting ahead lays its own squares, so these only frame the ground
_NO_GO = re.compile(r"\b(no ?go|keep ?out|exclusions?|forbidden|avoid)\b")
_WALKED = re.compile(r"\b(routes?|tracks?|trails?|walks?)\b")
_LEAST_SIMPLIFIED_DEGREES = 1e-5


@dataclass(frozen=True)
class SitingFiles:
    """What the files hold, with a note of how each was taken."""

    scene: Scene
    demand: Demand
    notes: list[str]


def read_siting_files(
    files: Sequence[File],
    told: Mapping[Use, Sequence[File]],
    settings: Settings,
    stations: Sequence[Located],
    unit: Unit | None = None,
    crs: str | None = None,
) -> SitingFiles:
    """The use of each of `files` is guessed. Elevation is kept around the `stations` too."""
    tiles, maps = _tiles_and_maps(files)
    layers: dict[Use, list[Layer]] = defaultdict(list)
    for use, given in told.items():
        layers[use] += _of_kind(given, "polygons" if use == "no-go areas" else "lines", crs)
    for use, layer in _guessed(maps, crs, has_routes=bool(layers["routes"])):
        layers[use].append(layer)
    if not (wanted := layers["routes"] or layers["area"]):
        raise DawnError("no file holds an area; give a polygon, or lines with --routes")

    shapes = np.concatenate([layer.shapes for layer in wanted])
    spots = [shapely.Point(station.lon, station.lat) for station in stations]
    own_grid = fit_grid(shapes, _FRAME_SQUARE_M).lay()
    for station in stations:
        own_grid.check_near(station, f"{station.lat:g} {station.lon:g}")
    spec = fit_grid(np.array([*shapes, *spots]), _FRAME_SQUARE_M)
    incident = Incident("plan", spec, spec.lay(), settings)

    features = Features(None, {}, {})
    notes = [
        f"Taken as {use}: {listed(dict.fromkeys(layer.name for layer in found))}."
        for use, found in layers.items()
        if found
    ]
    notes += dict.fromkeys(note for layer in wanted for note in layer.notes)
    if lines := [drivable(layer, is_given=True) for layer in layers["roads"]]:
        features = replace(features, roads=roads_around(incident.grid, lines))
    if layers["no-go areas"]:
        no_go = no_go_of(layers["no-go areas"], NoGoReading(join=True), incident.grid)
        features, notes = replace(features, no_go=no_go.areas), notes + no_go.notes
    if tiles:
        elevation = import_elevation(tiles, incident, unit, crs)
        features, notes = replace(features, elevation=elevation), [*notes, *elevation.notes]
    demand = _routes(shapes) if layers["routes"] else _area(shapes, wanted)
    return SitingFiles(Scene(incident, features), demand, notes)


def read_demand(files: Sequence[File], crs: str | None, grid: Grid) -> Demand:
    """The area in some files or, if they have none, their lines as routes."""
    layers: dict[Use, list[Layer]] = defaultdict(list)
    for use, layer in _guessed(files, crs, has_routes=False):
        layers[use].append(layer)
    if not (wanted := layers["area"] or layers["routes"] or layers["roads"]):
        raise DawnError("no file holds an area or routes; give polygons or lines")
    shapes = np.concatenate([layer.shapes for layer in wanted])
    west, south, east, north = shapely.total_bounds(shapes)
    for corner in LatLon(south, west), LatLon(north, east):
        grid.check_near(corner, "the ground to cover")
    return _area(shapes, wanted) if layers["area"] else _routes(shapes)


def _tiles_and_maps(files: Sequence[File]) -> tuple[list[File], list[File]]:
    """A sidecar goes with the file that it describes."""
    tiles, maps, unpacker = list[File](), list[File](), Unpacker()
    for file in files:
        if file.suffix not in SIDECARS:
            with naming(file.name):
                is_raster = any(driver_of(member) for member in unpacker.unpack(file))
            (tiles if is_raster else maps).append(file)
    of_tiles, of_maps = ({file.family for file in kind} for kind in (tiles, maps))
    sidecars = [file for file in files if file.suffix in SIDECARS]
    tiles += [file for file in sidecars if file.family in of_tiles and file.suffix == ".prj"]
    maps += [file for file in sidecars if file.family in of_maps or file.family not in of_tiles]
    return tiles, maps


def _of_kind(files: Sequence[File], kind: str, crs: str | None) -> Iterator[Layer]:
    for source in read_sources(files, crs):
        found = [one for one in source.layers if isinstance(one, Layer) and one.kind == kind]
        if not found:
            raise DawnError(f"{source.name}: it has no {kind}")
        yield from found


def _guessed(
    files: Sequence[File], crs: str | None, *, has_routes: bool
) -> Iterator[tuple[Use, Layer]]:
    """The area is in the first file that has polygons, other than those named as no-go areas."""
    has_area, lines = False, []
    for source in read_sources(files, crs):
        holds_the_area = not has_area
        for layer in source.layers:
            if not isinstance(layer, Layer):
                raise DawnError(f"{source.name}: this raster is not elevation")
            if layer.kind == "lines":
                lines.append((layer, source.name.lower().endswith(".gpx")))
            elif layer.kind == "points":
                yield "nothing", layer
            else:
                titles = (words(f"{layer.name} {name}") for name in names_of(layer))
                is_no_go = np.array([bool(_NO_GO.search(title)) for title in titles])
                is_no_go |= not holds_the_area
                if is_no_go.any():
                    yield "no-go areas", subset(layer, is_no_go)
                if not is_no_go.all():
                    has_area = True
                    yield "nothing" if has_routes else "area", subset(layer, ~is_no_go)
    for layer, is_gpx in lines:
        is_walked = is_gpx or bool(_WALKED.search(words(layer.name)))
        if is_roads(layer):
            yield "roads", layer
        elif not (has_area or has_routes):
            yield "routes", layer
        else:
            yield "roads" if may_be_roads(layer) and not is_walked else "nothing", layer


def _routes(shapes: Shapes) -> Demand:
    lines = shapely.get_parts(shapes)
    limits.check_count(len(lines), MAX_ROUTES, "routes")
    return Demand(routes=[Line.model_validate_json(shapely.to_geojson(line)) for line in lines])


def _area(shapes: Shapes, layers: Sequence[Layer]) -> Demand:
    """A polygon's priority is in the column of that name."""
    priorities = []
    for layer in layers:
        for shape, cell in zip(layer.shapes, layer.column("priority"), strict=True):
            if cell.strip():
                try:
                    priority = float(cell.replace(",", "."))
                    priorities.append(PriorityArea(area=_plain(shape), priority=priority))
                except ValueError:
                    cause = f"the priority {cell[:20]!r} is not a number from 0 to 1000"
                    raise DawnError(f"{layer.name}: {cause}") from None
    return Demand(area=_plain(shapely.union_all(shapes)), priorities=priorities)


def _plain(shape: BaseGeometry) -> Area:
    """With no more points than an area may have."""
    plain, error = shape, _LEAST_SIMPLIFIED_DEGREES
    while shapely.get_num_coordinates(plain) > MAX_NO_GO_POINTS:
        plain, error = shape.simplify(error, preserve_topology=False), 2 * error
    return Area.model_validate_json(shapely.to_geojson(plain))
