"""Who is sending more than their share, and how much of it waits."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Sequence

from dawn_service.domain.values import is_id
from dawn_service.ingest.messages import Message
from dawn_service.mqtt.topics import Origin
from dawn_service.store.teams.backlog import Extent

# A team's share of one batch.
_SHARE_MESSAGES = 200
_SHARE_BYTES = 2**17
# Beyond either, the broker holds the rest, in its own order.
MAX_MESSAGES = 1_000_000
MAX_BYTES = 2**30


class Floods:
    """The broker has one queue for all teams, so a flood is taken off it and set aside."""

    def __init__(self, extents: Sequence[Extent]) -> None:
        self._turns = dict.fromkeys(Origin(e.incident, "report", e.team) for e in extents)
        self._messages = sum(extent.messages for extent in extents)
        self._bytes = sum(extent.size for extent in extents)
        self._changed = asyncio.Event()

    def flooding(self, messages: Iterable[Message], *, more_wait: bool) -> set[Origin]:
        """A team with messages set aside stays among them, so that its order is kept."""
        sizes = defaultdict(list)
        for message in messages:
            sizes[message.origin].append(len(message.payload))
        return {
            origin
            for origin, each in sizes.items()
            if origin in self._turns
            or len(each) > _SHARE_MESSAGES
            or (sum(each) > _SHARE_BYTES and (more_wait or len(each) > 1))
            if is_id(origin.sender)
        }

    def note(self, messages: Sequence[Message], sign: int) -> None:
        """These were set aside (1) or have been applied (-1)."""
        self._turns |= dict.fromkeys(message.origin for message in messages)
        self._messages += sign * len(messages)
        self._bytes += sign * sum(len(message.payload) for message in messages)
        self._changed.set()

    def end(self, origin: Origin) -> None:
        del self._turns[origin]
        if not self._turns:
            self._messages = self._bytes = 0
        self._changed.set()

    async def next_turn(self) -> Origin:
        while not self._turns:
            await self._change()
        origin = next(iter(self._turns))
        self._turns[origin] = self._turns.pop(origin)
        return origin

    async def room(self) -> None:
        while self._messages >= MAX_MESSAGES or self._bytes >= MAX_BYTES:
            await self._change()

    async def _change(self) -> None:
        self._changed.clear()
        await self._changed.wait()
