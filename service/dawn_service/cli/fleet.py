"""`dawn fleet`"""

import json
from pathlib import Path
from urllib.parse import quote

import click

from dawn_service.cli import options
from dawn_service.client.login import Login


@click.command("fleet")
@click.argument("incident")
@click.argument("path", metavar="FILE", type=Path)
@options.login
@options.as_json
def command(incident: str, path: Path, login: Login, as_json: bool) -> None:
    """Register an incident's vehicles from a list: all of them, or none.

    FILE is CSV or xlsx, with the columns id, lat, lon and perhaps speed_kmh.
    """
    from dawn_service.cli.import_upload import upload
    from dawn_service.importers.files import from_disk

    fleet = upload(login, f"incidents/{quote(incident, safe='')}/vehicles", from_disk([path]), {})
    said = f"Vehicles registered in {incident}: {len(fleet['items']):,}."
    click.echo(json.dumps(fleet) if as_json else said)
