"""`dawn token`"""

import json
from typing import get_args

import click

from dawn_service.cli import credentials, options
from dawn_service.client.login import Login
from dawn_service.client.rest import ask
from dawn_service.domain.access.permissions import Role


@click.group("token")
def command() -> None:
    """Make, list and revoke tokens for the API and the console."""


@command.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(get_args(Role)),
    required=True,
    help="A viewer reads. An operator also changes incidents. An admin also manages access,"
    " thins and deletes. A driver sees and answers for one vehicle.",
)
@click.option(
    "--incident", metavar="ID", type=options.named("incident"), help="For a driver: the incident."
)
@click.option(
    "--vehicle", metavar="ID", type=options.named("vehicle"), help="For a driver: the vehicle."
)
@options.login
@options.as_json
def create(login: Login, as_json: bool, **grant: str | None) -> None:
    """Make a token, and show it once.

    NAME is who the audit log says acted.
    """
    made = ask(login, "POST", "tokens", grant)
    said = f"Id     {made['id']}\nToken  {made['token']}\nThe token is shown only now."
    click.echo(json.dumps(made) if as_json else said)


@command.command("list")
@options.login
@options.as_json
def list_(login: Login, as_json: bool) -> None:
    """List the tokens, revoked ones too."""
    credentials.show(login, "tokens", ("id", "name", "role", "incident", "vehicle"), as_json)


@command.command()
@click.argument("token_id", metavar="ID")
@options.login
@options.as_json
def revoke(token_id: str, login: Login, as_json: bool) -> None:
    """Revoke a token, at once.

    ID is as `dawn token list` shows it.
    """
    credentials.revoke(login, "tokens", token_id, as_json)
