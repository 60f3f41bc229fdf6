"""`dawn no-go`"""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from dawn_service.cli import options
from dawn_service.client.login import Login


@click.command("no-go")
@options.incident
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=Path)
@click.option("--layer", metavar="NAME", multiple=True, help="A layer to use. May be repeated.")
@click.option("--crs", metavar="EPSG:N", help="For files that do not name their own.")
@click.option("--join", type=bool, help="With true, all the polygons make one area.")
@click.option("--dry-run", is_flag=True, help="Only show what would be added.")
@options.login
@options.as_json
def command(
    incident: str, paths: tuple[Path, ...], login: Login, as_json: bool, **chosen: Any
) -> None:
    """Add the polygons of map files as no-go areas: all of them, or none.

    INCIDENT is the incident's id. FILE is a map file with polygons, in any vector format that
    `dawn import` reads. No relay is parked in such an area, or routed through it.
    """
    from dawn_service.cli.import_upload import upload
    from dawn_service.importers.files import from_disk

    given = {name: value for name, value in chosen.items() if value is not None}
    loaded = upload(login, f"incidents/{quote(incident, safe='')}/no-go", from_disk(paths), given)
    areas = [f"{area_id}  {name}" for area_id, name in loaded["areas"].items()]
    end = "Nothing was changed." if loaded["dry_run"] else f"No-go areas loaded: {len(areas)}."
    click.echo(json.dumps(loaded) if as_json else "\n".join([*areas, *loaded["notes"], end]))
