"""A way to the broker without TLS, for gateways that have none, and for no other login."""

import asyncio
import logging
import socket
from contextlib import closing, suppress

from dawn_service.devices.meshtastic.login import connect_length, is_gateways
from dawn_service.errors import DawnError
from dawn_service.mqtt.address import BrokerAddress

logger = logging.getLogger(__name__)

MAX_CONNECTIONS, MAX_CONNECTIONS_PER_ADDRESS = 200, 10

_LOG_IN_WITHIN_S = 10
_CHUNK_BYTES = 4096
_NOT_AUTHORIZED = b"\x20\x02\x00\x05"  # a CONNACK


class PlainPort:
    """Reads the user's name, and then only carries bytes. The broker checks the password."""

    def __init__(self, listener: socket.socket, mqtt_url: str) -> None:
        self._listener = listener
        self._broker = BrokerAddress.parse(mqtt_url)[0]
        self._addresses: list[str] = []  # one for each connection

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:

            def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
                group.create_task(self._serve(reader, writer))

            with closing(await asyncio.start_server(accept, sock=self._listener)):
                await asyncio.Future()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        address, *_ = writer.get_extra_info("peername") or [""]
        self._addresses.append(address)
        try:
            is_greedy = self._addresses.count(address) > MAX_CONNECTIONS_PER_ADDRESS
            if not is_greedy and len(self._addresses) <= MAX_CONNECTIONS:
                await self._admit(reader, writer)
        except (OSError, EOFError, DawnError) as error:
            logger.info("the mesh port closed a connection from %s: %r", address, error)
        finally:
            self._addresses.remove(address)
            writer.close()

    async def _admit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        broker = self._broker
        async with asyncio.timeout(_LOG_IN_WITHIN_S):
            header = await reader.readexactly(2)
            if header[1] & 0x80:  # its length goes on in another byte
                header += await reader.readexactly(1)
            body = await reader.readexactly(connect_length(header))
            if not is_gateways(body):
                writer.write(_NOT_AUTHORIZED)
                raise DawnError("only a Meshtastic gateway's login may use this port")
            tls = broker.trust.context if broker.trust else None
            from_broker, to_broker = await asyncio.open_connection(
                broker.host, broker.port, ssl=tls
            )
        with closing(to_broker):
            to_broker.write(header + body)
            await asyncio.gather(_carry(reader, to_broker), _carry(from_broker, writer))


async def _carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """Closing the far end ends the other direction too."""
    with closing(writer), suppress(OSError):
        while (chunk := await reader.read(_CHUNK_BYTES)) and not writer.is_closing():
            writer.write(chunk)
            await writer.drain()
