"""`dawn evaluate`"""

import dataclasses
import json
from functools import partial
from pathlib import Path
from typing import Any, Literal, TextIO, get_args

import click

from dawn_service.cli import options, progress
from dawn_service.client.login import Login
from dawn_service.domain.incidents.incident import Policy
from dawn_service.sim.scenarios.cast import Cast
from dawn_service.sim.scenarios.scenario import Scenario

_COLUMNS = ("policy", "dark share", "longest dark", "driven", "orders", "vehicles", "peak need")
_CELLS = (
    "{dark_share:.3%}",
    "{longest_dark_s:.0f} s",
    "{driven_km:.1f} km",
    "{orders}",
    "{vehicles_used}",
    "{peak_relays}",
)
_CONTACT_CELLS = {
    "no contact": "{out_share:.3%}",
    "longest": "{longest_out_s:.0f} s",
    "false cover": "{shown_covered_while_out_share:.3%}",
    "false dark": "{shown_dark_while_heard_share:.3%}",
    "moves an hour": "{moves_per_vehicle_h:.1f}",
}


@click.command("evaluate")
@click.argument("name", metavar="SCENARIO")
@click.option(
    "--policy",
    "policies",
    type=click.Choice(get_args(Policy)),
    multiple=True,
    default=get_args(Policy),
    help="Run only this one: paper is the published method, minimum uses the fewest relays,"
    " and anticipate also moves ahead of teams. May be repeated.",
)
@click.option(
    "--trace",
    type=click.File("w", encoding="utf-8", lazy=False),
    help="Write each sample of vehicles and squares to this file, as JSON lines.",
)
@click.option(
    "--tracks",
    "tracks_file",
    type=Path,
    metavar="FILE",
    help="Move the teams as recorded in this GPX or CSV file, in place of the mobility model.",
)
@click.option(
    "--elevation",
    "tiles",
    type=Path,
    metavar="FILE",
    multiple=True,
    help="Plan and judge on this ground. May be repeated.",
)
@click.option(
    "--elevation-unit",
    type=click.Choice(["m", "ft"]),
    help="Of the heights; by default, the files' own.",
)
@click.option(
    "--enough",
    type=click.FloatRange(0, 100, max_open=True),
    metavar="PERCENT",
    help="Also search for the fewest vehicles that leave at most this dark share.",
)
@options.cast
@options.world
@options.login
@options.as_json
def command(
    name: str,
    policies: tuple[Policy, ...],
    trace: TextIO | None,
    tracks_file: Path | None,
    tiles: tuple[Path, ...],
    elevation_unit: Literal["m", "ft"] | None,
    enough: float | None,
    cast: Cast,
    world: dict[str, Any],
    login: Login,
    as_json: bool,
) -> None:
    """Compare the policies on one disaster and fleet, in simulated time with no servers.

    SCENARIO is a JSON file, - for standard input, a bundled one such as paper or demo, or
    incident:ID for one that a running service has.
    """
    from dawn_service.sim.evaluation.closed_loop import Result, Sample, evaluate, fewest_vehicles
    from dawn_service.sim.loading.by_name import load_scenario
    from dawn_service.sim.loading.ground import load_ground
    from dawn_service.sim.scenarios.tracks import read_tracks

    if tracks_file and cast.responders:
        raise click.UsageError("--responders does not go with --tracks, which gives head counts")
    scenario = cast.apply(load_scenario(name, login)).with_world(world)
    scenario, features = load_ground(scenario, login)
    for note in features.elevation.notes if features.elevation else ():
        click.echo(note, err=True)
    if tiles:
        from dawn_service.cli.elevation_files import elevation_for

        elevation = elevation_for(scenario.incident("evaluation"), tiles, elevation_unit)
        features = dataclasses.replace(features, elevation=elevation)
    tracks = read_tracks(tracks_file, scenario.incident("tracks").grid) if tracks_file else None
    progress.tell_unused(tracks.unused if tracks else ())
    if tracks and (strays := tracks.off_grid(scenario.incident("tracks").grid)):
        click.echo(f"{strays} of the teams leave the grid, which grows to take them in.", err=True)
    start_s, end_s = (tracks.start_s, tracks.end_s) if tracks else (0, 1)
    if progress.is_watched() and not tracks:
        end_s = max(sum(1 for _ in scenario.ticks()), 1) * scenario.tick_s

    def run(policy: Policy, trace: TextIO | None, scenario: Scenario) -> Result:
        with progress.shown(f"{policy}, {scenario.fleet.vehicles} vehicles", trace) as shown:

            def watch(sample: Sample) -> None:
                if trace:
                    print(sample.as_json(), file=trace)
                shown.share_done = (sample.time_s - start_s) / ((end_s - start_s) or 1)

            return evaluate(scenario, policy, watch, features, tracks)

    scores: dict[str, dict[str, Any]] = {}
    for policy in dict.fromkeys(policies):
        result = run(policy, trace, scenario)
        scores[policy] = dataclasses.asdict(result)
        if enough is not None:
            scores[policy]["vehicles_enough"] = fewest_vehicles(
                scenario, result, enough / 100, partial(run, policy, None)
            )
    if as_json:
        click.echo(json.dumps(scores))
        return
    click.echo(_table(scores, enough))
    if scenario.world or tracks:
        click.echo(f"\n{_contact_table(scores)}")


def _table(scores: dict[str, dict[str, Any]], enough: float | None) -> str:
    rows = [[*_COLUMNS, *([] if enough is None else [f"for {enough:g}%"])]]
    for policy, score in scores.items():
        rows.append([policy, *(cell.format_map(score) for cell in _CELLS)])
        if enough is not None:
            fewest = score["vehicles_enough"]
            rows[-1].append("none found" if fewest is None else str(fewest))
    return _aligned(rows)


def _contact_table(scores: dict[str, dict[str, Any]]) -> str:
    rows = [["policy", *_CONTACT_CELLS]]
    for policy, score in scores.items():
        figures = score | score["contact"]
        rows.append([policy, *(cell.format_map(figures) for cell in _CONTACT_CELLS.values())])
    return _aligned(rows)


def _aligned(rows: list[list[str]]) -> str:
    return "\n".join(
        f"{first:<10}" + "".join(f"{cell:>14}" for cell in others) for first, *others in rows
    )
