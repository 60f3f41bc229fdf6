"""Options that several commands share."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import platformdirs

from dawn_service.client.login import Login
from dawn_service.embedded.data_dir import lan_authority_file
from dawn_service.sim.scenarios.cast import Cast
from dawn_service.tls import Trust

DEFAULT_HTTP_PORT = 8000
DEFAULT_MQTT_PORT = 1883
DEFAULT_TAK_PORT = 8089
DEFAULT_WORKERS = 2  # so that one slow or hung solve does not hold up every incident
PORT = click.IntRange(1, 65535)

host = click.option("--host", default="127.0.0.1", show_default=True, help="The address for HTTP.")

http_port = click.option(
    "--port",
    type=PORT,
    default=DEFAULT_HTTP_PORT,
    show_default=True,
    help="The port of the console and the API.",
)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="DAWN_DATA_DIR",
    default=platformdirs.user_data_path("dawn"),
    show_default=True,
    show_envvar=True,
    help="Where the service keeps its database, broker queue and token.",
)

postgres_programs = click.option(
    "--programs",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A directory with pg_dump, pg_restore and psql. For TLS, by default those on PATH.",
)


def terrain(command: Callable[..., None]) -> Callable[..., None]:
    """Adds how to read elevation, and the radio settings that matter only with it."""
    numbers = {
        "--frequency-mhz": "The radios' frequency.  [default: 155]",
        "--antenna-m": "A relay antenna's height.  [default: 3]",
        "--handheld-m": "A responder's radio's height.  [default: 1.5]",
        "--fade-margin-db": "Path loss that is held in reserve.  [default: 3]",
        "--reach-factor": "How many times its range a well-placed relay may serve, up to 3."
        "  [default: 1]",
    }
    flags = [
        *(click.option(flag, type=float, help=about) for flag, about in numbers.items()),
        click.option(
            "--elevation-unit",
            type=click.Choice(["m", "ft"]),
            help="Of the heights; by default, the files' own.",
        ),
        click.option("--crs", help="For files that name none, such as EPSG:32611."),
    ]
    for flag in reversed(flags):
        command = flag(command)
    return command


def cast(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --start, --responders and --vehicles, which the command gets as one argument, `cast`."""

    @click.option(
        "--start",
        type=(float, float),
        metavar="LAT LON",
        multiple=True,
        help="Where responders enter. May be repeated.",
    )
    @click.option("--responders", type=click.IntRange(1), help="How many, shared among the starts.")
    @click.option("--vehicles", type=click.IntRange(0), help="The size of the fleet.")
    @functools.wraps(command)
    def with_cast(
        start: tuple[tuple[float, float], ...],
        responders: int | None,
        vehicles: int | None,
        **others: Any,
    ) -> None:
        command(cast=Cast(start, responders, vehicles), **others)

    return with_cast


def world(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --hidden-db, --bias-db and --by-radio. The command gets those given as `world`."""

    @click.option(
        "--hidden-db",
        type=float,
        metavar="DB",
        help="Add a loss that planning does not know of, with this standard deviation.",
    )
    @click.option("--bias-db", type=float, metavar="DB", help="The mean of that loss.")
    @click.option(
        "--by-radio/--not-by-radio",
        default=None,
        help="Whether a position, status or order needs true contact to get through.",
    )
    @functools.wraps(command)
    def with_world(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in ("hidden_db", "bias_db", "by_radio")}
        changes = {name: value for name, value in given.items() if value is not None}
        command(world=changes, **arguments)

    return with_world


def login(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --url, --token, --ca-file and --data-dir, which the command gets as `login`."""

    @click.option(
        "--url",
        metavar="URL",
        default=f"http://127.0.0.1:{DEFAULT_HTTP_PORT}",
        show_default=True,
        help="Where the service is.",
    )
    @click.option(
        "--token",
        metavar="TOKEN",
        envvar="DAWN_ADMIN_TOKEN",
        show_envvar=True,
        help="An API token; by default, the admin's in the data directory.",
    )
    @click.option(
        "--ca-file",
        type=Path,
        metavar="FILE",
        envvar="DAWN_CA_FILE",
        show_envvar=True,
        help="The PEM certificate to trust for TLS; by default, the system's and that of --lan.",
    )
    @data_dir
    @functools.wraps(command)
    def with_login(
        url: str, token: str | None, ca_file: Path | None, data_dir: Path, **others: Any
    ) -> None:
        own = lan_authority_file(data_dir)
        trust = Trust(ca_file, own=own if not ca_file and os.access(own, os.R_OK) else None)
        command(login=Login(url, token, data_dir, trust), **others)

    return with_login


def named(noun: str) -> Callable[[str], str]:
    """The type of a parameter that takes an id, or the name that the id was made from."""

    def text(given: str) -> str:
        from dawn_service.domain.names import id_of  # it would slow every command's start

        # A wildcard or a path is a mistake and no name, so it is left to be refused.
        is_name = given and not set(given) & set("+#*/")
        return id_of(given, noun) if given and is_name else given

    return text


incident = click.argument("incident", type=named("incident"))
