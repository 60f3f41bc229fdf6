"""Publishes the orders that stand in the database, and again until each is echoed."""

import time

from dawn_service import metrics
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.fleet import orders
from dawn_service.store.plans import remains

_POLL_S = 0.5


class Dispatcher:
    """Sends orders to the broker.

    Only one works at a time: two could leave an older order retained over a newer one.
    """

    def __init__(
        self, database: Database, notifications: Notifications, mqtt_url: str, client_id: str
    ) -> None:
        self._database = database
        self._notifications = notifications
        self._link = Link(mqtt_url, client_id, on_connect=self._note_new_connection)
        self._broker_may_have_forgotten = False
        self._retract_at = 0.0

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    def _note_new_connection(self) -> None:
        self._broker_may_have_forgotten = True

    async def run(self) -> None:
        async with self._link:
            with self._notifications.subscribe("orders") as wake_up:
                while True:
                    if self._link.health_error is None:
                        await self._publish_due()
                        await self._retract_due()
                    await wake_up.sleep(_POLL_S)

    async def _publish_due(self) -> None:
        if self._broker_may_have_forgotten:
            self._broker_may_have_forgotten = False
            await self._database.retrying(orders.make_all_due)
        due = await self._database.retrying(orders.claim_due)
        claimed_at = time.monotonic()
        await self._link.send(*map(_as_message, due))
        sending_s = time.monotonic() - claimed_at
        for delivery in due:
            if delivery.first_after:
                metrics.report_to_waypoint.observe(delivery.first_after.total_seconds() + sending_s)

    async def _retract_due(self) -> None:
        """Clears what the broker retains of deleted incidents."""
        if time.monotonic() < self._retract_at:
            return
        self._retract_at = time.monotonic() + _POLL_S
        if due := await self._database.retrying(remains.retractions_due):
            standbys = [Outgoing(_topic(each), each.standby) for each in due if each.standby]
            await self._link.send(*standbys)
            # An empty retained message makes the broker forget the one that it has.
            blanks = [Outgoing(_topic(each), b"", retain=True) for each in due]
            await self._link.send(*blanks)
            await self._database.retrying(remains.note_retracted, due)
            await self._publish_due()


def _as_message(delivery: orders.Delivery) -> Outgoing:
    topic = topics.waypoint(delivery.incident, delivery.vehicle)
    return Outgoing(topic, delivery.payload, retain=True)


def _topic(retraction: remains.Retraction) -> str:
    if retraction.vehicle:
        return topics.waypoint(retraction.of_incident, retraction.vehicle)
    assert retraction.mesh
    return topics.mesh(**retraction.mesh)
