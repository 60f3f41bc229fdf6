"""`dawn status`"""

import asyncio
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict

import click

from dawn_service.cli import options
from dawn_service.client.login import Login
from dawn_service.client.status import OpenIncident, Status, read_status
from dawn_service.domain.wording import counted
from dawn_service.runtime.logs import escaped

_FAULTY, _NOT_RUNNING, _DARK = 1, 3, 4  # 2 is click's, for a wrong use of the command
_MAX_NAMED, _MAX_ALERTS = 10, 5


@click.command("status")
@click.option(
    "--fail-if-dark", is_flag=True, help="Exit with 4 if a real incident has anybody dark."
)
@options.login
@options.as_json
def command(fail_if_dark: bool, login: Login, as_json: bool) -> None:
    """Say whether the service is up and ready, what is wrong, and who is dark.

    The exit code is 0 if it is ready, 1 if it is not ready or will not say who is dark, and 3 if
    it is not running.
    """
    status = asyncio.run(read_status(login))
    click.echo(json.dumps(asdict(status)) if as_json else "\n".join(map(escaped, _lines(status))))
    if status.problems:
        raise SystemExit(_NOT_RUNNING if status.running is False else _FAULTY)
    if fail_if_dark and any(each.is_dark and not each.exercise for each in status.incidents or ()):
        raise SystemExit(_DARK)


def _lines(status: Status) -> Iterator[str]:
    if status.running is False:
        yield f"DAWN is not running at {status.url}. Start it with `dawn up`, or give --url."
        return
    state = "is ready" if status.ready else "is running, but NOT READY"
    name = f"DAWN {status.version}" if status.version else "DAWN"
    yield f"{name} {state if status.running else 'cannot be asked'}."
    yield f"  Address  {status.url}"
    if status.device_url not in (None, status.url.rstrip("/")):
        yield f"  Phones   {status.device_url}"
    if status.version:
        yield f"  Broker   {f'port {status.mqtt_port}' if status.mqtt_port else 'an outside one'}"
    if status.tak_port:
        yield f"  TAK      port {status.tak_port}"
    if status.compiling:
        yield "  Solver   still compiling; until it is done, plans may use more vehicles"
    yield from (f"  Problem  {problem}" for problem in status.problems)
    if not status.incidents:
        yield "Who is dark is not known." if status.incidents is None else "No incident is open."
    for incident in status.incidents or ():
        yield ""
        yield f"{'EXERCISE: ' if incident.exercise else ''}{incident.name} ({incident.id})"
        yield from _of_incident(incident)


def _of_incident(incident: OpenIncident) -> Iterator[str]:
    busy = counted(incident.busy_squares, "busy square")
    if incident.dark_squares:
        people = (
            incident.dark_responders and f", with {counted(incident.dark_responders, 'responder')}"
        )
        yield f"  DARK     {len(incident.dark_squares):,} of {busy}{people or ''}"
    elif not incident.is_dark:
        yield f"  Dark     none of {busy}" if incident.busy_squares else "  No square is busy."
    if incident.dark_teams:
        yield f"  DARK     teams: {_some([team['name'] for team in incident.dark_teams])}"
    without_teams = [square for square in incident.dark_squares if not square["teams"]]
    if places := [f"({square['row']}, {square['col']})" for square in without_teams]:
        yield f"  DARK     squares: {_some(places)}"
    others = [alert["text"] for alert in incident.alerts if alert["kind"] != "dark"]
    yield from (f"  Alert    {text}" for text in others[:_MAX_ALERTS])
    if others[_MAX_ALERTS:]:
        yield f"           and {len(others) - _MAX_ALERTS:,} more"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MAX_NAMED
    return ", ".join(names[:_MAX_NAMED]) + (f" and {more:,} more" if more > 0 else "")
