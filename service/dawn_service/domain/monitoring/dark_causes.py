"""Why a square is dark right now. The coverage and the dark spells both go by this rule."""

from collections.abc import Mapping
from typing import Literal

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.monitoring.alerts import Facts
from dawn_service.domain.places.grid import Square
from dawn_service.domain.radio.dark_squares import RadioCause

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
    driving = {vehicle.id for vehicle in facts.vehicles if vehicle.is_off_post}
    stale = {vehicle.id for vehicle in facts.vehicles if not vehicle.is_fresh} - driving
    stale |= {vehicle.id for vehicle in facts.vehicles if vehicle.is_lost}
    # Of several relays that share a square, name one that is stale or else one that is driving.
    # They sort last, and so overwrite the others.
    relays = sorted(plan.relays, key=lambda each: (each.vehicle in stale, each.vehicle in driving))
    sent = {square: relay.vehicle for relay in relays for square in relay.squares}
    held_squares = {square for order in held.values() for square in order.squares}
    unreachable = {(square.row, square.col): square.reason for square in plan.unreachable}
    uncovered = set(plan.uncovered)

    def cause_of(square: Square, radio_cause: RadioCause | None) -> SquareCause:
        """The first that applies."""
        if radio_cause == "no_backhaul":
            return "no_backhaul"
        if square in held_squares:
            return "awaiting_approval"
        if sent.get(square) in stale:
            return "stale_position"
        if radio_cause:
            return radio_cause
        if square in unreachable:
            return unreachable[square]
        if square in uncovered:
            return "no_vehicle"
        return "en_route" if square in sent else "not_planned_yet"

    explained = {}
    for dark in facts.dark:
        square = dark.row, dark.col
        explained[square] = cause_of(square, dark.cause), sent.get(square)
    return explained
