"""`dawn replay`"""

import asyncio
import dataclasses
import json
import logging
import secrets
from pathlib import Path
from typing import Any, get_args

import click

from dawn_service.cli import options
from dawn_service.cli.progress import tell_unused
from dawn_service.client.login import Login
from dawn_service.domain.incidents.incident import Policy
from dawn_service.sim.clients.faults import LEVELS, Faults
from dawn_service.sim.scenarios.cast import Cast


@click.command("replay")
@click.argument("name", metavar="SCENARIO")
@options.cast
@options.world
@click.option(
    "--tracks",
    metavar="FILE",
    type=Path,
    help="Teams walk these recorded tracks, GPX or CSV, in place of the mobility model.",
)
@options.login
@click.option(
    "--mqtt-url",
    envvar="DAWN_MQTT_URL",
    show_envvar=True,
    help="The broker; by default, the service's embedded one.",
)
@click.option(
    "--incident",
    metavar="ID",
    type=options.named("incident"),
    help="The new incident's id; by default, a random one.",
)
@click.option(
    "--speed",
    metavar="FACTOR",
    default=300.0,
    show_default=True,
    help="How many times as fast as real time, from 0.01 to 1,000,000.",
)
@click.option(
    "--policy",
    type=click.Choice(get_args(Policy)),
    help="By default minimum, or for a log its incident's.",
)
@click.option(
    "--fault",
    "asked_faults",
    metavar="NAME[=LEVEL]",
    multiple=True,
    help="May be repeated. NAME is all, or one of these, shown with its highest level: "
    + ", ".join(f"{name}={level.most:g}" for name, level in LEVELS.items())
    + ".",
)
@click.option("--seed", type=int, help="Seeds the faults; by default, the scenario's seed.")
@options.as_json
def command(
    name: str,
    cast: Cast,
    world: dict[str, Any],
    tracks: Path | None,
    login: Login,
    mqtt_url: str | None,
    incident: str | None,
    speed: float,
    policy: Policy | None,
    asked_faults: tuple[str, ...],
    seed: int | None,
    as_json: bool,
) -> None:
    """Play teams and vehicles against a running service, over MQTT.

    SCENARIO is a JSON file, - for standard input, a bundled one such as paper or demo,
    incident:ID to go on from a stored incident, or log:ID to play its reports again.
    It plays in a new incident, which is marked as an exercise.
    """
    from dawn_service.sim.loading.by_name import load_script
    from dawn_service.sim.replay.player import Progress, replay

    script = load_script(name, cast, login, tracks)
    tell_unused(script.tracks.unused if script.tracks else ())
    script = dataclasses.replace(script, scenario=script.scenario.with_world(world))
    faults = Faults(asked_faults, script.scenario.seed if seed is None else seed)
    incident_id = incident or f"replay-{secrets.token_hex(3)}"
    step = "message" if script.is_log else "tick"

    async def show(progress: Progress) -> None:
        if progress.number == 1:
            click.echo(f"Replaying {name} in the incident {incident_id}.")
        click.echo(
            f"{step} {progress.number}/{progress.ticks}: "
            f"{len(progress.tick.squares)} busy, {progress.dark} dark"
        )

    # Every vehicle would log each lost connection. One that matters ends the replay with its cause.
    logging.getLogger("dawn_service.mqtt").setLevel(logging.ERROR)
    # Windows's default loop cannot watch a socket, as the MQTT link has it do.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        summary = runner.run(
            replay(
                script,
                login=login,
                mqtt_url=mqtt_url,
                incident_id=incident_id,
                speed=speed,
                policy=policy,
                faults=faults,
                on_tick=None if as_json else show,
            )
        )
    if as_json:
        click.echo(json.dumps(dataclasses.asdict(summary)))
        return
    outcome = "has the whole log" if script.is_log else "is clear"
    if tracks:
        outcome = f"was sent all {summary.positions:,} positions"
    click.echo(
        f"The incident {summary.incident} {outcome}.\n"
        f"{step.title()}s: {summary.ticks}, "
        f"of which {summary.dark_ticks} ended with a square dark.\n"
        f"Dark share under {summary.policy}: {summary.dark_share:.3%}, "
        f"and {summary.longest_dark_s:.0f} s at the longest.\n"
        f"Reports: {summary.reports}, and {summary.resent} resent.\n"
        f"Orders: {summary.orders}, for {summary.driven_km:.1f} km of driving."
    )
    contact = summary.contact
    click.echo(
        f"Out of contact: {contact.out_share:.3%}, "
        f"and {contact.longest_out_s:.0f} s at the longest.\n"
        f"Moves: {summary.moves_per_vehicle_h:.1f} in a vehicle-hour."
    )
    if contact.shown_dark_while_heard_share is not None:
        click.echo(
            f"Shown covered while out: {contact.shown_covered_while_out_share:.3%}. "
            f"Shown dark while heard: {contact.shown_dark_while_heard_share:.3%}."
        )
    if asked_faults:
        counts = ", ".join(f"{kind} {count}" for kind, count in summary.faults.items())
        click.echo(f"Faults: {counts}.")
