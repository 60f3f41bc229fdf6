"""Reports in, receipts out."""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from dawn_service.domain.teams.intake import SentReport
from dawn_service.domain.teams.reports import unpack
from dawn_service.errors import DawnError
from dawn_service.ingest.floods import Floods
from dawn_service.ingest.messages import Message, by_incident, store
from dawn_service.ingest.receipts import Receipts, rejections
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing, unique_id
from dawn_service.store.db.database import Database
from dawn_service.store.db.forwarded import MAX_MESSAGES_AT_ONCE
from dawn_service.store.db.shares import Share, Shares
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.teams import backlog, rejects, reports

_LONGEST_DEFERRAL_S = 0.5  # that a flood waits for fresh reports to be stored first
_LOOK_FOR_FLOODS_S = 2
_INSTANT = timedelta(microseconds=1)


@dataclass
class _Resumption:
    """An incident's clock when all that came before this connection had been stored."""

    connection: int
    clock: datetime


class ReportIngest:
    """Stores the reports of this replica's incidents in batches, and sends their receipts."""

    def __init__(self, database: Database, shares: Shares, mqtt_url: str) -> None:
        self._database, self._shares = database, shares
        # Its own connection, so that confirmations never queue behind a backlog of reports.
        self._outbox = Link(mqtt_url, unique_id("dawn-receipts"))
        self._receipts = Receipts()
        self._floods = Floods()
        self._share_of_floods: Share | None = None
        self._storing = asyncio.Lock()
        self._fresh_reports_wait = False
        self._resumptions: dict[str, _Resumption] = {}  # by incident
        self._last_in_flood: dict[topics.Origin, datetime] = {}

    @property
    def health_error(self) -> str | None:
        return self._outbox.health_error

    async def run(self) -> None:
        async with self._outbox, asyncio.TaskGroup() as group:
            group.create_task(self._look_for_floods())
            group.create_task(self._work_off_floods())

    async def take(self, messages: Sequence[Message], *, more_wait: bool) -> list[Outgoing]:
        """Stores a batch that came by one connection, and returns the receipts to `answer` with."""
        await self._floods.room()
        async with self._storing:
            self._fresh_reports_wait = more_wait
            if self._share_of_floods != self._shares.of("ingest"):
                await self._take_over_floods()
            for incident, its_messages in by_incident(messages).items():
                await self._store(incident, its_messages)
            return self._receipts.take()

    async def answer(self, receipts: Sequence[Outgoing]) -> None:
        await self._outbox.send(*receipts)

    async def take_and_answer(self, messages: Sequence[Message]) -> None:
        is_full_batch = len(messages) >= MAX_MESSAGES_AT_ONCE
        await self.answer(await self.take(messages, more_wait=is_full_batch))

    async def _look_for_floods(self) -> None:
        """Finds what another replica set aside in incidents that have since come to this one."""
        while True:
            if self._floods.are_over:
                async with self._storing:
                    await self._take_over_floods()
            await asyncio.sleep(_LOOK_FOR_FLOODS_S)

    async def _take_over_floods(self) -> None:
        share = self._shares.of("ingest")
        extents = await self._database.retrying(backlog.extents)
        self._floods.take_over([extent for extent in extents if share.includes(extent.incident)])
        self._share_of_floods = share

    async def _work_off_floods(self) -> None:
        """Applies the messages that were set aside, a team at a time, between fresh batches."""
        while True:
            origin = await self._floods.next_turn()
            give_way_until = time.monotonic() + _LONGEST_DEFERRAL_S
            while self._fresh_reports_wait and time.monotonic() < give_way_until:
                await asyncio.sleep(0.01)
            self._fresh_reports_wait = False  # or else the next batch will say so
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
            await self.answer(receipts)
            await self._database.retrying(
                backlog.drop, origin.incident, origin.sender, waiting[-1].number
            )
            self._floods.note_applied(messages)

    async def _store(self, incident: str, messages: Sequence[Message]) -> None:
        if unknown := await store(self._database, self._apply, incident, messages):
            for message in messages:
                self._receipts.owe(rejections(message, str(unknown)))

    async def _apply(self, database: Database, incident: str, messages: Sequence[Message]) -> None:
        """Stores one incident's messages in one transaction. Their receipts are owed after it."""
        fresh = (message for message in messages if not message.set_aside_at)
        flooding = self._floods.flooding(fresh, more_wait=self._fresh_reports_wait)
        aside = [message for message in messages if message.origin in flooding]
        sent, refusals, answers = [], [], []
        async with changing(database, incident) as change:
            self._note_connection(change, messages[0])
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

    def _note_connection(self, change: Change, message: Message) -> None:
        """A new connection is noticed by its first batch, not when it is made.

        A broker may redeliver before it confirms the subscription, and while older messages wait.
        """
        last = self._resumptions.get(change.incident.id)
        is_new = last is None or last.connection != message.connection
        if is_new and not message.set_aside_at:
            resumption = _Resumption(message.connection, change.before.clock)
            self._resumptions[change.incident.id] = resumption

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
            resumption = self._resumptions[origin.incident]
            resumption.clock += _INSTANT
            return resumption.clock
        return None
