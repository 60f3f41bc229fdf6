"""`dawn evaluate` heeds all of an incident, in a world that differs from the planner's model."""

import json
import math

import numpy as np
import pytest
import rasterio
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.domain.incidents.incident import Settings
from dawn_service.sim.scenarios.scenario import OPEN_SETTINGS, Scenario

BASE = {
    "rows": 30,
    "cols": 30,
    "square_m": 100,
    "range_m": 500,
    "ci": 10,
    "starts": [{"row": 15, "col": 2, "responders": 4}],
    "fleet": {"vehicles": 1, "speed_kmh": 60},
}
GRID = Scenario(**BASE).incident("test").grid
POST, NEAR, FAR = (15.5, 2.5), (15.5, 6.5), (15.5, 22.5)


def at(place):
    lat, lon = map(float, GRID.to_degrees(place))
    return {"lat": lat, "lon": lon}


def standing(place, until_s=240):
    return [(time_s, *place) for time_s in range(0, until_s + 1, 10)]


MAST = {"masts": {"post": at(POST) | {"range_m": 500}}, "fleet": {"vehicles": 0}}
LINKED = {"gateways": {"post": at(POST)}, "settings": {"link_range_m": 1000}}


@pytest.fixture
def run(tmp_path):
    def evaluate(fixes, *options, policy="minimum", **more):
        rows = "".join(f"{time_s},a,{row},{col}\n" for time_s, row, col in fixes)
        (tmp_path / "tracks.csv").write_text("time_s,team,row,col\n" + rows)
        (tmp_path / "day.json").write_text(json.dumps(BASE | more))
        arguments = ["evaluate", tmp_path / "day.json", "--tracks", tmp_path / "tracks.csv"]
        arguments += ["--policy", policy, "--json", "--trace", tmp_path / "trace", *options]
        result = CliRunner().invoke(main, list(map(str, arguments)))
        assert result.exit_code == 0, result.output
        trace = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
        return json.loads(result.stdout)[policy], trace

    return evaluate


def test_a_far_team_needs_a_chain_of_links(run):
    assert run(standing(FAR))[1][-1]["teams_in_contact"] == [True]
    alone, _ = run(standing(FAR), **LINKED)
    assert alone["dark_share"] == alone["contact"]["out_share"] == 1
    _, trace = run(standing(FAR), "--vehicles", 2, **LINKED)
    bridge, relay = sorted(trace[-1]["vehicles"], key=lambda place: place[1])
    assert max(math.dist(POST, bridge), math.dist(bridge, relay)) <= 10
    assert math.dist(relay, FAR) <= 5 and trace[-1]["teams_in_contact"] == [True]


def test_a_vehicle_with_its_own_uplink_needs_no_chain(run):
    fleet = BASE["fleet"] | {"radios": [{"uplink": True}]}
    assert run(standing(FAR), **LINKED, fleet=fleet)[1][-1]["teams_in_contact"] == [True]


@pytest.mark.parametrize(("backup", "relays"), [(False, 1), (True, 2)])
def test_backup_brings_a_second_relay(run, backup, relays):
    _, trace = run(standing(FAR), "--vehicles", 2, settings={"backup": backup})
    assert sum(math.dist(place, FAR) <= 5 for place in trace[-1]["vehicles"]) == relays


@pytest.mark.parametrize("park_in_raw", [True, False])
def test_relays_can_be_kept_out_of_raw_squares(run, park_in_raw):
    fleet = BASE["fleet"] | {"places": [(15.5, 20.5)]}  # in range already, but in a raw square
    _, trace = run(standing(FAR), settings={"park_in_raw": park_in_raw}, fleet=fleet)
    (place,) = trace[-1]["vehicles"]
    is_in_the_only_entered_square = max(abs(np.subtract(place, FAR))) <= 0.5
    assert is_in_the_only_entered_square != park_in_raw


def test_every_setting_is_taken_from_a_stored_incident_unless_it_is_set_elsewhere():
    changed = {"backup": True, "park_in_raw": False, "move_price_s": 90, "link_range_m": 700}
    record = Settings(name="ridge", range_m=900, hold=True, **changed).model_dump()
    scenario = Scenario(**BASE, settings={"link_range_m": 800}).with_settings_of(record)
    settings = scenario.incident("test").settings
    assert settings.model_dump(include=set(changed)) == changed | {"link_range_m": 800}
    assert (settings.range_m, settings.hold) == (500, False)
    assert set(scenario.settings) == set(OPEN_SETTINGS)


def test_roads_are_read_from_beside_the_scenario(run, tmp_path):
    ends = [[place["lon"], place["lat"]] for place in map(at, [POST, (12.5, 2.5), (12.5, 29)])]
    road = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": ends}}
    (tmp_path / "roads.json").write_text(json.dumps(road | {"properties": {}}))
    _, trace = run(standing(FAR), roads="roads.json")
    assert trace[-1]["vehicles"][0][0] == pytest.approx(12.5, abs=0.01)
    assert trace[-1]["teams_in_contact"] == [True]


@pytest.mark.parametrize(("ridge_m", "out_share"), [(0, 0), (80, 1)])
def test_elevation_is_read_from_beside_the_scenario(run, tmp_path, ridge_m, out_share):
    heights = np.full((1, 100, 100), 100, np.float32)
    heights[:, :, 28:30] += ridge_m  # between the post and the team
    corner = rasterio.Affine(50, 0, GRID.west_m - 1000, 0, -50, GRID.north_m + 1000)
    shape = {"count": 1, "width": 100, "height": 100, "dtype": "float32"}
    with rasterio.open(tmp_path / "dem.tif", "w", crs=GRID.epsg, transform=corner, **shape) as file:
        file.write(heights)
    result, _ = run(standing(NEAR, 30), elevation="dem.tif", **MAST)
    assert result["contact"]["out_share"] == out_share


def test_flattered_ranges_show_cover_only_until_the_team_is_lost(run):
    walk = [(time_s, 15.5, 2.5 + min(time_s / 100, 4)) for time_s in range(0, 901, 10)]
    halved = ["--bias-db", 40 * math.log10(2), "--by-radio"]
    contact = run(walk, *halved, **MAST)[0]["contact"]
    # It passes 250 m after 250 s, and is lost once it has missed three positions.
    assert contact["longest_out_s"] == contact["out_s"] == pytest.approx(650, abs=6)
    assert contact["longest_shown_covered_while_out_s"] == pytest.approx(30, abs=10)
    assert contact["recorded_dark_s"] == pytest.approx(650, abs=16)
    assert contact["shown_dark_while_heard_share"] == 0


def test_modest_ranges_do_not_show_a_team_dark_while_it_is_heard(run):
    contact = run(standing((15.5, 9.5)), "--bias-db", -10, "--by-radio", **MAST)[0]["contact"]
    assert (contact["out_share"], contact["shown_dark_while_heard_share"]) == (0, 0)
    assert contact["recorded_dark_s"] == 0


def test_nobody_is_sent_to_a_team_that_was_never_heard(run):
    assert run(standing(FAR), world={})[0]["moves_per_vehicle_h"] == 15  # one in four minutes
    result, _ = run(standing(FAR), "--by-radio")
    assert (result["driven_km"], result["contact"]["out_share"]) == (0, 1)


def test_an_order_does_not_reach_a_vehicle_that_is_cut_off(run):
    fleet = BASE["fleet"] | {"places": [FAR]}
    world = {"bias_db": -10, "by_radio": True}  # so that the mast hears a team beyond its range
    scene = LINKED | {"masts": MAST["masts"], "fleet": fleet, "world": world}
    assert run(standing((15.5, 9.5)), "--not-by-radio", **scene)[0]["driven_km"] > 0.5
    result, trace = run(standing((15.5, 9.5)), **scene)
    assert result["vehicles_used"] == 1 and result["driven_km"] == 0
    assert trace[-1]["vehicles_in_contact"] == [False]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"settings": {"bakup": True}}, "did you mean 'backup'"),
        ({"settings": {"hold": True}}, "nobody to approve"),
        ({"settings": {"move_price_s": -1}}, "move_price_s"),
        ({"world": {"hidden_db": 99}}, "hidden_db"),
        ({"gateways": {"post": {"lat": 0, "lon": 0}}}, "the gateway post"),
        ({"roads": "absent.json"}, "absent.json"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(more, cause):
    result = CliRunner().invoke(main, ["evaluate", "-"], input=json.dumps(BASE | more))
    assert result.exit_code != 0 and cause in result.output
