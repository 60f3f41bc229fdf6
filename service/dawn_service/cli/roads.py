"""`dawn roads`"""

import json
import secrets
from typing import Any
from urllib.parse import quote

import click

from dawn_service.cli import options
from dawn_service.client.login import Login


@click.group("roads")
def command() -> None:
    """Close roads, list the closed ones, and reopen them."""


@command.command()
@options.incident
@click.option(
    "--at",
    "places",
    type=(float, float),
    metavar="LAT LON",
    multiple=True,
    required=True,
    help="A point on the road. Repeat it for a line.",
)
@click.option("--name", default="", help="What the map calls it.")
@click.option(
    "--id", "closure", type=options.named("road"), help="To reopen it by; by default, a random one."
)
@options.login
@options.as_json
def close(
    incident: str,
    places: tuple[tuple[float, float], ...],
    name: str,
    closure: str | None,
    login: Login,
    as_json: bool,
) -> None:
    """Close one road: along a line or, at one point, from junction to junction.

    INCIDENT is the incident's id. Vehicles are routed around the closure.
    """
    points = [[lon, lat] for lat, lon in places]
    kind, coordinates = ("LineString", points) if points[1:] else ("Point", points[0])
    body = {"name": name, "geometry": {"type": kind, "coordinates": coordinates}}
    closed = _ask(login, "PUT", incident, closure or f"road-{secrets.token_hex(3)}", body)
    click.echo(json.dumps(closed) if as_json else f"Closed {_line(closed)}")


@command.command()
@options.incident
@options.login
@options.as_json
def closed(incident: str, login: Login, as_json: bool) -> None:
    """List the closed roads of the incident with the id INCIDENT."""
    found = _ask(login, "GET", incident)
    said = "\n".join(map(_line, found["items"])) or "No road is closed."
    click.echo(json.dumps(found) if as_json else said)


@command.command()
@options.incident
@click.argument("closure", type=options.named("road"), metavar="ID")
@options.login
@options.as_json
def reopen(incident: str, closure: str, login: Login, as_json: bool) -> None:
    """Reopen a closed road.

    INCIDENT is the incident's id, and ID is as `dawn roads closed` shows it.
    """
    _ask(login, "DELETE", incident, closure)
    click.echo(json.dumps({"reopened": closure}) if as_json else f"Reopened {closure}.")


def _ask(
    login: Login, method: str, incident: str, closure: str = "", body: object = None
) -> dict[str, Any]:
    from dawn_service.client.rest import ask

    path = f"incidents/{quote(incident, safe='')}/closures/{quote(closure, safe='')}"
    return ask(login, method, path.removesuffix("/"), body)


def _line(closure: dict[str, Any]) -> str:
    (lon, lat), *_, (to_lon, to_lat) = closure["geometry"]["coordinates"]
    where = f"from {lat:.5f}, {lon:.5f} to {to_lat:.5f}, {to_lon:.5f}"
    return f"{closure['id']}: {closure['length_m']:,.0f} m {where}  {closure['name']}".rstrip()
