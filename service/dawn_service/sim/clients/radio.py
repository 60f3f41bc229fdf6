"""A simulated client's connection, with the faults of a poor one in both directions."""

import asyncio
from collections import deque
from typing import Generic, TypeVar

from dawn_service.mqtt.link import Link, Outgoing
from dawn_service.sim.clients.faults import Faults

LONGEST_DELAY_S = 1.0  # by the wall clock
_MAX_QUEUED = 100_000  # beyond it the oldest are lost, which both ends are built to survive

T = TypeVar("T")


class Channel(Generic[T]):
    """One direction of a link. Which messages it spoils depends only on the seed and its name."""

    def __init__(self, faults: Faults, name: str) -> None:
        self._faults = faults
        self._random = faults.random(name)
        self._waiting: deque[T] = deque(maxlen=_MAX_QUEUED)
        self._has_messages = asyncio.Event()
        self._held: list[T] = []

    def put(self, message: T) -> None:
        lost, repeated, late, reordered = (
            self._random.random() < self._faults.levels[name]
            for name in ("lost", "repeated", "late", "reordered")
        )
        delay_s = self._random.uniform(0, LONGEST_DELAY_S)
        counts = self._faults.counts
        later = asyncio.get_running_loop().call_later
        if lost:
            counts["lost"] += 1
            return
        counts["repeated"] += repeated
        copies = [message] * (1 + repeated)
        if late:
            counts["late"] += 1
            later(delay_s, self._deliver, copies)
        elif self._held:
            counts["reordered"] += 1
            self._deliver(copies)
            self._release(self._held)
        elif reordered:
            self._held = copies
            later(LONGEST_DELAY_S, self._release, copies)  # if nothing comes to overtake it
        else:
            self._deliver(copies)

    async def take(self) -> list[T]:
        await self._has_messages.wait()
        self._has_messages.clear()
        messages = list(self._waiting)
        self._waiting.clear()
        return messages

    def _release(self, held: list[T]) -> None:
        if held is self._held:
            self._held = []
            self._deliver(held)

    def _deliver(self, messages: list[T]) -> None:
        self._waiting += messages
        self._has_messages.set()


class Radio:
    """An MQTT link with a faulty channel each way. It works while `transmit` and `listen` run."""

    def __init__(self, link: Link, faults: Faults, name: str) -> None:
        self.link = link
        self.outbound = Channel[Outgoing](faults, f"{name} outbound")
        self.inbound = Channel[tuple[str, bytes]](faults, f"{name} inbound")  # topic, payload

    async def transmit(self) -> None:
        while True:
            await self.link.send(*await self.outbound.take())

    async def listen(self) -> None:
        while True:
            for message in await self.link.receive():
                message.ack()
                self.inbound.put((message.topic, message.payload))
