"""`dawn simulate`"""

import json
import math
from typing import TextIO

import click

from dawn_service.cli import options, progress
from dawn_service.client.login import Login
from dawn_service.sim.scenarios.cast import Cast

_MAX_BARS = 40
_LONGEST_BAR = 50
# Lazy, so that a refused scenario leaves an earlier file as it was.
_OUTPUT = click.File("w", encoding="utf-8", lazy=True)


@click.command("simulate")
@click.argument("name", metavar="SCENARIO")
@click.option("--trace", type=_OUTPUT, help="Write where each responder is, as JSON lines.")
@click.option(
    "--samples",
    type=click.IntRange(1, 1000),
    default=1,
    show_default=True,
    help="Lines of the trace for each tick.",
)
@click.option("--save", type=_OUTPUT, help="Write the scenario to this file.")
@options.cast
@options.login
@options.as_json
def command(
    name: str,
    trace: TextIO | None,
    samples: int,
    save: TextIO | None,
    cast: Cast,
    login: Login,
    as_json: bool,
) -> None:
    """Run the mobility model and show how many squares are busy.

    SCENARIO is a JSON file, - for standard input, a bundled one such as paper or demo, or
    incident:ID for a stored incident as it stands.
    """
    from dawn_service.sim.loading.by_name import load_scenario
    from dawn_service.sim.world.random_waypoint import walk

    scenario = cast.apply(load_scenario(name, login))
    if save:
        click.echo(scenario.model_dump_json(), save)
    busy = []
    with progress.shown("Simulating") as shown:
        for tick in scenario.ticks():
            busy.append(tick.squares)
            shown.label = f"Simulating, tick {len(busy):,}"
    if trace:
        with progress.shown("Writing the trace", beside=trace) as shown:
            for time_s, places in walk(scenario, samples):
                line = {"time_s": round(time_s, 6), "responders": places.round(4).tolist()}
                click.echo(json.dumps(line), trace)
                shown.share_done = time_s / (max(len(busy), 1) * scenario.tick_s)
    counts = [len(squares) for squares in busy]
    ticks = len(counts)
    peak = max(counts, default=0)
    mean = sum(counts) / max(ticks, 1)
    if as_json:
        document = {"ticks": ticks, "mean_busy": mean, "peak_busy": peak, "busy": busy}
        click.echo(json.dumps(document, default=lambda squares: squares.tolist()))
        return
    if not ticks:
        click.echo("Nothing to clear: every square has a CI of 0.")
        return
    click.echo("  tick   busy")
    for index in range(0, ticks, math.ceil(ticks / _MAX_BARS)):
        bar = "#" * math.ceil(counts[index] * min(peak, _LONGEST_BAR) / peak)
        click.echo(f"{index + 1:6} {counts[index]:6}  {bar}")
    hours, minutes = divmod(round(ticks * scenario.tick_s / 60), 60)
    click.echo(
        f"Cleared in tick {ticks}, after {hours} h {minutes:02} min. "
        f"Busy squares: {mean:.1f} on average, {peak} at most."
    )
