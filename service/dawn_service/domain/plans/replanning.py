"""When to plan again: what each change to a square, a team or a vehicle calls for."""

from enum import IntEnum

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.vicinity import is_too_far
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team


class Need(IntEnum):
    """The work that a change calls for. Each includes those before it, so `max` combines them."""

    NOTHING = 0
    ASSESSMENT = 1  # dark squares and alerts may have changed
    LATER_PLAN = 2  # a minor plan in a few seconds, for all such changes until then
    MINOR_PLAN = 3  # decide again, and keep the plan only if some order changes
    MAJOR_PLAN = 4  # decide again, and keep the plan in any case


def for_square(before: SquareStatus, after: SquareStatus, incident: Incident) -> Need:
    if before == after:
        return Need.NOTHING
    if before.is_busy != after.is_busy:
        return Need.MAJOR_PLAN
    is_recounted = after.is_busy and before.head_count != after.head_count
    if is_recounted or incident.settings.heeds_every_square:
        return Need.MINOR_PLAN
    return Need.ASSESSMENT


def for_team(before: Team | None, after: Team, incident: Incident) -> Need:
    """Beyond what its squares call for. `before` is None for a new team."""
    if before is None:
        return Need.ASSESSMENT
    if before.loss != after.loss:
        return Need.MINOR_PLAN
    if incident.settings.policy == "anticipate":
        if before.destination != after.destination:
            return Need.MINOR_PLAN
        if before.recent != after.recent and after.is_moving(incident.grid):
            return Need.LATER_PLAN
    return Need.NOTHING if before.outline == after.outline else Need.ASSESSMENT


def later_s(incident: Incident) -> float:
    """How long a later plan waits. It is long enough to leave the planner free for major ones."""
    return max(1, 3 * incident.settings.budget_s)


def for_vehicle(before: Vehicle | None, after: Vehicle, incident: Incident) -> Need:
    """`before` is None for a new vehicle."""
    if before == after:
        return Need.NOTHING
    if before is None or after.needs_order_again:
        return Need.MAJOR_PLAN
    if _as_planned(before, incident) != _as_planned(after, incident):
        return Need.MAJOR_PLAN
    if _may_alter_assignment(before, after, incident):
        return Need.MINOR_PLAN
    return Need.ASSESSMENT if _as_assessed(before) != _as_assessed(after) else Need.NOTHING


def for_registration(before: Vehicle | None, after: Vehicle) -> Need:
    """Beyond `for_vehicle`: an operator who corrects a place or a speed expects a new plan."""
    if before is None:
        return Need.MAJOR_PLAN
    has_moved = (before.lat, before.lon) != (after.lat, after.lon)
    is_corrected = has_moved or before.speed_kmh != after.speed_kmh
    return Need.MAJOR_PLAN if is_corrected else Need.NOTHING


def _as_planned(vehicle: Vehicle, incident: Incident) -> tuple[object, ...]:
    """What decides whether a vehicle can be sent, and what it can cover."""
    too_far = is_too_far(vehicle, vehicle.speed_kmh, incident.grid)
    # A pinned one keeps its order when it is lost, so a minor plan would not be kept.
    pin = vehicle.pin and (vehicle.pin, vehicle.is_lost)
    return bool(vehicle.absence), too_far, vehicle.relief_asked_at, pin, vehicle.radio


def _may_alter_assignment(before: Vehicle, after: Vehicle, incident: Incident) -> bool:
    if (before.delay_s, before.is_lost) != (after.delay_s, after.is_lost):
        return True
    if (before.lat, before.lon, before.activity) == (after.lat, after.lon, after.activity):
        return False
    if after.is_off_post:  # one that has left its post, or stopped short, may be worth relieving
        return after.activity != "moving" or not before.is_off_post
    # Under `anticipate`, its arrival may free another vehicle to move on.
    return incident.settings.policy == "anticipate" and before.is_off_post


def _as_assessed(vehicle: Vehicle) -> tuple[object, ...]:
    return vehicle.lat, vehicle.lon, vehicle.state, vehicle.is_fresh, vehicle.is_acknowledged
