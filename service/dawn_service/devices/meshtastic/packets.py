"""One MQTT payload and the packet in it, read and written."""

import hashlib
from datetime import UTC, datetime
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError

from dawn_service.devices.meshtastic import wire
from dawn_service.devices.meshtastic.channel import FULL_PRECISION_BITS, Channel
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.radio import lora
from dawn_service.errors import DawnError

MAX_PAYLOAD_BYTES = 1024  # a radio's packet has at most 256
EVERYBODY = 0xFFFFFFFF
DELETED = 1  # as a waypoint's expiry

_TEXT, _POSITION, _USER, _WAYPOINT = 1, 3, 4, 8  # ports
_HOPS = 3
_MAY_USE_MQTT = 1  # a flag
_UNITS_PER_DEGREE = 10**7
_METRES_PER_DEGREE = 111_320
_MAX_NAME_BYTES, _MAX_DESCRIPTION_BYTES, _MAX_TEXT_BYTES = 29, 99, 200


class Name(NamedTuple):
    """What a node calls itself."""

    text: str


class Text(NamedTuple):
    """A line of chat."""

    text: str


class Pin(NamedTuple):
    """Meshtastic's waypoint. One with the same id replaces it."""

    id: int
    lat: float
    lon: float
    expire: int  # Unix time
    name: str
    description: str = ""


class Packet(NamedTuple):
    """A packet as a gateway passes it on, not yet opened."""

    sender: int  # not the gateway
    to: int
    id: int
    channel: str
    channel_hash: int
    plain: bytes  # from a gateway with MQTT encryption off
    encrypted: bytes
    heard_at: int  # by the gateway's clock; 0 if it has none
    gateway: str = ""
    margin_db: float | None = None  # at the gateway, if that heard the sender itself


def node_id(number: int) -> str:
    return f"!{number:08x}"


def node_number(node: str) -> int:
    return int(node.removeprefix("!"), 16)


def own_number(*names: str) -> int:
    """A number of DAWN's own, the same for the same names, and never a reserved one."""
    digest = hashlib.sha256("/".join(names).encode()).digest()
    return 0x40000000 | int.from_bytes(digest[:4]) >> 2


def read(payload: bytes) -> Packet:
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise DawnError(f"too large: {len(payload):,} bytes; the limit is {MAX_PAYLOAD_BYTES:,}")
    envelope = _parsed(wire.Envelope, payload)
    packet = _parsed(wire.Packet, envelope.packet)
    if not packet.sender:
        raise DawnError("not a Meshtastic packet: it names no sender")
    of_envelope = {"channel": envelope.channel, "gateway": envelope.gateway}
    known = of_envelope | {"margin_db": _direct_margin_db(packet)}
    fields = {name: getattr(packet, name) for name in Packet._fields if name not in known}
    return Packet(**known, **fields)


def _direct_margin_db(packet: Any) -> float | None:
    """A reading is of the last hop alone. With a `hop_start` of 0, the hops are unknown."""
    is_direct = 0 < packet.hop_start == packet.hop_limit and not packet.via_mqtt
    return lora.margin_db(packet.rssi_dbm, packet.snr_db) if is_direct else None


def opened(packet: Packet, channel: Channel) -> Reading | Name | Text | None:
    """What it says, or None if that is of no use here. Raises if it is not of this channel."""
    if packet.channel != channel.name:
        raise DawnError(f"it sends on the channel {packet.channel[:30]!r}, not {channel.name!r}")
    if not packet.plain and packet.channel_hash != channel.hash:
        raise DawnError(f"its channel {channel.name!r} has another key; scan the code again")
    plain = packet.plain or channel.crypt(packet.sender, packet.id, packet.encrypted)
    data = _parsed(wire.Data, plain)
    if not data.port:
        raise DawnError("the packet is empty, or has another key")
    if data.port == _POSITION:
        return _reading(_parsed(wire.Position, data.payload), packet.heard_at)
    if data.port == _USER:
        return Name(_parsed(wire.User, data.payload).name.decode(errors="ignore"))
    return Text(data.payload.decode(errors="ignore")) if data.port == _TEXT else None


def write(
    said: Pin | Text, channel: Channel, *, sender: int, to: int, packet_id: int, gateway: str
) -> bytes:
    """Radios refuse text under a channel's key unless it is to `EVERYBODY`."""
    if isinstance(said, Text):
        data = wire.Data(port=_TEXT, payload=_cut(said.text, _MAX_TEXT_BYTES).encode())
    else:
        waypoint = wire.Waypoint(
            id=said.id,
            lat=round(said.lat * _UNITS_PER_DEGREE),
            lon=round(said.lon * _UNITS_PER_DEGREE),
            expire=said.expire,
            locked_to=sender,
            name=_cut(said.name, _MAX_NAME_BYTES),
            description=_cut(said.description, _MAX_DESCRIPTION_BYTES),
        )
        data = wire.Data(port=_WAYPOINT, payload=waypoint.SerializeToString())
    data.flags = _MAY_USE_MQTT
    packet = wire.Packet(
        sender=sender,
        to=to,
        id=packet_id,
        channel_hash=channel.hash,
        encrypted=channel.crypt(sender, packet_id, data.SerializeToString()),
        hop_limit=_HOPS,
        hop_start=_HOPS,
    )
    envelope = wire.Envelope(
        packet=packet.SerializeToString(), channel=channel.name, gateway=gateway
    )
    return bytes(envelope.SerializeToString())


def _parsed(message: Any, data: bytes) -> Any:
    try:
        return message.FromString(data)
    except (DecodeError, UnicodeDecodeError):
        raise DawnError("not a Meshtastic packet, or one with another key") from None


def _reading(position: Any, heard_at: int) -> Reading:
    seconds = position.fixed_at or position.sent_at or heard_at
    at = datetime.fromtimestamp(seconds, UTC) if seconds else None
    if not (position.lat and position.lon):  # with one missing, it is not on the equator
        return Reading(at=at)
    # A blurred position is the centre of a cell. Old firmware blurs nothing, and says 0.
    bits, accuracy_m = position.precision_bits, None
    if 0 < bits < FULL_PRECISION_BITS:
        accuracy_m = 2 ** (31 - bits) / _UNITS_PER_DEGREE * _METRES_PER_DEGREE
    lat = position.lat / _UNITS_PER_DEGREE
    lon = position.lon / _UNITS_PER_DEGREE
    return Reading(lat, lon, at, accuracy_m)


def description(text: str) -> str:
    """As much as a waypoint holds, in whole words, since half of a number would mislead."""
    if len(text.encode()) <= _MAX_DESCRIPTION_BYTES:
        return text
    whole_words, _, _ = _cut(text, _MAX_DESCRIPTION_BYTES - len("...")).rpartition(" ")
    return f"{whole_words}..."


def _cut(text: str, max_bytes: int) -> str:
    return text.encode()[:max_bytes].decode(errors="ignore")
