"""One client's TLS stream, within its limits on time, rate and buffer."""

import asyncio
import socket
import ssl
import time
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from typing import Self

from dawn_service.devices.tak.cot import Splitter
from dawn_service.devices.tak.cot_items import Item
from dawn_service.domain.access.devices import QUIET_S
from dawn_service.errors import DawnError

IDLE_S = QUIET_S["tak"]
STALL_S = 30
EVENTS_PER_S, BYTES_PER_S = 20, 64 * 1024  # a faster client is slowed, and loses nothing
BURST_S = 10
MAX_UNSENT_BYTES = 64 * 1024

_READ_BYTES = 16 * 1024
_LEAST_READ_S = 0.002  # what a read counts for, however small it is


class _KeepingProtocol(asyncio.StreamReaderProtocol):
    """Takes a reset for the end of the stream, so that what came before it is still read."""

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(None)


class Wire:
    """Events in, items out."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._paid_until = 0.0
        self.heard_at = time.monotonic()
        writer.transport.set_write_buffer_limits(MAX_UNSENT_BYTES)

    @classmethod
    async def accept(cls, plain: socket.socket, tls: ssl.SSLContext) -> Self:
        """Shakes hands. The socket is closed if that fails."""
        loop, reader = asyncio.get_running_loop(), asyncio.StreamReader(_READ_BYTES)
        protocol = _KeepingProtocol(reader)  # uvloop would return its own, that of the TLS layer
        transport, _ = await loop.connect_accepted_socket(lambda: protocol, plain, ssl=tls)
        return cls(reader, asyncio.StreamWriter(transport, protocol, reader, loop))

    @property
    def common_name(self) -> str:
        """Of the client's certificate, which the handshake has verified."""
        subject = (self._writer.get_extra_info("peercert") or {}).get("subject", ())
        return str(dict(pair for part in subject for pair in part).get("commonName", ""))

    async def events(self) -> AsyncIterator[bytes]:
        splitter = Splitter()
        while chunk := await self._read():
            self.heard_at = time.monotonic()
            await self._throttle(max(len(chunk) / BYTES_PER_S, _LEAST_READ_S))
            for event in splitter.feed(chunk):
                await self._throttle(1 / EVENTS_PER_S)
                yield event

    async def _read(self) -> bytes:
        try:
            async with asyncio.timeout(IDLE_S):
                return await self._reader.read(_READ_BYTES)
        except TimeoutError:
            raise DawnError(f"it sent nothing for {IDLE_S:g} s") from None

    async def _throttle(self, cost_s: float) -> None:
        """A token bucket: sleeps once the client has used over `BURST_S` of its allowance."""
        now = time.monotonic()
        self._paid_until = max(self._paid_until, now - BURST_S) + cost_s
        if self._paid_until > now:
            await asyncio.sleep(self._paid_until - now)

    async def send(self, item: Item, at: datetime | None = None) -> None:
        """Never fails. A client that does not read is cut off, which ends its `events`."""
        if self._writer.is_closing():
            return
        self._writer.write(item.written(at or datetime.now(UTC)))
        try:
            async with asyncio.timeout(STALL_S):
                await self._writer.drain()
        except OSError:
            self.close()

    def close(self) -> None:
        self._writer.transport.abort()
