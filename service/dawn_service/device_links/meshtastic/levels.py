"""The signal levels that gateways measure, as radio checks."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

from dawn_service.devices.meshtastic.packets import Packet
from dawn_service.domain.access.devices import IssuedDevice, Reading
from dawn_service.domain.radio.checks import RadioCheck
from dawn_service.domain.radio.relay_places import relay_at
from dawn_service.errors import DawnError
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import features
from dawn_service.store.radio import checks

_MAX_GATEWAYS = 1000
_FIX_HOLDS = timedelta(minutes=2)  # a node that has lost its fix goes on sending the last one


class Levels:
    """A level counts if its gateway is a vehicle's node, or stands at a mast or a command post."""

    def __init__(self, database: Database, incident: str) -> None:
        self._database, self._incident = database, incident
        self._fixed: dict[str, dict[str, Any]] = {}  # by gateway: how a check names its relay

    async def place_gateway(self, gateway: str, own: Reading) -> bool:
        """Takes a gateway's own position. False if it stands at no mast or command post."""
        ground = await features.read(self._database, self._incident, "mast", "gateway")
        self._fixed.pop(gateway, None)
        if len(self._fixed) >= _MAX_GATEWAYS:
            return False
        if mast := relay_at(own, ground.masts):
            self._fixed[gateway] = {"relay": mast}
        elif name := relay_at(own, ground.gateways):
            post = ground.gateways[name]
            place = {"relay_lat": post.lat, "relay_lon": post.lon}
            self._fixed[gateway] = place | {"relay_antenna_m": post.antenna_m}
        return gateway in self._fixed

    async def take(
        self, packet: Packet, fix: Reading, team: str, enrolled: Mapping[str | None, IssuedDevice]
    ) -> None:
        """Each gateway's copy of a team's position is a reading of its own."""
        carrier = enrolled.get(packet.gateway)
        vehicle = carrier.vehicle if carrier else None
        relay = {"relay": vehicle} if vehicle else self._fixed.get(packet.gateway)
        if packet.margin_db is None or relay is None:
            return
        said = {"lat": fix.lat, "lon": fix.lon, "heard": True, "margin_db": packet.margin_db}
        known_as = {"team": team, "id": f"{packet.sender}/{packet.id}/{packet.gateway}"}
        check = RadioCheck.model_validate(said | known_as | relay)
        # Nobody asked for this reading, so one that cannot be used is no reject.
        with suppress(DawnError):
            async with changing(self._database, self._incident, audited=False) as change:
                if fix.at is None or abs(change.wall_time - fix.at) <= _FIX_HOLDS:
                    await checks.add(change, [check], overheard=True)
