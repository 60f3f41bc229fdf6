"""Reports in, receipts out."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from dawn_service.domain.teams.intake import SentReport
from dawn_service.domain.teams.reports import unpack
from dawn_service.errors import DawnError
from dawn_service.ingest.flood_pace import FloodPace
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
        self._pace = FloodPace()
        self._resumptions: dict[str, _Resumption] = {}  # by incident
        self._last_in_flood: dict[topics.Origin, datetime] = {}
        # By flooding team, the last of the messages that are stored, but not yet dropped.
        self._answering_up_to: dict[topics.Origin, int] = {}

    @property
    def health_error(self) -> str | None:
        return self._outbox.health_error

    async def run(self) -> None:
        async with self._outbox, asyncio.TaskGroup() as group:
            group.create_task(self._look_for_floods())
            group.create_task(self._work_off_floods(group))

    async def take(self, messages: Sequence[Message], *, more_wait: bool) -> list[Outgoing]:
        """Stores a batch that came by one connection, and returns the receipts to `answer` with."""
        await self._floods.room()
        async with self._storing:
            self._pace.fresh_reports_wait = more_wait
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

    async def _work_off_floods(self, group: asyncio.TaskGroup) -> None:
        """Applies the messages that were set aside, a team at a time, between fresh batches.

        One turn's receipts are sent while the next turn is stored.
        """
        answering: asyncio.Task[None] | None = None
        while True:
            origin = await self._floods.next_turn()
            await self._pace.give_way(origin)
            async with self._storing:
                last = await self._take_turn(origin)
                receipts = self._receipts.take()
            if answering:
                await answering
            if last:
                self._answering_up_to[origin] = last
                answering = group.create_task(self._answer_turn(origin, receipts, last))

    async def _take_turn(self, origin: topics.Origin) -> int | None:
        """Stores the team's next messages, and returns the number of the last, if any."""
        after, size = self._answering_up_to.get(origin, 0), self._pace.turn_bytes(origin)
        waiting = await self._database.retrying(
            backlog.oldest, origin.incident, origin.sender, after, size
        )
        if not waiting:
            if not after:  # until then, receipts for its fresh reports could overtake these
                self._floods.end(origin)
                self._last_in_flood.pop(origin, None)
            return None
        messages = [Message(origin, w.payload, set_aside_at=w.received_at) for w in waiting]
        await self._store(origin.incident, messages)
        self._floods.note_applied(messages)
        return waiting[-1].number

    async def _answer_turn(
        self, origin: topics.Origin, receipts: Sequence[Outgoing], last: int
    ) -> None:
        # Dropped only once answered: after a crash they are answered again.
        await self.answer(receipts)
        await self._database.retrying(backlog.drop, origin.incident, origin.sender, last)
        del self._answering_up_to[origin]

    async def _store(self, incident: str, messages: Sequence[Message]) -> None:
        if unknown := await store(self._database, self._apply, incident, messages):
            for message in messages:
                self._receipts.owe(rejections(message, str(unknown)))

    async def _apply(self, database: Database, incident: str, messages: Sequence[Message]) -> None:
        """Stores one incident's messages in one transaction. Their receipts are owed after it."""
        fresh = [message for message in messages if not message.set_aside_at]
        flooding = self._floods.flooding(fresh, more_wait=self._pace.fresh_reports_wait)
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
        for origin in {message.origin for message in fresh} - flooding:
            self._pace.note_fresh_report(origin)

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
