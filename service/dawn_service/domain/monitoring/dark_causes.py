"""Why a square is dark right now. The coverage and the dark spells both go by this rule."""

from collections.abc import Mapping
from typing import Literal

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.monitoring.alerts import Facts
from dawn_service.domain.places.grid import Square

SquareCause = Literal[
    "en_route",
    "stale_position",
    "awaiting_approval",
    "no_vehicle",
    "no_allowed_site",
    "no_route",
    "not_planned_yet",
    "terrain",
    "no_backhaul",
    "no_elevation",
]


def explain(
    facts: Facts, held: Mapping[str, Order]
) -> dict[Square, tuple[SquareCause, str | None]]:
    """For each dark square: its cause, and the vehicle that the plan sends to cover it."""
    if not facts.dark:
        return {}
    plan = facts.plan
    driving = {v.id for v in facts.vehicles if v.is_off_post}
    unseen = {v.id for v in facts.vehicles if not v.is_fresh} - driving
    # Of those that share a square, the one that it waits for comes last and so is named.
    relays = sorted(plan.relays, key=lambda r: (r.vehicle in unseen, r.vehicle in driving))
    sent = {square: relay.vehicle for relay in relays for square in relay.squares}
    dark = {(square.row, square.col): square.cause for square in facts.dark}

    # Each line overrules those above it.
    causes: dict[Square, SquareCause] = dict.fromkeys(dark, "not_planned_yet")
    causes.update(dict.fromkeys(sent, "en_route"))
    causes.update(dict.fromkeys(plan.uncovered, "no_vehicle"))
    causes.update({(square.row, square.col): square.reason for square in plan.unreachable})
    causes.update({square: by_radio for square, by_radio in dark.items() if by_radio})
    causes.update({square: "stale_position" for square in sent if sent[square] in unseen})
    causes.update({s: "awaiting_approval" for order in held.values() for s in order.squares})
    causes.update({square: "no_backhaul" for square in dark if dark[square] == "no_backhaul"})
    return {square: (causes[square], sent.get(square)) for square in dark}
