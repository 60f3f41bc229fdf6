"""Elevation for the commands that need no service."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import click

from dawn_service.cli import progress
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.incidents.incident import Incident
from dawn_service.importers.files import from_disk
from dawn_service.importers.incidents.incident import import_elevation


def elevation_for(
    incident: Incident,
    paths: Sequence[Path],
    unit: Literal["m", "ft"] | None,
    crs: str | None = None,
) -> Elevation:
    """What is doubtful about the files goes to standard error."""
    with progress.shown("Reading the elevation"):
        elevation = import_elevation(from_disk(paths), incident, unit, crs)
    for note in elevation.notes:
        click.echo(note, err=True)
    return elevation
