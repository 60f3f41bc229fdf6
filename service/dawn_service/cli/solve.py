"""`dawn solve`"""

import json
from functools import partial
from pathlib import Path
from typing import Literal

import click

from dawn_service.cli import options, progress
from dawn_service.errors import DawnError


@click.command("solve")
@click.argument("file")
@click.argument("more_tiles", nargs=-1, type=Path, metavar="")
@click.option("--radius", type=float, help="A relay's range in square sides, on flat ground.")
@click.option(
    "--elevation",
    "tiles",
    metavar="FILE...",
    type=Path,
    multiple=True,
    help="Heights of the real ground.",
)
@click.option("--range-m", type=float, help="A relay's reach over flat ground.")
@click.option("--margin-m", type=float, help="How far off a vehicle may park.  [default: 10]")
@options.terrain
@click.option("--budget", default=1.0, show_default=True, help="Seconds to spend, at most.")
@click.option(
    "--algorithm",
    type=click.Choice(["auto", "bip", "tvsc", "circle"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="auto finds the best answer that the time allows. The others run one published"
    " algorithm: bip is exact, tvsc approximate and circle the quickest.",
)
@click.option("--seed", default=0, show_default=True, help="Seeds the search.")
@options.as_json
def command(
    file: str,
    more_tiles: tuple[Path, ...],
    radius: float | None,
    tiles: tuple[Path, ...],
    elevation_unit: Literal["m", "ft"] | None,
    crs: str | None,
    budget: float,
    algorithm: str,
    seed: int,
    as_json: bool,
    **radio: float | None,
) -> None:
    """Place the fewest relays that cover some squares.

    FILE holds {"squares": [[row, col], ...]}, or CSV with the columns row and col.
    Give - to read standard input.

    With --elevation (GeoTIFF, ERDAS .img, SRTM .hgt, DTED or ESRI ASCII grid), relays are sited on
    that ground. FILE is then JSON that also has "grid", as an incident has, and may have "range_m"
    and the other radio settings, which the flags overrule.
    """
    given = {name: value for name, value in radio.items() if value is not None}
    if not tiles:
        if more_tiles:
            raise click.UsageError(f"Got unexpected extra argument ({more_tiles[0]})")
        if radius is None:
            raise click.UsageError("Missing option '--radius', or '--elevation' for real ground.")
        if given or elevation_unit or crs:
            name = next(iter(given), "crs" if crs else "elevation_unit").replace("_", "-")
            raise click.UsageError(f"--{name} matters only with --elevation")
        _on_flat_ground(file, radius, budget, algorithm, seed, as_json)
        return
    if radius is not None:
        raise click.UsageError("--radius does not go with --elevation; give --range-m")
    if algorithm not in ("auto", "circle"):
        raise click.UsageError(f"{algorithm} is for flat ground; use auto, or circle for no search")
    if not 0 <= seed < 2**31:
        raise click.UsageError(f"--seed must be from 0 to {2**31 - 1}")

    from dawn_service.cli import solve_terrain
    from dawn_service.cli.elevation_files import elevation_for
    from dawn_service.importers import text
    from dawn_service.importers.lists.siting_case import parse_case
    from dawn_service.importers.lists.unused import Unused

    unused, overruling = Unused(), given | {"budget_s": budget}
    case = text.read(file, partial(parse_case, overruling=overruling, unused=unused))
    progress.tell_unused(unused.sentences())
    elevation = elevation_for(case.incident, tiles + more_tiles, elevation_unit, crs)
    with progress.shown("Placing relays"):
        plan = solve_terrain.site_relays(case, elevation, algorithm, seed)
    if as_json:
        solve_terrain.print_json(plan, case)
    else:
        solve_terrain.print_table(plan)


def _on_flat_ground(
    file: str, radius: float, budget: float, algorithm: str, seed: int, as_json: bool
) -> None:
    from dawn_service.domain.verification.cover import check_in_units
    from dawn_service.importers import text
    from dawn_service.importers.lists.squares import parse_squares
    from dawn_service.importers.lists.unused import Unused
    from dawn_solver import solve

    unused = Unused()
    squares = text.read(file, partial(parse_squares, unused=unused))
    progress.tell_unused(unused.sentences())
    try:
        with progress.shown("Placing relays"):
            placement = solve(squares, radius, budget_s=budget, algorithm=algorithm, seed=seed)
    except ValueError as error:
        raise DawnError(str(error)) from None
    check_in_units(squares, placement.positions, radius)
    positions = placement.positions.tolist()
    if as_json:
        document = {
            "squares": len(squares),
            "relays": len(positions),
            "algorithm": placement.algorithm,
            "optimal": placement.optimal,
            "lower_bound": placement.lower_bound,
            "positions": positions,
        }
        click.echo(json.dumps(document))
        return
    click.echo("relay         row         col")
    for number, (row, col) in enumerate(positions, 1):
        click.echo(f"{number:5} {row:11.4f} {col:11.4f}")
    verdict = (
        "proven the fewest" if placement.optimal else f"at least {placement.lower_bound} are needed"
    )
    click.echo(
        f"Squares: {len(squares)}. Relays: {len(positions)}, by {placement.algorithm}; {verdict}."
    )
