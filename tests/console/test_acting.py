import re
import secrets
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.harness import Incident, until
from tests.importers import samples


def test_a_voice_report_takes_a_few_keys_and_a_bad_one_says_why(console, incident):
    keyboard = console.page.keyboard
    keyboard.type("r3 44")
    keyboard.press("Tab")
    keyboard.type("12\n")
    expect(console.dialog.get_by_role("alert")).to_contain_text("off the grid")
    console.fill({"Place": "3 4"})
    keyboard.press("Enter")
    expect(console.tile("dark")).to_contain_text("12 responders")
    reference = incident.squares()[3, 4]["usng"]
    keyboard.type(f"r{reference}")
    expect(console.dialog).to_contain_text("Square 3, 4")
    for key in ("Tab", "Tab", "Tab", "c", "Tab", "Enter"):
        keyboard.press(key)
    until(lambda: incident.squares()[3, 4]["state"] == "cleared")


def test_vehicles_are_added_pinned_heard_and_withdrawn(console, incident):
    console.tab("Fleet")
    console.press("Add a vehicle")
    console.fill({"Call sign": "truck", "Position": "nowhere"})
    console.press("Add")
    expect(console.dialog.get_by_role("alert")).to_contain_text("is not a position")
    console.press("Pick on the map")
    console.page.keyboard.press("Enter")
    expect(console.dialog.get_by_label("Position")).to_have_value(re.compile(r"^39\."))
    console.submit("Add")
    added = incident.vehicle("truck")
    assert (added["lat"], added["lon"]) == pytest.approx(incident.ground.degrees(20, 20), abs=1e-3)

    console.press("Add a list")
    console.drop("fleet.csv", "id,lat,lon\nvan,39.78,-121.64\n")
    console.submit("Upload")
    console.press("van")
    console.press("Pin")
    console.fill({"Position": "39.77, -121.63"})
    console.submit("Pin")
    until(lambda: incident.order("van").get("lat") == pytest.approx(39.77))
    expect(console.panel).to_contain_text("Not acknowledged")
    console.press("Status by voice")
    console.dialog.get_by_label("State").select_option("Arrived")
    console.submit("Send")
    heard = incident.vehicle("van")
    assert (heard["lat"], heard["acknowledged"]) == (pytest.approx(39.77), True)
    assert (heard["position_source"], heard["position_expires_at"]) == ("voice", None)
    expect(console.panel).to_contain_text(re.compile("by voice.*You say otherwise", re.DOTALL))
    console.press("End voice position")
    expect(console.panel).to_contain_text("Stale")
    console.press("Status by voice")
    console.dialog.get_by_label("State").select_option("Arrived")
    console.fill({"Position": "39.78, -121.63"})
    expect(console.dialog).to_contain_text("1.1 km from its waypoint")
    console.dialog.get_by_label("Trust this place").select_option("For 1 hour")
    console.submit("Send")
    heard = incident.vehicle("van")
    since, till = (datetime.fromisoformat(heard[f"position_{n}"]) for n in ("at", "expires_at"))
    assert till - since == timedelta(hours=1)
    expect(console.panel).to_contain_text("1.1 km off post")
    console.press("Unpin")
    until(lambda: incident.vehicle("van")["pin"] is None)
    console.press("Take out of service")
    expect(console.panel).to_contain_text("Out of service")
    console.press("Withdraw")
    console.submit("Withdraw")
    expect(console.page.get_by_role("tab", name="Fleet")).to_have_text(re.compile(r"Fleet\s+1"))


def test_a_no_go_area_and_a_mast_are_drawn_and_removed(console, incident):
    console.tab("Ground")
    console.press("Draw a no-go area")
    for corner in ((-60, -60), (60, -60), (0, 60)):
        console.click_map(*corner)
    console.press("Finish")
    console.fill({"Name": "Lake"})
    console.submit("Keep vehicles out")
    expect(console.map).to_contain_text("No-go: Lake")
    (area,) = incident.get("/no-go")["items"]
    assert len(area["geometry"]["coordinates"][0]) == 4
    console.press("Add a mast")
    console.fill({"Name": "hill", "Position": "10S FK 157 055", "Range (m)": 1500})
    console.submit("Add")
    expect(console.panel).to_contain_text("range 1.5 km")
    console.press("Remove Lake")
    console.submit("Remove")
    expect(console.map).not_to_contain_text("Lake")


def test_a_priority_moves_a_short_fleet(console, incident):
    incident.register("truck", 3, 4)
    incident.mark("busy", (3, 4), responders=9)
    incident.mark("busy", (30, 30), responders=2)
    expect(console.tile("relays")).to_contain_text("1 short")
    console.panel.get_by_role("button", name="Square 30, 30").click()
    expect(console.panel).to_contain_text("No vehicle is left for it")
    console.press("Set priority")
    console.fill({"Priority": 10})
    console.submit("Set priority")
    until(lambda: incident.order("truck")["covers"] == [[30, 30]])


def test_held_orders_go_out_only_when_approved(console, incident):
    incident.register("truck", 30, 30)
    incident.settled()
    console.press("Dispatch automatic")
    console.submit("Hold dispatch")
    incident.mark("busy", (3, 4))
    expect(console.panel).to_contain_text("Its order awaits approval")
    assert incident.order("truck")["action"] == "standby"
    console.press("Approve 1 order")
    until(lambda: incident.order("truck").get("covers") == [[3, 4]])
    expect(console.page.locator(".banner")).to_have_count(0)


def test_policy_settings_exports_and_closing(console, incident):
    console.choose("more", re.compile(r"^\s*Settings"))
    console.dialog.get_by_label("How relays are placed").select_option("anticipate")
    console.fill({"Relay range (m)": 10})
    console.press("Save")
    expect(console.dialog.get_by_role("alert")).to_contain_text("range 10 cannot cover")
    console.fill({"Relay range (m)": 600})
    console.submit("Save")
    assert [incident.get("")[name] for name in ("policy", "range_m")] == ["anticipate", 600]

    console.choose("more", "Download")
    files = console.dialog.get_by_role("button", name=re.compile(r"\.\w+\s*$"))
    expect(files).to_have_count(6)
    for button in files.all():
        with console.page.expect_download() as download:
            button.click()
        name = button.inner_text()
        assert download.value.suggested_filename == f"{incident.id}-{name}"
        served = incident.http.get(f"{incident.path}/exports/{name}").content
        assert Path(download.value.path()).read_bytes()[:40] == served[:40]
    console.submit("Close")

    console.choose("more", "Close the incident")
    console.submit("Close the incident")
    expect(console.page.locator(".banner")).to_contain_text("Closed")
    console.choose("more", "Reopen")
    until(lambda: incident.get("")["closed_at"] is None)


def test_an_admin_thins_an_incident_and_deletes_it(open_console, service):
    with Incident(service) as incident:
        console = open_console(incident)
        incident.register("truck", 30, 30)
        for col in range(0, 20, 5):
            incident.mark("busy", (3, col))
            incident.settled()
        plans = len(incident.get("/plans")["items"])
        console.choose("more", "Free disk space")
        expect(console.dialog).to_contain_text("would remove 0 plans")
        console.fill({"Older than (hours)": 0})
        console.submit("Remove old detail")
        assert len(incident.get("/plans")["items"]) < plans

        expect(console.page.get_by_text("Delete this incident")).to_have_count(0)
        incident.call("POST", "/close")
        expect(console.tile("closed")).to_be_visible()
        console.choose("more", "Delete this incident")
        console.fill({f"Type {incident.id} to confirm": "yes"})
        console.press("Delete for good")
        expect(console.dialog.get_by_role("alert")).to_contain_text("That is not")
        assert service.http.get(incident.path).status_code == 200
        console.fill({f"Type {incident.id} to confirm": incident.id})
        console.press("Delete for good")
        console.page.wait_for_url(f"{service.url}/")
        assert service.http.get(incident.path).status_code == 404


def test_dropped_files_are_previewed_and_become_an_incident(console, service):
    name = f"drop-{secrets.token_hex(3)}"
    console.choose("incidents", "New incident from files")
    console.drop("notes.txt", "not a map")
    expect(console.dialog.get_by_role("alert")).to_contain_text("notes.txt")
    console.press("Clear the files")
    console.fill({"Id": name, "Square (m)": 100})
    console.drop("damage.csv", samples.damage_csv())
    expect(console.dialog.get_by_label("Preview")).to_contain_text("Destroyed")
    assert service.http.get(f"/api/v1/incidents/{name}").status_code == 404
    console.dialog.get_by_label("Relay range (m)").press_sequentially("600")
    # Held as a hand would hold it, which is long enough for the preview to be read again.
    console.dialog.get_by_role("button", name="Create the incident").click(delay=100)
    console.page.wait_for_url(f"**/?incident={name}")
    console.await_live().await_painted("ci-high", "ground")
    made = service.http.get(f"/api/v1/incidents/{name}").json()
    assert (made["policy"], made["range_m"]) == ("anticipate", 600)
    service.http.post(f"/api/v1/incidents/{name}/close")


def test_an_exercise_starts_and_plays(console, service):
    console.choose("incidents", "Start an exercise")
    console.dialog.get_by_label("Scenario").select_option("paper")
    console.fill({"Vehicles": 3})
    console.press("Start")
    console.page.wait_for_url("**/?incident=exercise*")
    with Incident(service, console.page.url.rpartition("=")[2]) as exercise:
        try:
            expect(console.page.locator("#incidents [aria-current=true] .flag")).to_have_text(
                "Exercise"
            )
            expect(console.tile("relays")).to_contain_text("3 available")
            expect(console.tile("work")).to_contain_text("100 responders")
        finally:
            exercise.call("POST", "/close")


def test_a_vehicle_has_a_range_of_its_own_and_a_circle_to_match(console, incident):
    console.tab("Fleet")
    console.press("Add a vehicle")
    lat, lon = incident.ground.degrees(20, 20)
    console.fill({"Call sign": "truck", "Position": f"{lat}, {lon}", "Radio range (m)": 1500})
    console.submit("Add")
    expect(console.panel).to_contain_text("range 1.5 km")
    incident.call("POST", "/vehicles/truck/status", {"state": "idle", "lat": lat, "lon": lon})
    console.press("truck")
    until(lambda: console.pixels("focus") > 400)  # the marker's own ring is far smaller
    wide = console.pixels("focus")

    console.press("Change radio")
    console.fill({"Radio range (m)": ""})
    console.submit("Save")
    assert incident.vehicle("truck")["range_m"] is None
    expect(console.panel).to_contain_text("450 m, the incident")
    until(lambda: console.pixels("focus") < 0.7 * wide)
