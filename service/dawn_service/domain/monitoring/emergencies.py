"""Calls for help that people raise on their devices."""

import hashlib
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from pydantic import BaseModel

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.ground.features import Place
from dawn_service.domain.teams.teams import MAX_DEVICES
from dawn_service.errors import Conflict

# All the phones of a team may share one device's credential, and each may call for help.
MAX_OPEN_PER_DEVICE = MAX_DEVICES


class Call(NamedTuple):
    """One message that asks for help. A device repeats it, with the same `key`, until cancelled."""

    key: str
    caller: str
    nature: str
    place: Place | None


class Emergency(BaseModel):
    """It lasts until it is cancelled or ended, or its device is revoked. Silence never ends it."""

    id: str
    device: str
    team: str | None
    vehicle: str | None
    caller: str  # as the device names them
    nature: str
    place: Place | None
    since: datetime


def unlisted_radios(incident: str, now: datetime) -> IssuedDevice:
    """Stands for all the nodes that have a channel's key but are enrolled for nobody."""
    nobody = dict.fromkeys(("team", "vehicle", "node", "heard_at", "revoked_at"))
    return IssuedDevice(
        id="unlisted", kind="meshtastic", incident=incident, created_at=now, **nobody
    )


def emergency_id(device: IssuedDevice, key: str) -> str:
    """The key is hashed, since it is the device's own text and the id goes into a URL."""
    digest = hashlib.sha256(key.encode()).hexdigest()
    return f"{device.id}-{digest[:12]}"


def after_call(
    call: Call, device: IssuedDevice, already_open: Iterable[Emergency], now: datetime
) -> Emergency:
    """The emergency that a call opens or updates.

    A repeat keeps the time of the first call, and the last known place if it gives none.
    """
    own = {each.id: each for each in already_open if each.device == device.id}
    name = emergency_id(device, call.key)
    before = own.get(name)
    if before is None and len(own) >= MAX_OPEN_PER_DEVICE:
        raise Conflict(f"a device may have {MAX_OPEN_PER_DEVICE} emergencies open")
    last_place = before.place if before else None
    return Emergency(
        id=name,
        device=device.id,
        team=device.team,
        vehicle=device.vehicle,
        caller=call.caller,
        nature=call.nature,
        place=call.place or last_place,
        since=before.since if before else now,
    )
