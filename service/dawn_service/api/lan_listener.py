"""HTTP that faces a network: bounded connections, and TLS for everyone but this machine."""

import asyncio
import logging
import resource
import socket
from collections import Counter
from collections.abc import Callable

import h11
from fastapi import Request
from fastapi.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from dawn_service.api import trust
from dawn_service.api.addresses import device_url
from dawn_service.api.problems import problem
from dawn_service.tls import Certificate, is_loopback

logger = logging.getLogger(__name__)

MAX_CONNECTIONS = 1000
MAX_PER_ADDRESS = 200  # one address may be a router's, with many phones behind it
OPENING_S = 10  # each for the first byte, the handshake and a request's head
STALL_S = 60  # for a body that does not come, or an answer that is not read

_OPEN_FILES = 4096
_HEAD_SLICE_BYTES = 1024
_TLS_HANDSHAKE = b"\x16"


class Connection(H11Protocol):
    """Uvicorn's connection with deadlines. On its own it waits for ever for half a request."""

    on_lost: Callable[[], None]
    _read_deadline: asyncio.TimerHandle | None = None
    _write_deadline: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._expect_within(OPENING_S)

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._expect_within(None)
        if self._write_deadline:
            self._write_deadline.cancel()
        self.on_lost()

    def data_received(self, data: bytes) -> None:
        # h11 checks its 16 KiB limit only on incomplete headers, so they are fed in slices.
        while data and not self.transport.is_closing():
            size = _HEAD_SLICE_BYTES if self.conn.their_state is h11.IDLE else len(data)
            super().data_received(data[:size])
            data = data[size:]
        self._update_read_deadline()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        self._expect_within(OPENING_S)
        self._update_read_deadline()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._write_deadline = self.loop.call_later(STALL_S, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._write_deadline:
            self._write_deadline.cancel()

    def _update_read_deadline(self) -> None:
        """More bytes extend the deadline of a request's body, but never that of its headers."""
        if self.cycle and not self.cycle.response_complete:
            self._expect_within(STALL_S if self.conn.their_state is h11.SEND_BODY else None)

    def _expect_within(self, seconds: float | None) -> None:
        if self._read_deadline:
            self._read_deadline.cancel()
        self._read_deadline = self.loop.call_later(seconds, self._give_up) if seconds else None

    def _give_up(self) -> None:
        if self.flow.read_paused:  # the server stopped reading, so the client is not to blame
            self._expect_within(STALL_S)
        else:
            self.transport.close()


class Gate:
    """Accepts connections up to the limits, and tells TLS from plain HTTP by the first byte."""

    def __init__(self, certificate: Certificate, new_connection: Callable[[], Connection]) -> None:
        self._certificate, self._new_connection = certificate, new_connection
        self._open: Counter[str] = Counter()

    async def run(self, listener: socket.socket) -> None:
        _allow_open_files()
        listener.setblocking(False)
        async with asyncio.TaskGroup() as group:
            while True:
                try:
                    accepted, (address, *_) = await asyncio.get_running_loop().sock_accept(listener)
                except OSError as error:
                    logger.warning("cannot accept a connection: %s", error)
                    await asyncio.sleep(0.1)
                    continue
                if self._has_room_for(address):
                    self._open[address] += 1
                    group.create_task(self._hold(accepted, address))
                else:
                    accepted.close()

    def _has_room_for(self, address: str) -> bool:
        """A crowded network does not lock out the operator's own machine."""
        is_full = self._open.total() >= MAX_CONNECTIONS or self._open[address] >= MAX_PER_ADDRESS
        return not is_full or is_loopback(address)

    async def _hold(self, accepted: socket.socket, address: str) -> None:
        lost = asyncio.Event()
        try:
            await self._open_connection(accepted, lost.set)
            await lost.wait()
        except OSError:
            pass  # a timeout, a reset, or a phone that does not trust us yet
        except Exception:
            logger.exception("a connection from %s failed", address)
        finally:
            self._open -= Counter([address])

    async def _open_connection(self, accepted: socket.socket, on_lost: Callable[[], None]) -> None:
        try:
            is_tls = await _first_byte(accepted) == _TLS_HANDSHAKE
        except BaseException:
            accepted.close()
            raise
        connection = self._new_connection()
        connection.on_lost = on_lost
        await asyncio.get_running_loop().connect_accepted_socket(
            lambda: connection,
            accepted,
            ssl=self._certificate.server_context if is_tls else None,
            ssl_handshake_timeout=OPENING_S if is_tls else None,
        )


async def _first_byte(accepted: socket.socket) -> bytes:
    """Peeks at it, so that it is still there for the protocol to read."""
    loop = asyncio.get_running_loop()
    readable = asyncio.Event()
    loop.add_reader(accepted.fileno(), readable.set)
    try:
        async with asyncio.timeout(OPENING_S):
            await readable.wait()
    finally:
        loop.remove_reader(accepted.fileno())
    return accepted.recv(1, socket.MSG_PEEK)


def _allow_open_files() -> None:
    """The usual 256 or 1,024 would let connections starve the database of sockets."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < _OPEN_FILES:
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class TlsOnly:
    """Middleware that refuses plain HTTP from other machines, except for the `/trust` page."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        is_open = scope["path"] == trust.PATH or scope["path"].startswith(f"{trust.PATH}/")
        is_local = scope["client"] and is_loopback(scope["client"][0])
        if not (scope["scheme"] == "https" or is_local or is_open):
            request = Request(scope)
            url = device_url(request)
            # A program that was redirected would work, and go on sending its secret in the clear.
            if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
                path = scope["raw_path"].decode("latin-1")
                answer = RedirectResponse(f"{url}/{path.lstrip('/')}")
            else:
                answer = problem(400, f"this port takes TLS: use {url}")
        await answer(scope, receive, send)
