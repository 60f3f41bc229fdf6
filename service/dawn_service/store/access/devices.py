"""Devices' credentials, and the one way in for what they say."""

import secrets
from collections.abc import Sequence

from sqlalchemy import ColumnElement

from dawn_service.domain.access.devices import (
    QUIET_S,
    IssuedDevice,
    Kind,
    Reading,
    name_in_team,
    status_of,
)
from dawn_service.domain.access.permissions import Holder
from dawn_service.domain.fleet.batches import HeardStatus
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.radio.checks import check_at_last_fix
from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.errors import Conflict, DawnError, NotFound
from dawn_service.store.access.credentials import Credentials, digest_of
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import devices
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.fleet import statuses, vehicles
from dawn_service.store.radio import checks
from dawn_service.store.teams import sightings, teams

_DEVICES = Credentials(devices, noun="device", key="id", max_live=100_000)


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
    async with changing(database, device.incident, audited=False) as change:
        if device.team:
            heard = [HeardSighting(device.team, device.sighting(each)) for each in readings]
            for outcome in await sightings.take(change, heard):
                if isinstance(outcome, DawnError):
                    raise outcome
        elif device.vehicle:
            await _move(change, device.vehicle, device.kind, readings)


async def answer(database: Database, device: IssuedDevice, status: Status) -> None:
    """What a driver says through a vehicle's device, such as that an order is understood."""
    assert device.vehicle
    async with changing(database, device.incident, audited=False) as change:
        heard = HeardStatus(device.vehicle, status, redelivered=False, quiet_s=QUIET_S[device.kind])
        await statuses.take(change, [heard])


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
    margin_m = change.incident.settings.margin_m
    inferred = [status_of(reading, found[0], margin_m) for reading in readings]
    heard = [
        HeardStatus(name, status, redelivered=False, quiet_s=QUIET_S[kind]) for status in inferred
    ]
    await statuses.take(change, heard)
