"""One MQTT payload and the packet in it, read and written."""

import hashlib
from datetime import UTC, datetime
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError

from dawn_service.devices.help_words import is_call_for_help
from dawn_service.devices.meshtastic import wire
from dawn_service.devices.meshtastic.channel import FULL_PRECISION_BITS, Channel
from dawn_service.domain.access.devices import Reading, battery_percent, printable
from dawn_service.domain.radio import lora
from dawn_service.errors import DawnError

MAX_PAYLOAD_BYTES = 1024  # a radio's packet has at most 256
EVERYBODY = 0xFFFFFFFF
DELETED = 1  # as a waypoint's expiry

_TEXT, _POSITION, _USER, _WAYPOINT = 1, 3, 4, 8  # ports
_ALERT, _TELEMETRY, _TAK, _TAK2 = 11, 67, 72, 78
# Routing, administration, store and forward, traceroute, neighbours and map reports.
_HOUSEKEEPING = {5, 6, 65, 70, 71, 73}
_BELL = "\a"
_SET_BY_HAND = 1  # as a position's source
_HOW_BY_HAND = (1, 3)  # the same, in a TAK packet
_UNCOMPRESSED = b"\xff"
_METRES_PER_DOP = 5  # a usual error of one satellite's range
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
    is_in_thread: bool = False  # it answers some earlier line, and so not a waypoint


class Alarm(NamedTuple):
    """A call for help."""

    text: str


class Battery(NamedTuple):
    percent: int | None


class Unread(NamedTuple):
    """It has the channel's key, but DAWN cannot use it."""

    reason: str


Content = Reading | Name | Text | Alarm | Battery | Unread | None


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


def opened(packet: Packet, channel: Channel) -> Content:
    """What it says, or None for housekeeping and reactions. Raises if it is not of this channel."""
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
    if data.port in (_TEXT, _ALERT):
        return _chat(data)
    if data.port == _TELEMETRY:
        metrics = _parsed(wire.DeviceMetrics, _parsed(wire.Telemetry, data.payload).device)
        return Battery(battery_percent(metrics.battery))
    if data.port in (_TAK, _TAK2):
        return _of_tak_tracker(data, packet)
    if data.port == _WAYPOINT:
        return Unread("its waypoints are not shown to command; write on the channel")
    return None if data.port in _HOUSEKEEPING else Unread(f"DAWN does not read port {data.port}")


def _chat(data: Any) -> Text | Alarm | None:
    raw = data.payload.decode(errors="ignore")
    text = printable(" ".join(raw.split()), len(raw))
    if data.port == _ALERT or _BELL in raw or is_call_for_help(text):
        return Alarm(text)
    return None if data.emoji else Text(text, is_in_thread=bool(data.reply_to))


def _of_tak_tracker(data: Any, packet: Packet) -> Reading | Unread:
    """A node's own position. The rest of what passes between TAK apps is compressed."""
    unread = Unread("of TAK's packets only a node's own position is read; connect the app to DAWN")
    if data.port == _TAK:
        tak = _parsed(wire.Tak, data.payload)
        if not tak.position:
            return unread
        place, is_guess = _parsed(wire.TakPosition, tak.position), False
        battery = _parsed(wire.TakStatus, tak.status).battery
    else:
        if not data.payload.startswith(_UNCOMPRESSED):
            return unread
        place = _parsed(wire.Tak2, data.payload[1:])
        if place.uid not in ("", node_id(packet.sender)):  # a marker, or somebody else
            return unread
        battery, is_guess = place.battery, place.how in _HOW_BY_HAND
    reading = _reading(wire.Position(lat=place.lat, lon=place.lon), packet.heard_at)
    return reading._replace(battery=battery_percent(battery), is_guess=is_guess)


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
    bits, blur_m = position.precision_bits, 0
    if 0 < bits < FULL_PRECISION_BITS:
        blur_m = 2 ** (31 - bits) / _UNITS_PER_DEGREE * _METRES_PER_DEGREE
    error_m = (position.hdop or position.pdop) / 100 * _METRES_PER_DOP  # sent in hundredths
    lat = position.lat / _UNITS_PER_DEGREE
    lon = position.lon / _UNITS_PER_DEGREE
    is_guess = position.source == _SET_BY_HAND
    return Reading(lat, lon, at, max(blur_m, error_m) or None, is_guess=is_guess)


def description(text: str) -> str:
    """As much as a waypoint holds, in whole words, since half of a number would mislead."""
    if len(text.encode()) <= _MAX_DESCRIPTION_BYTES:
        return text
    whole_words, _, _ = _cut(text, _MAX_DESCRIPTION_BYTES - len("...")).rpartition(" ")
    return f"{whole_words}..."


def _cut(text: str, max_bytes: int) -> str:
    return text.encode()[:max_bytes].decode(errors="ignore")
