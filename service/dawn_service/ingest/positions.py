"""Teams' positions. A link of its own keeps so many of them clear of reports and statuses."""

import asyncio
import time
from collections.abc import Sequence

from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.domain.teams.team_messages import TeamPosition
from dawn_service.errors import DawnError
from dawn_service.ingest.messages import Message, store_live
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.teams import rejects, sightings

_BATCH_EVERY_S = 0.1  # so that a large roster costs a few transactions a second


class PositionIngest:
    """Stores positions in batches, and then acknowledges them."""

    def __init__(self, database: Database, mqtt_url: str, client_id: str) -> None:
        self._database = database
        self._link = Link(
            mqtt_url, client_id, subscribe=[topics.position("+", "+")], persistent=True
        )

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    async def run(self) -> None:
        async with self._link:
            while True:
                batch = await self._link.receive()
                next_at = time.monotonic() + (0 if self._link.has_waiting else _BATCH_EVERY_S)
                await store_live(self._database, self._apply, batch)
                await asyncio.sleep(next_at - time.monotonic())

    async def _apply(self, incident: str, messages: Sequence[Message]) -> None:
        async with changing(self._database, incident) as change:
            readable, heard, refusals = [], [], []
            for message in messages:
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
