import json
import re

import httpx
import pytest

from tests.harness import GRID

NEW = {"id": "refused", "name": "Ridge fire", "grid": GRID, "range_m": 450}


def detail(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]


def test_every_route_under_the_api_needs_the_token(service):
    with httpx.Client(base_url=service.url, timeout=30, trust_env=False) as stranger:
        assert stranger.get("/healthz").is_success
        assert stranger.get("/readyz").is_success
        paths = stranger.get("/openapi.json").json()["paths"]
        guarded = [(m, p) for p, methods in paths.items() for m in methods if p.startswith("/api")]
        assert len(guarded) > 15
        for method, path in guarded:
            for headers in ({}, {"Authorization": "Bearer wröng".encode()}):
                detail(stranger.request(method, re.sub(r"{\w+}", "1", path), headers=headers), 401)


def test_an_incident_reads_back_with_its_defaults_and_grid(service, incident):
    found = incident.get("")
    assert (found["margin_m"], found["budget_s"], found["policy"]) == (10, 1, "minimum")
    laid = {"epsg": 32610, "west_m": 614500, "north_m": 4406500, "first_row": 0, "first_col": 0}
    assert found["grid"] == GRID | laid
    assert found in service.http.get("/api/v1/incidents").json()["items"]
    assert incident.get("/plan")["relays"] == []
    detail(service.http.post("/api/v1/incidents", json=NEW | {"id": incident.id}), 409)


def test_a_short_range_is_refused_with_the_least_that_works(service, make_incident):
    refusal = detail(service.http.post("/api/v1/incidents", json=NEW | {"range_m": 100}), 422)
    least = int(re.search(r"least that works is (\d+) m", refusal)[1])
    incident = make_incident(range_m=least)
    assert incident.ground.covered_by(incident.mark("busy", (0, 0))["unstaffed"], least)
    detail(service.http.patch(incident.path, json={"range_m": least - 1}), 422)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"id": "a/b"}, "id:"),
        ({"id": "line\n"}, "id:"),
        ({"name": "nul\0"}, "control characters"),
        ({"name": "\ud800"}, "name:"),
        ({"range_m": float("inf")}, "range_m:"),
        ({"range_m": 100_000}, "use squares of at least"),
        ({"budget": 3}, "budget: Extra"),
        ({"grid": GRID | {"rows": 5000, "cols": 5000}}, "over the limit"),
        ({"grid": GRID | {"lat": 89}}, "grid.lat:"),
    ],
)
def test_a_bad_incident_is_refused_with_the_cause(service, change, cause):
    headers = {"Content-Type": "application/json"}
    response = service.http.post(
        "/api/v1/incidents", content=json.dumps(NEW | change), headers=headers
    )
    assert cause in detail(response, 422)


def test_other_mistakes_get_problem_documents(service, incident):
    http = service.http
    assert "no incident" in detail(http.get("/api/v1/incidents/nul%00/plan"), 404)
    assert "no incident" in detail(http.get("/api/v1/incidents/none/events"), 404)
    assert "no vehicle" in detail(http.delete(f"{incident.path}/vehicles/none"), 404)
    assert "no plan" in detail(http.get(f"{incident.path}/plans/{10**30}"), 404)
    assert "Content-Type" in detail(http.post("/api/v1/incidents", data={"id": "x"}), 422)
    assert "range_m" in detail(http.patch(incident.path, json={"range_m": None}), 422)
    assert "grid" in detail(http.patch(incident.path, json={"grid": GRID}), 422)
    detail(http.post(f"{incident.path}/reports", content=b" " * (2**20 + 1)), 413)
    detail(http.get("/nothing"), 404)


def test_a_change_leaves_the_other_settings_alone(make_incident):
    incident = make_incident(margin_m=25)
    changed = incident.call("PATCH", "", {"budget_s": 3})
    assert (changed["margin_m"], changed["budget_s"]) == (25, 3)


def test_voice_reports_follow_the_rules_of_mqtt(service, incident):
    report = {"id": "a", "row": 3, "col": 4, "state": "busy"}
    assert incident.call("POST", "/reports", report, team="alpha")["status"] == "accepted"
    assert incident.report(report, team="alpha")[0]["status"] == "duplicate"
    off_grid = report | {"id": "b", "row": 40}
    assert "off the grid" in detail(
        service.http.post(f"{incident.path}/reports", json=off_grid), 422
    )
    receipts = incident.call("POST", "/reports", [report, off_grid])
    assert [receipt["status"] for receipt in receipts] == ["accepted", "rejected"]


def test_squares_are_anticlockwise_polygons_on_the_grid(incident):
    incident.mark("busy", (3, 4))
    (feature,) = incident.get("/squares")["features"]
    (ring,) = feature["geometry"]["coordinates"]
    for (lon, lat), corner in zip(ring, [(3, 4), (4, 4), (4, 5), (3, 5), (3, 4)], strict=True):
        assert incident.ground.distance_m({"lat": lat, "lon": lon}, *corner) < 0.01
    assert incident.squares(state="cleared") == {}


@pytest.mark.parametrize(("log", "key"), [("reports", "id"), ("plans", "id"), ("orders", "seq")])
def test_pages_join_up_in_both_directions(incident, log, key):
    incident.register("v", 30, 30)
    for state in ("busy", "cleared", "busy", "cleared", "busy"):
        incident.mark(state, (3, 4))

    def read_all(order):
        page = incident.get(f"/{log}", limit=2, order=order)
        keys = [item[key] for item in page["items"]]
        while page["next"] is not None:
            page = incident.get(f"/{log}", limit=2, order=order, after=page["next"])
            keys += [item[key] for item in page["items"]]
        return keys

    oldest_first = read_all("oldest")
    assert len(set(oldest_first)) == len(oldest_first) >= 5
    assert read_all("newest") == oldest_first[::-1]


def events_until(response, last_kind):
    events = [{}]
    for line in response.iter_lines():
        if line:
            field, _, value = line.partition(": ")
            events[-1][field] = value
        elif events[-1].get("event") == last_kind:
            return events
        else:
            events.append({})
    raise AssertionError(f"the stream ended after {events}")


def test_the_event_stream_tells_of_changes_and_resumes(service, incident):
    with service.http.stream("GET", f"{incident.path}/events") as live:
        incident.mark("busy", (3, 4))
        reset, *seen = events_until(live, "plan")
    assert (reset["event"], seen[0]["event"]) == ("reset", "squares")
    assert json.loads(seen[0]["data"])[0]["state"] == "busy"
    assert json.loads(seen[-1]["data"])["shortfall"] == 1
    resume = {"Last-Event-ID": reset["id"]}
    with service.http.stream("GET", f"{incident.path}/events", headers=resume) as resumed:
        assert events_until(resumed, "plan") == seen
