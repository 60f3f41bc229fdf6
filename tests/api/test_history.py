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
    assert (then["plan"], then["dark"]) == (
        plan["id"],
        [{"row": 3, "col": 4, "responders": 7, "teams": []}],
    )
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


def test_the_ground_range_and_priorities_are_those_of_then(service, incident):
    def place(row, col):
        return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))

    def line(*points):
        return [incident.ground.degrees(*point)[::-1] for point in points]

    def lake(size):
        ring = line((20, 20), (20, 20 + size), (20 + size, 20), (20, 20))
        return {"geometry": {"type": "Polygon", "coordinates": [ring]}}

    def road(row):
        return {"type": "LineString", "coordinates": line((row, 0), (row, 9))}

    incident.register("v", 3.5, 6.5)
    incident.call("POST", "/vehicles/v/status", {"state": "idle", **place(3.5, 6.5)})
    incident.mark("busy", (3, 4), (30, 30))
    seen = []
    for change in [
        ("PATCH", "", {"name": "Renamed"}),
        ("PUT", "/no-go/lake", lake(1)),
        ("PUT", "/masts/hill", place(30, 30) | {"range_m": 900}),
        ("PATCH", "/squares/3/4", {"priority": 5}),
        ("PATCH", "", {"range_m": 900, "margin_m": 20}),
        ("PUT", "/roads", road(1)),
        ("PUT", "/no-go/lake", lake(2)),
        ("PATCH", "/squares/9/9", {"priority": 0}),
        ("PUT", "/roads", road(2)),
        ("DELETE", "/masts/hill"),
        ("PATCH", "/squares/3/4", {"priority": 2.5}),
        ("DELETE", "/no-go/lake"),
        ("DELETE", "/roads"),
        ("PATCH", "", {"range_m": 500}),
    ]:
        incident.call(*change)
        live = {name: incident.get("")[name] for name in ("range_m", "margin_m")}
        for name, path in {"no_go": "no-go", "masts": "masts", "squares": "squares/table"}.items():
            live[name] = incident.get(f"/{path}")
        seen.append((now(service), live, set(incident.dark()), incident.get("/roads")))

    loadings = []
    for at, live, dark, roads in seen:
        then = incident.get("/snapshot", at=at)
        assert {name: then[name] for name in live} == live
        assert {(square["row"], square["col"]) for square in then["dark"]} == dark
        assert incident.get("/roads", at=at) == roads
        assert bool(then["roads_at"]) == bool(roads["features"])
        loadings.append(then["roads_at"])
    assert len(set(loadings)) == 3
    assert {len(dark) for _, _, dark, _ in seen} == {0, 1, 2}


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
