"""Reads every incident's reports from the broker."""

import asyncio
from collections.abc import Sequence

from dawn_service.ingest.forwarding import Forwarder
from dawn_service.ingest.reports import ReportIngest
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link, Outgoing

_MAX_BATCHES_UNANSWERED = 8
_SHUTDOWN_S = 1  # for the receipts that are still being sent


class ReportReader:
    """Acknowledges a batch once each of its reports is forwarded, or stored and answered."""

    def __init__(
        self, ingest: ReportIngest, forwarder: Forwarder, mqtt_url: str, client_id: str
    ) -> None:
        self._ingest, self._forwarder = ingest, forwarder
        self._link = Link(
            mqtt_url, client_id, subscribe=[topics.reports("+", "+")], persistent=True
        )
        self._answering: set[asyncio.Task[None]] = set()

    @property
    def health_error(self) -> str | None:
        return self._link.health_error or self._ingest.health_error

    async def run(self) -> None:
        async with self._link:
            try:
                while True:
                    await self._take_batch()
            finally:
                if self._answering:
                    await asyncio.wait(self._answering, timeout=_SHUTDOWN_S)
                for task in self._answering:
                    task.cancel()

    async def _take_batch(self) -> None:
        if len(self._answering) >= _MAX_BATCHES_UNANSWERED:
            await asyncio.wait(self._answering, return_when=asyncio.FIRST_COMPLETED)
        batch = await self._link.receive()
        own = await self._forwarder.keep_own(batch)
        receipts = await self._ingest.take(own, more_wait=self._link.has_waiting)
        # In a task of its own, so that one batch's many receipts do not hold up the next.
        answer = asyncio.create_task(self._answer(batch, receipts))
        self._answering.add(answer)
        answer.add_done_callback(self._answering.discard)

    async def _answer(self, batch: Sequence[Incoming], receipts: Sequence[Outgoing]) -> None:
        await self._ingest.answer(receipts)
        for delivery in batch:
            delivery.ack()
