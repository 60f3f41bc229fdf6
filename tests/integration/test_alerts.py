"""Never green when someone is dark: positions and alerts, through the public interface."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from tests.harness import until


def ago(**span):
    return (datetime.now(UTC) - timedelta(**span)).isoformat()


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


@pytest.fixture
def covered(incident):
    """`near` is on post for square (3, 4), and `far` is spare."""
    incident.register("near", 6, 6)
    incident.register("far", 30, 30)
    incident.mark("busy", (3, 4), responders=12)
    incident.status("near", (3.5, 4.5), state="arrived", seq=incident.order("near")["seq"])
    until(lambda: not incident.dark())
    return incident


def test_an_alert_is_listed_streamed_counted_and_acknowledged(service, incident):
    with service.http.stream("GET", f"{incident.path}/events") as stream:
        lines = stream.iter_lines()
        next(lines)
        incident.mark("busy", (3, 4), responders=12)
        next(line for line in lines if line == "event: alerts")
        streamed = json.loads(next(lines).removeprefix("data: "))["opened"][0]
    dark, short = incident.get("/alerts")["items"]
    assert dark == streamed and "12 responders" in dark["text"]
    assert (dark["kind"], dark["row"], dark["col"], short["kind"]) == ("dark", 3, 4, "shortfall")
    assert re.search(r'dawn_alerts{kind="dark"} [1-9]', service.http.get("/metrics").text)

    incident.call("POST", f"/alerts/{dark['id']}/acknowledge")
    assert incident.alerts("dark")[0]["acknowledged"]["by"] == "admin"
    assert incident.get("/audit")["items"][0]["action"].endswith("/acknowledge")
    incident.mark("cleared", (3, 4))
    assert incident.get("/alerts")["items"] == []
    assert service.http.post(f"{incident.path}/alerts/{dark['id']}/acknowledge").status_code == 404
    incident.mark("busy", (3, 4))
    assert incident.alerts("dark")[0]["acknowledged"] is None


def test_people_in_a_square_that_is_not_busy_are_unaccounted(incident):
    incident.report({"id": 1, "row": 1, "col": 1, "state": "busy"}, "a")
    incident.report({"id": 1, "row": 1, "col": 1, "state": "cleared"}, "b")
    incident.report({"id": 1, "row": 2, "col": 2, "status": "busy", "responders": 12}, "c")
    found = {(alert["team"], alert["row"]) for alert in incident.alerts("unaccounted")}
    assert found == {("a", 1), ("c", 2)}
    incident.report({"id": 2, "row": 5, "col": 5, "state": "busy"}, "a")
    assert [alert["team"] for alert in incident.alerts("unaccounted")] == ["c"]


def test_a_fast_clock_leaves_a_team_unaccounted_and_is_noticed(incident):
    incident.call("POST", "/reports", {"id": 1, "row": 1, "col": 1, "state": "cleared"})
    for col, team in enumerate("abc", 1):
        assert not incident.alerts("clock")
        incident.report({"id": 1, "at": ago(hours=1), "row": 1, "col": col, "state": "busy"}, team)
    assert [alert["team"] for alert in incident.alerts("unaccounted")] == ["a"]
    assert "60 min ahead" in incident.alerts("clock")[0]["text"]


@pytest.mark.parametrize("says", [{"state": "moving", "lat": 0, "lon": 0}, {}])
def test_a_relay_that_gives_no_position_goes_dark_though_in_contact(covered, says):
    covered.call("PATCH", "", {"silence_limit_s": 2})
    seq = covered.order("near")["seq"]

    def cause():
        covered.status("near", seq=seq, **says)
        return covered.dark().get((3, 4), {}).get("cause")

    until(lambda: cause() == "stale_position")
    assert covered.alerts("stale_position")[0]["vehicle"] == "near"
    assert covered.vehicle("near")["available"]
    until(lambda: covered.get("/snapshot", at=ago())["dark"])


def test_an_old_fix_after_a_last_will_is_no_cover(covered):
    covered.status("near", (9, 9), state="moving", at=ago())
    covered.status("near", state="offline")
    covered.status("near", (3.5, 4.5), state="arrived", at=ago(hours=1), seq=77)
    until(lambda: covered.vehicle("near")["order"]["seq"] > 77)
    assert covered.ground.distance_m(covered.vehicle("near"), 9, 9) < 1
    assert (3, 4) in covered.dark()


def test_one_wild_fix_changes_no_order_and_several_are_believed(covered):
    before = covered.order("near")

    def send(row):
        return covered.call("POST", "/vehicles/near/status", place(covered, row, 4.5))

    assert covered.ground.distance_m(send(135), 3.5, 4.5) < 1 and not covered.dark()
    send(3.5)
    covered.settled()
    assert covered.order("near") == before
    send(135)
    assert covered.ground.distance_m(send(135.1), 135.1, 4.5) < 1 and covered.dark()


def test_arriving_with_no_gps_is_assumed_and_far_from_the_waypoint_warns(incident):
    incident.register("near", 9, 9)
    incident.mark("busy", (3, 4))
    arrived = {"state": "arrived", "seq": incident.order("near")["seq"]}
    assert incident.call("POST", "/vehicles/near/status", arrived)["position_source"] == "assumed"
    assert not incident.dark()
    incident.call("POST", "/vehicles/near/status", arrived | place(incident, 9, 9))
    assert incident.dark() and incident.alerts("off_post")[0]["vehicle"] == "near"


def test_a_place_taken_by_voice_outlasts_the_silence_limit(covered):
    covered.call("PUT", "/vehicles/near/position", place(covered, 3.5, 4.5))
    covered.call("PATCH", "", {"silence_limit_s": 0.5})
    until(lambda: covered.vehicle("far")["state"] == "silent")
    assert covered.vehicle("near")["position_source"] == "voice" and not covered.dark()
    covered.call("DELETE", "/vehicles/near/position")
    assert covered.dark()


def test_a_vehicle_that_echoes_and_never_moves_is_late_and_relieved(make_incident):
    incident = make_incident(silence_limit_s=100)
    incident.register("stuck", 6, 6, speed_kmh=3000)
    incident.register("spare", 30, 30, speed_kmh=3000)
    incident.mark("busy", (3, 4))
    incident.status("stuck", (6, 6), state="moving", seq=incident.order("stuck")["seq"])
    until(lambda: incident.order("spare")["action"] == "goto", 60)
    incident.settled()
    assert incident.order("stuck")["action"] == "standby"
    assert incident.alerts("late")[0]["vehicle"] == "stuck"


def test_a_vehicle_with_a_sign_missing_is_not_sent_until_corrected(incident):
    def due_in_s():
        incident.settled()
        arrive_at = datetime.fromisoformat(incident.order("truck")["arrive_at"])
        return (arrive_at - datetime.now(UTC)).total_seconds()

    incident.call("PUT", "/vehicles/truck", {"lat": 39.78, "lon": 121.64})
    assert incident.mark("busy", (3, 4))["shortfall"] == 1
    assert incident.order("truck")["action"] == "standby"
    assert "sign of its longitude" in incident.alerts("far_away")[0]["text"]
    incident.register("truck", 123.5, 4.5)
    assert due_in_s() == pytest.approx(3600, abs=60)
    incident.register("truck", 15.5, 4.5)
    assert due_in_s() == pytest.approx(360, abs=60)


def test_a_fleet_list_sent_again_leaves_live_vehicles_where_they_are(covered):
    rows = "id,lat,lon\nnear,39.75,-121.6\nfar,39.75,-121.6\nnew,39.75,-121.6\n"
    files = {"files": ("fleet.csv", rows)}
    covered.http.post(f"{covered.path}/vehicles", files=files).raise_for_status()
    assert covered.vehicle("new")["lat"] == 39.75
    assert covered.ground.distance_m(covered.vehicle("near"), 3.5, 4.5) < 1 and not covered.dark()


def test_people_and_vehicles_in_a_no_go_area_raise_alerts(covered):
    ring = [covered.ground.degrees(*at)[::-1] for at in [(2, 3), (5, 3), (5, 6), (2, 6), (2, 3)]]
    covered.call("PUT", "/no-go/fire", {"geometry": {"type": "Polygon", "coordinates": [ring]}})
    found = {(alert["vehicle"], alert["row"]) for alert in covered.alerts("in_no_go")}
    assert found == {("near", None), (None, 3)}
