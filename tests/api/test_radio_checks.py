"""Radio checks and what is learned from them, through a running service."""

import math

import pytest

from tests.harness import sql, until

GRID = {"lat": 39.80, "lon": -121.66, "rows": 40, "cols": 40, "square_m": 100}


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def chance(incident, row, col, **fields):
    asked = [place(incident, row, col) | fields]
    return incident.call("POST", "/signal", asked)["items"][0]["chance"]


def range_test(incident, reach):
    """Around square (20, 20), where all is heard within so many squares."""
    ends = [(2 + step / 5, 2.4 * step) for step in range(45)]
    return [
        place(incident, 20 + far * math.sin(angle), 20 + far * math.cos(angle))
        | {"heard": far < reach, "id": str(angle)}
        for far, angle in ends
    ]


def test_a_range_test_is_learned_accepted_and_undone(make_incident):
    incident = make_incident(grid=GRID, range_m=900)
    incident.register("v", 20, 20)
    before = chance(incident, 20, 27)
    assert before > 0.6 and incident.get("/learned")["offered_range_m"] is None

    added = incident.call("POST", "/radio-checks", range_test(incident, 5))
    assert incident.call("POST", "/radio-checks", range_test(incident, 5))["repeats"] == 45
    learned, after = incident.get("/learned"), chance(incident, 20, 27)
    assert learned["offered_range_m"] == pytest.approx(500, abs=60) and after < 0.3
    assert learned["text"].endswith("here, not 900 m.") and len(learned["checks"]) == 45
    page = incident.get("/radio-checks", limit=40)
    assert len(incident.get("/radio-checks", after=page["next"])["items"]) == 5
    (line,) = incident.get("/log", kind="radio_check")["items"]
    assert line["text"].startswith("45 radio checks were logged")

    incident.call("PATCH", "", {"range_m": learned["offered_range_m"]})
    assert chance(incident, 20, 27) == pytest.approx(after, abs=0.02)
    assert incident.get("/learned")["offered_range_m"] is None

    incident.call("PATCH", "", {"range_m": 900})
    assert incident.call("POST", "/radio-checks/3/undo")["undone_at"]
    assert incident.call("POST", f"/radio-checks/batches/{added['batch']}/undo") == {"undone": 44}
    assert chance(incident, 20, 27) == before


def test_a_late_check_is_of_where_the_relay_was(service, make_incident):
    incident = make_incident(grid=GRID, range_m=900)
    incident.register("v", 20, 20)
    now = lambda: service.http.get("/api/v1/service").json()["now"]  # noqa: E731
    then = now()
    incident.register("v", 20, 30)
    until(lambda: now()[:19] > then[:19] and now()[19:] > then[19:])
    incident.call("POST", "/radio-checks", place(incident, 20, 25) | {"heard": False, "at": then})
    from_elsewhere = chance(incident, 20, 25)
    incident.register("v", 20, 20)
    assert chance(incident, 20, 25, relay="v") < from_elsewhere - 0.15


def test_a_bad_check_spoils_its_message_and_no_other(service, make_incident):
    incident = make_incident(grid=GRID, range_m=900)
    incident.register("v", 20, 20)
    incident.call("PUT", "/teams/bravo", {})
    incident.call("POST", "/teams/bravo/position", place(incident, 20, 25))
    good = place(incident, 20, 25) | {"heard": False, "team": "another"}
    refused = service.http.post(f"{incident.path}/radio-checks", json=[good, good | {"relay": "x"}])
    assert refused.status_code == 422 and "item 2: this incident has no vehicle" in refused.text

    before = incident.get("/teams/bravo")["chance"]
    for message in (good | {"heard": None}, good):
        incident.radio.send(f"{incident.topic}/teams/bravo/radio-check", message)
    (stored,) = until(lambda: incident.get("/radio-checks")["items"])
    assert stored["team"] == "bravo"
    assert [each["kind"] for each in incident.get("/rejects")["items"]] == ["radio_check"]
    until(lambda: incident.get("/teams/bravo")["chance"] < before - 0.2)


def test_a_team_that_is_heard_by_radio_is_evidence(service, make_incident):
    incident = make_incident(grid=GRID, range_m=900)
    incident.register("v", 20, 20)
    incident.call("PUT", "/teams/bravo", {})
    incident.call("PATCH", "", {"reports_by_radio": True})
    before = incident.call("POST", "/teams/bravo/position", place(incident, 20, 31))["chance"]
    # As if the last assessment had been in an earlier round.
    sql(service.database_url, "UPDATE notes SET review_at = NULL WHERE incident = $1", incident.id)
    until(lambda: incident.get("/learned")["spots"])
    assert chance(incident, 20, 31) > before and not incident.get("/radio-checks")["items"]
