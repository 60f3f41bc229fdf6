"""`dawn simulate`"""

import json
import math

import click

from dawn_service.cli import options

_MOST_BARS = 40
_LONGEST_BAR = 50


@click.command("simulate")
@click.argument("name", metavar="SCENARIO")
@options.as_json
def command(name: str, as_json: bool) -> None:
    """Run the mobility model and show how many squares are busy.

    SCENARIO is a JSON file, - for standard input, or a bundled one such as paper or demo.
    """
    from dawn_service.sim.scenarios import load_scenario

    scenario = load_scenario(name)
    busy = [tick.squares for tick in scenario.ticks()]
    counts = [len(squares) for squares in busy]
    ticks, peak = len(counts), max(counts, default=0)
    mean = sum(counts) / max(ticks, 1)
    if as_json:
        document = {"ticks": ticks, "mean_busy": mean, "peak_busy": peak, "busy": busy}
        click.echo(json.dumps(document, default=lambda squares: squares.tolist()))
        return
    if not ticks:
        click.echo("Nothing to clear: every square has a CI of 0.")
        return
    click.echo("  tick   busy")
    for index in range(0, ticks, math.ceil(ticks / _MOST_BARS)):
        bar = "#" * math.ceil(counts[index] * min(peak, _LONGEST_BAR) / peak)
        click.echo(f"{index + 1:6} {counts[index]:6}  {bar}")
    hours, minutes = divmod(round(ticks * scenario.tick_s / 60), 60)
    click.echo(
        f"Cleared in tick {ticks}, after {hours} h {minutes:02} min. "
        f"Busy squares: {mean:.1f} on average, {peak} at most."
    )
