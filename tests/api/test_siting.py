"""Siting ahead, through a running service."""

import json

import pytest

from tests.api.test_radio import GRID, place, ridge_file


def test_sites_are_solved_tried_assessed_and_exported(service, make_incident):
    incident = make_incident(grid=GRID, range_m=3000, frequency_mhz=900)
    files = {"files": ("ridge.tif", ridge_file(incident.ground.grid))}
    service.http.put(f"{incident.path}/elevation", files=files).raise_for_status()

    def post(route, body):
        return service.http.post(f"{incident.path}/siting/{route}", json=body, timeout=180)

    def solve(question):
        return [json.loads(line) for line in post("solve", question).text.splitlines()]

    *steps, last = solve({"relays": 1})
    assert len(steps) > 3 and not any(step["answer"] for step in steps)
    (site,) = last["answer"]["sites"]
    assert site["height_m"] > 630  # only the crest sees both sides
    given = {"sites": [{"lat": site["lat"], "lon": site["lon"]}]}
    assert post("assess", given).json()["covered_share"] == last["answer"]["covered_share"] > 0.7
    for kind in "kml", "geojson", "gpx":
        assert site["usng"] in post(f"sites.{kind}", given).text

    tried = post("try", place(incident, 5, 7) | {"to": place(incident, 5, 13)}).json()
    assert tried["profile"]["obstacle"]["lon"] == pytest.approx(
        place(incident, 5, 10)["lon"], abs=5e-4
    )
    top = service.http.get(f"{incident.path}/siting/high-point", params=place(incident, 5, 9.2))
    assert top.json()["height_m"] > 640

    assert "far from" in solve({"relays": 2, "locked": [{"lat": 0, "lon": 0}]})[-1]["error"]
    assert "give relays or share" in post("solve", {}).json()["detail"]
    unknown = service.http.post("/api/v1/incidents/nowhere/siting/solve", json={"relays": 1})
    assert unknown.status_code == 404
