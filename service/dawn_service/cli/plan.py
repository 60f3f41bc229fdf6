"""`dawn plan`"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from dawn_service.cli import options

_Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def _places(flag: str, about: str) -> _Decorator:
    about = f"{about} May be repeated."
    return click.option(flag, type=(float, float), metavar="LAT LON", multiple=True, help=about)


def _files(flag: str, about: str) -> _Decorator:
    return click.option(flag, type=Path, metavar="FILE", multiple=True, help=about)


@click.command("plan")
@click.argument("paths", metavar="FILE...", nargs=-1, type=Path)
@click.option("--relays", type=int, help="How many to site, with the locked ones.")
@click.option("--share", type=float, help="Site the fewest that cover this much, from 0 to 1.")
@click.option("--range-m", type=float, required=True, help="A relay's reach over flat ground.")
@options.terrain
@click.option("--post", type=(float, float), metavar="LAT LON", help="The command post to link to.")
@click.option("--link-range-m", type=float, help="Relay to relay, over flat ground.")
@click.option("--walk-m", default=0.0, show_default=True, help="How far from a road a site may be.")
@_places("--mast", "A relay that is there already.")
@_places("--lock", "A site that must be used.")
@_places("--forbid", "A place to keep sites away from.")
@_files("--routes", "Lines that teams will walk, to cover in place of an area.")
@_files("--roads", "Lines that are roads, whatever they are called.")
@_files("--no-go", "Polygons that are no-go areas, whatever they are called.")
@click.option("--demo", is_flag=True, help="Use made-up mountains and roads in place of files.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write sites.png, sites.kml, sites.geojson and sites.gpx there.",
)
@options.as_json
def command(out: Path | None, as_json: bool, **asked: Any) -> None:
    """Choose relay sites for an area before any team is out.

    FILE is the area, then any of elevation, roads and no-go areas, in the formats of dawn import.
    With no area, lines are routes that teams will walk. It needs no service.
    """
    has_files = any(asked[name] for name in ("paths", "routes", "roads", "no_go"))
    if has_files == asked["demo"]:
        raise click.UsageError("Give either FILE... with an area, or --demo.")
    if asked["relays"] is None and asked["share"] is None:
        raise click.UsageError("Missing option '--relays', or '--share'.")
    if (asked["post"] is None) != (asked["link_range_m"] is None):
        raise click.UsageError("--post and --link-range-m go together.")

    from dawn_service.cli import plan_steps

    scene, question = plan_steps.read(asked)
    answer = plan_steps.solve(scene, question)
    click.echo(plan_steps.as_json(answer) if as_json else plan_steps.as_text(answer))
    if out:
        plan_steps.write(out, scene, question, answer)
