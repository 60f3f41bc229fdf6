"""An exercise says that it is one, wherever its data goes."""

import re
import secrets
from xml.etree import ElementTree

import pytest

from tests.devices.meshtastic.mesh_gateway import Gateway
from tests.devices.tak.tak_client import TakClient, enrol
from tests.harness import until
from tests.importers import samples


@pytest.fixture
def drill(make_incident):
    """An exercise in which a truck has a waypoint."""
    incident = make_incident(exercise=True)
    incident.register("truck", 0.5, 0.5)
    incident.mark("busy", (3, 4))
    return incident


def test_the_mark_is_set_at_creation_and_never_changes(service, make_incident):
    real, drill = make_incident(), make_incident(exercise=True)
    listed = {i["id"]: i["exercise"] for i in service.http.get("/api/v1/incidents").json()["items"]}
    assert (listed[real.id], listed[drill.id]) == (False, True)
    for incident, is_exercise in ((real, False), (drill, True)):
        refused = service.http.patch(incident.path, json={"exercise": not is_exercise})
        assert refused.status_code == 422
        assert incident.call("PATCH", "", {"name": "Other"})["exercise"] is is_exercise
        incident.register("truck", 0.5, 0.5)
        incident.mark("busy", (3, 4))
        assert incident.order("truck")["exercise"] is is_exercise

    assert real.call("POST", "/copy", {"id": f"{real.id}-2", "exercise": True})["exercise"]
    assert not drill.call("POST", "/copy", {"id": f"{drill.id}-2"})["exercise"]
    options = {"id": f"i-{secrets.token_hex(4)}", "square_m": 100, "exercise": "true"}
    files = {"files": ("damage.csv", samples.damage_csv().encode())}
    assert service.http.post("/api/v1/imports", files=files, data=options).status_code == 201
    for made in (f"{real.id}-2", f"{drill.id}-2", options["id"]):
        closed = service.http.post(f"/api/v1/incidents/{made}/close").json()
        assert closed["exercise"] is (made != f"{drill.id}-2")


def test_exports_are_marked(service, drill):
    for name in ("waypoints.gpx", "waypoints.kml"):
        root = ElementTree.fromstring(service.http.get(f"{drill.path}/exports/{name}").content)
        names = [element.text for element in root.iterfind(".//{*}name")]
        assert names == ["EXERCISE Test", "EXERCISE truck"]
    for name in ("plan.geojson", "squares.geojson", "coverage.geojson"):
        features = drill.get(f"/exports/{name}")["features"]
        assert {feature["properties"]["exercise"] for feature in features} == {True}


def test_exports_with_no_waypoint_are_marked_too(service, make_incident):
    drill = make_incident(exercise=True)
    drill.mark("busy", (3, 4))
    for name in ("waypoints.gpx", "waypoints.kml", "plan.geojson", "activity.csv"):
        response = service.http.get(f"{drill.path}/exports/{name}")
        assert f'"EXERCISE-{drill.id}-{name}"' in response.headers["content-disposition"]
        assert "EXERCISE Test" in response.text or not name.startswith("waypoints")
    features = drill.get("/exports/plan.geojson")["features"]
    assert {feature["properties"]["exercise"] for feature in features} == {True}


def test_an_exercise_pages_nobody(service, make_incident):
    def metric(name):
        return float(re.search(f"^dawn_{name} (.+)", service.http.get("/metrics").text, re.M)[1])

    drill = make_incident(exercise=True)
    drill.mark("busy", *((row, col) for row in range(20) for col in range(20)), responders=10_000)
    assert len(drill.alerts("dark")) == 400
    assert metric("dark_responders") < 4_000_000
    assert max(metric("dark_squares"), metric('alerts{kind="dark"}')) < 400


def test_tak_and_meshtastic_are_told(service, drill):
    with TakClient(enrol(drill, "vehicles/truck")["package"]) as app:
        until(lambda: app.lines and len(app.items) == 4)
        assert app.lines[0].startswith("EXERCISE Order")
        assert [name for name in app.items if not name.startswith("EXERCISE ")] == ["DAWN"]
    channel = drill.call("PUT", "/meshtastic", {"name": "Drill"})
    with Gateway(service, channel) as gateway:
        gateway.wait_until_heard(drill)
        drill.call("POST", "/vehicles/truck/devices", {"kind": "meshtastic", "node": "!9a1b2c3d"})
        assert until(lambda: gateway.waypoints("!9a1b2c3d"))[0].name == "EXERCISE truck post"
    drill.call("DELETE", "/meshtastic")


def test_only_an_open_exercise_has_a_caption(service, incident, drill):
    assert service.http.put(f"{incident.path}/caption", json={"text": "a"}).status_code == 409
    assert service.http.put(f"{drill.path}/caption", json={"text": "a" * 201}).status_code == 422
    for text in ("First", "Second"):
        drill.call("PUT", "/caption", {"text": text})
    assert (drill.get("/caption"), incident.get("/caption")) == ({"text": "Second"}, {"text": ""})
    drill.call("POST", "/close")
    assert drill.get("/caption") == {"text": ""}
