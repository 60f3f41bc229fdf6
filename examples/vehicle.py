"""A relay vehicle for DAWN, to start your own from. It needs only paho-mqtt 2.

Register the vehicle over REST, and make its login with `dawn login create ridge --vehicle truck-1`:

    export DAWN_MQTT_URL=mqtt://USER:PASSWORD@127.0.0.1:1883 DAWN_MQTT_CLIENT_ID=CLIENT_ID
    python examples/vehicle.py ridge truck-1 --lat 39.79 --lon -121.65

With mqtts://, DAWN_CA_FILE may name the certificate to trust.
Replace `Chassis` with your GPS receiver and your driver's display or autopilot.
"""

import argparse
import json
import math
import os
import queue
import secrets
import socket
import time
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote, urlsplit

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

# Far below the incident's silence limit, after which a vehicle is replaced.
STATUS_PERIOD_S = 2.0
METRES_PER_DEGREE = 111_320
OFFLINE = json.dumps({"state": "offline"})

Order = dict[str, Any]


class Chassis:
    """Pretends to drive: along the route, or straight to the waypoint if there is none."""

    def __init__(self, lat: float, lon: float, speed_kmh: float) -> None:
        self.lat, self.lon = lat, lon
        self._speed_m_s = speed_kmh / 3.6
        self._moved_at = time.monotonic()
        self._seq = 0
        self._ahead: list[dict[str, Any]] = []

    def follow(self, order: Order) -> str:
        """Drives for the time since the last call, and returns the state to report."""
        now = time.monotonic()
        step_m, self._moved_at = (now - self._moved_at) * self._speed_m_s, now
        if order["action"] != "goto":
            return "idle"
        if order["seq"] != self._seq:
            self._seq, self._ahead = order["seq"], list(order.get("route") or [order])
        while self._ahead:
            north, east = self._ahead[0]["lat"] - self.lat, self._ahead[0]["lon"] - self.lon
            leg_m = METRES_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(self.lat)))
            share = step_m / leg_m if step_m < leg_m else 1
            self.lat += share * north
            self.lon += share * east
            if step_m < leg_m:
                return "moving"
            step_m -= leg_m
            self._ahead.pop(0)
        return "arrived"


def connect(url: str, topic: str, inbox: queue.Queue[Order | None]) -> mqtt.Client:
    """Keeps a connection up. Orders go to the inbox, and None for each new connection."""

    def on_socket_open(_client: mqtt.Client, _data: Any, sock: Any) -> None:
        # With Nagle's algorithm each hop takes 40 ms.
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def on_connect(client: mqtt.Client, _data: Any, _flags: Any, code: Any, _: Any) -> None:
        print(f"broker: {code}", flush=True)
        if not code.is_failure:
            # The newest order is retained, so it arrives however late the vehicle joins.
            client.subscribe(f"{topic}/waypoint", qos=1)
            # After a last will, the vehicle counts as offline until it speaks.
            inbox.put(None)

    def on_message(_client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        if message.payload:  # an empty one only withdraws the retained order
            inbox.put(json.loads(message.payload))

    broker = urlsplit(url)
    # Whoever could guess the id could knock this vehicle off the broker.
    client_id = os.environ.get("DAWN_MQTT_CLIENT_ID") or secrets.token_hex(11)
    client = mqtt.Client(CallbackAPIVersion.VERSION2, client_id)
    if broker.username:
        client.username_pw_set(unquote(broker.username), unquote(broker.password or ""))
    if broker.scheme == "mqtts":
        client.tls_set(os.environ.get("DAWN_CA_FILE") or None)
    client.will_set(f"{topic}/status", OFFLINE, qos=1)
    client.reconnect_delay_set(min_delay=1, max_delay=10)
    client.on_socket_open = on_socket_open
    client.on_connect = on_connect
    client.on_connect_fail = lambda *_: print("broker: unreachable, trying again", flush=True)
    client.on_message = on_message
    port = broker.port or (8883 if broker.scheme == "mqtts" else 1883)
    client.connect_async(broker.hostname or "", port, keepalive=15)
    client.loop_start()
    return client


def serve(url: str, incident: str, vehicle: str, chassis: Chassis) -> None:
    topic = f"dawn/v1/{incident}/vehicles/{vehicle}"
    inbox: queue.Queue[Order | None] = queue.Queue()
    client = connect(url, topic, inbox)
    order: Order = {"seq": 0, "action": "standby"}
    while True:
        try:
            news = inbox.get(timeout=STATUS_PERIOD_S)
        except queue.Empty:
            news = None
        state = chassis.follow(order)
        # Orders can arrive twice or out of turn: the highest seq counts.
        if news and news["seq"] > order["seq"]:
            order = news
            print(f"order {order['seq']}: {order['action']}", flush=True)
            state = chassis.follow(order)
        status = {
            "at": datetime.now(UTC).isoformat(),
            "seq": order["seq"],  # the echo, without which the order is sent again
            "state": state,
            "lat": chassis.lat,
            "lon": chassis.lon,
        }
        if client.is_connected():  # a backlog of old positions would help nobody
            client.publish(f"{topic}/status", json.dumps(status), qos=1)


def main() -> None:
    parser = argparse.ArgumentParser(description="A relay vehicle for DAWN.")
    parser.add_argument("incident")
    parser.add_argument("vehicle")
    parser.add_argument("--lat", type=float, required=True)
    parser.add_argument("--lon", type=float, required=True)
    parser.add_argument("--speed-kmh", type=float, default=30)
    args = parser.parse_args()
    url = os.environ.get("DAWN_MQTT_URL", "")
    if not url.startswith(("mqtt://", "mqtts://")):
        parser.error("set DAWN_MQTT_URL to mqtt[s]://user:password@host:port")
    try:
        serve(url, args.incident, args.vehicle, Chassis(args.lat, args.lon, args.speed_kmh))
    except KeyboardInterrupt:
        # Leaving without a DISCONNECT makes the broker send the last will.
        print("stopped")


if __name__ == "__main__":
    main()
