"""Teams' positions, and their silence. A link of its own keeps them clear of other messages."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.domain.teams.team_messages import TeamPosition
from dawn_service.errors import DawnError
from dawn_service.ingest.forwarding import Forwarder, not_yet_stored
from dawn_service.ingest.messages import Message, store_all
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link
from dawn_service.store.db.database import Database, is_outage
from dawn_service.store.db.transaction import changing
from dawn_service.store.monitoring.clock import PAUSE_S, read_clock
from dawn_service.store.teams import rejects, sightings, silence_review

_BATCH_EVERY_S = 0.1  # so that a large roster costs a few transactions a second
_REVIEW_EVERY_S = 1


class PositionReader:
    """Stores or forwards positions in batches, and between batches reviews which teams are lost."""

    def __init__(
        self, database: Database, forwarder: Forwarder, mqtt_url: str, client_id: str
    ) -> None:
        self._database, self._forwarder = database, forwarder
        self._link = Link(
            mqtt_url,
            client_id,
            subscribe=[topics.position("+", "+")],
            persistent=True,
            on_connect=self._note_outage,
        )
        self._listening_since: datetime | None = None
        self._reviewed_at: datetime | None = None

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    async def run(self) -> None:
        async with self._link:
            review_at = 0.0
            while True:
                batch = await self._next_batch()
                is_caught_up = self._link.is_caught_up
                next_at = time.monotonic() + (0 if self._link.has_waiting else _BATCH_EVERY_S)
                await store_all(self._database, apply, await self._forwarder.keep_own(batch))
                for delivery in batch:
                    delivery.ack()
                if time.monotonic() >= review_at:
                    await self._review(is_caught_up)
                    review_at = time.monotonic() + _REVIEW_EVERY_S
                await asyncio.sleep(next_at - time.monotonic())

    async def _next_batch(self) -> list[Incoming]:
        """Empty if nothing comes before the next review is due."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_REVIEW_EVERY_S):
                return await self._link.receive()
        return []

    def _note_outage(self) -> None:
        """Silence until now may have been the service's own, so it does not count."""
        self._listening_since = None

    async def _review(self, is_caught_up: bool) -> None:
        try:
            now = (await read_clock(self._database)).at
            last, self._reviewed_at = self._reviewed_at or now, now
            if self._listening_since is None or abs((now - last).total_seconds()) > PAUSE_S:
                self._listening_since = now
            if is_caught_up and await self._forwarder.are_all_stored():
                await silence_review.review(self._database, self._listening_since, now)
        except Exception as error:
            if not is_outage(error):
                raise
            self._note_outage()


async def apply(database: Database, incident: str, messages: Sequence[Message]) -> None:
    async with changing(database, incident) as change:
        readable, heard, refusals = [], [], []
        for message in await not_yet_stored(change, messages):
            try:
                sighting = TeamPosition.read(message.parse()).sighting(change.incident.grid)
            except DawnError as error:
                refusals.append(message.refusal(error))
                continue
            readable.append(message)
            heard.append(HeardSighting(message.origin.sender, sighting, message.redelivered))
        for message, outcome in zip(readable, await sightings.take(change, heard), strict=True):
            if isinstance(outcome, DawnError):
                refusals.append(message.refusal(outcome))
        await rejects.keep(change, refusals)
