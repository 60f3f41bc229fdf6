import asyncio
import csv
import itertools
import time
from datetime import UTC, datetime, timedelta

import mgrs
import pytest

from dawn_service.store.db.database import Database
from dawn_service.store.teams import senders
from tests.harness import Radio, until

T0 = datetime(2026, 3, 1, 10, tzinfo=UTC)


def at(minutes):
    return (T0 + timedelta(minutes=minutes)).isoformat()


def busy(report_id, row=3, col=4, **fields):
    return {"id": report_id, "row": row, "col": col, "state": "busy"} | fields


def test_a_square_is_named_in_three_ways(incident):
    lat, lon = incident.ground.degrees(5.5, 6.5)
    reference = mgrs.MGRS().toMGRS(*incident.ground.degrees(7.5, 8.5), MGRSPrecision=4)
    receipts = incident.report(
        [
            busy("a", ci=7.5, responders=12, colour="unknown fields are ignored"),
            {"id": "b", "lat": lat, "lon": lon, "state": "busy"},
            {"id": "c", "usng": reference, "state": "busy"},
        ]
    )
    assert sorted(receipts, key=str) == [
        {"id": name, "status": "accepted", "reason": None} for name in "abc"
    ]
    squares = incident.squares(state="busy")
    assert set(squares) == {(3, 4), (5, 6), (7, 8)}
    assert (squares[3, 4]["ci"], squares[3, 4]["responders"]) == (7.5, 12)


def test_an_array_is_one_change(incident):
    before = incident.settled()["id"]
    assert incident.mark("busy", (1, 1), (9, 9), (20, 20))["id"] == before + 1


def test_a_repeat_changes_nothing_but_another_team_may_use_the_id(incident):
    first = incident.report([busy("a"), busy("a", at=at(1))])
    assert [receipt["status"] for receipt in first] == ["accepted", "duplicate"]
    assert incident.report(busy("a")) == [{"id": "a", "status": "duplicate", "reason": None}]
    assert incident.report(busy("a"), team="bravo")[0]["status"] == "accepted"
    assert incident.get("")["report_count"] == 2


def test_a_rebooted_device_may_use_an_id_again(incident):
    def at_point(row):
        lat, lon = incident.ground.degrees(row, 4.5)
        return {"id": 1, "lat": lat, "lon": lon, "state": "busy"}

    reports = [busy(1), busy(1, row=9), busy(1, responders=2), busy(1, ci=1), at_point(3.2)]
    reports += [busy(1, state="cleared"), at_point(3.8)]
    assert {incident.report(report)[0]["status"] for report in reports} == {"accepted"}
    assert {receipt["status"] for receipt in incident.report(reports)} == {"duplicate"}
    assert set(incident.squares(state="busy")) == {(3, 4), (9, 4)}


def test_a_clock_that_is_decades_behind_loses_nobody(incident):
    rolled_over = datetime.now(UTC) - timedelta(weeks=1024)
    incident.report(busy("a", state="raw"))
    assert incident.report(busy("b", at=rolled_over.isoformat()))[0]["reason"] is None
    assert incident.squares()[3, 4]["state"] == "busy"


def unaccounted(service, incident):
    async def read():
        async with Database(service.database_url) as database, database.statement() as connection:
            return await senders.last_reports(connection, incident.id)

    return {r.team: r.unaccounted_because for r in asyncio.run(read()) if r.unaccounted_because}


def test_people_whose_square_another_sender_clears_are_unaccounted_for(service, incident):
    incident.report([busy("first", row=9), busy("a")])
    assert not unaccounted(service, incident)
    incident.report(busy("b", state="cleared"), team="bravo")
    assert incident.squares()[3, 4]["state"] == "cleared"
    (repeat,) = incident.report(busy("a"))
    assert (repeat["status"], "now cleared" in repeat["reason"]) == ("duplicate", True)
    assert unaccounted(service, incident) == {
        "alpha": "the square was reported cleared after their report"
    }
    incident.report([busy("c"), busy("d", state="cleared")])
    assert not unaccounted(service, incident)


def test_responders_with_no_state_are_unaccounted_for(service, incident):
    report = {"id": "a", "row": 3, "col": 4, "status": "busy", "responders": 12}
    (receipt,) = incident.report(report)
    assert (receipt["status"], "no state" in receipt["reason"]) == ("accepted", True)
    assert "no state" in unaccounted(service, incident)["alpha"]
    incident.report(busy("b"), team="bravo")
    assert not unaccounted(service, incident)
    assert incident.report(report | {"id": "c"})[0]["reason"] is None


def test_a_busy_that_loses_to_a_fast_laptop_clock_is_told_so(service, incident):
    incident.call("POST", "/reports", busy("a", state="cleared"))
    (receipt,) = incident.report(busy("b", at=time.time() - 3600))
    assert (receipt["status"], "state stays cleared" in receipt["reason"]) == ("accepted", True)
    assert "dated before" in unaccounted(service, incident)["alpha"]


def test_each_field_takes_its_latest_time_in_any_order_of_arrival(incident):
    history = [
        {"at": at(0), "state": "busy", "ci": 9, "responders": 4},
        {"at": at(1), "ci": 0},
        {"at": at(1), "state": "busy"},
        {"at": at(2), "responders": 7},
    ]
    for row, order in enumerate(itertools.permutations(history)):
        for number, report in enumerate(order):
            message = {"id": f"{row}-{number}", "row": row, "col": 0} | report
            incident.radio.send(f"{incident.topic}/reports/alpha", message)
    until(lambda: len(incident.receipts()) == 24 * 4)
    found = [(s["state"], s["ci"], s["responders"]) for s in incident.squares().values()]
    assert found == [("busy", 0, 7)] * 24


def test_a_clock_that_runs_ahead_does_not_freeze_a_square(incident):
    incident.report([busy("a", at="2099-01-01T00:00:00Z"), busy("b", state="cleared")])
    assert incident.squares()[3, 4]["state"] == "cleared"
    first, second = incident.get("/reports", order="oldest")["items"]
    assert first["claimed_at"] == "2099-01-01T00:00:00Z"
    assert first["at"] == first["received_at"] != second["received_at"]


BAD = {
    "not JSON": b"\xff\xfe{",
    "EOF": b"",
    "recursion limit": b"[" * 100_000,
    "too large": b'{"id": "big", "note": "' + b"x" * 2**20 + b'"}',
    "JSON object": "busy",
    "id: Field required": {"row": 1, "col": 1, "state": "busy"},
    "control characters": busy("nul\0"),
    "rows are 0 to 39": busy("a", row=10**30),
    "row: must be a number": busy("a", row=True),
    "ci: Input should be": busy("a", ci=float("nan")),
    "RFC 3339": busy("a", at="2026-03-01 10:00"),
    "says nothing": {"id": "a", "row": 1, "col": 1},
    "names no square": {"id": "a", "state": "busy"},
    "look swapped": {"id": "a", "lat": -121.65, "lon": 39.79, "state": "busy"},
    "off the grid: lat 0": {"id": "a", "lat": 0, "lon": 0, "state": "busy"},
    "more than one square": busy("a", lat=39.75, lon=-121.6),
    "give more digits": {"id": "a", "usng": "10S FK 15 05", "state": "busy"},
}


@pytest.mark.parametrize("reason", BAD)
def test_a_bad_report_is_kept_with_its_reason_and_blocks_nothing(incident, reason):
    (receipt,) = incident.report(BAD[reason])
    assert receipt["status"] == "rejected"
    assert reason in receipt["reason"]
    assert incident.report(busy("next"))[0]["status"] == "accepted"
    (reject,) = incident.get("/rejects")["items"]
    assert (reject["sender"], reject["reason"]) == ("alpha", receipt["reason"])
    assert incident.get("")["report_count"] == 1


def test_a_bad_report_does_not_spoil_its_array_and_the_rejects_stay_bounded(incident):
    incident.report([busy(f"off-{n}", row=99) for n in range(1010)] + [busy("good")])
    page = incident.get("/rejects", limit=1000)
    assert (len(page["items"]), page["next"]) == (1000, None)
    assert "off-1009" in page["items"][0]["payload"]
    assert set(incident.squares()) == {(3, 4)}


def test_broken_text_in_an_unknown_field_spoils_nothing(incident):
    note = rb'"note": "caf' + b"\xe9" + rb' \ud83d \\ud83d"'
    payload = (
        rb'{"id": "\ud83d\ude92", "row": 1, "col": 1, "ci": 2, "at": "2016-12-31T23:59:60Z", %s}'
    )
    assert incident.report(payload % note) == [{"id": "🚒", "status": "accepted", "reason": None}]


def test_a_report_for_an_unknown_incident_is_answered_and_kept(service):
    with Radio(service.mqtt_url, "dawn/v1/nowhere/receipts/alpha") as radio:
        radio.send("dawn/v1/nowhere/reports/alpha", busy("lost"))
        ((_, receipt),) = until(lambda: radio.heard)
    assert receipt == {
        "id": "lost",
        "status": "rejected",
        "reason": "there is no incident 'nowhere'",
    }
    assert "lost" in service.http.get("/api/v1/rejects").json()["items"][0]["payload"]


def test_a_sender_with_a_bad_id_or_no_registration_is_listed(incident):
    incident.radio.send(f"{incident.topic}/reports/{'x' * 65}", busy("a"))
    incident.status("ghost", state="idle")
    until(lambda: len(incident.get("/rejects")["items"]) == 2)
    reasons = {item["kind"]: item["reason"] for item in incident.get("/rejects")["items"]}
    assert "1 to 64" in reasons["report"]
    assert "no vehicle 'ghost'" in reasons["status"]


def test_a_closed_incident_rejects_reports_until_reopened(incident):
    incident.call("POST", "/close")
    assert incident.report(busy("a"))[0]["reason"] == "the incident is closed"
    incident.call("POST", "/reopen")
    assert incident.report(busy("a"))[0]["status"] == "accepted"


@pytest.mark.timeout(600)
def test_the_palisades_damage_survey_ends_covered(make_incident, shared):
    with (shared / "data" / "palisades_dins.csv").open(encoding="utf-8-sig") as file:
        damaged = [row for row in csv.DictReader(file) if row["DAMAGE"] != "No Damage"]
    grid = {"lat": 34.14, "lon": -118.70, "rows": 140, "cols": 200, "square_m": 100}
    incident = make_incident(grid=grid, range_m=410)
    for number in range(130):
        incident.register(f"v{number}", 130, 100)
    for row in damaged:
        report = {"id": row["OBJECTID"], "lat": float(row["Y"]), "lon": float(row["X"])}
        incident.radio.send(
            f"{incident.topic}/reports/dins", report | {"state": "busy"}, wait=False
        )
    until(lambda: incident.get("")["report_count"] == len(damaged), 300)
    plan = incident.settled()
    squares = set(incident.squares(state="busy"))
    orders = [incident.order(f"v{number}") for number in range(130)]
    waypoints = [order for order in orders if order["action"] == "goto"]
    assert len(squares) == 1472
    assert incident.ground.covered_by(waypoints, 410) == squares
    assert len(waypoints) == plan["relays_needed"]
    print(f"{len(waypoints)} relays; lower bound {plan['lower_bound']}")
