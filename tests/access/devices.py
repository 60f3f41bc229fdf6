"""MQTT clients that hold a login, and the brokers that they meet."""

import secrets
import socket
from contextlib import ExitStack

import paho.mqtt.client as paho

from tests.harness import TOKEN, until


class Device:
    """Connects once, and keeps all that it hears."""

    def __init__(self, broker, login, will=None, persistent=False):
        self.heard, self.admitted, self.dropped, self._answered = [], None, False, []
        self.client = client = paho.Client(
            paho.CallbackAPIVersion.VERSION2,
            login["client_id"],
            clean_session=not persistent,
            reconnect_on_failure=False,
        )
        client.username_pw_set(login["user"], login["password"])
        if broker.ca_file:
            client.tls_set(str(broker.ca_file))
        if will:
            client.will_set(will, "will", qos=1)
        client.on_connect = lambda *said: setattr(self, "admitted", not said[3].is_failure)
        client.on_disconnect = lambda *_: setattr(self, "dropped", True)
        client.on_subscribe = lambda *said: self._answered.append(said[2])
        client.on_message = lambda *said: self.heard.append((said[2].topic, said[2].payload))
        client.connect("127.0.0.1", broker.port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.loop_start()
        until(lambda: self.admitted is not None or self.dropped)

    def subscribe(self, *topics, qos=1):
        for topic in topics:
            _, number = self.client.subscribe(topic, qos)
            until(lambda number=number: number in self._answered or self.dropped)
        return self

    def send(self, topic, payload, retain=False):
        """Does not wait, since a broker need not confirm what it denies."""
        self.client.publish(topic, payload, qos=1, retain=retain)

    def hears(self, topic, payload):
        return until(lambda: (topic, payload) in self.heard)

    def vanish(self):
        """Leaves without a goodbye, which is what sends a last will."""
        if connection := self.client.socket():
            socket.socket.shutdown(connection, socket.SHUT_RDWR)
        until(lambda: self.dropped)

    def leave(self):
        self.client.disconnect()
        self.client.loop_stop()


class Broker(ExitStack):
    """Issues logins through the service. An outside broker takes a moment to learn of them."""

    def __init__(self, service, port, ca_file=None):
        super().__init__()
        self.service, self.port, self.ca_file = service, port, ca_file
        self.is_embedded = port == service.mqtt_port

    def connect(self, login, **how):
        device = Device(self, login, **how)
        self.callback(device.leave)
        return device

    def admin(self):
        login = {"user": "admin", "password": TOKEN, "client_id": secrets.token_hex(8)}
        return self.connect(login)

    def issue(self, incident, **device):
        made = self.service.http.post("/api/v1/logins", json={"incident": incident, **device})
        assert made.status_code == 201, made.text
        if not self.is_embedded:
            until(lambda: self.admits(made.json()))
        return made.json()

    def revoke(self, login):
        assert self.service.http.delete(f"/api/v1/logins/{login['user']}").status_code == 204
        if not self.is_embedded:
            until(lambda: not self.admits(login))

    def admits(self, login):
        device = Device(self, login | {"client_id": secrets.token_hex(8)})
        device.leave()
        return bool(device.admitted)
