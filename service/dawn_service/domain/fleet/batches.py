"""What a batch of statuses does to a fleet, and which changes the history keeps."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from dawn_service.domain.fleet.hazards import Hazards
from dawn_service.domain.fleet.statuses import Status, after_status
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.incidents.incident import Incident

_FIXES_PER_TICK = 30  # that are kept of a moving vehicle


class HeardStatus(NamedTuple):
    """A status, and the vehicle that it came from."""

    vehicle: str
    status: Status
    redelivered: bool
    quiet_s: float = 0  # how long its kind of device may now be quiet by design
    fix_gap_s: float = 0  # and how long it may take between fixes while it moves


def after_statuses(
    fleet: Iterable[Vehicle],
    batch: Iterable[HeardStatus],
    now: datetime,
    incident: Incident,
    hazards: Hazards,
) -> dict[str, Vehicle]:
    """The vehicles by id, after each status in turn. Unknown vehicles are passed over."""
    latest = {vehicle.id: vehicle for vehicle in fleet}
    for vehicle_id, status, redelivered, quiet_s, fix_gap_s in batch:
        before = latest.get(vehicle_id)
        if before is None:
            continue
        now += timedelta.resolution  # so that the order within the batch counts
        before, status = hazards.take(before, status, now, redelivered=redelivered)
        after = after_status(
            before, status, now, incident.grid, redelivered=redelivered, quiet_s=quiet_s
        )
        if fix_gap_s or status.place:
            after = replace(after, fix_gap_s=fix_gap_s)
        latest[vehicle_id] = after.aged(now, incident.settings.silence_limit_s)
    return latest


def is_worth_keeping(before: Vehicle | None, after: Vehicle, incident: Incident) -> bool:
    """The history keeps each change of state, and a moving vehicle's place now and then."""
    if before is None or _as_replayed(before) != _as_replayed(after):
        return True
    if (before.lat, before.lon) == (after.lat, after.lon):
        return False
    if after.activity != "moving":
        return True
    period_s = incident.settings.tick_s / _FIXES_PER_TICK
    period_before = before.last_contact_at.timestamp() // period_s
    period_after = after.last_contact_at.timestamp() // period_s
    return period_before != period_after


def _as_replayed(vehicle: Vehicle) -> tuple[object, ...]:
    source = vehicle.position.source
    return (
        vehicle.state,
        source,
        vehicle.is_fresh,
        vehicle.is_lost,
        vehicle.is_relieved,
        vehicle.radio,
    )
