"""Devices' credentials, and the one way in for what they say."""

import secrets
from collections.abc import Sequence

from sqlalchemy import ColumnElement, bindparam, select, update

from dawn_service.domain.access.devices import (
    FIX_GAP_S,
    MAX_SENDER,
    QUIET_S,
    IssuedDevice,
    Kind,
    Reading,
    flaw_of,
    name_in_team,
    printable,
    status_of,
)
from dawn_service.domain.access.permissions import Holder
from dawn_service.domain.fleet.batches import HeardStatus
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.monitoring.device_news import LOW_BATTERY, is_battery_news
from dawn_service.domain.radio.checks import check_at_last_fix
from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.errors import Conflict, DawnError, NotFound
from dawn_service.store.access.credentials import Credentials, digest_of
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import devices
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.fleet import statuses, vehicles
from dawn_service.store.radio import checks
from dawn_service.store.teams import rejects, sightings, teams

_DEVICES = Credentials(devices, noun="device", key="id", max_live=100_000)
_LOW_ON_BATTERY = (
    select(devices)
    .where(devices.c.incident == bindparam("incident"), _DEVICES.is_live)
    .where(devices.c.battery <= LOW_BATTERY)
    .order_by(devices.c.id)
)


async def issue(
    database: Database,
    holder: Holder,
    kind: Kind,
    *,
    secret: str | None = None,
    node: str | None = None,
) -> IssuedDevice:
    if node and (taken := await live(database, kind, holder.incident, node=node)):
        owner = taken[0].team or taken[0].vehicle
        raise Conflict(f"the node {node} already speaks for {owner}; revoke that device first")
    digest = digest_of(secret.encode()) if secret else None
    values = {"id": secrets.token_hex(6), "kind": kind, "digest": digest, "node": node}
    return IssuedDevice(**await _DEVICES.add(database, **values, **holder._asdict()))


async def by_secret(database: Database, kind: Kind, secret: bytes) -> IssuedDevice | None:
    """A secret serves only the kind that it was made for."""
    row = await _DEVICES.by_secret(database, secret)
    return IssuedDevice(**row) if row and row["kind"] == kind else None


async def live(
    database: Database, kind: Kind, incident: str | None = None, **equal: str
) -> list[IssuedDevice]:
    """Those that are not revoked, and whose other fields are as in `equal`."""
    equal["kind"] = kind
    if incident:
        equal["incident"] = incident
    conditions = [devices.c[name] == value for name, value in equal.items()]
    return await _read(database, _DEVICES.is_live, *conditions)


async def read_all(database: Database, holder: Holder) -> list[IssuedDevice]:
    return await _read(database, *_of(holder))


async def low_on_battery(connection: Connection, incident: str) -> list[IssuedDevice]:
    rows = await connection.execute(_LOW_ON_BATTERY, {"incident": incident})
    return [IssuedDevice(**row._asdict()) for row in rows]


def _of(holder: Holder) -> list[ColumnElement[bool]]:
    """A holder with neither team nor vehicle stands for the whole incident."""
    return [devices.c[name] == value for name, value in holder._asdict().items() if value]


async def _read(database: Database, *where: ColumnElement[bool]) -> list[IssuedDevice]:
    return [IssuedDevice(**row) for row in await _DEVICES.rows(database, *where)]


async def revoke(database: Database, holder: Holder, device_id: str) -> None:
    found = await _read(database, devices.c.id == device_id, *_of(holder))
    if not found:
        raise NotFound(f"there is no device {device_id!r} here")
    await _DEVICES.revoke(database, device_id)
    if team := found[0].team:
        async with changing(database, holder.incident, audited=False) as change:
            if await teams.load(change.connection, holder.incident, [team]):
                prefix, grid = name_in_team(device_id), change.incident.grid
                await teams.amend(change, team, lambda each: each.without_devices(prefix, grid))
    elif name := found[0].vehicle:
        # From now on the vehicle may be quiet only for as long as its other devices may.
        others = await _read(database, _DEVICES.is_live, *_of(found[0].holder))
        quiet_s = max((QUIET_S[each.kind] for each in others), default=0)
        async with changing(database, holder.incident, audited=False) as change:
            for vehicle in await vehicles.fleet(change.connection, holder.incident, [name]):
                await vehicles.save(change, [(vehicle, vehicle.quiet_at_most(quiet_s))])


async def note_heard(database: Database, device: IssuedDevice) -> None:
    await _DEVICES.note_heard(database, device.id, device.heard_at)


async def hear(database: Database, device: IssuedDevice, readings: Sequence[Reading]) -> None:
    """Applies them in order, as one change. Raises if the holder is gone or the incident closed."""
    await note_heard(database, device)
    if device.team and (renamed := next((each for each in readings if each.formerly), None)):
        await _forget_old_name(database, device, device.team, renamed)
    async with changing(database, device.incident, audited=False) as change:
        usable = await _without_flaws(change, device, readings)
        if device.team:
            await _place(change, device, device.team, usable)
        elif device.vehicle:
            await _move(change, device.vehicle, device.kind, usable)
        await _note_battery(change, device, readings)


async def reject_once(database: Database, device: IssuedDevice, reason: str, said: str) -> None:
    async with changing(database, device.incident, audited=False) as change:
        await rejects.keep_once(change, refusal_of(device, reason, said.encode()))


def refusal_of(device: IssuedDevice, reason: str, payload: bytes) -> rejects.Refusal:
    sender = device.team or device.vehicle or ""
    reason = f"{device.kind} {device.node or device.id}: {reason}"
    return rejects.Refusal("position" if device.team else "status", sender, reason, payload)


async def _without_flaws(
    change: Change, device: IssuedDevice, readings: Sequence[Reading]
) -> list[Reading]:
    """A place that cannot be used is taken out of its reading, and kept among the rejects."""
    grid, margin_m = change.incident.grid, change.incident.settings.margin_m
    usable, refusals = [], {}
    for reading in readings:
        if flaw := flaw_of(reading, device.holder, grid, margin_m):
            place = f"{reading.lat}, {reading.lon}".encode()
            refusals[rejects.cause_of(flaw)] = refusal_of(device, flaw, place)
        usable.append(reading.without_fix() if flaw else reading)
    for refusal in refusals.values():
        await rejects.keep_once(change, refusal)
    return usable


async def _forget_old_name(
    database: Database, device: IssuedDevice, team: str, renamed: Reading
) -> None:
    """Otherwise the team would stay in the square where this phone last had that name."""
    async with changing(database, device.incident, audited=False) as change:
        known = (await teams.load(change.connection, device.incident, [team])).get(team)
        if known and name_in_team(device.id, renamed.sender) not in known.devices:
            old_name, grid = name_in_team(device.id, renamed.formerly), change.incident.grid
            await teams.amend(change, team, lambda each: each.without_devices(old_name, grid))


async def _place(
    change: Change, device: IssuedDevice, team: str, readings: Sequence[Reading]
) -> None:
    heard = [HeardSighting(team, device.sighting(each)) for each in readings]
    for outcome in await sightings.take(change, heard):
        if isinstance(outcome, DawnError):
            raise outcome


async def _note_battery(change: Change, device: IssuedDevice, readings: Sequence[Reading]) -> None:
    last = next((each for each in reversed(readings) if each.battery is not None), None)
    if last is None:
        return
    last = last._replace(sender=printable(last.sender, MAX_SENDER))
    if is_battery_news(device, last, change.wall_time):
        level = {"battery": last.battery, "battery_of": last.sender, "battery_at": change.wall_time}
        await change.connection.execute(update(devices).where(devices.c.id == device.id), level)
        if min(last.battery or 0, device.battery or 100) <= LOW_BATTERY:
            change.reassess()


async def answer(database: Database, device: IssuedDevice, status: Status) -> None:
    """What a driver says through a vehicle's device, such as that an order is understood."""
    assert device.vehicle
    async with changing(database, device.incident, audited=False) as change:
        await statuses.take(change, [_heard(device.vehicle, device.kind, status)])


async def check_radio(database: Database, device: IssuedDevice, sender: str, heard: bool) -> None:
    """A team's word that it is heard or not, at the place where this device last put it."""
    assert device.team
    async with changing(database, device.incident, audited=False) as change:
        found = await teams.load(change.connection, device.incident, [device.team])
        if not (team := found.get(device.team)):
            raise teams.unknown(device.team)
        check = check_at_last_fix(team, name_in_team(device.id, sender), heard, change.wall_time)
        await checks.add(change, [check])


async def _move(change: Change, name: str, kind: Kind, readings: Sequence[Reading]) -> None:
    found = await vehicles.fleet(change.connection, change.incident.id, [name])
    if not found or found[0].withdrawn:
        raise vehicles.unknown(name)
    await statuses.take(
        change, [_heard(name, kind, status_of(each, found[0])) for each in readings]
    )


def _heard(vehicle: str, kind: Kind, status: Status) -> HeardStatus:
    return HeardStatus(
        vehicle, status, redelivered=False, quiet_s=QUIET_S[kind], fix_gap_s=FIX_GAP_S[kind]
    )
