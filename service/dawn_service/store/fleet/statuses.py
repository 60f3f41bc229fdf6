"""Applies what vehicles say of themselves."""

from collections.abc import Sequence

from dawn_service.domain.fleet.batches import HeardStatus, after_statuses
from dawn_service.store.db.transaction import Change
from dawn_service.store.fleet import vehicles


async def take(change: Change, batch: Sequence[HeardStatus]) -> set[str]:
    """Applies statuses in order, and returns the ids of the vehicles that are known."""
    if not batch:
        return set()
    senders = list({heard.vehicle for heard in batch})
    known = await vehicles.fleet(change.connection, change.incident.id, senders)
    latest = after_statuses(known, batch, change.wall_time, change.incident)
    await vehicles.save(change, [(before, latest[before.id]) for before in known])
    return set(latest)
