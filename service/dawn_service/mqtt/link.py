"""A connection to the broker that mends itself, driven by the asyncio loop."""

import asyncio
import logging
import secrets
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, NamedTuple, Self

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from dawn_service.errors import DawnError
from dawn_service.mqtt.address import BrokerAddress

logger = logging.getLogger(__name__)

_KEEPALIVE_S = 5
_GIVE_UP_AFTER_S = 1.5 * _KEEPALIVE_S  # by then the broker has given up too
_FIRST_RETRY_S = 0.1
_LONGEST_RETRY_S = 1.0
_MAX_UNCONFIRMED = 250  # for each sender, so that several take turns
# Beyond either, the link stops reading and the broker holds the rest.
_MAX_WAITING = 10_000
_MAX_WAITING_BYTES = 32 * 2**20
_MAX_READ_AT_ONCE = 500


def unique_id(name: str) -> str:
    """A client id for a link with no session to resume. A broker allows one client to an id."""
    return f"{name}-{secrets.token_hex(4)}"


class Pace(NamedTuple):
    """How often a link pings, and after how long a silence it says that it is not healthy."""

    ping_every_s: float
    doubt_after_s: float


BESIDE_THE_BROKER = Pace(0.5, 2.5)  # so that another replica soon takes over
IN_THE_FIELD = Pace(2.5, _GIVE_UP_AFTER_S)


class Outgoing(NamedTuple):
    """A message to publish."""

    topic: str
    payload: bytes | str
    retain: bool = False


@dataclass(frozen=True)
class Incoming:
    """A message from the broker, to acknowledge once it is stored."""

    topic: str
    payload: bytes
    retained: bool
    redelivered: bool  # from an earlier connection
    connection: int  # counts the link's connections
    # Tied to the connection that delivered the message, since a later one reuses packet ids.
    ack: Callable[[], object] = field(repr=False)


class Link:
    """QoS 1 both ways. The broker redelivers a message until its `ack()` is called.

    async with Link(url, "client-id", subscribe=[topic]) as link:
        await link.connected()
        await link.send(Outgoing(topic, payload))
        for message in await link.receive():
            message.ack()
    """

    def __init__(
        self,
        url: str,
        client_id: str,
        *,
        subscribe: Sequence[str] = (),
        persistent: bool = False,
        will: Outgoing | None = None,
        on_connect: Callable[[], object] = lambda: None,
        pace: Pace = BESIDE_THE_BROKER,
    ) -> None:
        addresses = BrokerAddress.parse(url)
        self._addresses = cycle(addresses)
        self._pace = pace
        # A broker that is only slow is worth waiting for, unless it has another node.
        self._patience_s = pace.doubt_after_s if len(addresses) > 1 else _GIVE_UP_AFTER_S
        self._retry_s = _FIRST_RETRY_S
        self._has_heard = False
        self._address = next(self._addresses)
        self._client_id = client_id
        self._subscriptions = subscribe
        self._persistent = persistent
        self._will = will
        self._on_connect = on_connect
        self.health_error: str | None = f"no answer yet from the broker at {self._address}"
        self._client: paho.Client | None = None
        self._up = asyncio.Event()
        self._refused = False
        self._connections = 0
        self._unacknowledged: set[int] = set()
        self._inbox: deque[Incoming] = deque()
        self._inbox_bytes = 0
        self._arrived = asyncio.Event()
        self._paused = False
        self._unconfirmed: dict[int, asyncio.Future[bool]] = {}

    async def __aenter__(self) -> Self:
        self._task = asyncio.create_task(self._stay_connected())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])

    async def connected(self, timeout_s: float = 10) -> None:
        """Waits for a connection. Raises DawnError on a refused login, or after `timeout_s`."""
        give_up_at = time.monotonic() + timeout_s
        while not self._up.is_set():
            if self._refused or time.monotonic() > give_up_at:
                raise DawnError(self.health_error)
            with suppress(TimeoutError):
                async with asyncio.timeout(_FIRST_RETRY_S):
                    await self._up.wait()

    @property
    def has_waiting(self) -> bool:
        return bool(self._inbox)

    @property
    def is_caught_up(self) -> bool:
        return self._up.is_set() and not self.health_error and not self._inbox

    async def send(self, *messages: Outgoing) -> None:
        """Returns once the broker has confirmed them all, however many connections that takes."""
        for start in range(0, len(messages), _MAX_UNCONFIRMED):
            owed = messages[start : start + _MAX_UNCONFIRMED]
            while owed:
                await self._up.wait()
                confirmations = [self._publish(message) for message in owed]
                lost = []
                for message, confirmation in zip(owed, confirmations, strict=True):
                    if not await confirmation:
                        lost.append(message)
                owed = tuple(lost)

    async def receive(self, most: int = 1000, max_bytes: int = 2**20) -> list[Incoming]:
        """Waits for a message, and returns it with those behind it from the same connection."""
        while not self._inbox:
            self._arrived.clear()
            await self._arrived.wait()
        batch: list[Incoming] = []
        size = 0
        while self._inbox and len(batch) < most and size < max_bytes:
            if batch and self._inbox[0].connection != batch[0].connection:
                break
            batch.append(self._inbox.popleft())
            size += len(batch[-1].payload)
        self._inbox_bytes -= size
        if self._paused and not self._is_full():
            self._start_reading()
        return batch

    def _publish(self, message: Outgoing) -> asyncio.Future[bool]:
        """The result is True once the broker confirms it, or False if the connection ends first."""
        confirmed: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        if self._client is None or not self._up.is_set():
            confirmed.set_result(False)
        else:
            sent = self._client.publish(message.topic, message.payload, 1, message.retain)
            self._unconfirmed[sent.mid] = confirmed
        return confirmed

    async def _stay_connected(self) -> None:
        while True:
            try:
                client = await asyncio.to_thread(self._dial)
                self._report(await self._serve(client))
            except (OSError, ValueError) as error:
                self._report(f"cannot reach the broker at {self._address}: {error}")
            self._address = next(self._addresses)
            await asyncio.sleep(self._retry_s)
            self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)

    def _report(self, health_error: str) -> None:
        if health_error != self.health_error:
            # The end of a client id may be secret.
            logger.warning("%s", health_error, extra={"link": self._client_id.rpartition("-")[0]})
        self.health_error = health_error

    def _dial(self) -> paho.Client:
        """Connects, and blocks meanwhile.

        Each connection gets its own client, so that paho resends nothing from an earlier one.
        """
        client = paho.Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            clean_session=not self._persistent,
            manual_ack=True,
        )
        client.max_inflight_messages = 0
        client.connect_timeout = min(self._patience_s, _KEEPALIVE_S)
        if self._address.user:
            client.username_pw_set(self._address.user, self._address.password)
        if self._address.trust:
            client.tls_set_context(self._address.trust.context)
        if self._will:
            client.will_set(self._will.topic, self._will.payload, 1, self._will.retain)
        client.connect(self._address.host, self._address.port, _KEEPALIVE_S)
        return client

    async def _serve(self, client: paho.Client) -> str:
        """Runs one connection to its end, and says why it ended."""
        loop = asyncio.get_running_loop()
        sock = client.socket()
        if not isinstance(sock, socket.socket):
            raise ConnectionError("it closed the connection")
        # With Nagle's algorithm each hop takes 40 ms.
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        ended: asyncio.Future[str] = loop.create_future()

        def end(why: str) -> None:
            if not ended.done():
                ended.set_result(f"the broker at {self._address} {why}")

        def on_connect(_client: Any, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
            self._refused = code.is_failure
            if code.is_failure:
                end(f"refused the login: {code}")
            elif self._subscriptions:
                client.subscribe([(topic, 1) for topic in self._subscriptions])
            else:
                self._go_up()

        def on_subscribe(
            _client: Any, _data: Any, _mid: Any, codes: list[ReasonCode], _: Any
        ) -> None:
            if any(code.is_failure for code in codes):
                end("refused a subscription")
            else:
                self._go_up()

        def stop_writing(*_: Any) -> None:
            loop.remove_writer(sock)

        def on_socket_close(*_: Any) -> None:
            loop.remove_reader(sock)
            loop.remove_writer(sock)
            self._client = None
            self._up.clear()
            loop.call_soon(end, "closed the connection")  # after a refusal has given its reason

        client.on_connect = on_connect
        client.on_subscribe = on_subscribe
        client.on_message = self._on_message
        client.on_publish = self._on_publish
        client.on_socket_close = on_socket_close
        client.on_socket_register_write = lambda *_: loop.add_writer(sock, client.loop_write)
        client.on_socket_unregister_write = stop_writing
        self._client = client
        self._connections += 1
        self._unacknowledged.clear()
        self._start_reading()
        try:
            return await self._ping_until(ended, client)
        finally:
            if client.socket():
                client.disconnect()
                client.loop_write()
            if client.socket():
                on_socket_close()
                sock.close()
            client.on_socket_close = None
            client.on_socket_register_write = client.on_socket_unregister_write = None
            for mid in list(self._unconfirmed):
                self._settle(mid, confirmed=False)

    async def _ping_until(self, ended: asyncio.Future[str], client: paho.Client) -> str:
        """Says why the connection ended, or must end.

        Silence is counted in pings, not by the clock as paho's keep-alive does. So the broker is
        not blamed while our event loop is held up, or while we have stopped reading.
        """
        is_silent = f"the broker at {self._address} does not answer"
        silent_s = 0.0
        while True:
            self._has_heard = False
            if client.is_connected():
                client._send_pingreq()  # paho has no public way
            await asyncio.wait([ended], timeout=self._pace.ping_every_s)
            if ended.done():
                return ended.result()
            silent_s = 0 if self._has_heard or self._paused else silent_s + self._pace.ping_every_s
            if not self._up.is_set():
                if silent_s >= _GIVE_UP_AFTER_S:
                    return is_silent
            elif silent_s >= self._patience_s:
                return is_silent
            elif silent_s >= self._pace.doubt_after_s:
                self._report(is_silent)
            else:
                self.health_error = None

    def _go_up(self) -> None:
        self._retry_s = _FIRST_RETRY_S
        self.health_error = None
        self._up.set()
        self._on_connect()

    def _is_full(self) -> bool:
        return len(self._inbox) >= _MAX_WAITING or self._inbox_bytes >= _MAX_WAITING_BYTES

    def _start_reading(self) -> None:
        self._paused = False
        if self._client and (sock := self._client.socket()):
            loop = asyncio.get_running_loop()
            loop.add_reader(sock, self._read, self._client)
            loop.call_soon(self._read, self._client)

    def _read(self, client: paho.Client) -> None:
        self._has_heard = True
        for _ in range(_MAX_READ_AT_ONCE):
            waiting = len(self._inbox)
            client.loop_read()
            sock = client.socket()
            if client is not self._client or sock is None:
                return
            if self._is_full():
                self._paused = True
                asyncio.get_running_loop().remove_reader(sock)
                return
            if len(self._inbox) == waiting:
                break
        # Bytes that TLS has already decrypted do not make the socket readable.
        if isinstance(sock, ssl.SSLSocket) and sock.pending():
            asyncio.get_running_loop().call_soon(self._read, client)

    def _on_message(self, client: paho.Client, _data: Any, message: paho.MQTTMessage) -> None:
        if message.qos:
            if message.dup and message.mid in self._unacknowledged:
                return  # NATS repeats a message that is still waiting its turn here
            self._unacknowledged.add(message.mid)

        def ack() -> None:
            if client is self._client:
                self._unacknowledged.discard(message.mid)
                client.ack(message.mid, message.qos)

        topic = ""
        with suppress(UnicodeDecodeError):
            topic = message.topic
        incoming = Incoming(
            topic=topic,
            payload=bytes(message.payload),
            retained=bool(message.retain),
            redelivered=bool(message.dup),
            connection=self._connections,
            ack=ack,
        )
        self._inbox.append(incoming)
        self._inbox_bytes += len(message.payload)
        self._arrived.set()

    def _on_publish(self, _client: Any, _data: Any, mid: int, _code: Any, _: Any) -> None:
        self._settle(mid, confirmed=True)

    def _settle(self, mid: int, *, confirmed: bool) -> None:
        waiter = self._unconfirmed.pop(mid, None)
        if waiter and not waiter.done():
            waiter.set_result(confirmed)
