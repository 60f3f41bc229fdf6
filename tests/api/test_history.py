"""Looking back, and exercises."""

import random

from tests.harness import Incident, until


def now(service):
    return service.http.get("/api/v1/service").json()["now"]


def test_a_snapshot_equals_what_was_live_then(service, incident):
    rng, seen = random.Random(1), []
    for turn in range(6):
        fields = [{"state": s} for s in ("raw", "busy", "cleared")]
        fields += [{"ci": 0}, {"ci": rng.random()}, {"responders": rng.randrange(9)}]
        incident.report(
            [
                {"id": f"{turn}-{n}", "row": rng.randrange(3), "col": 0, **rng.choice(fields)}
                | {"at": f"2026-01-01T00:00:0{rng.randrange(turn + 1)}.000001Z"}
                for n in range(8)
            ]
        )
        seen.append((now(service), incident.get("/squares/table")))
    for at, table in seen:
        assert incident.get("/snapshot", at=at)["squares"] == table
    assert {report["row"] for report in incident.get("/reports", row=1, col=0)["items"]} == {1}


def test_a_dark_spell_stays_in_the_history(service, incident):
    incident.register("v", 20, 20)
    incident.register("spare", 39, 39)
    plan = incident.mark("busy", (3, 4), responders=7)
    assert set(incident.dark()) == {(3, 4)}
    while_dark, order = now(service), incident.order("v")
    status = {"state": "arrived", "seq": order["seq"], "lat": order["lat"], "lon": order["lon"]}
    assert incident.call("POST", "/vehicles/v/status", status)["acknowledged"]
    assert not incident.dark()

    then = incident.get("/snapshot", at=while_dark)
    assert (then["plan"], then["dark"]) == (plan["id"], [{"row": 3, "col": 4, "responders": 7}])
    assert [(v["state"], v["order"]["action"]) for v in then["vehicles"]] == [
        ("idle", "standby"),
        ("idle", "goto"),
    ]
    assert incident.get("/snapshot", at=now(service))["dark"] == []
    worst, last = incident.get("/history", points=1)["items"]
    assert (worst["dark_responders"], last["dark_responders"]) == (7, 0)
    assert (last["busy"], last["relays_needed"], last["available"]) == (1, 1, 2)
    assert [fix["state"] for fix in incident.get("/vehicles/v/track")["items"]] == [
        "arrived",
        "idle",
    ]
    assert {order["vehicle"] for order in incident.get("/orders", vehicle="v")["items"]} == {"v"}


def test_an_exercise_plays_until_its_incident_is_closed(service):
    started = service.http.post("/api/v1/exercises", json={"scenario": "paper", "vehicles": 2})
    with Incident(service, started.json()["incident"]) as incident:
        until(lambda: incident.squares(state="busy"))
        incident.call("POST", "/close")
        until(lambda: [v["state"] for v in incident.get("/vehicles")["items"]] == ["offline"] * 2)


def test_an_exercise_reads_no_file_and_names_what_is_wrong(service, tmp_path):
    for scenario, cause in [("README.md", "must be one of"), ("incident:nowhere", "nowhere")]:
        refused = service.http.post("/api/v1/exercises", json={"scenario": scenario})
        assert (refused.status_code, cause in refused.json()["detail"]) == (422, True)
