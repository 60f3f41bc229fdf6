"""`dawn import`"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from dawn_service.cli import options, progress
from dawn_service.client.login import Login


@click.command("import")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=Path)
@click.option("--square-m", type=float, help="A square's side, in metres. Needed without --into.")
@click.option(
    "--into",
    metavar="ID",
    type=options.named("incident"),
    help="Update this running incident, and make none.",
)
@click.option("--value", metavar="FIELD", help="The column of damage; none counts each feature.")
@click.option("--layer", metavar="NAME", multiple=True, help="A layer to use. May be repeated.")
@click.option(
    "--role",
    metavar="LAYER=ROLE",
    multiple=True,
    help="What a layer holds: damage, perimeter, roads or unused. May be repeated.",
)
@click.option("--fire", metavar="NAME", help="The one fire to keep, of a file that holds many.")
@click.option("--where", metavar="FIELD=VALUE", multiple=True, help="Keep only such features.")
@click.option("--weight", metavar="CLASS=N", multiple=True, help="What a damage class weighs.")
@click.option("--threshold", type=float, help="Leave out all that weighs less.")
@click.option("--box", metavar="W,S,E,N", help="Crop to these longitudes and latitudes.")
@click.option("--crs", metavar="EPSG:N", help="For files that do not name their own.")
@click.option("--corner", metavar="LAT,LON", help="The north-west corner of a plain matrix.")
@click.option(
    "--ci",
    type=float,
    help="The work in each square (its CI), if no file holds damage.  [default: 10]",
)
@click.option("--no-roads", is_flag=True, help="Leave out any roads that are found.")
@click.option(
    "--elevation",
    metavar="FILE",
    multiple=True,
    type=Path,
    help="Heights of the ground. May be repeated.",
)
@click.option(
    "--elevation-unit",
    type=click.Choice(["m", "ft"]),
    help="Of the heights; by default, the files' own.",
)
@click.option("--id", help="The new incident's id; by default, from its name.")
@click.option("--name", help="The new incident's name; by default, from the id or the first file.")
@click.option("--range-m", type=float, help="A relay's range; by default, one to suit the squares.")
@click.option("--exercise", is_flag=True, default=None, help="Mark the new incident as a drill.")
@click.option("--dry-run", is_flag=True, help="Only preview. Needs no service, unless --into.")
@options.login
@options.as_json
def command(
    paths: tuple[Path, ...],
    elevation: tuple[Path, ...],
    into: str | None,
    login: Login,
    as_json: bool,
    **chosen: Any,
) -> None:
    """Make or update an incident from map files: a perimeter, damage data and roads.

    FILE is GeoJSON, Esri JSON, KML, KMZ, GPX, a shapefile, a GeoPackage, FlatGeobuf, GeoParquet,
    CSV, xlsx, GeoTIFF, an ESRI ASCII grid, a ShakeMap grid.xml, OpenStreetMap XML or PBF, or a zip
    of these or of a File Geodatabase. Elevation is GeoTIFF, ERDAS .img, SRTM .hgt, DTED or an ESRI
    ASCII grid. What had to be guessed is shown first.
    """
    from dawn_service.importers.files import from_disk
    from dawn_service.importers.options import Options
    from dawn_service.importers.summary import Summary

    given = {name: value for name, value in chosen.items() if value is not None}
    if into is None and "square_m" not in given:
        raise click.UsageError("Missing option '--square-m'.")
    files = from_disk(paths)
    files += [replace(file, part="elevation") for file in from_disk(elevation)]
    if into is not None:
        from dawn_service.cli.update import update

        click.echo(update(login, into, files, given, as_json=as_json))
        return
    checked = Options.given(given)
    if checked.dry_run:
        from dawn_service.importers.incidents.incident import import_incident

        with progress.shown("Reading the files"):
            summary = import_incident(files, checked).summary
    else:
        from dawn_service.cli.import_upload import upload

        summary = Summary.model_validate(upload(login, "imports", files, given))
    click.echo(summary.model_dump_json() if as_json else "\n".join(summary.lines()))
