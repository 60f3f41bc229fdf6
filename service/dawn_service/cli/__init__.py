"""The `dawn` command. Each subcommand is the `command` of the module with its name."""

import importlib
from typing import Any

import click

from dawn_service.errors import DawnError

_COMMANDS = [
    "up",
    "import",
    "no-go",
    "roads",
    "fleet",
    "teams",
    "token",
    "login",
    "solve",
    "simulate",
    "replay",
    "evaluate",
    "backup",
    "restore",
]
_ROLES = ["api", "ingest", "planner", "dispatcher"]  # all in the module `roles`
_NOT_ON_WINDOWS = ("fcntl", "pwd", "uvloop")


class _Dawn(click.Group):
    """Loads only the subcommand that runs, and shows a DawnError as one line."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS + _ROLES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in _ROLES:
            command = getattr(importlib.import_module(f"{__name__}.roles"), cmd_name)
        elif cmd_name in _COMMANDS:
            command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except DawnError as error:
            raise click.ClickException(str(error)) from error
        except ModuleNotFoundError as error:
            if error.name not in _NOT_ON_WINDOWS:
                raise
            raise click.ClickException(
                f"dawn {ctx.invoked_subcommand} needs the module {error.name}, "
                "which only Linux and macOS have; on Windows, run it in WSL"
            ) from error


@click.group("dawn", cls=_Dawn, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="dawn-dispatch")
def main() -> None:
    """Keep first responders in radio contact by placing relay vehicles."""
