"""`dawn evaluate`"""

import asyncio
import dataclasses
import json
from typing import TextIO, get_args

import click

from dawn_service.cli import options
from dawn_service.client.login import Login
from dawn_service.domain.features import NO_FEATURES
from dawn_service.domain.incident import Policy
from dawn_service.sim.cast import Cast

_COLUMNS = ("policy", "dark share", "longest dark", "driven", "orders", "vehicles")


@click.command("evaluate")
@click.argument("name", metavar="SCENARIO")
@click.option(
    "--policy",
    "policies",
    type=click.Choice(get_args(Policy)),
    multiple=True,
    default=get_args(Policy),
    help="Run only this one. May be repeated.",
)
@click.option(
    "--trace",
    type=click.File("w", encoding="utf-8", lazy=False),
    help="Write each sample of vehicles and squares to this file, as JSON lines.",
)
@options.cast
@options.login
@options.as_json
def command(
    name: str,
    policies: tuple[Policy, ...],
    trace: TextIO | None,
    cast: Cast,
    login: Login,
    as_json: bool,
) -> None:
    """Compare the policies on one disaster and fleet, in simulated time with no servers.

    SCENARIO is a JSON file, - for standard input, a bundled one such as paper or demo, or
    incident:ID for one that a running service has.
    """
    from dawn_service.sim.evaluation import evaluate
    from dawn_service.sim.scenarios import load_scenario
    from dawn_service.sim.stored import read_features

    scenario = cast.apply(load_scenario(name, login))
    features = (
        asyncio.run(read_features(login, scenario.ground)) if scenario.ground else NO_FEATURES
    )
    watch = (lambda sample: print(sample.as_json(), file=trace)) if trace else None
    results = {
        policy: evaluate(scenario, policy, watch, features) for policy in dict.fromkeys(policies)
    }
    if as_json:
        click.echo(json.dumps({policy: dataclasses.asdict(r) for policy, r in results.items()}))
        return
    rows = [
        (
            p,
            f"{r.dark_share:.3%}",
            f"{r.longest_dark_s:.0f} s",
            f"{r.driven_km:.1f} km",
            r.orders,
            r.vehicles_used,
        )
        for p, r in results.items()
    ]
    for first, *others in (_COLUMNS, *rows):
        click.echo(f"{first:<10}" + "".join(f"{cell:>14}" for cell in others))
