"""The fleet: what operators register, what vehicles say, and what time does to them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from pydantic import BaseModel
from sqlalchemy import Double, Row, Text, and_, bindparam, cast, func, or_, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.clocks import DeviceClock
from dawn_service.domain.features import Place
from dawn_service.domain.fleet import MAX_VEHICLES, Vehicle, VehicleView
from dawn_service.domain.incident import Incident
from dawn_service.domain.lateness import Approach
from dawn_service.domain.orders import Waypoint
from dawn_service.domain.positions import Position, Source
from dawn_service.domain.registration import Registration
from dawn_service.domain.statuses import Status, after_registration, after_status
from dawn_service.domain.values import is_id
from dawn_service.domain.vicinity import is_too_far
from dawn_service.errors import Conflict, NotFound
from dawn_service.store import bulk, fixes
from dawn_service.store.database import Database
from dawn_service.store.tables import Moment, incidents, orders, vehicles
from dawn_service.store.transaction import Change, changing, incident_row

AnyRow = Row[*tuple[Any, ...]]


class _Tracking(BaseModel):
    """The fields of a vehicle that are stored together, as JSON."""

    position: Position
    range_m: float | None = None
    clock: DeviceClock = DeviceClock()
    approach: Approach | None = None
    depot: Place | None = None
    mistimed_seq: int | None = None
    is_fresh: bool = True


_PLAIN = [c for c in vehicles.c if c.name not in ("incident", "lat", "lon", "tracking")]
_STANDING_ORDER = and_(
    orders.c.incident == vehicles.c.incident, orders.c.vehicle == vehicles.c.id, orders.c.standing
)
_limit_s = incidents.c.settings["silence_limit_s"].astext.cast(Double)
_ALL = select(
    *_PLAIN,
    *(vehicles.c.incident, vehicles.c.lat, vehicles.c.lon),
    cast(vehicles.c.tracking, Text).label("tracking"),
    cast(orders.c.waypoint, Text).label("waypoint"),
    select(_limit_s).where(incidents.c.id == vehicles.c.incident).label("limit_s"),
    func.clock_timestamp().label("now"),
).select_from(vehicles.outerjoin(orders, _STANDING_ORDER))
_FLEET = _ALL.where(vehicles.c.incident == bindparam("incident")).order_by(vehicles.c.id)
_SOME = _FLEET.where(vehicles.c.id == func.any(bindparam("ids")))


def _as_stored(row: AnyRow) -> Vehicle:
    if row.tracking:
        tracking = _Tracking.model_validate_json(row.tracking)
    else:  # format 1 kept neither age nor source
        source: Source = "assumed" if row.echoed_seq is None and not row.status_at else "measured"
        position = Position(row.lat, row.lon, row.last_contact_at, source, row.status_at)
        tracking = _Tracking(position=position)
    plain = {column.name: value for column, value in zip(_PLAIN, row, strict=False)}
    order = row.waypoint and Waypoint.model_validate_json(row.waypoint)
    return Vehicle(**plain, **vars(tracking), order=order)


def _as_row(vehicle: Vehicle) -> dict[str, Any]:
    tracking = {name: getattr(vehicle, name) for name in _Tracking.model_fields}
    return vars(vehicle) | {"lat": vehicle.lat, "lon": vehicle.lon, "tracking": tracking}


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
    return [_as_stored(row).aged(row.now, row.limit_s) for row in rows]


async def read(
    database: Database, incident: str, ids: Sequence[str] | None = None
) -> list[Vehicle]:
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        return [v for v in await fleet(connection, incident, ids) if not v.withdrawn]


async def register(
    database: Database,
    incident: str,
    entries: Mapping[str, Registration],
    *,
    from_list: bool = False,
) -> list[Vehicle]:
    """Adds vehicles, or corrects them: all or none."""
    async with changing(database, incident) as change:
        known = {v.id: v for v in await fleet(change.connection, incident, list(entries))}
        await _check_room(change, len(entries) - sum(not v.withdrawn for v in known.values()))
        pairs = []
        for name, entry in entries.items():
            old = known.get(name)
            new = after_registration(old, name, entry, change.wall_time, from_list=from_list)
            if old and (old.lat, old.lon, old.speed_kmh) != (new.lat, new.lon, new.speed_kmh):
                change.replan()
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


class Heard(NamedTuple):
    vehicle: str
    status: Status
    redelivered: bool


async def take_statuses(change: Change, sent: Sequence[Heard]) -> set[str]:
    """Applies statuses in order, and returns the vehicles that are known."""
    if not sent:
        return set()
    incident, now = change.incident, change.wall_time
    known = await fleet(change.connection, incident.id, list({heard.vehicle for heard in sent}))
    latest = {vehicle.id: vehicle for vehicle in known}
    for name, status, redelivered in sent:
        if name in latest:
            now += timedelta.resolution
            heard = after_status(latest[name], status, now, incident.grid, redelivered=redelivered)
            latest[name] = heard.aged(now, incident.settings.silence_limit_s)
    await save(change, [(before, latest[before.id]) for before in known])
    return set(latest)


def _age_s(moment: Any) -> Any:
    return func.extract("epoch", func.now() - moment)


_tracking = vehicles.c.tracking
_IN_PLAY = _ALL.where(
    vehicles.c.incident.in_(select(incidents.c.id).where(incidents.c.closed_at.is_(None))),
    ~vehicles.c.withdrawn,
)
_limit = _ALL.selected_columns.limit_s
_MAY_BE_OVERDUE = or_(
    ~vehicles.c.silent & (_age_s(vehicles.c.last_contact_at) > _limit),
    _tracking["is_fresh"].as_boolean()
    & or_(
        _age_s(_tracking["position"]["at"].astext.cast(Moment)) > _limit,
        _tracking["position"]["vouched"].as_boolean(),
    ),
)
_MAY_BE_DRIVING = or_(
    _tracking["approach"].astext.is_not(None),
    vehicles.c.echoed_seq.is_distinct_from(orders.c.seq)
    & ~vehicles.c.silent
    & (orders.c.waypoint["action"].astext == "goto"),
    _tracking.is_(None),
)
_TO_REVIEW = {
    False: _IN_PLAY.where(_MAY_BE_OVERDUE),
    True: _IN_PLAY.where(_MAY_BE_OVERDUE | _MAY_BE_DRIVING),
}


async def review(database: Database, *, listening: bool, with_drives: bool) -> None:
    """Stores what the passing of time has changed: stale positions, silence and lateness."""

    def changes(rows: Sequence[AnyRow]) -> list[tuple[AnyRow, Vehicle, Vehicle]]:
        found = []
        for row in rows:
            stored = _as_stored(row)
            vehicle = stored.aged(row.now, row.limit_s)
            before = replace(vehicle, is_fresh=stored.is_fresh)
            after = vehicle.judged(row.now, row.limit_s) if listening else vehicle
            if before != after:
                found.append((row, before, after))
        return found

    async with database.statement() as connection:
        rows = (await connection.execute(_TO_REVIEW[with_drives])).all()
    affected = defaultdict(list)
    for row, _, _ in changes(rows):
        affected[row.incident].append(row.id)
    for incident, ids in affected.items():
        async with changing(database, incident) as change:
            # Read again under the lock: the vehicle may have spoken since.
            again = await change.connection.execute(_SOME, {"incident": incident, "ids": ids})
            await save(change, [(before, after) for _, before, after in changes(again.all())])


async def save(change: Change, pairs: Sequence[tuple[Vehicle | None, Vehicle]]) -> list[Vehicle]:
    """Stores the second of each pair, and asks for the plan or survey that it calls for."""
    now, limit_s = change.wall_time, change.incident.settings.silence_limit_s
    pairs = [(before, after.aged(now, limit_s).followed(now)) for before, after in pairs]
    if changed := [(before, after) for before, after in pairs if before != after]:
        _check_radios(changed, change.incident)
        rows = [_as_row(after) for _, after in changed]
        await bulk.put(change.connection, vehicles, change.incident.id, rows, replace=True)
        await fixes.add_fixes(change, changed)
        change.emit("vehicles", [VehicleView.of(after) for _, after in changed])
    for before, after in changed:
        if (
            before is None
            or after.needs_order_again
            or _alters_fleet(before, after, change.incident)
        ):
            change.replan()
        elif _is_worth_a_second_look(before, after, change.incident):
            change.replan(major=False)
        elif _as_surveyed(before) != _as_surveyed(after):
            change.resurvey()
    return [after for _, after in pairs]


def _check_radios(pairs: Sequence[tuple[Vehicle | None, Vehicle]], incident: Incident) -> None:
    for before, after in pairs:
        if after.range_m and after.range_m != (before and before.range_m):
            incident.check_range(after.range_m, f"{after.id}'s ")


def _alters_fleet(before: Vehicle, after: Vehicle, incident: Incident) -> bool:
    was, now = (
        (bool(v.absence), v.pin, v.range_m, is_too_far(v, v.speed_kmh, incident.grid))
        for v in (before, after)
    )
    return was != now


def _is_worth_a_second_look(before: Vehicle, after: Vehicle, incident: Incident) -> bool:
    if before.delay_s != after.delay_s:
        return True
    if (before.lat, before.lon, before.activity) == (after.lat, after.lon, after.activity):
        return False
    if after.is_off_post:  # one that has left its post, or stopped short, may be worth relieving
        return after.activity != "moving" or not before.is_off_post
    # Its arrival may free another.
    return incident.settings.policy == "anticipate" and before.is_off_post


def _as_surveyed(vehicle: Vehicle) -> tuple[object, ...]:
    return vehicle.lat, vehicle.lon, vehicle.state, vehicle.is_fresh, vehicle.is_acknowledged
