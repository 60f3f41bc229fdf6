"""Each change that an operator makes to an incident or its ground leaves its line in the log."""

import json
import secrets

from tests.api.test_radio import ridge_file
from tests.api.test_updates import block, collection, line, point, send
from tests.harness import Incident, until


def lines(incident):
    log = incident.get("/log", kind=["incident", "ground"], order="oldest", fold=False)["items"]
    assert {entry["by"] for entry in log} == {"admin"}
    return [entry["text"].replace(" by admin", "") for entry in log]


def test_every_change_to_the_ground_is_told(incident):
    lat, lon = incident.ground.degrees(3.5, 4.5)
    roads = collection([line(incident, (1, 1), (1, 9))])
    areas = collection([block(incident, 30, 30, 32, 32)], [{"name": "Quarry"}])
    hills = {"files": ("ridge.tif", ridge_file(incident.ground.grid))}

    incident.call("PUT", "/roads", json.loads(roads))
    incident.call("PUT", "/closures/a", {"name": "Ford", "geometry": point(incident, 1, 5)})
    incident.call("DELETE", "/closures/a")
    incident.call("DELETE", "/roads")
    incident.call("PUT", "/no-go/lake", {"geometry": block(incident, 20, 20, 22, 22)})
    incident.call("DELETE", "/no-go/lake")
    send(incident, "/no-go", areas).raise_for_status()
    incident.call("PUT", "/masts/hill", {"lat": lat, "lon": lon, "range_m": 450})
    incident.call("DELETE", "/masts/hill")
    incident.call("PUT", "/gateways/base", {"lat": lat, "lon": lon})
    incident.call("DELETE", "/gateways/base")
    incident.http.put(f"{incident.path}/elevation", files=hills).raise_for_status()
    incident.call("DELETE", "/elevation")
    incident.call("PATCH", "/squares/3/4", {"priority": 5})
    incident.call("PATCH", "/squares/3/4", {"priority": 2.5})
    incident.call("POST", "/grid/grow", {"lat": lat, "lon": lon})  # it is on the grid already
    south, same = incident.ground.degrees(42.5, 4.5)
    incident.call("POST", "/grid/grow", {"lat": south, "lon": same})
    perimeter = json.dumps(block(incident, 0, 0, 48, 2))
    send(incident, "/imports", perimeter, dry_run="true").raise_for_status()
    send(incident, "/imports", perimeter).raise_for_status()

    assert lines(incident) == [
        "The incident was opened.",
        "Roads were loaded.",
        "A road was closed: Ford.",
        "A road was reopened: Ford.",
        "The roads were removed.",
        "A no-go area was set: lake.",
        "A no-go area was lifted: lake.",
        "A no-go area was set: Quarry.",
        "The mast hill was set up.",
        "The mast hill was removed.",
        "The command post base was set.",
        "The command post base was removed.",
        "Elevation was loaded.",
        "The elevation was removed.",
        "Square 3, 4 was given priority 5.",
        "Square 3, 4 was given priority 2.5.",
        "The grid was grown to 45 by 40 squares.",
        "The map of the work was updated from files.",
        "The grid was grown to 50 by 42 squares.",
        "The perimeter was updated.",
    ]


def test_every_change_to_the_incident_is_told_and_one_that_changes_nothing_is_not(incident):
    for _ in range(2):
        incident.call("PATCH", "", {"hold": True, "range_m": 450})
    incident.register("truck", 20, 20)
    incident.report({"id": 1, "row": 3, "col": 4, "state": "busy"})
    until(lambda: incident.get("")["plan_is_current"])
    held = incident.get("")["held_plan"]
    assert incident.http.post(f"{incident.path}/plans/{held + 9}/approve").status_code == 409
    incident.call("POST", f"/plans/{held}/approve")
    for step in ("/close", "/close", "/reopen", "/reopen"):
        incident.call("POST", step)

    assert lines(incident) == [
        "The incident was opened.",
        "The settings were changed: orders wait for approval.",
        "The held orders were approved.",
        "The incident was closed.",
        "The incident was reopened.",
    ]


def test_the_ground_that_an_incident_starts_with_is_part_of_its_opening(service, incident):
    name = f"fire-{secrets.token_hex(3)}"
    files = {"files": ("perimeter.geojson", json.dumps(block(incident, 0, 0, 4, 4)).encode())}
    service.http.post("/api/v1/imports", files=files, data={"id": name, "square_m": 250})
    service.http.post(f"/api/v1/incidents/{name}/copy", json={"id": f"{name}-2"})
    for each in (name, f"{name}-2"):
        with Incident(service, each) as made:
            assert lines(made) == ["The incident was opened."]
