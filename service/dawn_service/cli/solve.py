"""`dawn solve`"""

import json

import click

from dawn_service.cli import options
from dawn_service.errors import DawnError


@click.command("solve")
@click.argument("file")
@click.option("--radius", type=float, required=True, help="A relay's range, in square sides.")
@click.option("--budget", default=1.0, show_default=True, help="Seconds to spend, at most.")
@click.option(
    "--algorithm",
    type=click.Choice(["auto", "bip", "tvsc", "circle"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="auto is the ladder; the others run one algorithm as published.",
)
@click.option("--seed", default=0, show_default=True, help="Seeds the search.")
@options.as_json
def command(
    file: str, radius: float, budget: float, algorithm: str, seed: int, as_json: bool
) -> None:
    """Place the fewest relays that cover some squares.

    FILE holds {"squares": [[row, col], ...]}, or CSV with the columns row and col.
    Give - to read standard input.
    """
    from dawn_service.domain.radio.verify import check_in_units
    from dawn_service.importers import text
    from dawn_service.importers.squares import parse_squares
    from dawn_solver import solve

    squares = text.read(file, parse_squares)
    try:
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
