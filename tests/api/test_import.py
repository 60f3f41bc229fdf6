"""Files into a running service, by the command line and over REST."""

import json
import socket
import subprocess
import sys

import pytest

from tests.harness import Incident, clean_environment
from tests.importers import samples

CSV = samples.damage_csv()
IMPORTS = "/api/v1/imports"


@pytest.fixture
def dawn(service):
    def run(*arguments):
        command = [sys.executable, "-m", "dawn_service", *arguments, "--url", service.url, "--json"]
        environment = clean_environment(DAWN_ADMIN_TOKEN=service.token)
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def upload(service, files, **options):
    parts = [("files", (name, data.encode())) for name, data in files.items()]
    return service.http.post(IMPORTS, files=parts, data={"square_m": 100} | options)


def ci_of(incident):
    return {place: square["ci"] for place, square in incident.squares().items() if square["ci"]}


def test_the_commands_make_an_incident_and_its_fleet(service, dawn, tmp_path):
    (tmp_path / "roads.osm").write_text(samples.osm_xml())
    (tmp_path / "fleet.csv").write_text("Unit;Lat;Lon;Speed (mph)\nv1;39,8;-121,66;10", "utf-16")
    files = samples.write_damage(tmp_path / "survey.shp"), tmp_path / "roads.osm"
    made = dawn("import", *files, "--square-m", "100", "--weight", "Major=7", "--id", "by-command")
    assert (made["features"], made["squares"]) == (4, 2)
    dawn("fleet", "by-command", tmp_path / "fleet.csv")
    with Incident(service, "by-command") as incident:
        assert ci_of(incident) == {(0, 0): 12, (1, 2): 7}
        roads = incident.get("/roads")["features"]
        assert [road["properties"]["one_way"] for road in roads] == [False, True]
        assert incident.vehicle("v1")["speed_kmh"] == pytest.approx(16.09344)
        incident.call("POST", "/close")


def test_a_dry_run_and_a_refusal_make_nothing(service):
    preview = upload(service, {"a.csv": CSV}, id="never", dry_run="true").json()
    assert {(row, col): ci for row, col, ci, *_ in preview["cells"]} == samples.DAMAGE_CI
    refused = upload(service, {"a.csv": CSV.replace("Major", "Scorched")}, id="never")
    assert refused.status_code == 422
    assert "Scorched" in refused.json()["detail"]
    assert service.http.get("/api/v1/incidents/never").status_code == 404


def test_a_copy_has_the_ground_but_no_reports(service):
    files = {"a.csv": CSV, "edge.json": samples.geojson((samples.box(9, 9, 290, 190), {}))}
    assert upload(service, files, id="original").status_code == 201
    assert upload(service, files, id="original").status_code == 409
    with Incident(service, "original") as original:
        original.mark("clear", (0, 0))
        original.call("POST", "/copy", {"id": "second"})
        with Incident(service, "second") as copy:
            assert ci_of(copy) == samples.DAMAGE_CI
            assert {square["state"] for square in copy.squares().values()} == {"raw"}
            assert copy.get("/perimeter")["type"] == "Polygon"
            copy.call("POST", "/close")
        original.call("POST", "/close")


def test_roads_are_put_and_removed(incident):
    path = f"{incident.path}/roads"
    assert incident.http.put(path, content=samples.osm_pbf()).json() == {
        "roads": 2,
        "one_way": 1,
        "guesses": [],
    }
    incident.call("DELETE", "/roads")
    assert incident.get("/roads") == {"type": "FeatureCollection", "features": []}
    assert incident.http.get(f"{incident.path}/perimeter").status_code == 404


def test_a_fleet_is_registered_whole_or_not_at_all(incident):
    listed = "id,lat,lon\nv1,39.8,-121.66\nv2,north,-121.66\n"
    refused = incident.http.post(f"{incident.path}/vehicles", content=listed)
    assert "line 3: 'north' is not a latitude" in refused.json()["detail"]
    assert incident.get("/vehicles")["items"] == []


@pytest.mark.parametrize(("token", "status"), [(None, b"413"), ("wrong", b"401")])
def test_a_large_upload_is_refused_before_it_is_sent(service, token, status):
    head = (
        f"POST {IMPORTS} HTTP/1.1\r\nHost: dawn\r\nContent-Length: {2**30}\r\n"
        f"Authorization: Bearer {token or service.token}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", service.port), 10) as connection:
        connection.sendall(head.encode())
        assert connection.recv(1000).split()[1] == status


def test_a_listed_range_is_kept_and_exported(service, incident):
    def upload(text):
        return service.http.post(f"{incident.path}/vehicles", files={"files": ("f.csv", text)})

    upload("id,lat,lon,range_km\nv,39.78,-121.64,1.5\n").raise_for_status()
    upload("id,lat,lon\nv,39.79,-121.64\n").raise_for_status()
    in_km_by_mistake = upload("id,lat,lon,range\nv,39.78,-121.64,2\n")
    assert "v's range_m 2 cannot cover" in in_km_by_mistake.json()["detail"]
    incident.mark("busy", (3, 4))
    features = [f["properties"] for f in incident.get("/exports/plan.geojson")["features"]]
    assert [f["range_m"] for f in features if f["kind"] == "relay"] == [1500]
    assert "Radio range: 1500 m" in service.http.get(f"{incident.path}/exports/waypoints.gpx").text


def test_a_listed_name_is_kept_and_shown(incident):
    path, listed = f"{incident.path}/vehicles", "id,lat,lon,crew\nTender 4,39.78,-121.64,Ann\n"
    assert incident.http.post(path, content=listed).json()["unused"] == ["other columns: 'crew'"]
    incident.http.put(f"{path}/tender-4", json={"lat": 39.79, "lon": -121.64}).raise_for_status()
    assert incident.get("/vehicles/tender-4")["name"] == "Tender 4"
    said = [entry["text"] for entry in incident.get("/log")["items"]]
    assert any(text.startswith("Tender 4 joined the fleet") for text in said)
