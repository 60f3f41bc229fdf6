"""What `dawn token` and `dawn login` share. `kind` is the route: tokens or logins."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

import click

from dawn_service.client.login import Login
from dawn_service.client.rest import ask


def show(login: Login, kind: str, fields: Sequence[str], as_json: bool) -> None:
    found = ask(login, "GET", kind)
    click.echo(json.dumps(found) if as_json else _table(found["items"], fields))


def revoke(login: Login, kind: str, name: str, as_json: bool) -> None:
    ask(login, "DELETE", f"{kind}/{quote(name, safe='')}")
    click.echo(json.dumps({"revoked": name}) if as_json else f"Revoked {name}.")


def _table(items: Sequence[Mapping[str, Any]], fields: Sequence[str]) -> str:
    """The fields, then when each item was made and revoked."""
    rows = [[*fields, "created", "revoked"]]
    for item in items:
        times = (item[time] and f"{item[time][:19]}Z" for time in ("created_at", "revoked_at"))
        rows.append([cell or "-" for cell in (*(item[field] for field in fields), *times)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
