"""The `dawn` command. Each subcommand is the `command` of the module with its name."""

import importlib
from typing import Any

import click

from dawn_service.errors import DawnError

_ROLES = ["api", "ingest", "planner", "dispatcher"]  # all in the module `roles`
_SECTIONS = {
    "Run the service": ["up", "status"],
    "Work an incident": ["import", "fleet", "teams", "no-go", "roads", "incidents"],
    "Plan and practise": ["plan", "solve", "simulate", "evaluate", "replay"],
    "Administer": ["token", "login", "backup", "restore"],
    "Run one role, as a replica": _ROLES,
}
_COMMANDS = [name for names in _SECTIONS.values() for name in names]
_NOT_ON_WINDOWS = ("fcntl", "pwd", "uvloop")


class _Dawn(click.Group):
    """Loads only the subcommand that runs, and shows a DawnError as one line."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in _ROLES:
            command = getattr(importlib.import_module(f"{__name__}.roles"), cmd_name)
        elif cmd_name in _COMMANDS:
            command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        if command:
            _summarise(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, names in _SECTIONS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), c.get_short_help_str())
                        for name, c in commands.items()
                        if c
                    ]
                )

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


def _summarise(command: click.Command) -> None:
    """Lists it by its whole first paragraph, which click would cut to one line."""
    command.short_help = " ".join((command.help or "").partition("\n\n")[0].split())
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _summarise(subcommand)


@click.group(
    "dawn",
    cls=_Dawn,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="To see it work: dawn up --demo. For more on a command: dawn COMMAND --help.",
)
@click.version_option(package_name="dawn-dispatch")
def main() -> None:
    """Keep first responders in radio contact by placing relay vehicles."""
