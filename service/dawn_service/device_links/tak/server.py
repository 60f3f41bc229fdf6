"""Accepts TAK apps by their certificates, and drops those that are revoked."""

import asyncio
import logging
import math
import socket
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dawn_service.device_links.tak.feed import Feed
from dawn_service.device_links.tak.session import Session
from dawn_service.device_links.tak.wire import Wire
from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.teams.teams import MAX_DEVICES
from dawn_service.errors import DawnError
from dawn_service.store.access import devices
from dawn_service.store.db.database import OUTAGE_TYPES, Database, describe
from dawn_service.store.db.notify import Notifications

logger = logging.getLogger(__name__)

MAX_CONNECTIONS = 500
MAX_OF_TEAM, MAX_OF_VEHICLE = MAX_DEVICES, 5  # connections with one package
MAX_HANDSHAKES = 100
HANDSHAKE_S = 10

_REVIEW_EVERY_S = 1
_LOG_REFUSALS_EVERY_S = 10


class TakServer:
    """`tls` verifies each client's certificate, whose common name is its device's id."""

    def __init__(
        self,
        database: Database,
        notifications: Notifications,
        listener: socket.socket,
        tls: ssl.SSLContext,
    ) -> None:
        self._database, self._notifications = database, notifications
        self._listener, self._tls = listener, tls
        self._tasks = asyncio.TaskGroup()
        self._handshakes: list[asyncio.Timeout] = []  # oldest first
        self._sessions: dict[str, list[Session]] = {}  # by device
        self._feeds: dict[str, Feed] = {}  # by incident
        self._feeding: dict[str, asyncio.Task[None]] = {}  # of those that have clients
        self._refusal_logged_at = -math.inf

    async def run(self) -> None:
        self._listener.setblocking(False)
        self._listener.listen(MAX_HANDSHAKES)
        async with self._tasks:
            self._tasks.create_task(self._drop_revoked())
            while True:
                try:
                    plain, address = await asyncio.get_running_loop().sock_accept(self._listener)
                except OSError as error:  # as when the process has too many files open
                    self._log_refusal("a client", error)
                    await asyncio.sleep(0.1)
                else:
                    self._tasks.create_task(self._serve(plain, address[0]))
                    await asyncio.sleep(0)  # so that it is counted before the next is accepted

    async def _serve(self, plain: socket.socket, host: str) -> None:
        wire = None
        try:
            async with asyncio.timeout(HANDSHAKE_S) as deadline:
                with self._shaking_hands(deadline):
                    wire = await Wire.accept(plain, self._tls)
                    found = await devices.live(self._database, "tak", id=wire.common_name)
            if not found:
                raise DawnError("its package is revoked, or is of another database")
            with self._admitted(wire, found[0]) as session:
                await session.run()
        except (DawnError, *OUTAGE_TYPES) as error:
            self._log_refusal(host, error)
        except Exception:
            logger.exception("the TAK connection from %s failed", host)
        finally:
            if wire:
                wire.close()

    @contextmanager
    def _shaking_hands(self, deadline: asyncio.Timeout) -> Iterator[None]:
        """The oldest makes way, so that connections which say nothing lock nobody out."""
        if len(self._handshakes) >= MAX_HANDSHAKES:
            oldest = self._handshakes.pop(0)
            if not oldest.expired():
                oldest.reschedule(0)
        self._handshakes.append(deadline)
        try:
            yield
        finally:
            if deadline in self._handshakes:
                self._handshakes.remove(deadline)

    @contextmanager
    def _admitted(self, wire: Wire, device: IssuedDevice) -> Iterator[Session]:
        if sum(map(len, self._sessions.values())) >= MAX_CONNECTIONS:
            raise DawnError(f"there are already {MAX_CONNECTIONS} connections")
        incident = device.incident
        peers = self._sessions.setdefault(device.id, [])
        # A phone that changes networks leaves a dead connection behind, so the quietest goes.
        wires = sorted((peer.wire for peer in peers), key=lambda each: -each.heard_at)
        for quiet in wires[(MAX_OF_TEAM if device.team else MAX_OF_VEHICLE) - 1 :]:
            quiet.close()
        if incident not in self._feeds:
            self._feeds[incident] = Feed(self._database, self._notifications, incident)
        if incident not in self._feeding:
            self._feeding[incident] = self._tasks.create_task(self._feeds[incident].run())
        peers.append(session := Session(self._database, wire, device, self._feeds[incident], peers))
        try:
            yield session
        finally:
            peers.remove(session)
            if not peers:
                del self._sessions[device.id]
            if not self._sessions_of(incident):
                self._feeding.pop(incident).cancel()

    def _sessions_of(self, incident: str) -> list[Session]:
        every = (session for peers in self._sessions.values() for session in peers)
        return [session for session in every if session.device.incident == incident]

    async def _drop_revoked(self) -> None:
        while True:
            await asyncio.sleep(_REVIEW_EVERY_S)
            for incident in list(self._feeding):
                sessions = self._sessions_of(incident)  # first, or a new device would seem revoked
                found = await self._database.retrying(devices.live, "tak", incident)
                live = {device.id for device in found}
                for session in sessions:
                    if session.device.id not in live:
                        session.wire.close()

    def _log_refusal(self, host: str, error: BaseException) -> None:
        if time.monotonic() - self._refusal_logged_at > _LOG_REFUSALS_EVERY_S:
            self._refusal_logged_at = time.monotonic()
            logger.warning("refused a TAK connection from %s: %s", host, describe(error))
