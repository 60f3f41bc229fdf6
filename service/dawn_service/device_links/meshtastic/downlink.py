"""Waypoints out, within a channel's share of air time."""

import secrets
from datetime import UTC, datetime

from dawn_service.device_links.meshtastic.window import Window
from dawn_service.devices.meshtastic import packets, schedule
from dawn_service.devices.meshtastic.packets import Pin, Text, node_id, node_number, own_number
from dawn_service.devices.meshtastic.schedule import Sent
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.incidents.exercise import marked
from dawn_service.domain.wording import sentences
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing
from dawn_service.store.access import devices, mesh_nodes
from dawn_service.store.access.mesh_channels import Mesh
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.fleet import vehicles
from dawn_service.store.incidents import incidents

_POLL_S = 1
_MAX_PACKETS_A_MINUTE = 6
_KEPT_FOR_URGENT = 2  # of those, so that repeats never hold up a new order
_HOW_TO_REPLY = "Reply ok or unable."


class Downlink:
    """Sends one channel's waypoints.

    Each node has a topic of its own, as if it had its own gateway. So the broker can retain each
    node's waypoint for a gateway that connects late, until it is no longer awaited.
    """

    def __init__(self, database: Database, mesh: Mesh, link: Link) -> None:
        self._database, self._mesh, self._link = database, mesh, link
        self._on_air = Window(60)

    async def run(self, notifications: Notifications) -> None:
        with notifications.subscribe("orders", self._mesh.incident) as wake_up:
            while True:
                if self._link.health_error is None:
                    await self._database.retrying(self._send_due)
                await wake_up.sleep(_POLL_S)

    async def _send_due(self, database: Database) -> None:
        fleet = await self._vehicles_by_node()
        now = datetime.now(UTC)
        stored = await mesh_nodes.read_sent(database, self._mesh.incident)
        queue = []
        for node in fleet.keys() | stored.keys():
            vehicle = fleet.get(node)
            last = stored.get(node)
            sent = last and schedule.reviewed(last, vehicle, now)
            if sent != last:
                await self._link.send(Outgoing(self._topic(node), b"", retain=True))
                await mesh_nodes.save_sent(database, self._mesh.incident, node, sent)
            if due := schedule.due(sent, vehicle, now):
                # Urgent first, and then whichever has waited longest.
                queue.append((not due.is_urgent, sent.at.timestamp() if sent else 0, node, due))
        for _, _, node, due in sorted(queue):
            is_exercise = (await incidents.load(database, self._mesh.incident)).exercise
            messages = self._messages(node, due.sent, fleet.get(node), is_exercise)
            limit = _MAX_PACKETS_A_MINUTE - (0 if due.is_urgent else _KEPT_FOR_URGENT)
            if self._on_air.total() + len(messages) > limit:
                break
            # Stored first: a crash then costs a wait for the repeat, and never air time.
            await mesh_nodes.save_sent(database, self._mesh.incident, node, due.sent)
            await self._link.send(*messages)
            for _ in messages:
                self._on_air.add()

    async def _vehicles_by_node(self) -> dict[str, Vehicle]:
        enrolled = await devices.live(self._database, "meshtastic", self._mesh.incident)
        names = {each.node: each.vehicle for each in enrolled if each.node and each.vehicle}
        if not names:
            return {}
        found = await vehicles.read(self._database, self._mesh.incident, list(names.values()))
        fleet = {vehicle.id: vehicle for vehicle in found}
        return {node: fleet[name] for node, name in names.items() if name in fleet}

    def _messages(
        self, node: str, sent: Sent, vehicle: Vehicle | None, is_exercise: bool
    ) -> list[Outgoing]:
        name, lat, lon = sent.post
        pin = Pin(
            self._number(node), lat, lon, packets.DELETED, marked(f"{name} post", is_exercise)
        )
        why = vehicle.order.why if vehicle and vehicle.order else None
        if not sent.is_deleted:
            description = packets.description(sentences(_HOW_TO_REPLY, why))
            pin = pin._replace(expire=int(sent.expires_at.timestamp()), description=description)
        messages = [self._message(node, pin, node_number(node), retain=sent.is_awaited)]
        if vehicle and sent.is_deleted and sent.sends == 1:
            # A waypoint vanishes silently, and its driver would go on.
            stop = Text(marked(sentences(f"{vehicle.id}: stand by.", why), is_exercise))
            messages.append(self._message(node, stop, packets.EVERYBODY, retain=False))
        return messages

    def _message(self, node: str, said: Pin | Text, to: int, *, retain: bool) -> Outgoing:
        payload = packets.write(
            said,
            self._mesh.channel,
            sender=own_number(self._mesh.incident),
            to=to,
            packet_id=1 + secrets.randbelow(packets.EVERYBODY),
            gateway=node_id(self._number(node)),
        )
        return Outgoing(self._topic(node), payload, retain)

    def _number(self, node: str) -> int:
        """Names both the node's waypoint and the gateway that it seems to come from."""
        return own_number(self._mesh.incident, node)

    def _topic(self, node: str) -> str:
        return topics.mesh(self._mesh.root, self._mesh.channel.name, node_id(self._number(node)))
