"""Hills and the way back to command, through a running service."""

import asyncio
import json

import numpy as np
import pytest
from rasterio.io import MemoryFile

from dawn_service.client.login import Login
from dawn_service.sim.loading.stored_incident import read_features, read_scenario
from tests.harness import Incident, until
from tests.importers import samples
from tests.importers.terrain import geotiff

CELL_M = 25
GRID = {"lat": 39.80, "lon": -121.66, "rows": 20, "cols": 20, "square_m": 250}


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def ridge_file(grid):
    """A plain at 500 m, a ridge 150 m high along column 10, and a void inside square (17, 3)."""
    cols = (np.arange(200) + 0.5) * CELL_M / 250
    heights = np.tile(500 + 150 * (1 - abs(cols - 10)).clip(0), (200, 1)).astype(np.float32)
    heights[173:177, 33:37] = -9999
    return geotiff(heights, grid["west_m"], grid["north_m"], CELL_M, grid["epsg"], units="m")


def arrive(incident):
    """Every vehicle that has a waypoint jumps to it."""
    plan = incident.settled()
    for relay in plan["relays"] + plan["bridges"]:
        order = incident.order(relay["vehicle"])
        status = {"state": "arrived"} | {key: order[key] for key in ("seq", "lat", "lon")}
        incident.call("POST", f"/vehicles/{relay['vehicle']}/status", status)
    return plan


def now(service):
    return service.http.get("/api/v1/service").json()["now"]


def test_a_ridge_darkens_a_team_until_its_relay_moves(service, make_incident):
    incident = make_incident(grid=GRID, range_m=3000, frequency_mhz=900, budget_s=0.1)
    incident.register("v", 5.5, 6)
    incident.call("PUT", "/teams/bravo", {"name": "Bravo", "responders": 4})
    incident.call("POST", "/teams/bravo/position", place(incident, 5.5, 12.5))
    assert not incident.dark()
    assert service.http.get(f"{incident.path}/elevation").status_code == 404
    on_flat_ground = now(service)

    files = {"files": ("ridge.tif", ridge_file(incident.ground.grid))}
    loaded = service.http.put(f"{incident.path}/elevation", files=files).json()
    assert loaded == incident.get("/elevation")
    assert (loaded["cell_m"], loaded["min_m"], loaded["unknown"]) == (CELL_M, 500, [[17, 3]])
    assert incident.dark()[5, 12]["cause"] == "terrain" and incident.get("/teams/bravo")["dark"]
    assert "ground is in the way" in incident.alerts("dark")[0]["text"]
    then, since = (incident.get("/snapshot", at=at) for at in (on_flat_ground, now(service)))
    assert not (then["dark"] or then["elevation_at"]) and since["dark"] and since["elevation_at"]

    path = incident.get("/profile", team="bravo")
    assert path == incident.get("/profile", row=5, col=12) and path["from"]["id"] == "v"
    assert path["obstacle"]["distance_m"] == pytest.approx(1000, abs=40)
    assert path["obstacle"]["height_m"] > 630 and path["loss_db"] > path["allowed_db"]
    west = incident.get("/reach", vehicle="v", **place(incident, 5.5, 6))
    assert [5, 3] in west["squares"] and max(col for _, col in west["squares"]) < 11
    assert (west["busy_covered"], west["linked"]) == (0, None)
    assert incident.get("/reach", **place(incident, 5.5, 14))["responders"] == 4

    shade = service.http.get(f"{incident.path}/elevation/hillshade.png").content
    with MemoryFile(shade) as memory, pytest.warns(match="geotransform"), memory.open() as png:
        grey, alpha = png.read()
    assert grey[0, 95] > grey[0, 50] > grey[0, 105] and (alpha == 0).sum() == 16

    arrive(incident)
    assert not incident.dark() and not incident.get("/teams/bravo")["dark"]

    incident.mark("busy", (17, 3), ci=5)
    login = Login(service.url, service.token)
    assert asyncio.run(read_features(login, incident.id)).elevation.digest == loaded["digest"]
    assert asyncio.run(read_scenario(login, incident.id)).frequency_mhz == 900
    assert incident.dark()[17, 3]["cause"] == "no_elevation" and incident.alerts("no_elevation")
    incident.call("POST", "/copy", {"id": f"{incident.id}-2"})
    incident.call("DELETE", "/elevation")
    assert not incident.alerts("no_elevation")
    assert service.http.get(f"{incident.path}-2/elevation").json() == loaded
    service.http.post(f"{incident.path}-2/close")


def test_a_relay_is_cover_only_while_a_chain_joins_it_to_command(service, make_incident):
    incident = make_incident(link_range_m=1500, budget_s=0.1)
    incident.register("far", 5.5, 10.5)
    incident.call("PUT", "/teams/bravo", {"responders": 4})
    incident.call("POST", "/teams/bravo/position", place(incident, 5.5, 10.5))
    assert not incident.dark()

    incident.call("PUT", "/gateways/post", place(incident, 5.5, 0.5))
    assert [gateway["id"] for gateway in incident.get("/gateways")["items"]] == ["post"]
    assert incident.dark()[5, 10]["cause"] == "no_backhaul" and incident.get("/teams/bravo")["dark"]
    assert "no link to command" in incident.alerts("dark")[0]["text"]
    assert [incident.get("/reach", **place(incident, 5.5, c))["linked"] for c in (5, 9)] == [
        True,
        False,
    ]
    cut_off = now(service)

    assert incident.call("PATCH", "/vehicles/far", {"uplink": True})["uplink"]
    assert incident.register("far", 5.5, 10.5)["uplink"] and not incident.dark()
    then, since = (incident.get("/snapshot", at=at) for at in (cut_off, now(service)))
    assert then["dark"] and then["gateways"]["items"] and not since["dark"]
    incident.call("PATCH", "/vehicles/far", {"uplink": False})

    incident.register("near", 5.5, 1)
    plan = arrive(incident)
    (bridge,) = plan["bridges"]
    assert plan["relays_needed"] == 2 and not incident.dark()
    kinds = [f["properties"]["kind"] for f in incident.get("/exports/plan.geojson")["features"]]
    assert sorted(kinds) == ["bridge", "gateway", "link", "link", "relay"]

    incident.call("PATCH", "", {"hold": True})
    incident.status(bridge["vehicle"], state="offline")
    assert until(incident.dark)[5, 10]["cause"] == "no_backhaul"

    incident.call("DELETE", "/gateways/post")
    assert not incident.dark()


def test_a_fleet_list_describes_radios(service, incident):
    rows = "id,lat,lon,range_km,Link range (km),antenna_ft,uplink\na,39.79,-121.65,1,2.5,30,{}\n"
    (listed,) = service.http.post(f"{incident.path}/vehicles", content=rows.format("Yes")).json()[
        "items"
    ]
    radio = {"range_m": 1000, "link_range_m": 2500, "antenna_m": 9.144, "uplink": True}
    assert radio.items() <= listed.items() and radio.items() <= incident.vehicle("a").items()
    refused = service.http.post(f"{incident.path}/vehicles", content=rows.format("perhaps"))
    assert "line 2: the uplink 'perhaps'" in refused.json()["detail"]


def test_an_import_takes_elevation_in_feet(service, tmp_path):
    (tmp_path / "damage.geojson").write_text(samples.damage_geojson())
    arguments = ["import", tmp_path / "damage.geojson", "--square-m=100", "--json", "--id=in-feet"]
    grid = json.loads(service.dawn(*arguments, "--dry-run"))["grid"]
    heights = np.full((100, 100), 1000, np.int16)
    tile = geotiff(heights, grid["west_m"] - 900, grid["north_m"] + 900, 30, grid["epsg"])
    (tmp_path / "hills.tif").write_bytes(tile)
    made = service.dawn(*arguments, "--elevation", tmp_path / "hills.tif", "--elevation-unit=ft")
    with Incident(service, "in-feet") as incident:
        assert json.loads(made)["elevation"] == incident.get("/elevation")
        assert incident.get("/elevation")["max_m"] == 304.8
        incident.call("POST", "/close")
