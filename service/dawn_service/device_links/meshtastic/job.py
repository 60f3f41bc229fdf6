"""Keeps a connection to the broker for each channel in use, and none otherwise."""

import asyncio

from dawn_service.device_links.meshtastic.downlink import Downlink
from dawn_service.device_links.meshtastic.uplink import Uplink
from dawn_service.devices.meshtastic.packets import own_number
from dawn_service.errors import NotFound
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link
from dawn_service.store.access import mesh_channels
from dawn_service.store.access.mesh_channels import Mesh
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications

_POLL_S = 5


class MeshJob:
    """Only one works at a time: two would each spend a channel's air time."""

    def __init__(
        self, database: Database, notifications: Notifications, mqtt_url: str, client_id: str
    ) -> None:
        self._database, self._notifications = database, notifications
        self._mqtt_url, self._client_id = mqtt_url, client_id
        self._links: set[Link] = set()

    @property
    def health_error(self) -> str | None:
        return next(filter(None, (link.health_error for link in self._links)), None)

    async def run(self) -> None:
        serving: dict[Mesh, asyncio.Task[None]] = {}
        async with asyncio.TaskGroup() as group:
            with self._notifications.subscribe("mesh") as wake_up:
                while True:
                    in_use = set(await self._database.retrying(mesh_channels.read_in_use))
                    for mesh in serving.keys() - in_use:
                        serving.pop(mesh).cancel()
                    for mesh in in_use - serving.keys():
                        serving[mesh] = group.create_task(self._serve(mesh))
                    await wake_up.sleep(_POLL_S)

    async def _serve(self, mesh: Mesh) -> None:
        # Gateways publish at QoS 0, so a lasting session would keep nothing for an absent job.
        own_topics = topics.mesh(mesh.root, "+", "+")
        client_id = f"{self._client_id}{own_number(mesh.user):x}"
        link = Link(self._mqtt_url, client_id, subscribe=[own_topics])
        self._links.add(link)
        try:
            async with link, asyncio.TaskGroup() as group:
                group.create_task(Uplink(self._database, mesh, link).run())
                group.create_task(Downlink(self._database, mesh, link).run(self._notifications))
        except* NotFound:
            pass  # its incident has been deleted
        finally:
            self._links.discard(link)
