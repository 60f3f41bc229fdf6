"""An incident's fleet: reading it, registering vehicles, and saving any change to one."""

from collections.abc import Callable, Mapping, Sequence

from sqlalchemy import Double, Text, and_, cast, func, select

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.statuses import after_registration
from dawn_service.domain.fleet.vehicles import MAX_VEHICLES, Vehicle, VehicleView
from dawn_service.domain.history.journal import of_vehicle
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.plans import replanning
from dawn_service.domain.values import is_id
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import bulk, journal
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, orders, vehicles
from dawn_service.store.db.transaction import Change, changing, incident_row
from dawn_service.store.fleet import fixes
from dawn_service.store.fleet.vehicle_records import Record, as_of, as_row, as_stored

_STANDING_ORDER = and_(
    orders.c.incident == vehicles.c.incident, orders.c.vehicle == vehicles.c.id, orders.c.standing
)
SILENCE_LIMIT_S = incidents.c.settings["silence_limit_s"].astext.cast(Double)
_COLUMNS = dict(vehicles.c.items()) | {
    "tracking": cast(vehicles.c.tracking, Text),
    "waypoint": cast(orders.c.waypoint, Text),
    "limit_s": select(SILENCE_LIMIT_S)
    .where(incidents.c.id == vehicles.c.incident)
    .correlate(vehicles)
    .scalar_subquery(),
}
_RECORD = [_COLUMNS[name].label(name) for name in Record._fields]
# Each row is a `Record`, and then the time.
ALL = select(*_RECORD, func.clock_timestamp().label("now")).select_from(
    vehicles.outerjoin(orders, _STANDING_ORDER)
)
_FLEET = ALL.where(bulk.of_incident(vehicles)).order_by(vehicles.c.id)
SOME = _FLEET.where(bulk.is_among(vehicles.c.id, "ids"))
# The same records as one value, for a statement that reads other things too.
FLEET_ARRAY = func.array(_FLEET.with_only_columns(func.row(*_RECORD)).scalar_subquery())


async def fleet(
    connection: Connection, incident: str, ids: Sequence[str] | None = None
) -> list[Vehicle]:
    """All the incident's vehicles, withdrawn ones too, or those with these ids."""
    if ids is None:
        rows = await connection.execute(_FLEET, {"incident": incident})
    else:
        rows = await connection.execute(
            SOME, {"incident": incident, "ids": list(filter(is_id, ids))}
        )
    return [as_of(row[:-1], row[-1]) for row in rows]


async def fleet_as_saved(connection: Connection, incident: str) -> list[Vehicle]:
    """With each position fresh or stale as it was then, for when the clock cannot be trusted."""
    rows = await connection.execute(_FLEET, {"incident": incident})
    return [as_stored(Record._make(row[:-1])) for row in rows]


async def read(
    database: Database, incident: str, ids: Sequence[str] | None = None
) -> list[Vehicle]:
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        found = await fleet(connection, incident, ids)
    return [vehicle for vehicle in found if not vehicle.withdrawn]


async def register(
    database: Database,
    incident: str,
    entries: Mapping[str, Registration],
    *,
    from_list: bool = False,
) -> list[Vehicle]:
    """Adds vehicles, or corrects them: all or none."""
    async with changing(database, incident) as change:
        found = await fleet(change.connection, incident, list(entries))
        present = sum(not vehicle.withdrawn for vehicle in found)
        await _check_room(change, added=len(entries) - present)

        known = {vehicle.id: vehicle for vehicle in found}
        pairs = []
        for name, entry in entries.items():
            old = known.get(name)
            new = after_registration(old, name, entry, change.wall_time, from_list=from_list)
            change.require(replanning.for_registration(old, new))
            pairs.append((old, new))
        return await save(change, pairs)


async def _check_room(change: Change, added: int) -> None:
    present = select(func.count()).where(
        vehicles.c.incident == change.incident.id, ~vehicles.c.withdrawn
    )
    if added and (await change.connection.scalar(present) or 0) + added > MAX_VEHICLES:
        raise Conflict(f"an incident holds at most {MAX_VEHICLES:,} vehicles; withdraw one first")


async def amend(change: Change, vehicle_id: str, edit: Callable[[Vehicle], Vehicle]) -> Vehicle:
    for before in await fleet(change.connection, change.incident.id, [vehicle_id]):
        if not before.withdrawn:
            (after,) = await save(change, [(before, edit(before))])
            return after
    raise unknown(vehicle_id)


def unknown(vehicle_id: str) -> NotFound:
    return NotFound(f"no vehicle {vehicle_id[:64]!r} is registered in this incident")


async def save(change: Change, pairs: Sequence[tuple[Vehicle | None, Vehicle]]) -> list[Vehicle]:
    """Stores the second of each pair, and asks for the plan or assessment that it calls for."""
    now = change.wall_time
    limit_s = change.incident.settings.silence_limit_s
    pairs = [(before, after.aged(now, limit_s).followed(now)) for before, after in pairs]
    if changed := [(before, after) for before, after in pairs if before != after]:
        _check_radios(changed, change.incident)
        rows = [as_row(after) for _, after in changed]
        await bulk.put(change.connection, vehicles, change.incident.id, rows, replace=True)
        fixes.add_fixes(change, changed)
        change.emit("vehicles", [VehicleView.of(after) for _, after in changed])
    for before, after in changed:
        change.require(replanning.for_vehicle(before, after, change.incident))
        change.log(*of_vehicle(before, after, journal.operator()))
    return [after for _, after in pairs]


def _check_radios(pairs: Sequence[tuple[Vehicle | None, Vehicle]], incident: Incident) -> None:
    for before, after in pairs:
        range_before_m = before.range_m if before else None
        if after.range_m and after.range_m != range_before_m:
            incident.check_range(after.range_m, f"{after.id}'s ")
