"""The fleet: what operators register and what vehicles say."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Double, Select, Text, and_, bindparam, cast, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.fleet import MOST_VEHICLES, Status, Vehicle, VehicleView
from dawn_service.domain.incident import Policy
from dawn_service.domain.orders import Waypoint
from dawn_service.domain.registration import Registration
from dawn_service.domain.values import is_id
from dawn_service.errors import Conflict, NotFound
from dawn_service.store import bulk, fixes
from dawn_service.store.change import Change, changing, incident_row
from dawn_service.store.database import Database
from dawn_service.store.tables import incidents, orders, vehicles

_STANDING_ORDER = and_(
    orders.c.incident == vehicles.c.incident, orders.c.vehicle == vehicles.c.id, orders.c.standing
)
_WITHOUT_ORDERS = select(
    *(vehicles.c[field.name] for field in fields(Vehicle) if field.name != "order")
).where(vehicles.c.incident == bindparam("incident"))
_FLEET = (
    _WITHOUT_ORDERS.add_columns(cast(orders.c.waypoint, Text))
    .select_from(vehicles.outerjoin(orders, _STANDING_ORDER))
    .order_by(vehicles.c.id)
)
_SOME = _FLEET.where(vehicles.c.id == func.any(bindparam("ids")))


async def fleet(
    connection: AsyncConnection, incident: str, ids: Sequence[str] | None = None
) -> list[Vehicle]:
    """All the incident's vehicles, withdrawn ones too, or those with these ids."""
    if ids is None:
        rows = await connection.execute(_FLEET, {"incident": incident})
    else:
        rows = await connection.execute(
            _SOME, {"incident": incident, "ids": list(filter(is_id, ids))}
        )
    return [
        Vehicle(*(*columns, waypoint and Waypoint.model_validate_json(waypoint)))
        for *columns, waypoint in rows
    ]


async def fleet_without_orders(connection: AsyncConnection, incident: str) -> list[Vehicle]:
    rows = await connection.execute(_WITHOUT_ORDERS, {"incident": incident})
    return [Vehicle(*row) for row in rows]


async def read(
    database: Database, incident: str, ids: Sequence[str] | None = None
) -> list[Vehicle]:
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        return [v for v in await fleet(connection, incident, ids) if not v.withdrawn]


async def register(
    database: Database, incident: str, entries: Mapping[str, Registration]
) -> list[Vehicle]:
    """Adds vehicles, or says anew where they are: all or none. Either way it counts as contact."""
    async with changing(database, incident) as change:
        known = {v.id: v for v in await fleet(change.connection, incident, list(entries))}
        await _check_room(change, len(entries) - sum(not v.withdrawn for v in known.values()))
        pairs = []
        for name, entry in entries.items():
            before = known.get(name)
            vehicle = Vehicle(name, **dict(entry), last_contact_at=change.now)
            if before:
                vehicle = replace(vehicle, order=before.order, echoed_seq=before.echoed_seq)
                if any(getattr(before, field) != value for field, value in entry):
                    change.replan()
            if before and not before.withdrawn:
                kept = ("activity", "status_at", "in_service", "pin_lat", "pin_lon")
                vehicle = replace(vehicle, **{field: getattr(before, field) for field in kept})
            pairs.append((before, vehicle))
        await _save(change, pairs)
    return [vehicle for _, vehicle in pairs]


async def _check_room(change: Change, added: int) -> None:
    present = select(func.count()).where(
        vehicles.c.incident == change.incident.id, ~vehicles.c.withdrawn
    )
    if added and (await change.connection.scalar(present) or 0) + added > MOST_VEHICLES:
        raise Conflict(f"an incident holds at most {MOST_VEHICLES:,} vehicles; withdraw one first")


async def amend(
    database: Database, incident: str, vehicle_id: str, edit: Callable[[Vehicle], Vehicle]
) -> Vehicle:
    async with changing(database, incident) as change:
        for before in await fleet(change.connection, incident, [vehicle_id]):
            if not before.withdrawn:
                after = edit(before)
                await _save(change, [(before, after)])
                return after
    raise unknown(vehicle_id)


def unknown(vehicle_id: str) -> NotFound:
    return NotFound(f"no vehicle {vehicle_id[:64]!r} is registered in this incident")


class Heard(NamedTuple):
    vehicle: str
    status: Status
    redelivered: bool


async def take_statuses(change: Change, sent: Sequence[Heard]) -> set[str]:
    """Applies statuses in order, and returns the vehicles that are known."""
    if not sent:
        return set()
    known = await fleet(
        change.connection, change.incident.id, list({heard.vehicle for heard in sent})
    )
    latest = {vehicle.id: vehicle for vehicle in known}
    for name, status, redelivered in sent:
        if name in latest:
            latest[name] = latest[name].after(status, change.tick(), redelivered=redelivered)
    await _save(change, [(before, latest[before.id]) for before in known])
    return set(latest)


def _newly_silent(now: datetime | None = None) -> Select[str, str]:
    quiet_s = func.extract("epoch", (now or func.now()) - vehicles.c.last_contact_at)
    limit_s = incidents.c.settings["silence_limit_s"].astext.cast(Double)
    return (
        select(vehicles.c.incident, vehicles.c.id)
        .join(incidents)
        .where(incidents.c.closed_at.is_(None), ~vehicles.c.silent, ~vehicles.c.withdrawn)
        .where(quiet_s > limit_s)
    )


_SILENT_NOW = _newly_silent()


async def mark_silent(database: Database) -> None:
    async with database.statement() as connection:
        affected = set(await connection.scalars(_SILENT_NOW))
    for incident in affected:
        async with changing(database, incident) as change:
            # Asked again under the lock: the vehicle may have spoken since.
            still = _newly_silent(change.now).where(vehicles.c.incident == incident)
            ids = [row.id for row in await change.connection.execute(still)]
            quiet = await fleet(change.connection, incident, ids)
            await _save(change, [(vehicle, replace(vehicle, silent=True)) for vehicle in quiet])


async def _save(change: Change, pairs: Sequence[tuple[Vehicle | None, Vehicle]]) -> None:
    changed = [(before, after) for before, after in pairs if before != after]
    if not changed:
        return
    rows = [vars(after) for _, after in changed]
    await bulk.put(change.connection, vehicles, change.incident.id, rows, replace=True)
    await fixes.add_fixes(change, changed)
    change.emit("vehicles", [VehicleView.of(after) for _, after in changed])
    for before, after in changed:
        if (
            before is None
            or bool(before.absence) != bool(after.absence)
            or after.is_ahead
            or before.pin != after.pin
        ):
            change.replan()
        elif (before.lat, before.lon, before.activity) != (after.lat, after.lon, after.activity):
            change.resurvey()
            if _is_worth_a_second_look(before, after, change.incident.settings.policy):
                change.replan(major=False)


def _is_worth_a_second_look(before: Vehicle, after: Vehicle, policy: Policy) -> bool:
    if after.is_off_post:  # one that has left its post, or stopped short, may be worth relieving
        return after.activity != "moving" or not before.is_off_post
    return policy == "anticipate" and before.is_off_post  # its arrival may free another
