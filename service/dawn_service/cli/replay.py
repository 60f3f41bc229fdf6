"""`dawn replay`"""

import asyncio
import dataclasses
import json
import logging
import secrets
from pathlib import Path

import click

from dawn_service.cli import options
from dawn_service.errors import DawnError


@click.command("replay")
@click.argument("name", metavar="SCENARIO")
@click.option(
    "--url",
    default=f"http://127.0.0.1:{options.DEFAULT_HTTP_PORT}",
    show_default=True,
    help="Where the service is.",
)
@click.option(
    "--token",
    envvar="DAWN_ADMIN_TOKEN",
    show_envvar=True,
    help="The admin token; by default, the one in the data directory.",
)
@click.option(
    "--mqtt-url",
    envvar="DAWN_MQTT_URL",
    show_envvar=True,
    help="The broker; by default, the service's embedded one.",
)
@options.data_dir
@click.option("--incident", metavar="ID", help="The new incident's id; by default, a random one.")
@click.option(
    "--speed",
    metavar="FACTOR",
    default=300.0,
    show_default=True,
    help="How many times as fast as real time.",
)
@options.as_json
def command(
    name: str,
    url: str,
    token: str | None,
    mqtt_url: str | None,
    data_dir: Path,
    incident: str | None,
    speed: float,
    as_json: bool,
) -> None:
    """Play teams and vehicles against a running service, over MQTT.

    SCENARIO is a JSON file, - for standard input, or a bundled one such as paper or demo.
    """
    from dawn_service.embedded.data_dir import stored_admin_token
    from dawn_service.sim.replay import Progress, replay
    from dawn_service.sim.scenarios import load_scenario

    scenario = load_scenario(name)
    token = token or stored_admin_token(data_dir)
    if not token:
        raise DawnError(f"no token in {data_dir}: give --data-dir, --token or DAWN_ADMIN_TOKEN")
    incident_id = incident or f"replay-{secrets.token_hex(3)}"

    async def show(progress: Progress) -> None:
        if progress.number == 1:
            click.echo(f"Replaying {name} in the incident {incident_id}.")
        click.echo(
            f"tick {progress.number}/{progress.ticks}: "
            f"{len(progress.tick.squares)} busy, {progress.dark} dark"
        )

    # Every vehicle would log each lost connection. One that matters ends the replay with its cause.
    logging.getLogger("dawn_service.mqtt").setLevel(logging.ERROR)
    summary = asyncio.run(
        replay(
            scenario,
            url=url,
            token=token,
            mqtt_url=mqtt_url,
            incident_id=incident_id,
            speed=speed,
            on_tick=None if as_json else show,
        )
    )
    if as_json:
        click.echo(json.dumps(dataclasses.asdict(summary)))
        return
    click.echo(
        f"The incident {summary.incident} is clear.\n"
        f"Ticks: {summary.ticks}, of which {summary.dark_ticks} ended with a square dark.\n"
        f"Reports: {summary.reports}, and {summary.resent} resent.\n"
        f"Orders: {summary.orders}, for {summary.driven_km:.1f} km of driving."
    )
