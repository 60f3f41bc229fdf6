"""What each kind of device puts on the wire. `at_s` is Unix time by its own clock, or None."""

import json
import struct
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from urllib.parse import urlencode

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from meshtastic.protobuf import mesh_pb2, mqtt_pb2, portnums_pb2

CHANNEL_NAME, CHANNEL_KEY = "DAWNseeded", bytes(range(7, 39))


def _rfc3339(at_s):
    return datetime.fromtimestamp(at_s, UTC).isoformat(timespec="milliseconds")


def mqtt(at_s, **fields):
    given = {name: value for name, value in fields.items() if value is not None}
    return json.dumps(given if at_s is None else {"at": _rfc3339(at_s), **given}).encode()


def traccar(name, at_s, lat, lon, accuracy_m, **more):
    fields = {"id": name, "timestamp": int(at_s), "lat": lat, "lon": lon, "accuracy": accuracy_m}
    return urlencode(fields | more).encode()


def owntracks(name, at_s, lat, lon, accuracy_m):
    fix = {"lat": lat, "lon": lon, "acc": accuracy_m, "tst": int(at_s)}
    return json.dumps({"_type": "location", "tid": name, **fix}).encode()


def _event(uid, kind, at_s, detail, lat=0, lon=0, accuracy_m=9_999_999):
    return (
        f'<event version="2.0" uid="{uid}" type="{kind}" how="m-g" time="{_rfc3339(at_s)}">'
        f'<point lat="{lat}" lon="{lon}" ce="{accuracy_m}"/><detail>{detail}</detail></event>'
    ).encode()


def tak_position(name, at_s, lat, lon, accuracy_m):
    detail = f'<takv platform="ATAK"/><contact callsign="{name}"/>'
    return _event(name, "a-f-G-U-C", at_s, detail, lat, lon, accuracy_m)


def tak_chat(name, at_s, text):
    detail = f'<__chat id="dawn"/><link uid="{name}"/><remarks>{text}</remarks>'
    return _event(f"GeoChat.{name}", "b-t-f", at_s, detail)


def tak_beacon(name, at_s, *, is_cancelled):
    kind, says = ("b-a-o-can", 'cancel="true"') if is_cancelled else ("b-a-o-tbl", 'type="911"')
    return _event(f"{name}-9-1-1", kind, at_s, f"<emergency {says}>{name}</emergency>")


def mesh_position(packet_id, at_s, lat, lon, accuracy_m):
    position = mesh_pb2.Position(
        latitude_i=round(lat * 1e7),
        longitude_i=round(lon * 1e7),
        time=int(at_s),
        HDOP=accuracy_m * 20,
    )
    return _envelope(packet_id, portnums_pb2.POSITION_APP, position.SerializeToString())


def mesh_text(packet_id, text):
    return _envelope(packet_id, portnums_pb2.TEXT_MESSAGE_APP, text.encode())


def _envelope(packet_id, port, payload, node=0x9A1B2C3D):
    data = mesh_pb2.Data(portnum=port, payload=payload).SerializeToString()
    cipher = Cipher(algorithms.AES(CHANNEL_KEY), modes.CTR(struct.pack("<QI4x", packet_id, node)))
    packet = mesh_pb2.MeshPacket(
        id=packet_id,
        to=0xFFFFFFFF,
        channel=reduce(xor, CHANNEL_NAME.encode() + CHANNEL_KEY),
        encrypted=cipher.encryptor().update(data),
        **{"from": node},
    )
    return mqtt_pb2.ServiceEnvelope(packet=packet, channel_id=CHANNEL_NAME).SerializeToString()
