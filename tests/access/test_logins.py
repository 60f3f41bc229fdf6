"""What a team's or a vehicle's login lets it do, on both brokers."""

import json
import secrets

import pytest

from tests.harness import GRID, until


@pytest.fixture
def name():
    """Of an incident that nobody opened: a broker does not care."""
    return f"i-{secrets.token_hex(4)}"


@pytest.mark.parametrize(
    ("kind", "publishes", "reads"),
    [
        ("team", "reports/a", "receipts/a"),
        ("team", "teams/a/position", "receipts/a"),
        ("team", "teams/a/radio-check", "receipts/a"),
        ("vehicle", "vehicles/a/status", "vehicles/a/waypoint"),
    ],
)
def test_a_device_uses_its_own_topics_and_no_other(broker, name, kind, publishes, reads):
    login = broker.issue(name, **{kind: "a"})
    publishes, reads = f"dawn/v1/{name}/{publishes}", f"dawn/v1/{name}/{reads}"
    everything = [
        f"dawn/v1/{incident}/{topic.format(device)}"
        for incident in (name, f"{name}-other")
        for topic in (
            "reports/{}",
            "receipts/{}",
            "teams/{}/position",
            "teams/{}/radio-check",
            "vehicles/{}/status",
            "vehicles/{}/waypoint",
        )
        for device in ("a", "b")
    ]
    of_team = ["reports/a", "teams/a/position", "teams/a/radio-check"]
    own = of_team if kind == "team" else ["vehicles/a/status"]
    forbidden = [topic for topic in everything if topic.removeprefix(f"dawn/v1/{name}/") not in own]
    admin = broker.admin().subscribe(f"dawn/v1/{name}/#", f"dawn/v1/{name}-other/#")

    for topic in forbidden:
        broker.connect(login, will=topic).vanish()
    # NATS keeps its queues and retained messages under subjects that a topic can spell.
    inner = [f"$MQTT/{store}/{reads}" for store in ("msgs", "rmsgs")]
    device = broker.connect(login, will=publishes)
    for topic in forbidden + inner:
        device.send(topic, b"forged", retain=True)
    device.send(publishes, b"honest")
    admin.hears(publishes, b"honest")
    device.vanish()
    admin.hears(publishes, b"will")
    sent = {heard for heard in admin.heard if heard[1] in (b"forged", b"will")}
    assert sent == {(publishes, b"will")}

    others = [topic for topic in everything if topic != reads]
    for topic in others:
        admin.send(topic, b"retained", retain=True)
    admin.hears(others[-1], b"retained")
    wildcards = ["#", "+/#", "$SYS/#", "$MQTT/#", "$MQTT/sub/#", "$MQTT/msgs/#", "$JS/#"]
    wildcards += [f"dawn/v1/{name}/#", reads.replace("/a", "/+"), reads.replace(name, "+")]
    device = broker.connect(login)
    for qos in (0, 1):
        device.subscribe(*wildcards, *others, reads, qos=qos)
    for topic in [*others, reads]:
        admin.send(topic, b"live")
    device.hears(reads, b"live")
    assert {topic for topic, _ in device.heard} == {reads}
    assert (reads, b"forged") not in device.heard


def test_revoking_disconnects_one_device_and_costs_the_others_nothing(broker, name):
    lost, kept, away = (broker.issue(name, vehicle=vehicle) for vehicle in ("lost", "kept", "away"))
    waypoint = f"dawn/v1/{name}/vehicles/{{}}/waypoint".format
    admin = broker.admin().subscribe(waypoint("+"))
    broker.connect(away, persistent=True).subscribe(waypoint("away")).leave()
    admin.send(waypoint("away"), b"queued")
    admin.send(waypoint("kept"), b"retained", retain=True)
    admin.hears(waypoint("kept"), b"retained")
    stolen, bystander = broker.connect(lost), broker.connect(kept).subscribe(waypoint("kept"))
    assert stolen.admitted
    assert not broker.admits(kept | {"password": lost["password"]})

    broker.revoke(lost)

    assert not broker.admits(lost)
    until(lambda: stolen.dropped)
    admin.send(waypoint("kept"), b"after")
    bystander.hears(waypoint("kept"), b"after")
    admin.hears(waypoint("kept"), b"after")
    broker.connect(away, persistent=True).hears(waypoint("away"), b"queued")
    broker.connect(kept).subscribe(waypoint("kept")).hears(waypoint("kept"), b"retained")


def test_the_service_stays_connected_while_logins_change(secure, embedded, name):
    incident = {"id": name, "name": "Test", "grid": GRID, "range_m": 450}
    secure.http.post("/api/v1/incidents", json=incident).raise_for_status()
    logged = secure.log.read_text()
    team = embedded.connect(embedded.issue(name, team="a")).subscribe(f"dawn/v1/{name}/receipts/a")
    for number in range(10):
        report = {"id": number, "row": number, "col": 0, "ci": 1}
        team.send(f"dawn/v1/{name}/reports/a", json.dumps(report))
        embedded.revoke(embedded.issue(name, team="b"))
    until(lambda: len(team.heard) >= 10)
    assert secure.http.get(f"/api/v1/incidents/{name}").json()["report_count"] == 10
    assert "the broker" not in secure.log.read_text().removeprefix(logged)


def test_logins_outlive_the_broker_and_the_service(secure, embedded, name):
    kept, revoked = embedded.issue(name, team="a"), embedded.issue(name, team="b")
    next(child for child in secure.descendants() if child.name() == "nats-server").kill()
    embedded.revoke(revoked)
    until(lambda: not secure.is_ready())
    until(secure.is_ready)
    assert embedded.admits(kept) and not embedded.admits(revoked)

    secure.kill()
    (secure.data_dir / "broker" / "logins.conf").unlink()  # the database alone must do
    secure.start()
    until(lambda: embedded.admits(kept))
    assert not embedded.admits(revoked)
