"""A replay stages a whole incident, and lets through only what has true contact."""

import json
import math

import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from tests.sim.evaluation.test_whole_incident import BASE, FAR, LINKED, MAST, POST, at


def test_a_team_and_a_vehicle_with_no_contact_are_not_heard(service, tmp_path):
    ends = [[place["lon"], place["lat"]] for place in map(at, [POST, FAR])]
    road = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": ends}}
    (tmp_path / "roads.json").write_text(json.dumps(road | {"properties": {}}))
    scenario = BASE | LINKED | MAST | {"rows": 16, "roads": "roads.json"}
    scenario["settings"] = LINKED["settings"] | {"backup": True, "move_price_s": 400}
    scenario["fleet"] = {"vehicles": 1, "places": [FAR]}
    (tmp_path / "day.json").write_text(json.dumps(scenario))
    walk = "".join(f"{t},a,15.5,{2.5 + min(t / 100, 4)}\n" for t in range(0, 601, 10))
    (tmp_path / "tracks.csv").write_text("time_s,team,row,col\n" + walk)

    new_id = "replay-world"
    arguments = [
        *("replay", tmp_path / "day.json", "--tracks", tmp_path / "tracks.csv", "--json"),
        *("--url", service.url, "--mqtt-url", service.mqtt_url),
        *("--incident", new_id, "--speed", 200, "--bias-db", 40 * math.log10(2), "--by-radio"),
    ]
    result = CliRunner().invoke(
        main, list(map(str, arguments)), env={"DAWN_ADMIN_TOKEN": service.token}
    )
    assert result.exit_code == 0, result.output
    summary = json.loads(result.stdout)

    def get(tail=""):
        return service.http.get(f"/api/v1/incidents/{new_id}{tail}").json()

    # The mast's true range is 250 m, which the team passes after 250 s.
    assert summary["contact"]["longest_out_s"] == pytest.approx(350, abs=6)
    assert summary["contact"]["shown_covered_while_out_share"] is not None
    assert summary["positions"] == pytest.approx(26, abs=1)
    assert get("/vehicles")["items"][0]["position_source"] == "assumed"
    assert summary["orders"] == summary["driven_km"] == 0
    assert (get()["backup"], get()["link_range_m"], get()["move_price_s"]) == (True, 1000, 2)
    assert len(get("/roads")["features"]) == len(get("/gateways")["items"]) == 1
    service.http.post(f"/api/v1/incidents/{new_id}/close")
