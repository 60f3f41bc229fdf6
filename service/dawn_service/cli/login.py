"""`dawn login`"""

import json
import time
from pathlib import Path

import click

from dawn_service.cli import credentials, options
from dawn_service.client.login import Login
from dawn_service.client.rest import ask
from dawn_service.embedded.files import os_errors_explained, read_secret, write_secret
from dawn_service.errors import DawnError

_WATCH_S = 1
_MOSQUITTO_FILES = ("acl", "passwords")  # in this order, so that no user comes before its rules


@click.group("login")
def command() -> None:
    """Make, list and revoke the broker logins of teams and vehicles."""


@command.command()
@options.incident
@click.option(
    "--team",
    metavar="ID",
    type=options.named("team"),
    help="It may publish its reports and positions, and read its receipts.",
)
@click.option(
    "--vehicle",
    metavar="ID",
    type=options.named("vehicle"),
    help="It may publish its status and read its waypoint.",
)
@options.login
@options.as_json
def create(login: Login, as_json: bool, **device: str | None) -> None:
    """Make a login for one team or one vehicle, and show it once.

    INCIDENT is the incident's id. Give either --team or --vehicle.
    """
    made = ask(login, "POST", "logins", device)
    said = (
        f"User       {made['user']}\n"
        f"Password   {made['password']}\n"
        f"Client id  {made['client_id']}\n"
        "The password and the client id are shown only now. Keep both secret."
    )
    click.echo(json.dumps(made) if as_json else said)


@command.command("list")
@options.login
@options.as_json
def list_(login: Login, as_json: bool) -> None:
    """List the logins, revoked ones too."""
    credentials.show(login, "logins", ("user", "incident", "team", "vehicle"), as_json)


@command.command()
@click.argument("user")
@options.login
@options.as_json
def revoke(user: str, login: Login, as_json: bool) -> None:
    """Revoke a login, which disconnects whoever uses it.

    USER is as `dawn login list` shows it.
    """
    credentials.revoke(login, "logins", user, as_json)


@command.command()
@click.argument("directory", type=click.Path(file_okay=False, path_type=Path))
@click.option("--watch", is_flag=True, help="Go on, and write them again when a login changes.")
@options.login
@options.as_json
def mosquitto(directory: Path, watch: bool, login: Login, as_json: bool) -> None:
    """Write the logins into DIRECTORY as Mosquitto's files, `passwords` and `acl`."""
    _write_mosquitto_files(login, directory)
    paths = {name: str(directory / name) for name in _MOSQUITTO_FILES}
    click.echo(json.dumps(paths) if as_json else f"Wrote {' and '.join(paths.values())}.")
    last_error = None
    while watch:
        time.sleep(_WATCH_S)
        try:
            _write_mosquitto_files(login, directory)
            last_error = None
        except DawnError as error:
            if str(error) != last_error:
                click.echo(last_error := str(error), err=True)


def _write_mosquitto_files(login: Login, directory: Path) -> None:
    texts = ask(login, "GET", "logins/mosquitto")
    with os_errors_explained("write Mosquitto's files"):
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in _MOSQUITTO_FILES:
            if read_secret(directory / name) != texts[name]:
                write_secret(directory / name, texts[name])
