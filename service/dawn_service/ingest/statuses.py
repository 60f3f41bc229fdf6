"""What vehicles say, and their silence. A link of its own keeps it clear of reports."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress

from dawn_service.domain.fleet.batches import HeardStatus
from dawn_service.domain.fleet.statuses import Status
from dawn_service.errors import DawnError, NotFound
from dawn_service.ingest.forwarding import Forwarder, not_yet_stored
from dawn_service.ingest.messages import Message, store_all
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link
from dawn_service.store.db.database import Database, is_outage
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import fleet_review, statuses, vehicles
from dawn_service.store.monitoring.clock import PAUSE_S, ClockWatch
from dawn_service.store.teams import rejects

_REVIEW_EVERY_S = 0.5
_GATHER_S = 0.025  # so that a large fleet costs a few transactions a second, not one a status
# Silence and lateness are judged only while listening, and once vehicles have had time to speak.
_GRACE_S = 12
_DRIVES_EVERY = 4  # one review in so many also looks at vehicles that are driving


class StatusReader:
    """Stores or forwards statuses in batches, and between batches reviews who is silent or late."""

    def __init__(
        self,
        database: Database,
        forwarder: Forwarder,
        clock: ClockWatch,
        mqtt_url: str,
        client_id: str,
    ) -> None:
        self._database, self._forwarder = database, forwarder
        self._clock = clock
        self._link = Link(
            mqtt_url,
            client_id,
            subscribe=[topics.status("+", "+")],
            persistent=True,
            on_connect=self._allow_grace,
        )
        self._listening_since = time.monotonic()
        self._review_at = 0.0
        self._reviews = 0

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    def _allow_grace(self) -> None:
        self._listening_since = time.monotonic()

    async def run(self) -> None:
        async with self._link:
            while True:
                if time.monotonic() >= self._review_at:
                    await self._review()
                batch = await self._next_batch()
                await store_all(self._database, apply, await self._forwarder.keep_own(batch))
                for delivery in batch:
                    delivery.ack()

    async def _next_batch(self) -> list[Incoming]:
        """Empty if nothing comes before the next review is due."""
        batch: list[Incoming] = []
        with suppress(TimeoutError):
            async with asyncio.timeout(_REVIEW_EVERY_S):
                batch = await self._link.receive()
        if batch and not self._link.has_waiting:
            await asyncio.sleep(_GATHER_S)
            batch += await self._link.receive() if self._link.has_waiting else []
        return batch

    async def _review(self) -> None:
        self._reviews += 1
        try:
            if abs(await self._clock.check(self._database)) > PAUSE_S:
                self._allow_grace()
            listened_s = time.monotonic() - self._listening_since
            is_caught_up = self._link.is_caught_up and await self._forwarder.are_all_stored()
            is_fair = is_caught_up and listened_s >= _GRACE_S
            with_drives = self._reviews % _DRIVES_EVERY == 0
            await fleet_review.review(
                self._database, listened_s=listened_s if is_fair else None, with_drives=with_drives
            )
        except NotFound:
            pass  # an incident was deleted meanwhile, and the next review takes in the others
        except Exception as error:
            if not is_outage(error):
                raise
            self._allow_grace()  # statuses pile up during an outage
        self._review_at = time.monotonic() + _REVIEW_EVERY_S


async def apply(database: Database, incident: str, messages: Sequence[Message]) -> None:
    async with changing(database, incident) as change:
        readable, heard, refusals = [], [], []
        for message in await not_yet_stored(change, messages):
            try:
                status = Status.read(message.parse())
            except DawnError as error:
                refusals.append(message.refusal(error))
                continue
            readable.append(message)
            heard.append(HeardStatus(message.origin.sender, status, message.redelivered))
        known = await statuses.take(change, heard)
        for message in readable:
            if message.origin.sender not in known:
                refusals.append(message.refusal(vehicles.unknown(message.origin.sender)))
        await rejects.keep(change, refusals)
