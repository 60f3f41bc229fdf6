"""TAK apps against the running service."""

import socket
import ssl
from contextlib import ExitStack, suppress

import pytest

from tests.devices.tak.tak_client import TakClient, enrol, place_of, points_of
from tests.harness import until


@pytest.fixture
def connect():
    with ExitStack() as stack:
        yield lambda device, **who: stack.enter_context(TakClient(device["package"], **who))


@pytest.fixture
def alpha(incident):
    incident.call("PUT", "/teams/alpha", {"name": "Alpha <1>", "responders": 4})
    return enrol(incident, "teams/alpha")


@pytest.fixture
def truck(incident):
    incident.register("truck-1", 20.5, 20.5)
    return enrol(incident, "vehicles/truck-1")


def squares_of_alpha(incident):
    return incident.get("/teams")["items"][0]["squares"]


def is_at(thing, place):
    return (thing["lat"], thing["lon"]) == pytest.approx(place, abs=1e-4)


def add_no_go(incident, row, col):
    corners = [(row, col), (row, col + 2), (row + 2, col + 2), (row + 2, col), (row, col)]
    ring = [incident.ground.degrees(*corner) for corner in corners]
    geometry = {"type": "Polygon", "coordinates": [[[lon, lat] for lat, lon in ring]]}
    incident.call("PUT", "/no-go/fire", {"name": "Fire", "geometry": geometry})
    return ring


def ordered(incident, app, *squares):
    """Makes squares busy, and returns the order once the app has its line."""
    incident.mark("busy", *squares)
    order = incident.vehicle("truck-1")["order"]
    until(lambda: any(line.startswith(f"Order {order['seq']}: go") for line in app.lines))
    return order


def test_each_phone_moves_its_team_and_nothing_else_does(incident, alpha, connect):
    degrees, one, other = incident.ground.degrees, connect(alpha), connect(alpha)
    one.send_event("a-f-G-U-C", "marker", '<contact callsign="F.1"/>', *degrees(30.5, 30.5))
    one.move(*degrees(3.5, 4.5))
    one.move(*degrees(20.5, 20.5), uid="somebody-else")
    one.send(b"<event broken></event>")
    one.move(*degrees(3.5, 5.5))
    other.move(*degrees(8.5, 8.5))
    until(lambda: squares_of_alpha(incident) == [[3, 5], [8, 8]])
    assert until(lambda: one.lines) == ["Not recorded: an event is not well-formed XML in UTF-8."]
    assert "among command's alerts" in one.say("hello")
    assert [each["text"] for each in incident.alerts("message")] == ["Alpha <1> wrote: hello"]
    kept = str(incident.get("/rejects")["items"])
    assert all(cause in kept for cause in ("markers", "forwards", "well-formed"))
    assert "emergency" in one.say("Mayday", to="All Chat Rooms")
    assert incident.get("/devices")["items"][0]["heard_at"]


def test_one_word_is_a_radio_check_at_the_phones_place(incident, alpha, connect):
    app, place = connect(alpha), incident.ground.degrees(3.5, 4.5)
    assert "needs a position" in app.say("loud")
    app.move(*place)
    assert "among command's alerts" in app.say("no signal?")
    assert "among command's alerts" in app.say("loud", to="All Chat Rooms")
    assert app.say("No signal.").startswith("Recorded: no signal")
    (check,) = incident.get("/radio-checks")["items"]
    assert is_at(check, place) and (check["heard"], check["team"]) == (False, "alpha")


def test_one_phone_at_a_time_moves_a_vehicle(incident, truck, connect):
    degrees, driver, mate = incident.ground.degrees, connect(truck), connect(truck)
    driver.move(*degrees(10.5, 10.5))
    until(lambda: is_at(incident.vehicle("truck-1"), degrees(10.5, 10.5)))
    mate.move(*degrees(2.5, 2.5))
    assert until(lambda: mate.lines) == ["truck-1 is placed by Tjäder 1, not by this phone."]
    assert is_at(incident.vehicle("truck-1"), degrees(10.5, 10.5))
    driver.close()
    mate.move(*degrees(3.5, 3.5))
    until(lambda: is_at(incident.vehicle("truck-1"), degrees(3.5, 3.5)))


def test_a_driver_gets_an_order_and_answers_it(incident, truck, connect):
    add_no_go(incident, 11, 11)
    app = connect(truck)
    app.move(*incident.ground.degrees(20.5, 20.5))
    order = ordered(incident, app, (3, 4))
    assert is_at(order, app.waypoint)
    assert is_at(order, points_of(app.items["truck-1 route"])[-1])
    line = app.of_type("b-t-f")[-1].find("detail/__chat")
    assert line.get("id") == app.uid

    for receipt in ("b-t-f-d", "b-t-f-r"):
        app.send_event(receipt, line.get("messageId"), '<__chatreceipt id="dawn"/>')
    assert "among command's alerts" in app.say("ok", to="All Chat Rooms")
    assert app.say("where?").startswith("Not understood")
    assert not incident.vehicle("truck-1")["acknowledged"]
    assert app.say("Roger").startswith("Acknowledged")
    assert incident.vehicle("truck-1")["acknowledged"]

    app.close()
    app = connect(truck, uid=app.uid)
    app.move(*incident.ground.degrees(20.5, 20.5))
    until(lambda: app.lines and "truck-1 route" in app.items)
    assert is_at(order, app.waypoint) and order["why"] in app.lines[0]
    app.say("unable, flat tyre")
    assert "flat tyre" in incident.alerts("unavailable")[0]["text"]
    until(lambda: any("stand by" in line for line in app.lines))
    assert app.waypoint is None and "truck-1 route" not in app.items
    app.say("ready")
    until(lambda: app.waypoint)

    incident.call("POST", "/close")
    until(lambda: "closed" in app.lines[-1])
    assert set(app.items) == {"DAWN"}


def test_a_driver_who_was_away_at_the_closing_is_told_on_connecting(incident):
    incident.register("late", 0, 0)
    package = enrol(incident, "vehicles/late")["package"]
    incident.call("POST", "/close")
    with TakClient(package) as app:
        assert until(lambda: app.lines) == ["The incident is closed. You have no order."]


def test_an_answer_that_crosses_a_newer_order_does_not_acknowledge_it(incident, truck, connect):
    app = connect(truck)
    app.move(*incident.ground.degrees(20.5, 20.5))
    ordered(incident, app, (3, 4))
    app.ping()
    written = app.of_type("t-x-c-t-r")[-1].get("time")
    app.ping()
    order = ordered(incident, app, (3, 5))
    assert f"Order {order['seq']}: go" in (reply := app.say("ok", time=written))
    assert "Answer again" in reply and not incident.vehicle("truck-1")["acknowledged"]
    app.say("ok")
    assert incident.vehicle("truck-1")["acknowledged"]


def test_everyone_sees_their_own_incident(incident, make_incident, alpha, connect):
    elsewhere = make_incident()
    elsewhere.call("PUT", "/teams/bravo", {})
    app, stranger = connect(alpha), connect(enrol(elsewhere, "teams/bravo"))
    ring, here = add_no_go(incident, 11, 11), incident.ground.degrees(3.5, 4.5)
    app.move(*here)
    until(lambda: set(app.items) == {"DAWN", "No go: Fire", "Alpha <1> (dark)", "Dark 3, 4"})
    assert place_of(app.items["Alpha <1> (dark)"]) == pytest.approx(here)
    assert set(points_of(app.items["No go: Fire"])) == {(round(y, 7), round(x, 7)) for y, x in ring}

    incident.register("truck-1", 3.5, 4.5)
    incident.call("DELETE", "/no-go/fire")
    until(lambda: set(app.items) == {"DAWN", "truck-1 relay"})
    assert set(until(lambda: stranger.items)) == {"DAWN"}
    back = connect(alpha)
    back.events[:0] = app.of_type("u-d-f")  # as if it had been away meanwhile
    until(lambda: set(back.items) == {"DAWN", "truck-1 relay"})


def test_an_emergency_is_the_first_alert_until_it_is_cancelled(incident, alpha, connect):
    app, here = connect(alpha), incident.ground.degrees(3.5, 4.5)
    app.move(*here)
    for _ in range(2):
        app.send_event("b-a-o-tbl", "u-9-1-1", '<emergency type="911 Alert">Åsa</emergency>', *here)
    assert "emergency" in until(lambda: app.lines)[0]
    app.close()
    (alert,) = incident.alerts("emergency")
    assert alert == incident.get("/alerts")["items"][0]
    assert alert["team"] == "alpha" and alert["about_people"]
    assert alert["text"].startswith("Alpha <1>: Åsa has an emergency (911 Alert) at 10S")
    connect(alpha).send_event("b-a-o-can", "u-9-1-1", '<emergency cancel="true"/>')
    until(lambda: not incident.alerts("emergency"))


def test_revoking_disconnects_for_good(incident, alpha, truck, connect):
    app, other = connect(alpha), connect(truck)
    app.send_event("b-a-o-tbl", "u-9-1-1")
    until(lambda: incident.alerts("emergency"))
    incident.call("DELETE", f"/devices/{alpha['id']}")
    until(lambda: not app.is_connected, 5)
    again = connect(alpha)
    again.move(*incident.ground.degrees(3.5, 4.5))
    until(lambda: not again.is_connected, 5)
    assert not (again.events or squares_of_alpha(incident) or incident.alerts("emergency"))
    other.ping()


def test_bad_clients_are_cut_off_and_harm_no_other(service, truck, connect):
    address, good = ("127.0.0.1", service.tak_port), connect(truck)
    anonymous = ssl.create_default_context()
    anonymous.check_hostname, anonymous.verify_mode = False, ssl.CERT_NONE
    for wrap in (lambda plain: plain, anonymous.wrap_socket):
        heard = b""
        with (
            suppress(ConnectionError, ssl.SSLError),
            wrap(socket.create_connection(address, 5)) as link,
        ):
            link.sendall(b'<event type="t-x-c-t"></event>')
            heard = b"".join(iter(lambda link=link: link.recv(4096), b""))
        assert b"event" not in heard
    endless = connect(truck)
    endless.send(b"<event " + b"x" * 140_000)
    until(lambda: not endless.is_connected)
    wide = connect(truck)
    wide.send("<event ".encode("utf-16"))
    assert "UTF-16" in until(lambda: wide.lines)[0]
    with ExitStack() as stack:
        mute = [stack.enter_context(socket.create_connection(address, 5)) for _ in range(101)]
        assert mute[0].recv(1) == b""
        connect(truck).ping()
    good.ping()


def test_the_quietest_connection_makes_way_for_one_too_many(truck, connect):
    apps = []
    for _ in range(6):
        apps.append(connect(truck))
        apps[-1].ping()
        apps[0].ping()
    until(lambda: [app.is_connected for app in apps] == [True, False, True, True, True, True])
