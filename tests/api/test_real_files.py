"""From an operator's files, through a replayed disaster, to waypoints on roads."""

import json

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from tests.harness import Incident

CAMP = ["camp_fire_perimeter_20181110.geojson", "paradise_roads_osm.geojson"]
VISSO = ["visso_copernicus_emsr190.zip"]


def roads_in_metres(path, epsg):
    """Read straight from the file, not through the importer."""
    layers = [name for name, _ in pyogrio.list_layers(path)]
    layer = next((name for name in layers if "transportation" in name), layers[0])
    meta, _, lines, _ = pyogrio.raw.read(path, layer=layer, force_2d=True)
    project = Transformer.from_crs(meta["crs"], epsg, always_xy=True).transform
    return shapely.STRtree(shapely.transform(shapely.from_wkb(lines), project, interleaved=False))


@pytest.mark.parametrize(
    ("files", "square_m", "responders", "policy"),
    [(CAMP, 1500, 1000, "minimum"), (VISSO, 100, 60, "anticipate")],
)
def test_every_waypoint_and_route_is_on_a_road(
    service, shared, files, square_m, responders, policy
):
    paths, name = [shared / "data" / file for file in files], f"real-{square_m}"
    service.dawn("import", *paths, "--square-m", square_m, "--id", name)
    options = ["--responders", responders, "--policy", policy, "--speed", 1500, "--json"]
    played = json.loads(service.dawn("replay", f"incident:{name}", *options))
    assert played["driven_km"] > 1

    with Incident(service, played["incident"]) as incident:
        about, orders = incident.get(""), incident.get("/orders", limit=1000)["items"]
        assert not incident.squares(state="busy")
        incident.call("POST", "/close")
    gotos = [order for order in orders if order["action"] == "goto"]
    on_duty = [order for order in gotos if order["covers"]]
    assert len(incident.ground.covered_by(on_duty, about["range_m"])) > 3
    roads = roads_in_metres(paths[-1], about["grid"]["epsg"])
    to_metres = Transformer.from_crs(4326, about["grid"]["epsg"]).transform
    for order in gotos:
        # A route starts where the vehicle is, which may be off the road.
        points = [to_metres(p["lat"], p["lon"]) for p in [order, *order["route"][1:]]]
        _, gaps_m = roads.query_nearest(shapely.points(points), return_distance=True)
        assert np.max(gaps_m) < 0.5
        assert order["arrive_at"]
