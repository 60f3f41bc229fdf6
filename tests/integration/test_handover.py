"""The log, dark spells and the two reports, through the public interface."""

import csv
import io
import re
from datetime import datetime

import pytest

from tests.harness import sql, until

JARGON = re.compile(r"\b(CI|raw|BIP|seq|None|null|PUT|POST)\b|/api/|[{}]")


def told(incident, **params):
    return incident.get("/log", order="oldest", limit=1000, **params)["items"]


def locate(incident, team, row, col):
    lat, lon = incident.ground.degrees(row + 0.5, col + 0.5)
    return incident.call("POST", f"/teams/{team}/position", {"lat": lat, "lon": lon})


def say(incident, vehicle, **status):
    return incident.call("POST", f"/vehicles/{vehicle}/status", status)


def arrive(incident, vehicle):
    incident.settled()
    order = incident.vehicle(vehicle)["order"]
    say(incident, vehicle, state="arrived", **{key: order[key] for key in ("seq", "lat", "lon")})


def review(incident, team):
    return next(each for each in incident.get("/after-action")["teams"] if each["id"] == team)


def await_cause(incident, cause):
    until(lambda: cause in [each["cause"] for each in incident.get("/after-action")["causes"]])


def clock(service):
    return sql(service.database_url, "SELECT clock_timestamp()")[0][0]


def test_a_shift_is_told_in_order_and_its_dark_time_has_causes(service, incident):
    incident.call("PUT", "/teams/bravo", {"name": "Bravo {2}", "responders": 4})
    locate(incident, "bravo", 3, 4)
    await_cause(incident, "fleet_short")
    incident.register("truck-1", 20, 20)
    await_cause(incident, "en_route")
    incident.call("POST", "/alerts/dark.3.4/acknowledge")
    arrive(incident, "truck-1")
    incident.register("truck-2", 30, 30)
    until(lambda: all(entry["ended_at"] for entry in told(incident, kind="dark")))
    say(incident, "truck-1", state="unable", reason="flat tyre")
    await_cause(incident, "relay_lost")
    arrive(incident, "truck-2")
    until(lambda: all(entry["ended_at"] for entry in told(incident, kind="dark")))
    say(incident, "truck-2", relief=True)
    incident.report({"id": 1, "row": 9, "col": 9, "state": "raw", "ci": 7.5})
    incident.call("POST", "/reports/1/undo")
    ring = [incident.ground.degrees(*at)[::-1] for at in ((35, 1), (35, 3), (37, 3), (35, 1))]
    area = {"name": "Lake", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    incident.call("PUT", "/no-go/a", area)
    incident.call("DELETE", "/no-go/a")
    incident.call("POST", "/notes", {"text": " =1+1 <b>{by}</b>\r\nFuel at six "})
    dark_s = incident.get("/teams/bravo")["dark_s"]
    briefing = incident.get("/briefing")
    incident.call("DELETE", "/teams/bravo")
    incident.call("POST", "/close")
    incident.settled()

    log = told(incident)
    texts = iter(entry["text"] for entry in log)
    for expected in (
        "The incident was opened by admin.",
        "Bravo {2} (4 responders) joined the roster.",
        "Bravo {2} (4 responders) had no radio cover for",
        "truck-1 was sent to 10S ",
        "An alert was acknowledged by admin: Bravo {2} has no radio cover",
        "truck-1 arrived at 10S ",
        "(flat tyre).",
        ": truck-1 broke down or went silent.",
        "truck-2 asked for relief.",
        "alpha reported square 9, 9 as not searched, with work left of 7.5.",
        "The report from alpha on square 9, 9 was undone by admin.",
        "A no-go area was set by admin: Lake.",
        "A no-go area was lifted by admin: Lake.",
        "admin noted: =1+1 <b>{by}</b>\nFuel at six",
        "Bravo {2} was checked out by admin.",
        "The incident was closed by admin.",
    ):
        assert any(expected in text for text in texts), (expected, log)
    said = [entry["text"].replace("{2}", "") for entry in log if entry["kind"] != "note"]
    assert not list(filter(JARGON.search, said))

    bravo = review(incident, "bravo")
    assert (bravo["spells"], bravo["checked_out"]) == (2, True)
    assert bravo["dark_s"] == pytest.approx(dark_s, abs=0.06)
    assert bravo["dark_s"] == pytest.approx(sum(bravo["by_cause"].values()))
    assert set(bravo["by_cause"]) == {"fleet_short", "en_route", "relay_lost"}
    assert [(each["id"], each["status"]) for each in briefing["stations"]] == [
        ("truck-1", "Broken down"),
        ("truck-2", "On post; needs relief"),
    ]
    assert briefing["changes"][0]["kind"] == "note"

    text = service.http.get(f"{incident.path}/exports/activity.csv").content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    exported = {(datetime.fromisoformat(row["time"]), row["kind"]) for row in rows}
    assert {(datetime.fromisoformat(entry["at"]), entry["kind"]) for entry in log} <= exported
    incident.call("POST", "/thin", {"older_than_h": 0, "period_s": 1e9})
    assert review(incident, "bravo") == bravo


def test_dark_time_is_what_a_stopwatch_shows_across_closing_and_checking_out(service, incident):
    least_s = most_s = 0

    def spell(begin, end, is_over=lambda: True):
        """It began and ended while these calls were under way."""
        nonlocal least_s, most_s
        earliest = clock(service)
        begin()
        until(lambda: incident.get("/coverage") and not told(incident, kind="dark")[-1]["ended_at"])
        begun = clock(service)
        until(lambda: (clock(service) - begun).total_seconds() > 0.5)
        least_s += (clock(service) - begun).total_seconds()
        end()
        most_s += (clock(service) - earliest).total_seconds()
        until(is_over)

    def join():
        incident.call("PUT", "/teams/golf", {})
        locate(incident, "golf", 20, 20)

    def stay_closed():
        closed_at = datetime.fromisoformat(incident.get("")["closed_at"])
        incident.get("/coverage")
        return (clock(service) - closed_at).total_seconds() > 1.5

    lat, lon = incident.ground.degrees(3.5, 4.5)
    incident.call("PUT", "/masts/hill", {"lat": lat, "lon": lon, "range_m": 450})
    spell(join, lambda: incident.call("POST", "/close"), stay_closed)
    assert incident.get("/teams/golf")["dark"]
    spell(lambda: incident.call("POST", "/reopen"), lambda: incident.call("DELETE", "/teams/golf"))
    spell(join, lambda: locate(incident, "golf", 3, 4))

    golf = review(incident, "golf")
    assert least_s <= golf["dark_s"] <= min(most_s, golf["listed_s"])
    assert golf["spells"] == 3
    assert incident.get("/teams/golf")["dark_s"] == pytest.approx(golf["dark_s"], abs=0.06)


def test_people_of_no_team_held_orders_and_teams_off_the_grid_have_their_causes(make_incident):
    incident = make_incident(hold=True, exercise=True)
    incident.register("v", 20, 20)
    incident.report({"id": 1, "row": 3, "col": 4, "state": "busy", "responders": 5})
    await_cause(incident, "orders_held")
    incident.call("PUT", "/teams/golf", {})
    locate(incident, "golf", 45, 4)
    await_cause(incident, "off_grid")
    parties = incident.get("/briefing")["parties"]
    assert [(each["name"], each["dark"]) for each in parties] == [
        ("Square 3, 4", True),
        ("golf", True),
    ]
    incident.report({"id": 2, "row": 3, "col": 4, "state": "cleared"})
    spell = until(lambda: next((e for e in told(incident, kind="dark") if e["ended_at"]), None))
    report = incident.get("/after-action")
    began, ended = (datetime.fromisoformat(e["at"]) for e in told(incident, kind="report"))
    assert spell["text"].startswith("People in square 3, 4 (5 responders) had no radio cover")
    assert report["of_squares"]["dark_s"] == pytest.approx((ended - began).total_seconds(), abs=0.5)
    assert report["heading"]["exercise"]


def test_a_relay_with_no_link_to_command_is_named_as_the_cause(make_incident):
    incident = make_incident(link_range_m=600)
    for path, square, fields in (("gateways", (35, 35), {}), ("masts", (3, 4), {"range_m": 900})):
        lat, lon = incident.ground.degrees(*square)
        incident.call("PUT", f"/{path}/hill", {"lat": lat, "lon": lon} | fields)
    incident.mark("busy", (3, 4))
    await_cause(incident, "no_backhaul")
    incident.call("POST", "/close")
    (spell,) = told(incident, kind="dark")
    assert spell["text"].endswith("until the incident closed: no link to command.")
    assert spell["ended_at"] == incident.get("")["closed_at"]
    assert not any(party["dark"] for party in incident.get("/briefing")["parties"])


def test_a_flood_folds_and_pages_lose_nothing(service, incident):
    incident.report([{"id": n, "row": n // 40, "col": n % 40, "ci": 1} for n in range(150)])
    for n in range(15):
        incident.call("POST", "/notes", {"text": f"Note {n}"})
    # Spread over minutes of 100, 12, 13 and then 5 each.
    sql(
        service.database_url,
        """UPDATE reports SET received_at = '2020-01-01Z'::timestamptz + number * interval '1 ms'
            + interval '1 min' * CASE WHEN number <= 100 THEN 0 WHEN number <= 112 THEN 1
                WHEN number <= 125 THEN 2 ELSE 3 + (number - 126) / 5 END WHERE incident = $1""",
        incident.id,
    )

    def paged(**params):
        page = incident.get("/log", **params)
        rest = paged(**params | {"after": page["next"]}) if page["next"] else []
        return page["items"] + rest

    folded = told(incident)
    assert [entry["count"] for entry in folded] == [100, *[1] * 12, 13, *[1] * 41]
    assert folded[0]["text"] == "100 reports in this minute."
    assert paged(order="oldest", limit=7) == folded == paged(limit=6)[::-1]
    numbers = [entry["report"] for entry in paged(kind="report", fold=False, limit=40)]
    assert numbers == list(range(150, 0, -1))
    minute = told(incident, since="2020-01-01T00:01:00Z", until="2020-01-01T00:02:00Z")
    assert [entry["report"] for entry in minute] == list(range(101, 113))


def test_a_bad_note_is_refused(service, incident):
    for text in ("", " \n ", "x" * 2001, "a\0b", "\x1b[2J", 7):
        answer = service.http.post(f"{incident.path}/notes", json={"text": text})
        assert answer.status_code == 422 and "text" in answer.json()["detail"]
    assert told(incident, kind="note") == []
