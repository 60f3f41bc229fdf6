"""A Meshtastic gateway on loopback. The `meshtastic` package encodes and decodes for it."""

import secrets
import socket
import threading
import time
from base64 import b64decode
from functools import reduce
from operator import xor
from urllib.parse import unquote, urlsplit

import paho.mqtt.client as paho
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from meshtastic.protobuf import mesh_pb2, mqtt_pb2
from meshtastic.protobuf.portnums_pb2 import PortNum

from tests.harness import until

EVERYBODY = 0xFFFFFFFF


def crypt(key, packet, data):
    nonce = packet.id.to_bytes(8, "little") + getattr(packet, "from").to_bytes(4, "little")
    return Cipher(algorithms.AES(key), modes.CTR(nonce + bytes(4))).decryptor().update(data)


def encode(name, key, node, port, payload, gateway="!0a000001", about=(), **fields):
    fields = {"from": int(node[1:], 16), "to": EVERYBODY, "id": secrets.randbits(32)} | fields
    packet = mesh_pb2.MeshPacket(channel=reduce(xor, name.encode() + key), **fields)
    data = mesh_pb2.Data(portnum=port, payload=payload, **dict(about))
    packet.encrypted = crypt(key, packet, data.SerializeToString())
    envelope = mqtt_pb2.ServiceEnvelope(packet=packet, channel_id=name, gateway_id=gateway)
    return envelope.SerializeToString()


def decode(key, payload):
    """The envelope, and the data in its packet."""
    envelope = mqtt_pb2.ServiceEnvelope.FromString(payload)
    plain = crypt(key, envelope.packet, envelope.packet.encrypted)
    return envelope, mesh_pb2.Data.FromString(plain)


def position(lat, lon, **fields):
    place = {"latitude_i": round(lat * 1e7), "longitude_i": round(lon * 1e7)}
    fields = {"time": int(time.time()), "precision_bits": 32} | fields
    return mesh_pb2.Position(**place, **fields).SerializeToString()


class Gateway:
    """Set up from the answer to `PUT …/meshtastic`, and connected as the firmware connects.

    with Gateway(service, incident.call("PUT", "/meshtastic", {})) as gateway:
        gateway.wait_until_heard(incident)
        gateway.position("!9a1b2c3d", lat, lon)
        until(lambda: gateway.waypoints("!9a1b2c3d"))
    """

    def __init__(self, service, channel, gateway_id="!0a000001", ca_file=None):
        self.name, self.key, self.id = channel["name"], b64decode(channel["key"]), gateway_id
        self.topics = f"{channel['root']}/2/e/{self.name}"
        self.heard = []
        port, login = channel["port"], (channel["user"], channel["password"])
        if port is None:  # the shared service's outside broker knows only its admin
            broker = urlsplit(service.mqtt_url)
            port, login = broker.port, (broker.username, unquote(broker.password))
        self.client = client = paho.Client(paho.CallbackAPIVersion.VERSION2, gateway_id)
        client.username_pw_set(*login)
        if ca_file:
            client.tls_set(str(ca_file))
        ready = threading.Event()
        wanted = [(f"{self.topics}/+", 1), (f"{channel['root']}/2/e/PKI/+", 1)]
        client.on_connect = lambda *_: client.subscribe(wanted)
        client.on_subscribe = lambda *_: ready.set()
        client.on_message = lambda *said: self.heard.append(said[2].payload)
        client.connect("127.0.0.1", port, keepalive=15)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.loop_start()
        assert ready.wait(10)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def wait_until_heard(self, incident):
        """A new channel takes a moment, and QoS 0 waits for nobody. This leaves one reject."""
        stranger = f"!{secrets.token_hex(4)}"

        def is_heard():
            self.position(stranger, 1, 1)
            return stranger in [each["sender"] for each in incident.get("/rejects")["items"]]

        until(is_heard)

    def publish(self, payload, retain=False):
        self.client.publish(f"{self.topics}/{self.id}", payload, retain=retain).wait_for_publish(10)
        return payload

    def send(self, node, port, payload, **fields):
        return self.publish(encode(self.name, self.key, node, port, payload, self.id, **fields))

    def position(self, node, lat, lon, **fields):
        return self.send(node, PortNum.POSITION_APP, position(lat, lon, **fields))

    def text(self, node, text, **fields):
        return self.send(node, PortNum.TEXT_MESSAGE_APP, text.encode(), **fields)

    def waypoints(self, node):
        """Those that it would have put on the air for this node, oldest first."""
        found = self._downlink(PortNum.WAYPOINT_APP, int(node[1:], 16))
        return [mesh_pb2.Waypoint.FromString(payload) for payload in found]

    def texts(self):
        return [each.decode() for each in self._downlink(PortNum.TEXT_MESSAGE_APP, EVERYBODY)]

    def _downlink(self, port, to):
        others = (each for each in list(self.heard) if each and self.id.encode() not in each)
        return [
            data.payload
            for envelope, data in (decode(self.key, payload) for payload in others)
            if (data.portnum, envelope.packet.to) == (port, to)
        ]
