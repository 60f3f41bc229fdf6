"""Applies what is said of vehicles. A hazard commits with the status that reports it."""

from collections.abc import Sequence

from dawn_service.domain.fleet.batches import HeardStatus, after_statuses
from dawn_service.domain.fleet.hazards import Hazards
from dawn_service.domain.fleet.statuses import VoicePosition, after_voice
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.store.db.transaction import Change
from dawn_service.store.fleet import orders, vehicles
from dawn_service.store.ground import features


async def take(change: Change, batch: Sequence[HeardStatus]) -> set[str]:
    """Applies statuses in order, and returns the ids of the vehicles that are known."""
    if not batch:
        return set()
    senders = list({heard.vehicle for heard in batch})
    known = await vehicles.fleet(change.connection, change.incident.id, senders)
    hazards = await _hazards_for(change, known, batch)
    latest = after_statuses(known, batch, change.wall_time, change.incident, hazards)
    await vehicles.save(change, [(before, latest[before.id]) for before in known])
    await features.add_hazards(change, hazards.new)
    return set(latest)


async def take_by_voice(change: Change, vehicle_id: str, said: VoicePosition) -> Vehicle:
    known = await vehicles.fleet(change.connection, change.incident.id, [vehicle_id])
    heard = HeardStatus(vehicle_id, said.as_status(), redelivered=False)
    hazards = await _hazards_for(change, known, [heard])

    def edit(before: Vehicle) -> Vehicle:
        vehicle, status = hazards.take(before, heard.status, change.wall_time)
        taken = said.model_copy(update={"cause": status.cause, "reason": status.reason})
        return after_voice(vehicle, taken, change.wall_time)

    after = await vehicles.amend(change, vehicle_id, edit)
    await features.add_hazards(change, hazards.new)
    return after


async def _hazards_for(
    change: Change, known: Sequence[Vehicle], batch: Sequence[HeardStatus]
) -> Hazards:
    """Reads nothing unless some status reports a hazard."""
    incident, ids = change.incident, {vehicle.id for vehicle in known}
    named = {(h.vehicle, h.status.seq or 0) for h in batch if h.status.hazard and h.vehicle in ids}
    if not named:
        return Hazards(incident.grid, {}, {})
    ground = await features.load(change.connection, incident.id, "no_go")
    return Hazards(incident.grid, ground.no_go, await orders.numbered(change, named))
