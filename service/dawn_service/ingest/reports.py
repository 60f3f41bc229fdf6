"""Reports in, receipts out."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count

from dawn_service.domain.reports import Receipt, claimed_id, unpack
from dawn_service.domain.values import is_id
from dawn_service.errors import DawnError
from dawn_service.ingest.messages import Message, by_incident, store
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link, Outgoing, unique_id
from dawn_service.store import rejects, reports
from dawn_service.store.change import Change, changing
from dawn_service.store.database import Database

_MOST_BATCHES_UNANSWERED = 32


class ReportIngest:
    def __init__(self, database: Database, mqtt_url: str) -> None:
        self._database = database
        self._inbox = Link(
            mqtt_url,
            "dawn-reports",
            subscribe=[topics.reports("+", "+")],
            persistent=True,
            on_connect=lambda: self._before_resuming.clear(),
        )
        # Its own connection, so that confirmations never queue behind a backlog of reports.
        self._outbox = Link(mqtt_url, unique_id("dawn-receipts"))
        self._owed: defaultdict[topics.Origin, list[Receipt]] = defaultdict(list)
        self._room = asyncio.Semaphore(_MOST_BATCHES_UNANSWERED)
        self._before_resuming: dict[str, Iterator[datetime]] = {}

    @property
    def trouble(self) -> str | None:
        return self._inbox.trouble or self._outbox.trouble

    async def run(self) -> None:
        async with self._inbox, self._outbox, asyncio.TaskGroup() as group:
            while True:
                await self._room.acquire()
                batch = await self._inbox.receive()
                for incident, messages in by_incident(batch).items():
                    if unknown := await store(self._database, self._apply, incident, messages):
                        for message in messages:
                            self._owed[message.origin] += _rejections(message, str(unknown))
                # Apart, so that a backlog's many receipts hold up nobody else's reports.
                group.create_task(self._answer(batch, self._take_owed()))

    async def _apply(self, incident: str, messages: Sequence[Message]) -> None:
        sent, refusals, answers = [], [], []
        async with changing(self._database, incident) as change:
            earlier = self._before_resuming.setdefault(incident, _moments_before(change))
            for message in messages:
                try:
                    items = unpack(message.parse())
                except DawnError as error:
                    refusals.append(message.refusal(error))
                    answers += [(message.origin, r) for r in _rejections(message, str(error))]
                    continue
                # A broker may redeliver behind newer messages. If such a report has no time
                # of its own, it must still count as older than they are.
                for item in items:
                    untimed_at = next(earlier) if message.delivery.redelivered else None
                    sent.append(
                        (message.origin, reports.Sent(message.origin.sender, item, untimed_at))
                    )
            receipts = await reports.take(change, [report for _, report in sent])
            await rejects.keep(change, refusals)
        answers += [(origin, receipt) for (origin, _), receipt in zip(sent, receipts, strict=True)]
        for origin, receipt in answers:
            self._owed[origin].append(receipt)

    def _take_owed(self) -> list[Outgoing]:
        outgoing = []
        for (incident, _, team), receipts in self._owed.items():
            if is_id(incident) and is_id(team):
                # A receipt with no id tells nothing more the second time.
                nameless = {receipt.reason: receipt for receipt in receipts if receipt.id is None}
                named = [receipt for receipt in receipts if receipt.id is not None]
                topic = topics.receipts(incident, team)
                outgoing += [
                    Outgoing(topic, r.model_dump_json()) for r in [*nameless.values(), *named]
                ]
        self._owed.clear()
        return outgoing

    async def _answer(self, batch: Sequence[Incoming], receipts: Sequence[Outgoing]) -> None:
        await self._outbox.send(*receipts)
        for delivery in batch:
            delivery.ack()
        self._room.release()


def _moments_before(change: Change) -> Iterator[datetime]:
    """Rising times from just after the incident's last change before this one."""
    last = change.before.clock
    return (last + timedelta(microseconds=step) for step in count(1))


def _rejections(message: Message, reason: str) -> list[Receipt]:
    """A receipt for each report of a refused message, or one with no id if it cannot be read."""
    try:
        ids = [claimed_id(item) for item in unpack(message.parse())]
    except DawnError:
        ids = [None]
    return [Receipt(id=report_id, status="rejected", reason=reason) for report_id in ids]
