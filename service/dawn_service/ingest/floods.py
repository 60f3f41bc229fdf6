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

    def __init__(self) -> None:
        self._turns: dict[Origin, None] = {}  # the flooding teams, in the order of their turns
        self._messages = self._bytes = 0
        self._changed = asyncio.Event()

    @property
    def are_over(self) -> bool:
        return not self._turns

    def take_over(self, extents: Sequence[Extent]) -> None:
        """Starts afresh from what is stored."""
        self._turns = dict.fromkeys(Origin(e.incident, "report", e.team) for e in extents)
        self._messages = sum(extent.messages for extent in extents)
        self._bytes = sum(extent.size for extent in extents)
        self._changed.set()

    def flooding(self, messages: Iterable[Message], *, more_wait: bool) -> set[Origin]:
        """The teams whose messages in this batch are to be set aside.

        A team that already has some set aside is among them, so that its order is kept.
        """
        sizes = defaultdict(list)
        for message in messages:
            sizes[message.origin].append(len(message.payload))
        return {
            origin
            for origin, its_sizes in sizes.items()
            if is_id(origin.sender)
            and (origin in self._turns or _exceeds_share(its_sizes, more_wait=more_wait))
        }

    def note_set_aside(self, messages: Sequence[Message]) -> None:
        self._turns |= dict.fromkeys(message.origin for message in messages)
        self._count(messages, sign=1)

    def note_applied(self, messages: Sequence[Message]) -> None:
        self._count(messages, sign=-1)

    def _count(self, messages: Sequence[Message], sign: int) -> None:
        self._messages += sign * len(messages)
        self._bytes += sign * sum(len(message.payload) for message in messages)
        self._changed.set()

    def end(self, origin: Origin) -> None:
        """This team has nothing set aside any more."""
        self._turns.pop(origin, None)
        if not self._turns:
            self._messages = self._bytes = 0
        self._changed.set()

    async def next_turn(self) -> Origin:
        while not self._turns:
            await self._until_changed()
        origin = next(iter(self._turns))
        self._turns[origin] = self._turns.pop(origin)  # to the back of the queue
        return origin

    async def room(self) -> None:
        """Waits until more messages may be set aside."""
        while self._messages >= MAX_MESSAGES or self._bytes >= MAX_BYTES:
            await self._until_changed()

    async def _until_changed(self) -> None:
        self._changed.clear()
        await self._changed.wait()


def _exceeds_share(sizes: Sequence[int], *, more_wait: bool) -> bool:
    if len(sizes) > _SHARE_MESSAGES:
        return True
    # One large message with nothing behind it holds nobody up.
    is_alone = len(sizes) == 1 and not more_wait
    return sum(sizes) > _SHARE_BYTES and not is_alone
