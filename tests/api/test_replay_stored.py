import json
from datetime import datetime

import pytest

from tests.harness import GRID, Incident

SMALL = GRID | {"rows": 2, "cols": 3}


def test_a_scenario_starts_from_a_stored_incident(service, make_incident, tmp_path):
    incident = make_incident(grid=SMALL, margin_m=20, tick_s=600, work_ci_per_responder_h=3)
    incident.register("truck", 1.5, 2.25, speed_kmh=45, range_m=800)
    incident.mark("cleared", (0, 0), ci=9)
    incident.mark("busy", (0, 1), ci=4, responders=6)
    incident.mark("busy", (1, 0))
    incident.mark("raw", (1, 2), ci=8)
    file = tmp_path / "saved.json"

    done = service.run("simulate", f"incident:{incident.id}", "--save", file, "--json")

    assert json.loads(done.stdout)["busy"][0] == [[0, 1], [1, 0]]
    saved = json.loads(file.read_text())
    assert saved["ci"] == [[0, 4, 6], [6, 6, 8]]
    assert [start["responders"] for start in saved["starts"]] == [6, 6]
    assert [saved[key] for key in ("range_m", "margin_m", "tick_s", "xi")] == [450, 20, 600, 0.5]
    assert (saved["fleet"]["vehicles"], saved["fleet"]["speed_kmh"]) == (1, 45)
    assert saved["fleet"]["ranges_m"] == [800]
    assert saved["fleet"]["places"] == [pytest.approx([1.5, 2.25], abs=1e-3)]


def test_an_incident_that_cannot_be_played_is_explained(service, make_incident):
    empty, vague = make_incident(), make_incident()
    vague.mark("busy", (0, 0))
    for command, name, cause in [
        ("simulate", f"incident:{vague.id}", "no estimate of CI"),
        ("simulate", "incident:nowhere", "nowhere"),
        ("simulate", "incident:a/b", "id must be"),
        ("replay", f"log:{empty.id}", "has 0 reports"),
    ]:
        done = service.run(command, name)
        assert done.exit_code == 1 and cause in done.stderr and done.stderr.count("\n") == 1


def test_a_log_is_played_again_in_its_order_by_its_teams(service, make_incident):
    first = make_incident(grid=SMALL, policy="paper")
    first.register("truck", 0.5, 0.5, range_m=800)
    here, there = {"row": 0, "col": 0}, {"row": 1, "col": 2}
    # Received a microsecond apart: scaled, they must not become a tie that `busy` would win.
    first.report([{"id": "1", "state": "busy"} | here, {"id": "2", "ci": 0} | here])
    first.report({"id": "1", "state": "busy", "responders": 4} | there, team="bravo")
    first.report({"id": "3", "state": "cleared", "at": "2020-01-01T00:00:00Z"} | there)
    first.report({"id": "4", "ci": 5, "at": "2020-01-01T01:00:00Z"} | there)
    copy_id = f"{first.id}-again"

    done = service.run("replay", f"log:{first.id}", "--incident", copy_id, "--speed", 1000)

    assert "1 busy" in done.stdout and "Dark share under paper" in done.stdout, done.output
    with Incident(service, copy_id) as copy:
        copy.call("POST", "/close")
        logs = [incident.get("/reports", order="oldest")["items"] for incident in (first, copy)]
        kept = ("team", "id", "row", "col", "state", "ci", "responders")
        original, repeated = ([[report[key] for key in kept] for report in log] for log in logs)
        assert repeated == original
        states = {square: fields["state"] for square, fields in copy.squares().items()}
        assert states == {(0, 0): "cleared", (1, 2): "busy"}
        assert copy.get("")["grid"] == first.get("")["grid"]
        assert [vehicle["range_m"] for vehicle in copy.get("/vehicles")["items"]] == [800]
        assert "goto" in {order["action"] for order in copy.get("/orders")["items"]}


def test_a_log_keeps_its_timing_to_scale(service, make_incident):
    first = make_incident(grid=SMALL)
    for number, at in enumerate(["2026-01-01T00:00:00Z", "2026-01-01T01:00:00Z"]):
        first.report({"id": number, "row": 0, "col": 0, "ci": 5, "at": at})
    done = service.run("replay", f"log:{first.id}", "--speed", 3600, "--json")
    with Incident(service, json.loads(done.stdout)["incident"]) as copy:
        copy.call("POST", "/close")
        late, early = (datetime.fromisoformat(r["at"]) for r in copy.get("/reports")["items"])
    assert (late - early).total_seconds() == pytest.approx(1, abs=1e-5)
