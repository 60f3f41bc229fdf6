"""Tracker apps move teams and vehicles, and no answer holds up a phone for nothing."""

import asyncio
import time

import httpx
import pytest
from starlette.requests import Request

from dawn_service.api import problems
from dawn_service.api.rate_limits import TRACKER_FIXES
from tests.harness import until


@pytest.fixture(scope="module")
def phone():
    with httpx.Client(trust_env=False, timeout=30) as client:
        yield client


@pytest.fixture
def tracker(incident):
    incident.call("PUT", "/teams/alpha", {})
    return incident.call("POST", "/teams/alpha/devices", {"kind": "tracker"})


def fix(incident, row, col, **more):
    lat, lon = incident.ground.degrees(row + 0.5, col + 0.5)
    return {"lat": lat, "lon": lon, **more}


def nested(place):
    return {"coords": {"latitude": place["lat"], "longitude": place["lon"], "accuracy": -1}}


def squares(incident):
    return {tuple(square) for square in incident.get("/teams/alpha")["squares"]}


def test_every_app_moves_a_team_and_each_phone_counts(incident, tracker, phone):
    url, now = tracker["url"], time.time()
    osmand = next(code["text"] for code in tracker["codes"] if code["app"] == "OsmAnd")
    answers = [
        phone.post(url, params=fix(incident, 1, 1, id="a", timestamp=int(now))),
        phone.post(f"{url}/", data=fix(incident, 2, 2, id="b", accuracy=5)),
        phone.post(url, json={"device_id": "c", "location": nested(fix(incident, 3, 3))}),
        phone.get(osmand.format(*fix(incident, 4, 4).values(), int(now * 1000), 8)),
        phone.post(
            url,
            json=fix(incident, 5, 5, _type="location", tid="e", tst=int(now)),
            headers={"Content-Type": "text/plain"},
        ),
        phone.post(url, json=fix(incident, 9, 9, _type="waypoint")),
        phone.post(url),
        phone.post(url, data={"id": "a", "batt": 80}),
    ]
    assert [(each.status_code, each.json()) for each in answers] == [(200, [])] * len(answers)
    assert squares(incident) == {(n, n) for n in range(1, 6)}
    phone.post(url, data=fix(incident, 6, 6, id="a"))
    assert squares(incident) == {(n, n) for n in range(2, 7)}
    assert incident.get("/rejects")["items"] == []


def test_an_sos_is_an_emergency_until_an_operator_ends_it(incident, tracker, phone):
    phone.post(tracker["url"], data=fix(incident, 1, 1, id="ana", alarm="sos", batt=12))
    phone.post(tracker["url"], data=fix(incident, 1, 1, id="ben", batt=90))
    (alert,), (battery,) = incident.alerts("emergency"), incident.alerts("low_battery")
    assert alert["text"].startswith("alpha: ana has an emergency (SOS) at 10S")
    assert battery["text"] == "alpha: the battery of ana is at 12%."
    assert incident.http.post(f"{incident.path}/alerts/{battery['id']}/end").status_code == 409
    incident.call("POST", f"/alerts/{alert['id']}/end")
    phone.post(tracker["url"], data={"id": "ana", "batt": 40})
    assert not incident.alerts("emergency") and not incident.alerts("low_battery")
    assert incident.get("/devices")["items"][0]["battery"] == 40
    assert "An emergency was ended by admin" in str(incident.get("/log"))


def test_a_coarse_fix_is_rejected_once(incident, phone):
    incident.register("truck", 0, 0)
    url = incident.call("POST", "/vehicles/truck/devices", {"kind": "tracker"})["url"]
    for accuracy in (100, 120):
        phone.post(url, data=fix(incident, 5, 5, accuracy=accuracy))
    (reject,) = incident.get("/rejects")["items"]
    assert "100 m off" in reject["reason"]
    assert incident.vehicle("truck")["position_source"] == "assumed"


def test_a_phone_that_takes_its_own_id_leaves_no_trace_of_the_old(incident, tracker, phone):
    def send(own_id, row):
        body, named = fix(incident, row, row, _type="location"), {"X-Limit-D": own_id}
        return phone.post(tracker["url"], json=body, headers=named).json()

    for row in (1, 5):
        (command,) = send("dawn-new", row)
        assert send(command["configuration"]["deviceId"], row + 1) == []
    assert squares(incident) == {(2, 2), (6, 6)}


def test_a_code_opened_in_a_browser_is_no_contact(incident, tracker, phone):
    page = phone.get(tracker["codes"][0]["text"], headers={"Accept": "text/html"})
    assert "for a tracker app" in page.text
    assert incident.get("/devices")["items"][0]["heard_at"] is None


def test_what_no_retry_can_cure_is_kept_as_a_reject(service, incident, tracker, phone):
    url = tracker["url"]
    secret = url.rpartition("/")[2]
    for body in (f"id={secret}&lat=north&lon=1", "x" * 2**20 + "x", "[" * 500):
        assert phone.post(url, content=body).status_code == 200
    incident.call("DELETE", "/teams/alpha")
    assert phone.post(url, data=fix(incident, 1, 1)).status_code == 200
    kept = str(incident.get("/rejects")["items"])
    assert all(cause in kept for cause in ("lat=north", "1,048,576 bytes", "nested", "roster"))
    assert secret not in kept + service.log.read_text() + service.http.get("/metrics").text


def test_a_wrong_or_revoked_secret_is_refused(service, incident, tracker, phone):
    url, page = tracker["url"], incident.call("POST", "/teams/alpha/devices", {"kind": "web"})
    base, _, secret = url.rpartition("/")
    pages_token = httpx.QueryParams(httpx.URL(page["url"]).fragment)["token"]
    as_token = {"Authorization": f"Bearer {secret}"}
    assert service.http.get(f"{incident.path}/teams/alpha", headers=as_token).status_code == 401
    incident.call("DELETE", f"/devices/{tracker['id']}")
    for wrong in (url, f"{url}0", f"{base}/{pages_token}"):
        refused = phone.post(wrong, data=fix(incident, 1, 1))
        assert refused.status_code == 401 and secret not in refused.text
    assert squares(incident) == set()


def test_a_backlog_is_slowed_and_then_taken(incident, tracker, phone):
    batch = {"location": [nested(fix(incident, 1, 1))] * (TRACKER_FIXES.burst + 30)}
    assert phone.post(tracker["url"], json=batch).status_code == 200
    latest = {"location": nested(fix(incident, 2, 2))}
    slowed = phone.post(tracker["url"], json=latest)
    assert slowed.status_code == 429 and "retry-after" in slowed.headers
    until(lambda: phone.post(tracker["url"], json=latest).is_success)
    assert squares(incident) == {(2, 2)}


def test_owntracks_in_a_vehicle_gets_its_waypoint_and_loses_it(incident, phone):
    def region(place):
        (command,) = phone.post(url, json=place | {"_type": "location"}).json()
        return command["waypoints"]["waypoints"][-1]

    incident.register("truck", 0, 0)
    url = incident.call("POST", "/vehicles/truck/devices", {"kind": "tracker"})["url"]
    incident.mark("busy", (10, 10))
    order, post = incident.order("truck"), region(fix(incident, 0, 0))
    assert (post["lat"], post["lon"]) == (order["lat"], order["lon"])
    assert 0 <= order["tolerance_m"] - post["rad"] < 1
    region({"lat": post["lat"], "lon": post["lon"]})
    assert incident.vehicle("truck")["state"] == "arrived"
    incident.mark("cleared", (10, 10))
    gone = region(fix(incident, 10, 10))
    assert gone["rid"] == post["rid"] and abs(gone["lat"]) > 90

    incident.mark("busy", (10, 10))
    for path, expected in (("/close", gone["lat"]), ("/reopen", post["lat"])):
        incident.call("POST", path)
        incident.settled()
        assert region(fix(incident, 10, 10))["lat"] == pytest.approx(expected, abs=0.01)
    incident.call("DELETE", "/vehicles/truck")
    assert region(fix(incident, 10, 10)) == gone


@pytest.mark.parametrize(("error", "status"), [(ConnectionError(), 503), (KeyError(), 500)])
def test_a_failure_makes_the_phone_retry_and_logs_no_secret(caplog, error, status):
    scope = {"type": "http", "method": "POST", "path": "/track/dawn_5ec", "headers": []}
    request = Request(scope | {"path_params": {"secret": "dawn_5ec"}})
    assert asyncio.run(problems._answer(request, error)).status_code == status
    assert ("/track/SECRET" in caplog.text) == (status == 500)
    assert "dawn_5ec" not in caplog.text
