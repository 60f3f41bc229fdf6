"""Packets in: positions, calls for help, chat, and why a node does not move."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from dawn_service.device_links.meshtastic.levels import Levels
from dawn_service.device_links.meshtastic.window import Window
from dawn_service.devices.check_words import heard_in
from dawn_service.devices.driver_chat import understand
from dawn_service.devices.meshtastic import packets, schedule
from dawn_service.devices.meshtastic.packets import (
    Alarm,
    Battery,
    Name,
    Packet,
    Text,
    Unread,
    node_id,
    own_number,
)
from dawn_service.devices.meshtastic.replies import is_reply
from dawn_service.domain.access.devices import IssuedDevice, Reading
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.monitoring.emergencies import Call, unlisted_radios
from dawn_service.errors import DawnError
from dawn_service.mqtt.link import Incoming, Link
from dawn_service.store.access import devices, mesh_nodes
from dawn_service.store.access.mesh_channels import Mesh
from dawn_service.store.db.database import Database, is_outage
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.monitoring import emergencies, messages
from dawn_service.store.teams import rejects

logger = logging.getLogger(__name__)

_BATCH, _BATCH_EVERY_S = 100, 0.1
_MAX_PACKETS_A_MINUTE = 60  # of one node, which is more than a radio can send
_MAX_ERROR_M = 50
# Rejects in an hour: for each enrolled node, and for all the others together.
_MAX_REJECTS_OF_A_NODE, _MAX_REJECTS_OF_STRANGERS = 5, 30


class Uplink:
    """Hears one channel's gateways."""

    def __init__(self, database: Database, mesh: Mesh, link: Link) -> None:
        self._database, self._mesh, self._link = database, mesh, link
        self._own_number = own_number(mesh.incident)
        self._levels = Levels(database, mesh.incident)
        self._heard = Window(60)
        self._causes_logged = Window(3600)
        self._rejects_logged = Window(3600)

    async def run(self) -> None:
        while True:
            batch = await self._link.receive(_BATCH)
            # A retained packet says nothing of now, and an empty one only clears a retained one.
            if fresh := [each for each in batch if each.payload and not each.retained]:
                await self._database.retrying(self._take_all, fresh)
            for delivery in batch:
                delivery.ack()
            await asyncio.sleep(_BATCH_EVERY_S)

    async def _take_all(self, database: Database, batch: Sequence[Incoming]) -> None:
        live = await devices.live(database, "meshtastic", self._mesh.incident)
        enrolled = {device.node: device for device in live}
        for delivery in batch:
            sender = delivery.topic.rpartition("/")[2]  # the gateway, until the packet is read
            try:
                packet = packets.read(delivery.payload)
                if packet.sender != self._own_number:
                    sender = node_id(packet.sender)
                    await self._take(packet, enrolled)
            except DawnError as error:
                await self._log(sender, enrolled.get(sender), str(error), delivery.topic)
            except Exception as error:
                if is_outage(error):
                    raise
                # A fault of ours must cost one packet, not the process.
                logger.exception("could not take a packet", extra={"incident": self._mesh.incident})

    async def _take(self, packet: Packet, enrolled: Mapping[str | None, IssuedDevice]) -> None:
        """Stores one packet. Raises a DawnError for anything that an operator should know of."""
        channel = self._mesh.channel
        incident = self._mesh.incident
        node = node_id(packet.sender)
        device = enrolled.get(node)
        # A gateway may carry other channels too. That matters only for a node never heard on ours.
        if packet.channel != channel.name and (device is None or device.heard_at):
            return
        said = packets.opened(packet, channel)
        flaw = _flaw(said) if isinstance(said, Reading) else None
        fix = said if isinstance(said, Reading) and not flaw else None
        if device is None:
            if isinstance(said, Alarm):
                anybody = unlisted_radios(incident, datetime.now(UTC))
                await emergencies.declare(
                    self._database, anybody, Call(node, node, said.text, None)
                )
            if fix and node == packet.gateway and await self._levels.place_gateway(node, fix):
                return
            if isinstance(said, Reading | Name | Text):
                called = "" if isinstance(said, Reading) else f" ({said.text[:100]!r})"
                raise DawnError(f"the node{called} is not enrolled for any team or vehicle")
            return
        if self._heard.count(node) >= _MAX_PACKETS_A_MINUTE and not isinstance(said, Alarm):
            raise DawnError(f"it sends over {_MAX_PACKETS_A_MINUTE} packets a minute")
        if fix and device.team and not fix.is_guess:
            await self._levels.take(packet, fix, device.team, enrolled)
        seen = await mesh_nodes.packet_ids(self._database, incident, node)
        if packet.id in seen:
            return
        self._heard.add(node)
        if isinstance(said, Alarm):  # first, since its team may have left the roster
            await emergencies.declare(self._database, device, Call(node, node, said.text, None))
        await devices.hear(self._database, device, [fix or Reading(battery=_battery_in(said))])
        is_read = await self._take_chat(device, packet, said if isinstance(said, Text) else None)
        if isinstance(said, Text) and said.text and not is_read:
            await messages.pass_on(self._database, device, said.text)
        await mesh_nodes.save_packet_ids(self._database, incident, node, [*seen, packet.id])
        if reason := said.reason if isinstance(said, Unread) else flaw:
            raise DawnError(reason)

    async def _take_chat(self, device: IssuedDevice, packet: Packet, said: Text | None) -> bool:
        """Acts on an answer or a radio check. Returns whether that was all that it says."""
        is_for_us = packet.to in (packets.EVERYBODY, self._own_number)
        text = said.text if said and is_for_us and not said.is_in_thread else ""
        if device.vehicle:
            return await self._answer(device, text)
        if (heard := heard_in(text)) is not None:
            await devices.check_radio(self._database, device, "", heard)
        return heard is not None

    async def _answer(self, device: IssuedDevice, text: str) -> bool:
        """Returns whether the text was taken as an answer."""
        assert device.vehicle and device.node
        sent = (await mesh_nodes.read_sent(self._database, device.incident)).get(device.node)
        is_taken = False
        for vehicle in await vehicles.read(self._database, device.incident, [device.vehicle]):
            seq = vehicle.order.seq if vehicle.order and schedule.is_told(sent, vehicle) else None
            status = understand(text, vehicle, seq).status if is_reply(text) else None
            if status and sent and not vehicle.is_acknowledged and sent.leaves_in_doubt(status):
                # The driver may have missed this waypoint, so it goes again. The next reply counts.
                again = sent._replace(is_ambiguous=False, is_move=False, sends=0)
                await mesh_nodes.save_sent(self._database, device.incident, device.node, again)
                status = understand(text, vehicle, None).status
            is_taken = status is not None
            # A new order to the same place is not sent, so the driver's earlier "ok" stands for it.
            if not status and seq and sent and sent.is_acknowledged and not vehicle.is_acknowledged:
                status = Status(seq=seq)
            if status:
                await devices.answer(self._database, device, status)
        return is_taken

    async def _log(self, sender: str, device: IssuedDevice | None, reason: str, topic: str) -> None:
        """Each cause once an hour, since every reject raises an alert."""
        cause = sender, rejects.cause_of(reason)
        quota = sender if device else None
        limit = _MAX_REJECTS_OF_A_NODE if device else _MAX_REJECTS_OF_STRANGERS
        if self._causes_logged.count(cause) or self._rejects_logged.count(quota) >= limit:
            return
        who = f"{sender} ({device.team or device.vehicle})" if device else sender
        async with changing(self._database, self._mesh.incident, audited=False) as change:
            refusal = rejects.Refusal("position", who, f"Meshtastic: {reason}", topic.encode())
            await rejects.keep(change, [refusal])
        self._causes_logged.add(cause)
        self._rejects_logged.add(quota)


def _battery_in(said: packets.Content) -> int | None:
    if isinstance(said, Battery):
        return said.percent
    return said.battery if isinstance(said, Reading) else None


def _flaw(reading: Reading) -> str | None:
    """Why a position cannot be used, if so. Its packet then only shows that the node is alive."""
    if not reading.has_fix:
        return "it has no GPS fix"
    if reading.accuracy_m and reading.accuracy_m > _MAX_ERROR_M:
        return (
            f"its position may be {reading.accuracy_m:.0f} m off;"
            " turn on precise location for the channel, and give it open sky"
        )
    return None
