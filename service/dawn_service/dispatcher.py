"""Publishes the orders that stand in the database, and again until each is echoed."""

from functools import partial

from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing, unique_id
from dawn_service.store import orders
from dawn_service.store.database import Database
from dawn_service.store.retry import patiently
from dawn_service.store.signals import Signals

_POLL_S = 0.5


class Dispatcher:
    def __init__(self, database: Database, signals: Signals, mqtt_url: str) -> None:
        self._database = database
        self._signals = signals
        self._link = Link(mqtt_url, unique_id("dawn-dispatcher"), on_connect=self._doubt_the_broker)
        self._broker_may_have_forgotten = False

    @property
    def trouble(self) -> str | None:
        return self._link.trouble

    def _doubt_the_broker(self) -> None:
        self._broker_may_have_forgotten = True

    async def run(self) -> None:
        async with self._link:
            with self._signals.alarm("orders") as alarm:
                while True:
                    if self._link.trouble is None:
                        await self._publish_due()
                    await alarm.sleep(_POLL_S)

    async def _publish_due(self) -> None:
        if self._broker_may_have_forgotten:
            self._broker_may_have_forgotten = False
            await patiently(partial(orders.make_all_due, self._database))
        due = await patiently(partial(orders.claim_due, self._database))
        await self._link.send(
            *(Outgoing(topics.waypoint(d.incident, d.vehicle), d.payload, retain=True) for d in due)
        )
