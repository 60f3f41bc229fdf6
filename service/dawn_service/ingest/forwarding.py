"""How replicas of ingest share the incidents, and keep each one's order.

MQTT cannot divide a subscription by incident. So one replica reads each kind of message, stores
those of its own incidents, and forwards the rest unread, through a queue in PostgreSQL.
"""

import asyncio
import secrets
from collections.abc import Awaitable, Callable, Iterable, Sequence
from itertools import groupby

from dawn_service.domain.values import is_id
from dawn_service.ingest.messages import Message
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming
from dawn_service.store.db import forwarded
from dawn_service.store.db.database import Database
from dawn_service.store.db.forwarded import Forwarded
from dawn_service.store.db.notify import Notifications
from dawn_service.store.db.shares import Shares
from dawn_service.store.db.transaction import Change

# Of each kind. Beyond either, the broker holds the rest.
MAX_MESSAGES = 100_000
MAX_BYTES = 2**28
_WAIT_FOR_ROOM_S = 0.1
_LATE_AFTER_S = 1
_POLL_S = 2


class Forwarder:
    """The side that reads the broker, for one kind of message."""

    def __init__(self, database: Database, shares: Shares, kind: topics.Kind) -> None:
        self._database, self._shares, self._kind = database, shares, kind
        # Added to a link's count of connections, to tell them from those of any other reader.
        self._first_connection = secrets.randbits(62)
        # The incidents that may have messages in the queue, and at most how much it holds.
        self._queued: set[str] | None = None  # until the queue is first counted
        self._messages = self._bytes = 0

    async def keep_own(self, batch: Iterable[Incoming]) -> list[Message]:
        """Forwards what is for other replicas, and returns the rest.

        An incident that has just fallen to this replica goes through the queue too, until none
        of its messages is left there to be overtaken.
        """
        messages = self._read(batch)
        share = self._shares.of("ingest")
        incidents = {message.origin.incident for message in messages}
        own = set(filter(share.includes, incidents))
        if self._queued is None or own & self._queued:
            await self._count_queue()
        own -= self._queued or set()

        def stays(message: Message) -> bool:
            incident, _, sender = message.origin
            is_sure_to_be_refused = not (is_id(incident) and is_id(sender))
            return incident in own or is_sure_to_be_refused

        if others := [message for message in messages if not stays(message)]:
            await self._forward(others)
        return [message for message in messages if stays(message)]

    async def are_all_stored(self) -> bool:
        """Whether the other replicas keep up. If not, a sender's silence proves nothing."""
        if self._queued == set():
            return True
        return all(extent.longest_wait_s < _LATE_AFTER_S for extent in await self._count_queue())

    def _read(self, batch: Iterable[Incoming]) -> list[Message]:
        messages = []
        for delivery in batch:
            # A retained message is replayed at every subscription, and says nothing of the
            # present. A report does no harm when it is repeated.
            is_stale = delivery.retained and self._kind != "report"
            if not is_stale and (origin := topics.origin(delivery.topic)):
                connection = self._first_connection + delivery.connection
                messages.append(Message(origin, delivery.payload, delivery.redelivered, connection))
        return messages

    async def _forward(self, messages: Sequence[Message]) -> None:
        while self._is_full():
            await self._count_queue()
            if self._is_full():
                await asyncio.sleep(_WAIT_FOR_ROOM_S)
        await self._database.retrying(forwarded.add, [_as_row(message) for message in messages])
        self._queued = {message.origin.incident for message in messages}.union(self._queued or ())
        self._messages += len(messages)
        self._bytes += sum(len(message.payload) for message in messages)

    def _is_full(self) -> bool:
        return self._messages >= MAX_MESSAGES or self._bytes >= MAX_BYTES

    async def _count_queue(self) -> list[forwarded.Extent]:
        extents = await self._database.retrying(forwarded.extents, self._kind)
        self._queued = {extent.incident for extent in extents}
        self._messages = sum(extent.messages for extent in extents)
        self._bytes = sum(extent.size for extent in extents)
        return extents


async def take_forwarded(
    database: Database,
    notifications: Notifications,
    shares: Shares,
    kind: topics.Kind,
    take: Callable[[Sequence[Message]], Awaitable[None]],
) -> None:
    """The side of every replica: hands its share of the queue to `take`, and then drops it."""

    def is_own(incident: str) -> bool:
        return shares.of("ingest").includes(incident)

    with notifications.subscribe(kind, only=is_own) as wake_up:
        while True:
            rows = await database.retrying(forwarded.oldest, kind, shares.of("ingest"))
            if not rows:
                await wake_up.sleep(_POLL_S)
                continue
            messages = [_as_message(number, kind, row) for number, row in rows.items()]
            # As from the broker, a batch never spans two of the reader's connections.
            for _, batch in groupby(messages, key=lambda message: message.connection):
                await take(list(batch))
            await database.retrying(forwarded.drop, kind, rows.keys())


async def not_yet_stored(change: Change, messages: Sequence[Message]) -> Sequence[Message]:
    """Leaves out forwarded messages that another replica has stored since they were read.

    A replica that was paused would otherwise put an old position or status over a newer one.
    """
    numbers = [message.forwarded_as for message in messages if message.forwarded_as]
    if not numbers:
        return messages
    claimed = await forwarded.claim(change, messages[0].origin.kind, numbers)
    return [message for message in messages if message.forwarded_as in claimed]


def _as_row(message: Message) -> Forwarded:
    incident, kind, sender = message.origin
    return Forwarded(
        kind, incident, sender, message.payload, message.redelivered, message.connection
    )


def _as_message(number: int, kind: topics.Kind, row: Forwarded) -> Message:
    origin = topics.Origin(row.of_incident, kind, row.sender)
    return Message(origin, row.payload, row.redelivered, row.connection, forwarded_as=number)
