"""`dawn teams`"""

import json
from pathlib import Path
from urllib.parse import quote

import click

from dawn_service.cli import options, progress
from dawn_service.client.login import Login


@click.command("teams")
@options.incident
@click.argument("path", metavar="FILE", type=Path)
@options.login
@options.as_json
def command(incident: str, path: Path, login: Login, as_json: bool) -> None:
    """Put a list of teams on an incident's roster: all of them, or none.

    INCIDENT is the incident's id. FILE is CSV or xlsx, with a header and these columns:

    \b
      name        As operators call it

    \b
    And perhaps:
      id          For its topics and devices; by default, made from the name
      responders  Its head count
      lat, lon    Where it is now, in degrees
    """
    from dawn_service.cli.import_upload import upload
    from dawn_service.importers.files import from_disk

    listed = upload(login, f"incidents/{quote(incident, safe='')}/teams", from_disk([path]), {})
    progress.tell_unused(listed.get("unused", ()))
    if as_json:
        click.echo(json.dumps(listed))
        return
    click.echo(f"Teams listed in {incident}: {len(listed['items']):,}. Their ids are:")
    width = max(len(team["id"]) for team in listed["items"])
    for team in listed["items"]:
        click.echo(f"  {team['id']:{width}}  {team['name']}")
