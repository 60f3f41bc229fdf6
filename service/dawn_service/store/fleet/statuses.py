"""Applies what vehicles say of themselves."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from dawn_service.domain.fleet.statuses import Status, after_status
from dawn_service.store.db.transaction import Change
from dawn_service.store.fleet import vehicles


class Heard(NamedTuple):
    """A status, and the vehicle that it came from."""

    vehicle: str
    status: Status
    redelivered: bool
    quiet_s: float = 0  # how long its kind of device may now be quiet by design


async def take(change: Change, sent: Sequence[Heard]) -> set[str]:
    """Applies statuses in order, and returns the vehicles that are known."""
    if not sent:
        return set()
    incident, now = change.incident, change.wall_time
    known = await vehicles.fleet(
        change.connection, incident.id, list({heard.vehicle for heard in sent})
    )
    latest = {vehicle.id: vehicle for vehicle in known}
    for name, status, redelivered, quiet_s in sent:
        if name in latest:
            now += timedelta.resolution
            heard = after_status(
                latest[name], status, now, incident.grid, redelivered=redelivered, quiet_s=quiet_s
            )
            latest[name] = heard.aged(now, incident.settings.silence_limit_s)
    await vehicles.save(change, [(before, latest[before.id]) for before in known])
    return set(latest)
