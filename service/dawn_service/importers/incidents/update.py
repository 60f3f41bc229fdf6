"""Files to what they say of a running incident's squares. This runs in a worker process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from dawn_service.domain.ground.updates import Findings
from dawn_service.domain.incidents.growth import grown
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Grid
from dawn_service.domain.teams.reports import MAX_CI
from dawn_service.errors import DawnError
from dawn_service.importers.damage import overlay
from dawn_service.importers.damage.sources import cropped
from dawn_service.importers.files import File
from dawn_service.importers.formats.layers import outlines_in_degrees
from dawn_service.importers.incidents.incident import import_incident
from dawn_service.importers.incidents.survey import Survey, survey_files
from dawn_service.importers.options import Options
from dawn_service.importers.summary import Summary

MAX_GAP_M = 50_000  # a grid never shrinks, so another incident's files must not stretch it

OF_A_NEW_INCIDENT = ("id", "name", "range_m", "square_m", "no_roads", "elevation_unit")


@dataclass(frozen=True)
class Update:
    """A new perimeter or survey, not yet compared with the incident."""

    findings: Findings
    perimeter: dict[str, Any] | None
    reading: Summary  # of the files by themselves


def update_options(given: Mapping[str, Any], incident: Incident) -> Options:
    fixed = {"square_m": incident.grid.square_m, "range_m": incident.settings.range_m}
    options = Options.given(fixed | dict(given))
    for name in ("id", "name", "elevation_unit", *fixed):
        if getattr(options, name) != fixed.get(name):
            raise DawnError(f"{name} is for a new incident; an update does not change it")
    return options


def read_update(files: Sequence[File], options: Options, incident: Incident) -> Update:
    if any(file.part == "elevation" for file in files):
        raise DawnError("an update takes a perimeter or a survey; load elevation by itself")
    # Never as a dry run, which would give a plain matrix a made-up place.
    alone = import_incident(files, options.model_copy(update={"dry_run": False}))
    survey, outline = survey_files(files, options), alone.ground.perimeter
    if not (survey.weights or outline):
        raise DawnError("the files hold no perimeter and no survey; load roads as roads")
    perimeter = shapely.geometry.shape(outline) if outline else None
    window = _window(incident, alone.incident.grid)
    grid = window.renumbered()
    ci, is_surveyed = _surveyed(survey, grid, perimeter, options)
    named = is_surveyed if perimeter is None else overlay.overlapped(grid, perimeter)
    findings = Findings(
        np.argwhere(named) + window.origin,
        np.where(is_surveyed, ci, np.nan)[named],
        unsurveyed_ci=0 if survey.weights else options.ci,
        is_whole=perimeter is not None,
    )
    return Update(findings, outline, alone.summary)


def _window(incident: Incident, fitted: Grid) -> Grid:
    """The incident's grid, grown over one that may lie on another UTM zone."""
    grid = incident.grid
    steps = np.linspace(0, 1, 21)
    rows_and_cols = np.meshgrid(steps * fitted.rows, steps * fitted.cols)
    lattice = np.stack(rows_and_cols, -1).reshape(-1, 2)
    units = np.nan_to_num(grid.to_units(*fitted.to_degrees(lattice)), nan=1e9).clip(-1e9, 1e9)
    low = units.min(axis=0)
    high = units.max(axis=0)
    gap_after = low - grid.origin - (grid.rows, grid.cols)
    gap_before = grid.origin - high
    gaps = np.maximum(gap_after, gap_before).clip(0)
    if np.hypot(*gaps) * grid.square_m > MAX_GAP_M:
        raise DawnError(
            f"the files lie over {MAX_GAP_M // 1000} km from the incident; are they of another one?"
        )
    return grown(incident, np.floor([low + 1e-3, high - 1e-3])).grid


def _surveyed(survey: Survey, grid: Grid, perimeter: Any, options: Options) -> tuple[Floats, Flags]:
    """Each square's CI, and whether the survey includes the square, even as undamaged."""
    crop = perimeter
    if crop is None and options.box:
        (crop,) = outlines_in_degrees(np.array([shapely.box(*options.box)]), None)
    ci, seen = np.zeros((2, grid.rows, grid.cols))
    unfiltered = options.model_copy(update={"threshold": None})
    for layer, weights in survey.weights.items():
        ci += cropped(layer, weights.values, crop, options).ci(grid)
        ones = np.where(np.isnan(weights.values), np.nan, 1)
        seen += cropped(layer, ones, crop, unfiltered).ci(grid)
    return np.minimum(ci, MAX_CI), seen > 0
