"""Publishes the orders that stand in the database, and again until each is echoed."""

import time
from collections.abc import Sequence

from dawn_service import metrics
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing, unique_id
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.db.shares import Shares
from dawn_service.store.fleet import orders
from dawn_service.store.plans import remains

_POLL_S = 0.5


class Dispatcher:
    """Sends the orders of this replica's share of the incidents."""

    def __init__(
        self, database: Database, notifications: Notifications, shares: Shares, mqtt_url: str
    ) -> None:
        self._database = database
        self._notifications = notifications
        self._shares = shares
        self._share = shares.of("dispatcher")
        client_id = unique_id("dawn-dispatcher")
        self._link = Link(mqtt_url, client_id, on_connect=self._doubt_what_is_retained)
        self._retained_may_be_wrong = False
        self._sweep_at = 0.0

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    def _doubt_what_is_retained(self) -> None:
        self._retained_may_be_wrong = True

    def _is_own(self, incident: str) -> bool:
        return self._shares.of("dispatcher").includes(incident)

    async def run(self) -> None:
        async with self._link:
            with self._notifications.subscribe("orders", only=self._is_own) as wake_up:
                named: list[str] = []
                while True:
                    if self._link.health_error is None:
                        await self._publish_due(named)
                    named = await wake_up.sleep(_POLL_S)

    async def _publish_due(self, named: Sequence[str]) -> None:
        """Sends the named incidents' new orders or, now and then, all that is due."""
        # As incidents move, their last replica may publish an old order over its successor's.
        before, self._share = self._share, self._shares.of("dispatcher")
        if self._retained_may_be_wrong or self._share != before:
            self._retained_may_be_wrong = False
            await self._database.retrying(orders.make_all_due)
        elif named and time.monotonic() < self._sweep_at:
            await self._publish(await self._database.retrying(orders.claim_new, named))
            return
        self._sweep_at = time.monotonic() + _POLL_S
        await self._sweep()
        if await self._retract_due():
            await self._sweep()

    async def _sweep(self) -> None:
        await self._publish(await self._database.retrying(orders.claim_due, self._share))

    async def _publish(self, due: Sequence[orders.Delivery]) -> None:
        claimed_at = time.monotonic()
        await self._link.send(*map(_as_message, due))
        sending_s = time.monotonic() - claimed_at
        for delivery in due:
            if delivery.first_after:
                metrics.report_to_waypoint.observe(delivery.first_after.total_seconds() + sending_s)

    async def _retract_due(self) -> bool:
        """Clears what the broker retains of deleted incidents. Returns whether there was any."""
        of_all_replicas = await self._database.retrying(remains.retractions_due)
        if due := [each for each in of_all_replicas if self._is_own(each.of_incident)]:
            standbys = [Outgoing(_topic(each), each.standby) for each in due if each.standby]
            await self._link.send(*standbys)
            # An empty retained message makes the broker forget the one that it has.
            blanks = [Outgoing(_topic(each), b"", retain=True) for each in due]
            await self._link.send(*blanks)
            await self._database.retrying(remains.note_retracted, due)
        return bool(due)


def _as_message(delivery: orders.Delivery) -> Outgoing:
    topic = topics.waypoint(delivery.incident, delivery.vehicle)
    return Outgoing(topic, delivery.payload, retain=True)


def _topic(retraction: remains.Retraction) -> str:
    if retraction.vehicle:
        return topics.waypoint(retraction.of_incident, retraction.vehicle)
    assert retraction.mesh
    return topics.mesh(**retraction.mesh)
