"""`dawn incidents`"""

import json
import sys
from typing import Any
from urllib.parse import quote

import click

from dawn_service.cli import options, progress
from dawn_service.cli.table import table, to_the_second
from dawn_service.client.login import Login
from dawn_service.client.rest import LONG_TIMEOUT, ask
from dawn_service.domain.wording import counted
from dawn_service.errors import Conflict


class _ListsByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] not in ctx.help_option_names):
            args = ["list", *args]
        return super().parse_args(ctx, args)


@click.group("incidents", cls=_ListsByDefault)
def command() -> None:
    """List, close, thin and delete incidents.

    With no COMMAND, it lists them.
    """


@command.command("list")
@options.login
@options.as_json
def list_(login: Login, as_json: bool) -> None:
    """List the incidents, oldest first, with exercises marked."""
    found = ask(login, "GET", "incidents")
    if as_json:
        click.echo(json.dumps(found))
    elif found["items"]:
        header = ["id", "kind", "state", "reports", "opened", "closed", "name"]
        click.echo(table([header, *map(_row, found["items"])]))
    else:
        click.echo("There are no incidents. Make one in the console, or with `dawn import`.")


@command.command()
@options.incident
@options.login
@options.as_json
def close(incident: str, login: Login, as_json: bool) -> None:
    """Close an incident: its vehicles stand by, and further reports are rejected.

    INCIDENT is its id. Nothing is deleted, and the console can reopen it.
    """
    closed = ask(login, "POST", f"{_path(incident)}/close")
    click.echo(json.dumps(closed) if as_json else f"Closed {incident}. Its vehicles stand by.")


@command.command()
@options.incident
@click.option(
    "--older-than-h",
    type=click.FloatRange(0),
    metavar="HOURS",
    required=True,
    help="All that is newer stays.",
)
@click.option(
    "--period-s",
    type=click.FloatRange(1),
    metavar="SECONDS",
    help="The first and last entry of each such period stay.  [default: 900]",
)
@click.option("--dry-run", is_flag=True, help="Only count what would be removed.")
@options.login
@options.as_json
def thin(incident: str, login: Login, as_json: bool, **chosen: float | None) -> None:
    """Remove most of an incident's old plans, and history that only repeats itself.

    INCIDENT is its id; it may be open. Reports, notes, dark spells, the audit log, the current
    plan, standing orders and every order that moved a vehicle stay. Looking back finds the same
    dark squares as before. It needs an admin's token.
    """
    given = {name: value for name, value in chosen.items() if value is not None}
    with progress.shown("Thinning"):
        thinned = ask(login, "POST", f"{_path(incident)}/thin", given, timeout=LONG_TIMEOUT)
    if as_json:
        click.echo(json.dumps(thinned))
        return
    counts = ", ".join(
        counted(count, kind.replace("_", " ").removesuffix("s"))
        for kind, count in thinned["removed"].items()
    )
    verb = "Would remove" if thinned["dry_run"] else "Removed"
    click.echo(f"{verb} from before {to_the_second(thinned['before'])}: {counts}.")


@command.command()
@click.argument("incident")
@click.option("--yes", is_flag=True, help="Do not ask first. Needed where there is no terminal.")
@options.login
@options.as_json
def delete(incident: str, yes: bool, login: Login, as_json: bool) -> None:
    """Delete a closed incident for good, with its reports, logs, tokens, devices and logins.

    INCIDENT is its id. It needs an admin's token. Only a backup can bring it back.
    """
    if not yes:
        _confirm_deletion(ask(login, "GET", _path(incident)))
    with progress.shown("Deleting"):
        ask(login, "DELETE", _path(incident), timeout=LONG_TIMEOUT)
    click.echo(json.dumps({"deleted": incident}) if as_json else f"Deleted {incident}.")


def _confirm_deletion(incident: dict[str, Any]) -> None:
    if not incident["closed_at"]:
        raise Conflict(f"the incident {incident['id']!r} is open; close it first")
    if not sys.stdin.isatty():
        raise click.UsageError("give --yes to delete it, since there is no terminal to ask on")
    what = f"the {'exercise' if incident['exercise'] else 'real incident'} {incident['name']!r}"
    reports = counted(incident["report_count"], "report")
    click.confirm(f"Delete {what} and its {reports} for good?", abort=True, err=True)


def _path(incident: str) -> str:
    return f"incidents/{quote(incident, safe='')}"


def _row(incident: dict[str, Any]) -> list[str | None]:
    return [
        incident["id"],
        "EXERCISE" if incident["exercise"] else "real",
        "closed" if incident["closed_at"] else "open",
        f"{incident['report_count']:,}",
        to_the_second(incident["created_at"]),
        to_the_second(incident["closed_at"]),
        incident["name"],
    ]
