"""Reports in, receipts out."""

import asyncio
import time
from collections.abc import Sequence
from datetime import datetime, timedelta

from dawn_service.domain.teams.intake import SentReport
from dawn_service.domain.teams.reports import unpack
from dawn_service.errors import DawnError
from dawn_service.ingest.floods import Floods
from dawn_service.ingest.messages import Message, by_incident, store
from dawn_service.ingest.receipts import Receipts, rejections
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link, Outgoing, unique_id
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.teams import backlog, rejects, reports

_MAX_BATCHES_UNANSWERED = 8
_LONGEST_DEFERRAL_S = 0.5  # that a flood waits for fresh reports to be stored first
_SHUTDOWN_S = 1  # for the receipts that are still being sent
_INSTANT = timedelta(microseconds=1)


class ReportIngest:
    """Stores reports in batches, then sends their receipts, then acknowledges them."""

    def __init__(self, database: Database, mqtt_url: str, client_id: str) -> None:
        self._database = database
        self._inbox = Link(
            mqtt_url, client_id, subscribe=[topics.reports("+", "+")], persistent=True
        )
        # Its own connection, so that confirmations never queue behind a backlog of reports.
        self._outbox = Link(mqtt_url, unique_id("dawn-receipts"))
        self._receipts = Receipts()
        self._floods = Floods([])
        self._storing = asyncio.Lock()
        self._answering: set[asyncio.Task[None]] = set()
        self._connection = 0  # the number of the connection that the last batch came by
        # Each incident's clock when all that came by earlier connections had been stored.
        self._before_resuming: dict[str, datetime] = {}
        self._last_in_flood: dict[topics.Origin, datetime] = {}

    @property
    def health_error(self) -> str | None:
        return self._inbox.health_error or self._outbox.health_error

    async def run(self) -> None:
        self._floods = Floods(await self._database.retrying(backlog.extents))
        async with self._inbox, self._outbox:
            try:
                async with asyncio.TaskGroup() as group:
                    group.create_task(self._take_from_the_broker())
                    group.create_task(self._work_off_floods())
            finally:
                if self._answering:
                    await asyncio.wait(self._answering, timeout=_SHUTDOWN_S)
                for task in self._answering:
                    task.cancel()

    async def _take_from_the_broker(self) -> None:
        while True:
            await self._floods.room()
            if len(self._answering) >= _MAX_BATCHES_UNANSWERED:
                await asyncio.wait(self._answering, return_when=asyncio.FIRST_COMPLETED)
            batch = await self._inbox.receive()
            async with self._storing:
                # A new connection is noticed by its first batch, not when it is made. A broker may
                # redeliver before it confirms the subscription, and while older messages wait here.
                if batch[0].connection != self._connection:
                    self._connection = batch[0].connection
                    self._before_resuming.clear()
                for incident, messages in by_incident(batch).items():
                    await self._store(incident, messages)
                # In a task of its own, so that one batch's many receipts do not hold up the next.
                answer = asyncio.create_task(self._answer(batch, self._receipts.take()))
            self._answering.add(answer)
            answer.add_done_callback(self._answering.discard)

    async def _work_off_floods(self) -> None:
        """Applies the messages that were set aside, a team at a time, between fresh batches."""
        while True:
            origin = await self._floods.next_turn()
            give_way_until = time.monotonic() + _LONGEST_DEFERRAL_S
            while self._inbox.has_waiting and time.monotonic() < give_way_until:
                await asyncio.sleep(0.01)
            async with self._storing:
                waiting = await self._database.retrying(
                    backlog.oldest, origin.incident, origin.sender
                )
                if not waiting:
                    self._floods.end(origin)
                    self._last_in_flood.pop(origin, None)
                    continue
                messages = [Message(origin, w.payload, set_aside_at=w.received_at) for w in waiting]
                await self._store(origin.incident, messages)
                receipts = self._receipts.take()
            # Dropped only once answered: after a crash they are answered again.
            await self._outbox.send(*receipts)
            await self._database.retrying(
                backlog.drop, origin.incident, origin.sender, waiting[-1].number
            )
            self._floods.note_applied(messages)

    async def _store(self, incident: str, messages: Sequence[Message]) -> None:
        if unknown := await store(self._database, self._apply, incident, messages):
            for message in messages:
                self._receipts.owe(rejections(message, str(unknown)))

    async def _apply(self, incident: str, messages: Sequence[Message]) -> None:
        """Stores one incident's messages in one transaction. Their receipts are owed after it."""
        fresh = (message for message in messages if not message.set_aside_at)
        flooding = self._floods.flooding(fresh, more_wait=self._inbox.has_waiting)
        aside = [message for message in messages if message.origin in flooding]
        sent, refusals, answers = [], [], []
        async with changing(self._database, incident) as change:
            self._before_resuming.setdefault(incident, change.before.clock)
            for message in messages:
                if message.origin in flooding:
                    continue
                try:
                    items = unpack(message.parse())
                except DawnError as error:
                    refusals.append(message.refusal(error))
                    answers += rejections(message, str(error))
                    continue
                for item in items:
                    untimed_at = self._time_if_untimed(message)
                    report = SentReport(message.origin.sender, item, untimed_at)
                    sent.append((message.origin, report))
            receipts = await reports.take(change, [report for _, report in sent])
            await rejects.keep(change, refusals)
            await self._set_aside(change, aside)
        answers += [(origin, receipt) for (origin, _), receipt in zip(sent, receipts, strict=True)]
        self._receipts.owe(answers)
        self._floods.note_set_aside(aside)

    async def _set_aside(self, change: Change, messages: Sequence[Message]) -> None:
        timed = []
        for message in messages:
            received_at = self._time_if_untimed(message) or change.tick()
            timed.append((message.origin.sender, message.payload, received_at))
        await backlog.add(change, timed)
        if timed:
            change.set(clock=change.now)  # so that what is redelivered counts as later than these

    def _time_if_untimed(self, message: Message) -> datetime | None:
        """The time for a delayed message's reports if they give none; None for a fresh message.

        They must count as older than the reports that overtook them.
        """
        origin = message.origin
        if message.set_aside_at:
            last = self._last_in_flood.get(origin, message.set_aside_at)
            self._last_in_flood[origin] = max(last + _INSTANT, message.set_aside_at)
            return self._last_in_flood[origin]
        if message.redelivered:
            self._before_resuming[origin.incident] += _INSTANT
            return self._before_resuming[origin.incident]
        return None

    async def _answer(self, batch: Sequence[Incoming], receipts: Sequence[Outgoing]) -> None:
        await self._outbox.send(*receipts)
        for delivery in batch:
            delivery.ack()
