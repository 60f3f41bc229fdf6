"""Files to an incident that is ready to be stored. These functions run in a worker process."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np
from pydantic import ValidationError

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.elevation_summary import describe
from dawn_service.domain.ground.features import Roads
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError, NeedsOption, explain
from dawn_service.importers.files import File
from dawn_service.importers.formats.detect import read_sources
from dawn_service.importers.formats.layers import Raster
from dawn_service.importers.incidents.ground import Ground, lay_ground
from dawn_service.importers.incidents.layer_names import told_roles
from dawn_service.importers.incidents.roles import named_layers, road_layers, role_guesses
from dawn_service.importers.incidents.survey import Survey, survey_files
from dawn_service.importers.messages import naming
from dawn_service.importers.options import Options, Reading, Unit
from dawn_service.importers.roads.lines import drivable, roads_around
from dawn_service.importers.selection import selected
from dawn_service.importers.summary import FittedGrid, Guess, Preview, RoadCount, Summary

_USUAL_RANGE_M = 450
_MIN_RANGE, _MAX_RANGE = 1.8, 90  # in square sides, for a range that is not given


@dataclass(frozen=True)
class Imported:
    """The result of an import, not yet stored."""

    incident: Incident
    ground: Ground
    roads: Roads | None
    summary: Summary
    elevation: Elevation | None


@dataclass(frozen=True, eq=False)
class ImportedRoads(Roads):
    """Roads, with what was guessed in reading them."""

    guesses: list[Guess]


def import_incident(files: Sequence[File], options: Options) -> Imported:
    tiles = [file for file in files if file.part == "elevation"]
    if tiles and len(tiles) == len(files):
        raise DawnError("elevation alone makes no incident; add a perimeter, damage data or roads")
    survey = survey_files([file for file in files if file.part != "elevation"], options)
    if _lacks_a_place(survey, options) and (not options.dry_run or len(survey.roles) > 1):
        raise NeedsOption(
            "a plain matrix has no place: it needs its north-west corner as LAT,LON or,"
            " if its rows are points, a header with lat and lon",
            "corner",
        )
    ground = lay_ground(survey, options)
    incident = _incident(ground.spec, File(survey.sources[0].name, b"").stem, options)
    grid = incident.grid
    roads = roads_around(grid, lines) if (lines := survey.layers("roads")) else None
    elevation = (
        import_elevation(tiles, incident, options.elevation_unit, options.crs) if tiles else None
    )
    summary = Summary(
        guesses=list(_guesses(survey, ground, incident, options)),
        id=incident.id,
        name=incident.settings.name,
        range_m=incident.settings.range_m,
        dry_run=options.dry_run,
        grid=FittedGrid(**ground.spec.model_dump() | asdict(grid)),
        bounds=_bounds(grid),
        features=survey.count("damage") or survey.count("perimeter") or survey.count("roads"),
        squares=int(np.count_nonzero(ground.ci)),
        incident_squares=len(ground.ci),
        total_ci=round(ground.ci.sum(), 6),
        crop=list(_crop(ground, options)),
        roads=count_roads(roads) if roads else None,
        elevation=describe(elevation, grid) if elevation else None,
        layers=list(survey.summaries()),
        notes=list(_notes(ground)),
    )
    return Imported(incident, ground, roads, summary, elevation)


def preview_json(files: Sequence[File], options: Options) -> str:
    """As JSON already, since a million squares take seconds to write."""
    imported = import_incident(files, options)
    ground = imported.ground
    centres = np.round(imported.incident.grid.to_degrees(ground.squares + 0.5), 6)
    cells = list(
        zip(*ground.squares.T.tolist(), ground.ci.tolist(), *centres.tolist(), strict=True)
    )
    return Preview(
        **dict(imported.summary), perimeter=ground.perimeter, cells=cells
    ).model_dump_json()


def import_roads(files: Sequence[File], options: Reading, grid: Grid) -> ImportedRoads:
    sources = selected(read_sources(files, options.crs, named=options.layer), options.where)
    named = named_layers(sources, options.layer)
    told = told_roles(sources, options.role)
    every = [layer for source in sources for layer in source.layers]
    settled = {*named, *told, *(layer for layer in every if layer.kind != "lines")}
    layers, guesses = [], list[Guess]()
    for source in sources:
        with naming(source.name):
            found = road_layers(source, named, told)
            layers += [drivable(layer, is_given=True, is_insisted=layer in told) for layer in found]
            guesses += role_guesses(source, dict.fromkeys(found, "roads"), settled, every)
    if not layers:
        raise DawnError("every layer of lines is left out, so there are no roads")
    roads = roads_around(grid, layers)
    about = _about_roads(guesses)
    return ImportedRoads(roads.points, roads.starts, roads.one_way, about, names=roads.names)


def import_elevation(
    files: Sequence[File], incident: Incident, unit: Unit | None, crs: str | None
) -> Elevation:
    from dawn_service.importers.elevation.reader import read_elevation

    settings = incident.settings
    beyond_m = max(settings.reach_factor * settings.range_m, settings.link_range_m or 0)
    return read_elevation(files, incident.grid, beyond_m, unit, crs)


def count_roads(roads: Roads) -> RoadCount:
    guesses = roads.guesses if isinstance(roads, ImportedRoads) else []
    return RoadCount(roads=len(roads.one_way), one_way=int(roads.one_way.sum()), guesses=guesses)


def _about_roads(guesses: Sequence[Guess]) -> list[Guess]:
    """Without the choice of a perimeter, which an upload of roads cannot set."""
    return [
        guess.model_copy(
            update={"choices": [c for c in guess.choices if not c.value.endswith("=perimeter")]}
        )
        for guess in guesses
    ]


def _incident(spec: GridSpec, stem: str, options: Options) -> Incident:
    name = options.name or re.sub(r"[\W_]+", " ", options.id or stem).strip()[:200] or "Incident"
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    incident_id = options.id or "-".join(re.findall("[a-z0-9]+", letters))[:64] or "incident"
    usual_m = min(max(_USUAL_RANGE_M, _MIN_RANGE * spec.square_m), _MAX_RANGE * spec.square_m)
    range_m = round(usual_m) if options.range_m is None else options.range_m
    try:
        settings = Settings(name=name, range_m=range_m, policy=options.policy)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    incident = Incident(
        incident_id, spec, spec.lay(), settings, imported=True, exercise=options.exercise
    )
    incident.check_range()
    return incident


def _bounds(grid: Grid) -> tuple[float, float, float, float]:
    """West is greater than east across the antimeridian, as in GeoJSON."""
    steps = np.linspace(0, 1, 21)
    lattice = np.stack(np.meshgrid(steps * grid.rows, steps * grid.cols, indexing="ij"), -1)
    lat, lon = grid.to_degrees(lattice)
    west_edge, east_edge = lon[:, 0], lon[:, -1]
    bounds = [west_edge.min(), lat.min(), east_edge.max(), lat.max()]
    west, south, east, north = np.round(bounds, 6)
    return west, south, east, north


def _lacks_a_place(survey: Survey, options: Options) -> bool:
    matrices = (isinstance(one, Raster) and one.north_west is None for one in survey.weights)
    return options.corner is None and any(matrices)


def _crop(ground: Ground, options: Options) -> Iterator[str]:
    if ground.perimeter:
        yield "the perimeter"
    if options.box:
        yield f"the box {','.join(map(str, options.box))}"
    if options.threshold:
        yield f"values of {options.threshold:g} or more"


def _notes(ground: Ground) -> Iterator[str]:
    if ground.left_out:
        yield f"Damage features that the crop leaves out: {ground.left_out:,}."


def _guesses(
    survey: Survey, ground: Ground, incident: Incident, options: Options
) -> Iterator[Guess]:
    yield from survey.guesses
    if _lacks_a_place(survey, options):
        about = "A plain matrix has no place, so its north-west corner (LAT,LON) is made up."
        yield Guess(about=about, option="corner", chosen="", choices=[])
    if not survey.weights and "ci" not in options.model_fields_set:
        where = "in the perimeter" if ground.perimeter else "that a road crosses"
        about = f"No file holds damage, so each square {where} has work left of {options.ci:g}."
        yield Guess(about=about, option="ci", chosen=f"{options.ci:g}", choices=[])
    if options.range_m is None:
        range_m = f"{incident.settings.range_m:g}"
        about = f"The range of {range_m} m suits this size of square, and may not be your radios'."
        yield Guess(about=about, option="range_m", chosen=range_m, choices=[])
