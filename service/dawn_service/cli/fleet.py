"""`dawn fleet`"""

import json
from pathlib import Path
from urllib.parse import quote

import click

from dawn_service.cli import options, progress
from dawn_service.client.login import Login


@click.command("fleet")
@options.incident
@click.argument("path", metavar="FILE", type=Path)
@options.login
@options.as_json
def command(incident: str, path: Path, login: Login, as_json: bool) -> None:
    """Register an incident's vehicles from a list: all of them, or none.

    INCIDENT is the incident's id. FILE is CSV or xlsx, with a header and these columns:

    \b
      id            Or its name: Engine 12 gets the id engine-12
      lat, lon      Where it starts, in degrees

    \b
    And perhaps:
      name          What operators and its driver see
      speed_kmh     Or speed_mph; by default 30 km/h
      range_m       Its own radio's reach over flat ground
      antenna_m     Its antenna's height above the ground
      link_range_m  Its reach to another relay
      uplink        yes if it has its own way to command, such as a satellite

    A length may be in km, ft or mi, as in range_km. An empty one means the incident's.
    """
    from dawn_service.cli.import_upload import upload
    from dawn_service.importers.files import from_disk

    fleet = upload(login, f"incidents/{quote(incident, safe='')}/vehicles", from_disk([path]), {})
    progress.tell_unused(fleet.get("unused", ()))
    said = f"Vehicles registered in {incident}: {len(fleet['items']):,}."
    click.echo(json.dumps(fleet) if as_json else said)
