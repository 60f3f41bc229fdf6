import json
import re

import numpy as np
from playwright.sync_api import expect

from tests.harness import until
from tests.importers.terrain import geotiff

CELL_M, MARGIN_M = 50, 1000


def ridge_with_a_void(grid):
    """Level, but for a ridge down column 20 and a void over rows and columns 30 to 33."""
    at = (np.arange(240) * CELL_M + CELL_M / 2 - MARGIN_M) / grid["square_m"]
    rows, cols = np.meshgrid(at, at, indexing="ij")
    heights = 500 + 200 * np.exp(-((cols - 20.5) ** 2))
    heights[(abs(rows - 32) < 2) & (abs(cols - 32) < 2)] = -9999
    corner = grid["west_m"] - MARGIN_M, grid["north_m"] + MARGIN_M
    return geotiff(heights.astype("int16"), *corner, CELL_M, grid["epsg"], nodata=-9999)


def stand(incident, vehicle, row, col):
    """Pins a vehicle where it is."""
    lat, lon = incident.ground.degrees(row, col)
    place = {"lat": lat, "lon": lon}
    incident.register(vehicle, row, col)
    incident.call("PUT", f"/vehicles/{vehicle}/pin", place)
    incident.call("PUT", f"/vehicles/{vehicle}/position", place | {"state": "arrived"})


def test_hills_are_dropped_seen_and_explained(make_incident, open_console):
    incident = make_incident(range_m=2000)
    stand(incident, "truck", 20.5, 17.5)
    incident.register("spare", 2, 38)
    incident.call("PUT", "/teams/golf", {"name": "Golf", "responders": 7})
    lat, lon = incident.ground.degrees(20.5, 23.5)
    incident.call("POST", "/teams/golf/position", {"lat": lat, "lon": lon})
    console = open_console(incident)
    page, notes = console.page, console.page.locator(".map-notes")
    expect(console.tile("work")).to_contain_text("7")
    until(lambda: incident.dark() == {})

    expect(notes).to_contain_text("flat ground")
    level = console.pixels("unknown", "ground")
    console.drop_on_page("ridge.tif", ridge_with_a_void(incident.ground.grid))
    console.press("Elevation for this incident")
    console.submit("Upload")
    expect(notes).to_contain_text(re.compile(r"No elevation in \d+ squares: cover there is unv"))
    expect(notes).not_to_contain_text("flat ground")
    until(lambda: 0.6 * level < console.pixels("unknown", "ground") < 0.95 * level)
    incident.http.get(f"{incident.path}/coverage", timeout=120)  # it may first have to compile
    expect(console.panel).to_contain_text("the ground is in the way")
    console.find("Golf")
    profile = page.get_by_role("figure", name="Profile of the ground")
    expect(profile).to_contain_text(re.compile(r"truck, is 1\.\d km away. A ridge is in the way"))
    expect(profile).to_contain_text(re.compile(r"from 500 to (69\d|700) m"))

    # Dragged over the ridge, the pin shows the team covered, and moves nothing until it is told to.
    pinned = incident.vehicle("truck")["pin"]
    box = console.map.bounding_box()
    page.get_by_title("Drag to pin truck").hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 - 20, steps=4)
    expect(notes).to_contain_text("1 busy, with 7 responders")
    page.mouse.up()
    expect(console.dialog).to_contain_text("Square 20, 23")
    assert incident.vehicle("truck")["pin"] == pinned
    console.submit("Pin")
    assert incident.ground.distance_m(incident.vehicle("truck")["pin"], 20.5, 23.5) < 125
    expect(notes).not_to_contain_text("would cover")

    console.tab("Ground")
    expect(console.panel).to_contain_text(re.compile(r"500 to (69\d|700) m"))
    console.press("Remove Elevation")
    console.submit("Remove")
    expect(console.panel).to_contain_text("taken to be flat")
    expect(notes).not_to_contain_text("No elevation")

    # With the files of a new incident, the operator says what it holds.
    ring = [incident.ground.degrees(*at)[::-1] for at in ((5, 5), (5, 25), (25, 25), (5, 5))]
    console.drop_on_page("ridge.tif", ridge_with_a_void(incident.ground.grid))
    console.press("Make a new incident")
    expect(console.dialog.get_by_role("alert")).to_contain_text("elevation or damage")
    console.dialog.get_by_label("ridge.tif holds").select_option("Elevation")
    console.drop("edge.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
    expect(console.dialog.get_by_label("Preview")).to_contain_text(re.compile(r"Elevation\s+500"))


def test_a_gateway_brings_links_bridges_and_losses(console, incident):
    for name in ("a", "b", "c"):
        incident.register(name, 5, 5)
    incident.mark("busy", (20, 20), responders=9)
    notes = console.page.locator(".map-notes")
    expect(notes).to_contain_text(
        "Assumed: flat ground (no elevation), straight driving (no roads),"
        " relays reach command (no command post)."
    )
    console.tab("Ground")
    console.press("Add a command post")
    console.fill({"Name": "Fire camp", "Position": "row 20 col 18"})
    console.submit("Add")
    expect(notes).to_contain_text("(no link range)")
    console.press("Radio settings")
    console.fill({"Link range (m)": 2000, "Frequency (MHz)": 460})
    console.submit("Save")
    expect(notes).not_to_contain_text("reach command")
    console.press("Move or change Fire camp")
    console.fill({"Position": "row 20 col 8", "Antenna (m)": 12})
    console.submit("Save")
    expect(console.panel).to_contain_text("antenna 12 m")
    (bridge,) = until(lambda: incident.settled()["bridges"])
    expect(console.tile("relays")).to_contain_text("1 bridge")
    until(lambda: console.pixels("link") > 200)
    assert incident.get("/gateways")["items"][0]["id"] == "fire-camp"

    lat, lon = incident.ground.degrees(20, 34)
    incident.call("PUT", "/masts/far", {"lat": lat, "lon": lon, "range_m": 900})
    assert incident.get("/cut-off")["masts"] == ["far"]
    expect(console.page.locator(".legend")).to_contain_text("No link to command")
    console.await_painted("danger")
    console.choose("more", "Briefing")
    expect(console.dialog.get_by_role("row", name="far")).to_contain_text("no link to command")
    console.press("Close")
    incident.call("DELETE", "/masts/far")

    console.tab("Fleet")
    expect(console.panel).to_contain_text(
        re.compile("9 responders dark if [abc] is lost, until a spare")
    )
    row = console.panel.get_by_role("row").filter(has_text="bridge")
    expect(row.get_by_role("rowheader")).to_have_text(bridge["vehicle"])
    expect(row.get_by_role("cell").last).to_contain_text("9")
    console.press("Second cover")
    until(lambda: incident.get("")["backup"])
    assert incident.get("")["frequency_mhz"] == 460
    console.press("Second cover")

    console.press(incident.settled()["relays"][0]["vehicle"])
    console.press("Change radio")
    console.dialog.get_by_label("Uplink").check()
    console.submit("Save")
    expect(console.panel).to_contain_text("uplink")
    expect(console.tile("relays")).not_to_contain_text("bridge")
    console.tab("Ground")
    console.press("Remove Fire camp")
    console.submit("Remove")
    expect(notes).to_contain_text("(no command post)")
