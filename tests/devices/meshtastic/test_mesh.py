"""A Meshtastic channel on a running service."""

import time
from base64 import b64decode, b64encode

import pytest

from dawn_service.devices.meshtastic.channel import name_for
from tests.devices.meshtastic.mesh_gateway import Gateway, encode, position
from tests.harness import sql, until

NODE, OTHER = "!9a1b2c3d", "!00000b0b"


@pytest.fixture
def channel(incident):
    yield incident.call("PUT", "/meshtastic", {"name": "Ridge"})
    incident.http.delete(f"{incident.path}/meshtastic")


@pytest.fixture
def gateway(service, incident, channel):
    with Gateway(service, channel) as connected:
        connected.wait_until_heard(incident)
        yield connected


def enrol(incident, holder, node=NODE):
    return incident.call("POST", f"{holder}/devices", {"kind": "meshtastic", "node": node})


def reasons(incident, node):
    return [r["reason"] for r in incident.get("/rejects")["items"] if r["sender"].startswith(node)]


def place_of(waypoint):
    return pytest.approx((waypoint.latitude_i / 1e7, waypoint.longitude_i / 1e7), abs=1e-7)


def test_secrets_are_shown_once_and_kept_out_of_logs(service, incident, make_incident, channel):
    def refusal(of=incident, **body):
        answer = service.http.put(f"{of.path}/meshtastic", json=body)
        return answer.status_code, answer.json()["detail"]

    assert len(b64decode(channel["key"])) == 32
    assert max(len(channel[field].encode()) for field in ("password", "root", "user")) <= 31
    key = b64encode(bytes(range(16))).decode()
    given = incident.call("PUT", "/meshtastic", {"key": key})
    assert (given["key"], given["name"], given["root"]) == (
        key,
        name_for(bytes(range(16))),
        channel["root"],
    )
    kept = incident.call("PUT", "/meshtastic", {"keep_key": True})
    assert (kept["key"], kept["codes"]) == (None, []) and kept["name"] == given["name"]
    assert kept["password"] != given["password"]

    assert "public" in refusal(key="AQ==")[1]
    for bad in ({"name": "Twelve_chars"}, {"name": "PKI"}, {"root": "a/#"}, {"root": "r" * 32}):
        assert refusal(**bad)[0] == 422
    assert refusal(make_incident(), root=channel["root"])[0] == 409
    assert incident.get("/meshtastic").items() < kept.items()

    audit = str(sql(service.database_url, "SELECT action, detail FROM audit"))
    assert f"PUT {incident.path}/meshtastic" in audit
    seen = audit + service.log.read_text() + str(incident.get("/meshtastic"))
    assert not [each for each in (key, channel["key"], kept["password"]) if each in seen]
    incident.call("DELETE", "/meshtastic")
    assert service.http.get(f"{incident.path}/meshtastic").status_code == 404


def test_only_a_new_exact_position_of_an_enrolled_node_moves_a_team(
    service, incident, channel, gateway
):
    def squares():
        return [tuple(square) for square in incident.get("/teams/alpha")["squares"]]

    here, there = incident.ground.degrees(5.5, 5.5), incident.ground.degrees(9.5, 9.5)
    incident.call("PUT", "/teams/alpha", {})
    enrol(incident, "/teams/alpha")
    repeat = gateway.position(NODE, *there, time=0)
    until(squares)
    first = squares()
    gateway.position(NODE, *here, time=0)
    until(lambda: squares() != first)
    settled = squares()

    # A new login starts the channel's work afresh, as a restart does.
    again = incident.call("PUT", "/meshtastic", {"key": channel["key"]})
    with Gateway(service, again, "!0a000002") as second:
        second.wait_until_heard(incident)
        second.publish(repeat)
        for _ in range(3):
            second.position(NODE, *there, precision_bits=18)
            second.position(NODE, 0, 0)
            second.publish(encode("Ridge", bytes(range(1, 33)), NODE, 3, position(*there)))
        second.publish(b"\xff" * 2000)
        second.position(OTHER, *there)
        assert "not enrolled" in until(lambda: reasons(incident, OTHER))[0]
        assert squares() == settled
        key, fix, blur = reasons(incident, NODE)
        assert "another key" in key and "no GPS fix" in fix and "91 m off" in blur
        assert "too large" in reasons(incident, second.id)[0]

        for number in range(100):
            second.position(f"!{number + 1:08x}", *there)
        second.position(NODE, *there, time=0)
        until(lambda: squares() == first)
        assert len(incident.get("/rejects", limit=500)["items"]) < 40


def test_direct_levels_at_placed_gateways_and_one_word_are_checks(service, incident, gateway):
    top, here = incident.ground.degrees(2.5, 2.5), incident.ground.degrees(5.5, 5.5)
    incident.call("PUT", "/masts/hill", {"lat": top[0], "lon": top[1], "range_m": 900})
    incident.register("truck-1", 8, 8)
    incident.call("PUT", "/teams/alpha", {})
    enrol(incident, "/teams/alpha")
    enrol(incident, "/vehicles/truck-1", OTHER)

    def relay(by, number, **changes):
        heard = {"hop_start": 3, "hop_limit": 3, "rx_rssi": -110, "rx_snr": -10} | changes
        fix = position(*here)
        gateway.publish(encode("Ridge", gateway.key, NODE, 3, fix, by, id=number, **heard))

    relay(gateway.id, 1)  # before its place is known
    gateway.position(gateway.id, *top)
    relay(gateway.id, 2, hop_limit=2)
    relay(gateway.id, 3, hop_start=0, hop_limit=0)
    relay(gateway.id, 4, via_mqtt=True)
    relay(gateway.id, 5)
    relay(gateway.id, 5)
    relay(OTHER, 5, rx_rssi=-90, rx_snr=10)
    gateway.text(NODE, "we had no signal by the creek")
    gateway.text(NODE, "nosignal")

    until(lambda: incident.get("/radio-checks")["items"])
    query = f"SELECT relay, heard, margin_db FROM radio_checks WHERE incident = '{incident.id}'"
    stored = [tuple(row) for row in sql(service.database_url, f"{query} ORDER BY number")]
    # The signals are RSSI less 10.4 and 0.4 dB, against a sensitivity of -131.5 dBm.
    assert stored == [("hill", True, 11.1), ("truck-1", True, 41.1), (None, False, None)]
    assert not reasons(incident, gateway.id)


def test_a_vehicle_gets_its_waypoint_answers_arrives_and_stands_by(service, incident, channel):
    incident.register("truck-1", 20, 20)
    enrol(incident, "/vehicles/truck-1")
    incident.mark("busy", (3, 4))
    order = incident.order("truck-1")
    with Gateway(service, channel, "!0a000003") as early:
        until(lambda: early.waypoints(NODE))
    with Gateway(service, channel) as late:
        (waypoint,) = until(lambda: late.waypoints(NODE))
        assert (order["lat"], order["lon"]) == place_of(waypoint)
        assert waypoint.name == "truck-1 post" and waypoint.expire > time.time() + 3600
        assert waypoint.description.startswith(f"Reply ok or unable. {order['why'][:40]}")

        late.text(NODE, "Ok")
        until(lambda: incident.vehicle("truck-1")["acknowledged"])
        until(lambda: b"" in late.heard)  # no longer retained
        with Gateway(service, channel, "!0a000002") as later:
            late.position(NODE, order["lat"], order["lon"])
            until(lambda: incident.vehicle("truck-1")["state"] == "arrived")
            until(lambda: not incident.dark())
            assert later.waypoints(NODE) == []

        late.text(NODE, "unable: flat tyre")
        assert until(late.texts) == [f"truck-1: stand by. {incident.order('truck-1')['why']}"]
        assert incident.vehicle("truck-1")["reason"] == "unable: flat tyre"
        late.text(NODE, "ready")
        until(lambda: len(late.waypoints(NODE)) == 3)
        incident.call("POST", "/close")
        until(lambda: len(late.waypoints(NODE)) == 4)
        until(lambda: late.texts()[-1] == "truck-1: stand by. The incident is over.")
        assert [each.expire == 1 for each in late.waypoints(NODE)] == [False, True, False, True]
        assert {each.id for each in late.waypoints(NODE)} == {waypoint.id}
    assert incident.get("/rejects")["items"] == []  # it hears its own packets too


def test_every_call_for_help_is_an_emergency_and_other_words_reach_the_operator(incident, gateway):
    incident.call("PUT", "/teams/alpha", {})
    enrol(incident, "/teams/alpha")
    gateway.position(NODE, *incident.ground.degrees(5.5, 5.5))
    gateway.position(NODE, *incident.ground.degrees(9.5, 9.5), location_source=1)
    gateway.send(NODE, 67, b"\x12\x02\x08\x09")  # a battery at 9%
    gateway.send(NODE, 34, b"")
    for number in range(31):
        gateway.text(NODE, f"line {number}")
    gateway.send(NODE, 11, b"Fell")
    gateway.text(OTHER, "\a")
    until(lambda: len(incident.alerts("emergency")) == 2)
    own, strangers = incident.alerts("emergency")
    assert "(Fell), with no position. It was last known at 10S" in own["text"]
    assert strangers["text"].startswith(f"An unlisted radio: {OTHER}")
    incident.call("POST", f"/alerts/{strangers['id']}/end")
    assert incident.alerts("emergency") == [own]

    assert len(incident.alerts("message")) == 30
    assert "alpha wrote: line 0" in str(incident.get("/log", limit=200))
    assert "9%" in incident.alerts("low_battery")[0]["text"]
    assert incident.get("/teams/alpha")["squares"] == [[5, 5]]
    kept = str(incident.get("/rejects")["items"])
    assert all(cause in kept for cause in ("by hand", "port 34", "30 messages"))


def test_a_drivers_own_words_count_and_a_reaction_does_not(incident, gateway):
    incident.register("truck-1", 20, 20)
    enrol(incident, "/vehicles/truck-1")
    incident.mark("busy", (3, 4))
    until(lambda: gateway.waypoints(NODE))
    gateway.text(NODE, "👍", about={"reply_id": 7, "emoji": 1})
    gateway.text(NODE, "ok", about={"reply_id": 7})
    assert until(lambda: incident.alerts("message"))[0]["text"] == "truck-1 wrote: ok"
    assert not incident.vehicle("truck-1")["acknowledged"]
    gateway.text(NODE, "arrived")
    until(lambda: not incident.dark())
    gateway.text(NODE, "need relief")
    until(lambda: incident.alerts("relief"))
    gateway.text(NODE, "unable road blocked")
    until(lambda: incident.vehicle("truck-1")["reason"] == "unable road blocked")
    assert len(incident.alerts("message")) == 1


def test_an_ok_that_may_be_for_the_waypoint_before_asks_for_the_new_one(incident, gateway):
    incident.register("truck-1", 20, 20)
    enrol(incident, "/vehicles/truck-1")
    incident.mark("busy", (3, 4))
    until(lambda: gateway.waypoints(NODE))
    lat, lon = incident.ground.degrees(12.5, 12.5)
    incident.call("PUT", "/vehicles/truck-1/pin", {"lat": lat, "lon": lon})
    until(lambda: len(gateway.waypoints(NODE)) == 2)
    gateway.text(NODE, "ok")
    until(lambda: len(gateway.waypoints(NODE)) == 3)
    assert not incident.vehicle("truck-1")["acknowledged"]
    gateway.text(NODE, "ok")
    until(lambda: incident.vehicle("truck-1")["acknowledged"])


def test_a_channel_carries_six_packets_a_minute(incident, gateway):
    nodes = [f"!{number + 1:08x}" for number in range(8)]
    for number, node in enumerate(nodes):
        incident.register(f"v{number}", 20, 20)
        enrol(incident, f"/vehicles/v{number}", node)
    incident.mark("busy", *((3, 4 * number) for number in range(8)))

    def untold():
        return [node for node in nodes if not gateway.waypoints(node)]

    until(lambda: len(untold()) <= 2)
    # An "ok" cannot be for an order that is still waiting its turn.
    waiting = untold()[0]
    told = next(node for node in nodes if node not in untold())
    gateway.text(waiting, "ok")
    gateway.text(told, "ok")
    until(lambda: b"" in gateway.heard)  # a later round of sending has cleared the retained one
    assert not incident.vehicle(f"v{nodes.index(waiting)}")["acknowledged"]
    assert len(untold()) == 2
