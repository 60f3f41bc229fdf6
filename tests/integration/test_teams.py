"""Teams on the roster, through the public interface."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.console.phones.pages import add_no_go
from tests.harness import until


def ago(**span):
    return (datetime.now(UTC) - timedelta(**span)).isoformat()


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def locate(incident, team, row, col, **fields):
    return incident.call("POST", f"/teams/{team}/position", place(incident, row, col) | fields)


def say(incident, team, name, row, col, state="busy", **fields):
    report = {"id": name, "row": row, "col": col, "state": state} | fields
    return incident.call("POST", "/reports", report, team=team)


def busy(incident):
    found = incident.squares(state="busy")
    return {square: (each["responders"], each["teams"]) for square, each in found.items()}


@pytest.fixture
def incident(incident):
    incident.call("PUT", "/teams/bravo", {"name": "Bravo 2", "responders": 4})
    incident.call("PUT", "/teams/golf", {"name": "Golf", "responders": 7})
    return incident


def test_head_counts_add_up_and_only_moving_or_checking_out_frees_a_square(incident):
    assert incident.get("/teams/bravo")["dark"] and incident.get("/teams/bravo")["lat"] is None
    incident.register("v", 20, 20)
    say(incident, "bravo", 1, 3, 4, ci=0)
    incident.report({"id": 1, "row": 3, "col": 4, "state": "busy"}, "golf")
    say(incident, "stranger", 1, 3, 4, responders=2)
    assert busy(incident) == {(3, 4): (13, ["bravo", "golf"])}
    assert incident.dark()[3, 4]["responders"] == 13
    assert "stays busy" in say(incident, "golf", 2, 3, 4, "cleared")["reason"]
    assert busy(incident) == {(3, 4): (11, ["bravo", "golf"])}
    assert incident.squares(state="cleared") == {}
    assert incident.settled()["relays"][0]["covers"] == [[3, 4]]
    (alert,) = incident.alerts("dark")
    assert alert["team"] == "bravo" and "Bravo 2 and Golf" in alert["text"]

    say(incident, "golf", 3, 9, 9, responders=6)
    assert busy(incident) == {(3, 4): (4, ["bravo"]), (9, 9): (6, ["golf"])}
    table = incident.get("/squares/table")
    assert (table["state"], table["teams"]) == (["busy"] * 2, [["bravo"], ["golf"]])
    incident.call("DELETE", "/teams/golf")
    assert list(busy(incident)) == [(3, 4)] and not incident.alerts("unaccounted")
    assert [team["id"] for team in incident.get("/teams")["items"]] == ["bravo"]


def test_a_split_team_counts_once_until_its_report_gathers_it(incident):
    locate(incident, "bravo", 3.5, 4.5, device="a")
    locate(incident, "bravo", 8.5, 4.5, device="b")
    coverage = incident.get("/coverage")
    assert [square["teams"] for square in coverage["dark"]] == [["bravo"]] * 2
    assert coverage["dark_responders"] == coverage["responders"] == 4
    then = datetime.now(UTC).isoformat()
    say(incident, "bravo", 1, 6, 6, at=ago(seconds=1))  # as if stamped in whole seconds
    assert locate(incident, "bravo", 8.5, 4.5, device="b", at=ago(minutes=1))["squares"] == [[6, 6]]
    locate(incident, "bravo", 6.5, 7.5, device="a")
    assert list(busy(incident)) == [(6, 7)]

    past = incident.get("/snapshot", at=then)
    assert [(s["row"], s["teams"]) for s in past["dark"]] == [(3, ["bravo"]), (8, ["bravo"])]
    assert past["teams"][0]["squares"] == [[3, 4], [8, 4]]
    track = incident.get("/teams/bravo/track")["items"]
    assert [point["squares"] for point in track[:2]] == [[[6, 7]], [[6, 6]]]


def test_positions_come_over_mqtt_and_those_within_a_square_need_no_plan(service, incident):
    def send(team, payload):
        incident.radio.send(f"{incident.topic}/teams/{team}/position", payload)

    incident.register("v", 20, 20)
    with service.http.stream("GET", f"{incident.path}/events") as stream:
        lines = stream.iter_lines()
        next(lines)
        send("bravo", place(incident, 3.5, 4.5))
        next(line for line in lines if line == "event: teams")
        (streamed,) = json.loads(next(lines).removeprefix("data: "))
    assert streamed["squares"] == [[3, 4]] and streamed["dark"]
    plan = incident.settled()
    incident.status("v", (3.5, 4.5), state="arrived", seq=incident.order("v")["seq"])
    until(lambda: not incident.get("/teams/bravo")["dark"])
    assert incident.get("/teams/bravo")["dark_s"] > 0

    send("bravo", place(incident, 3.6, 4.4))
    send("bravo", b"{")
    send("nobody", place(incident, 3.6, 4.4))
    until(lambda: len(incident.get("/rejects")["items"]) == 2)
    assert {reject["kind"] for reject in incident.get("/rejects")["items"]} == {"position"}
    assert incident.get("/teams/bravo")["lat"] == place(incident, 3.6, 4.4)["lat"]
    assert incident.settled()["id"] == plan["id"]


def test_a_team_that_is_off_the_grid_silent_or_in_danger_is_named(incident):
    report = {"id": 1, "state": "busy", "ci": 3} | place(incident, -4.5, 2.5)
    assert incident.report(report, "bravo")[0]["status"] == "accepted"
    bravo = incident.get("/teams/bravo")
    assert bravo["off_grid"] and bravo["dark"] and not incident.squares()
    locate(incident, "golf", 5.2, 5.2)
    corners = [(5.1, 5.1), (5.1, 5.3), (5.3, 5.3), (5.3, 5.1), (5.1, 5.1)]
    ring = [incident.ground.degrees(*corner)[::-1] for corner in corners]
    incident.call("PUT", "/no-go/fire", {"geometry": {"type": "Polygon", "coordinates": [ring]}})
    assert [alert["team"] for alert in incident.alerts("off_grid")] == ["bravo"]
    assert [alert["team"] for alert in incident.alerts("in_no_go")] == ["golf"]
    add_no_go(incident, 5, 5)  # its whole square
    assert [alert["team"] for alert in incident.alerts("in_no_go")] == ["golf"]
    assert incident.get("/teams/golf/outlook")["in_no_go"]
    incident.call("PATCH", "", {"silence_limit_s": 0.05})
    until(lambda: len(incident.alerts("overdue")) == 2)
    assert list(busy(incident)) == [(5, 5)]
    assert "off the grid" in incident.http.get(f"{incident.path}/exports/activity.csv").text


def test_a_destination_lasts_until_arrival_and_reaches_the_planner(incident):
    incident.call("PATCH", "", {"policy": "anticipate", "budget_s": 0.1})
    incident.register("v", 20, 20)
    locate(incident, "bravo", 3.5, 4.5)
    going = incident.call("PUT", "/teams/bravo/destination", {"row": 3, "col": 9})
    assert (going["destination"]["row"], going["destination"]["col"]) == (3, 9)
    assert [3, 4] in incident.settled()["relays"][0]["covers"]
    assert locate(incident, "bravo", 3.5, 8.5)["destination"]
    assert locate(incident, "bravo", 3.5, 9.5)["destination"] is None


def test_an_undone_report_counts_no_longer_but_stays_in_the_log_and_the_past(incident):
    def undo(receipt):
        assert incident.call("POST", f"/reports/{receipt['number']}/undo")["undone_at"]

    say(incident, "stranger", 1, 1, 1, responders=2, ci=5)
    cleared = say(incident, "voice", 1, 1, 1, "cleared", ci=0)
    locate(incident, "bravo", 3.5, 4.5, device="a")
    first, second = say(incident, "bravo", 1, 7, 7, responders=9), say(incident, "bravo", 2, 8, 8)
    then = datetime.now(UTC).isoformat()
    undo(first)
    assert busy(incident) == {(8, 8): (4, ["bravo"])}
    undo(second)
    undo(cleared)
    undo(cleared)
    assert busy(incident) == {(1, 1): (2, []), (3, 4): (4, ["bravo"])}
    assert incident.squares()[1, 1]["ci"] == 5 and not incident.alerts("unaccounted")
    assert [bool(r["undone_at"]) for r in incident.get("/reports")["items"]] == [1, 1, 1, 0]
    for at, dark in ((then, [(8, 9)]), (datetime.now(UTC).isoformat(), [(1, 2), (3, 4)])):
        past = incident.get("/snapshot", at=at)["dark"]
        assert [(square["row"], square["responders"]) for square in past] == dark
    assert incident.http.post(f"{incident.path}/reports/99/undo").status_code == 404
    assert ',"undo",' in incident.http.get(f"{incident.path}/exports/activity.csv").text
