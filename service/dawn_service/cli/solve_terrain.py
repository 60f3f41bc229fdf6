"""`dawn solve --elevation`: the service's own planning, with vehicles to spare."""

import json
from datetime import UTC, datetime

import click
import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features
from dawn_service.domain.places.positions import Position
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.effort import Effort
from dawn_service.domain.plans.plan import Plan, Post
from dawn_service.domain.plans.situation import Situation
from dawn_service.importers.lists.siting_case import SitingCase
from dawn_solver import warm_up

_WHY = {"no_elevation": "on or behind ground with no elevation"}
_MAX_LISTED = 20
_MAX_VEHICLES, _SPEED_KMH = 2000, 30


def site_relays(case: SitingCase, elevation: Elevation, algorithm: str, seed: int) -> Plan:
    busy = np.array(case.squares, np.int64).reshape(-1, 2)
    now, spec = datetime.now(UTC), case.incident.spec
    depot = Position(spec.lat, spec.lon, now, "assumed")
    count = min(9 * len(busy), _MAX_VEHICLES)
    situation = Situation(
        case.incident,
        now,
        busy,
        np.ones(len(busy), np.int64),
        [Vehicle(f"{number:04}", depot, _SPEED_KMH, now) for number in range(count)],
        features=Features(None, {}, {}, elevation=elevation),
    )
    warm_up()
    return decide(situation, Effort(algorithm, seed, improves=False)).plan


def _posts(plan: Plan) -> list[Post]:
    """From north to south."""
    posts = [Post.model_validate(p.model_dump()) for p in [*plan.relays, *plan.unstaffed]]
    return sorted(posts, key=lambda post: -post.lat)


def print_json(plan: Plan, case: SitingCase) -> None:
    posts = _posts(plan)
    document = {
        "squares": plan.busy_count,
        "relays": len(posts),
        **plan.model_dump(include={"algorithm", "optimal", "lower_bound", "bound_over_sites"}),
        "positions": case.incident.grid.places_of(posts).tolist(),
        "waypoints": [post.model_dump() for post in posts],
        "unreachable": [square.model_dump() for square in plan.unreachable],
    }
    click.echo(json.dumps(document))


def _proof(plan: Plan) -> str:
    if plan.optimal:
        return "proven the fewest"
    scope = " from the sites tried" if plan.bound_over_sites else ""
    return f"at least {plan.lower_bound} are needed{scope}"


def print_table(plan: Plan) -> None:
    posts = _posts(plan)
    click.echo("relay        lat         lon  usng                tolerance  covers  shares")
    for number, post in enumerate(posts, 1):
        click.echo(
            f"{number:5} {post.lat:10.6f} {post.lon:11.6f}  {post.usng:19}"
            f" {post.tolerance_m:7.0f} m {len(post.covers):7} {len(post.shares):7}"
        )
    click.echo(
        f"Squares: {plan.busy_count}. Relays: {len(posts)}, by {plan.algorithm}; {_proof(plan)}."
    )
    for reason in sorted({square.reason for square in plan.unreachable}):
        left = [f"({s.row}, {s.col})" for s in plan.unreachable if s.reason == reason]
        more = f" and {len(left) - _MAX_LISTED} more" if len(left) > _MAX_LISTED else ""
        why = _WHY.get(reason, "as no site serves them")
        click.echo(f"Not covered, {why}: {', '.join(left[:_MAX_LISTED])}{more}.")
