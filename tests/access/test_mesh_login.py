"""A Meshtastic gateway's login, on both brokers."""

import secrets

from tests.access.devices import Broker
from tests.harness import GRID, until


def test_a_gateway_may_use_only_its_incidents_mesh_topics(secure, broker):
    name = f"i-{secrets.token_hex(4)}"
    path = f"/api/v1/incidents/{name}"
    made = {"id": name, "name": "Test", "grid": GRID, "range_m": 450}
    assert secure.http.post("/api/v1/incidents", json=made).is_success
    channel = secure.http.put(f"{path}/meshtastic", json={}).json()
    assert (channel["address"], channel["port"]) == ("127.0.0.1", secure.mqtt_port)
    assert channel["tls"] is True
    until(lambda: broker.admits(channel))

    own = f"{channel['root']}/2/e/{channel['name']}"
    others = [f"dawn/{name}/2/e/DAWN/!1", f"dawn/v1/{name}/reports/alpha", f"{channel['root']}/x"]
    admin = broker.admin().subscribe(f"{own}/+", *others)
    gateway = broker.connect(channel | {"client_id": "!0a000001"})
    gateway.subscribe(f"{own}/+", f"{channel['root']}/2/e/PKI/+", *others)
    for topic in [*others, f"{own}/!0a000001"]:
        gateway.send(topic, b"up")
    admin.hears(f"{own}/!0a000001", b"up")
    for topic in [*others, f"{own}/!2"]:
        admin.send(topic, b"down")
    gateway.hears(f"{own}/!2", b"down")
    assert not [topic for topic, said in admin.heard if said == b"up" and topic in others]
    assert not [topic for topic, _ in gateway.heard if topic in others]

    assert secure.http.delete(f"{path}/meshtastic").status_code == 204
    until(lambda: not broker.admits(channel))
    secure.http.post(f"{path}/close")


def test_the_port_without_tls_admits_gateways_alone(secure, embedded):
    name = f"i-{secrets.token_hex(4)}"
    made = {"id": name, "name": "Test", "grid": GRID, "range_m": 450}
    assert secure.http.post("/api/v1/incidents", json=made).is_success
    channel = secure.http.put(f"/api/v1/incidents/{name}/meshtastic", json={}).json()
    team = secure.http.post("/api/v1/logins", json={"incident": name, "team": "alpha"}).json()
    topic = f"{channel['root']}/2/e/{channel['name']}/!1"
    with Broker(secure, channel["plain_port"]) as plain:
        for other in (team, {"user": "admin", "password": secure.token}):
            assert embedded.admits(other) and not plain.admits(other)
        assert not plain.admits(channel | {"password": "wrong"})
        admin = embedded.admin().subscribe(topic)
        gateway = plain.connect(channel | {"client_id": "!0a000001"}).subscribe(topic)
        gateway.send(topic, b"up")
        admin.hears(topic, b"up")
        admin.send(topic, b"down")
        gateway.hears(topic, b"down")
        secure.http.delete(f"/api/v1/incidents/{name}/meshtastic")
        until(lambda: gateway.dropped)
    secure.http.post(f"/api/v1/incidents/{name}/close")
