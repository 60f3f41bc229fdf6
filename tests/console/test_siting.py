"""The Sites tab, from a new incident to masts, and the sheet that hands the sites over."""

import json
import re

from playwright.sync_api import expect

from tests.api.test_updates import block
from tests.console.test_handover import page_count
from tests.console.test_radio import ridge_with_a_void
from tests.harness import until


def place_at(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def test_sites_are_found_tried_printed_and_made_masts(make_incident, open_console, serious_faults):
    incident = make_incident(range_m=2000, link_range_m=4000)
    tile = {"files": ("ridge.tif", ridge_with_a_void(incident.ground.grid))}
    incident.http.put(f"{incident.path}/elevation", files=tile, timeout=120).raise_for_status()
    incident.call("PUT", "/gateways/base", place_at(incident, 14, 14))
    area = block(incident, 8, 12, 22, 28)
    console = open_console(incident)
    page, panel = console.page, console.panel
    console.press("Find sites for relays")
    console.press("Load file")
    console.drop("point.geojson", json.dumps({"type": "Point", "coordinates": [-121.6, 39.7]}))
    console.press("Upload")
    expect(console.dialog).to_contain_text("no file holds an area or routes")
    console.drop("area.geojson", json.dumps(area))
    console.submit("Upload")

    # Behind the ridge there is no link, and the profile says why.
    console.find("14 24")
    console.tab("Sites")
    console.click_map()
    trial = page.get_by_label("The place being tried", exact=True)
    expect(trial).to_contain_text("No link to command", timeout=120_000)
    expect(trial).to_contain_text("A ridge is in the way")
    console.await_painted("dark")
    console.press("Stop trying this place")

    panel.get_by_label("Number of sites").fill("2")
    console.press("Find sites")
    expect(panel).to_contain_text(re.compile(r"With \d sites?, \d+% of the area"), timeout=120_000)
    references = panel.get_by_role("list", name="Sites").locator(".link")
    forbidden = references.first.inner_text().split("·")[1].strip()
    console.press("Forbid Site 1")
    console.press("Find sites")
    expect(references).to_have_count(2)
    expect(panel).not_to_contain_text(forbidden)

    # A site that is dragged is locked, and the next search leaves it there.
    before = references.last.inner_text()
    console.press("Fit all")
    page.get_by_title("Site 2: drag").drag_to(console.map)
    expect(references.last).not_to_have_text(before)
    dragged = references.last.inner_text().split("·")[1].strip()[:-6]
    console.press("Find the rest")
    expect(references.first).to_contain_text(dragged)
    assert serious_faults(page) == []

    console.press("Print or download")
    sheet = console.dialog.locator(".printed")
    expect(sheet.get_by_role("row").filter(has_text="Site 1")).to_contain_text(dragged)
    expect(sheet).to_contain_text("in zone 10S")
    expect(sheet).to_contain_text("straight driving (no roads)")
    assert [page_count(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    with page.expect_download() as saved:
        console.press("GPX for a GPS")
    assert saved.value.path().read_text().count("<wpt") >= 2
    console.press("Close")

    shown = re.search(r"(\d+)% of the area", panel.inner_text())[1]
    console.press("Make masts")
    until(lambda: len(incident.get("/masts")["items"]) == 2)
    expect(panel).to_contain_text(f"2 masts, {shown}% of the area")
    page.keyboard.press("u")
    until(lambda: not incident.get("/masts")["items"])
    expect(references).to_have_count(2)

    incident.register("near", 20, 20)
    incident.register("far", 0, 39)
    console.press("Pin vehicles")
    until(lambda: incident.vehicle("near")["pin"] and incident.vehicle("far")["pin"])


def test_printed_lines_are_of_the_zone_that_the_table_names(make_incident, open_console):
    corner = {"lat": 46.99, "lon": -114.01}  # the incident's zone is 11, and its team is in 12
    incident = make_incident(grid=corner | {"rows": 40, "cols": 40, "square_m": 250})
    incident.call("PUT", "/teams/golf", {"name": "Golf"})
    incident.call("POST", "/teams/golf/position", place_at(incident, 20, 30))
    console = open_console(incident)
    console.tab("Log")
    console.press("Briefing")
    sheet = console.dialog.locator(".printed")
    expect(sheet).to_contain_text("in zone 12T")
    expect(sheet).to_contain_text("flat ground (no elevation)")
    zone, _, easting, northing = sheet.locator(".parties .usng").inner_text().split()
    assert zone == "12T"
    for axis, digits in {"easting": easting, "northing": northing}.items():
        lines = [int(text) for text in sheet.locator(f".{axis}").all_text_contents() if text]
        assert min(lines) <= int(digits[:3]) <= max(lines)
