import re

from playwright.sync_api import expect

from tests.harness import until

ALL_WELL = re.compile("✓|is covered|within range|No square is busy|Nobody is at work")
OPEN_STATUS_ONCE_MOVING = """async () => {
  const truck = (await import("/assets/js/data/store.js")).state.vehicles.get("truck");
  if (truck?.state !== "moving") return false;
  (await import("/assets/js/dialogs/vehicle.js")).statusDialog(truck);
  return true;
}"""


def alerts(incident, kind):
    return [alert for alert in incident.get("/alerts")["items"] if alert["kind"] == kind]


def test_nothing_says_all_is_well_until_people_are_accounted_for(console, incident):
    page = console.page
    incident.register("truck", 3.5, 4.5)
    incident.mark("busy", (3, 4), responders=5)
    expect(console.tile("dark")).to_contain_text("✓")
    incident.report({"id": "a", "row": 3, "col": 5, "responders": 12}, team="bravo")
    (alert,) = until(lambda: alerts(incident, "unaccounted"))
    listed = page.get_by_role("list", name="People unaccounted for")
    expect(listed).to_contain_text(alert["text"])
    listed.get_by_role("button", name="Mark seen").click()
    expect(listed).to_contain_text("Seen by admin")
    assert alerts(incident, "unaccounted")[0]["acknowledged"]
    expect(page.locator("main")).not_to_contain_text(ALL_WELL)
    expect(page).to_have_title(re.compile("^1 alert about people"))

    console.press("Report them busy")
    expect(console.dialog.get_by_label("Place")).to_have_value("row 3 col 5")
    expect(console.dialog.get_by_label("Team")).to_have_value("bravo")
    console.submit("Send")
    expect(listed).to_have_count(0)
    expect(console.tile("dark")).to_contain_text("✓")


def test_an_operator_ends_a_trackers_emergency(console, incident):
    incident.call("PUT", "/teams/alpha", {})
    url = incident.call("POST", "/teams/alpha/devices", {"kind": "tracker"})["url"]
    incident.http.post(url, data={"id": "ana", "alarm": "sos", "batt": 9})
    expect(console.page.get_by_role("list", name="Low batteries")).to_contain_text("9%")
    expect(console.tile("dark")).to_contain_text("Emergency: alpha")
    for item, words in [("Briefing", "Emergency: alpha"), ("Close the incident", "is open: alpha")]:
        console.choose("more", item)
        expect(console.dialog).to_contain_text(words)
        console.page.keyboard.press("Escape")
        expect(console.dialog).to_have_count(0)
    console.press("End the emergency")
    expect(console.dialog).to_contain_text("ana has an emergency (SOS)")
    console.submit("End it")
    expect(console.page.get_by_role("list", name="Emergencies")).to_have_count(0)


def test_a_long_run_is_folded_and_acknowledged_at_once(console, incident):
    incident.mark("busy", *((3, col) for col in range(7)), responders=2)
    rows = console.page.get_by_role("list", name="Dark squares").get_by_role("listitem")
    expect(rows).to_have_count(4)
    console.press("Mark all 7 seen")
    console.press("Show 3 more")
    expect(rows.filter(has_text="Seen by")).to_have_count(7)
    assert [bool(alert["acknowledged"]) for alert in alerts(incident, "dark")] == [True] * 7


def test_a_voice_report_that_changes_nothing_says_why(console, incident):
    console.page.keyboard.press("r")
    console.fill({"Place": "3 4", "Responders": 4})
    console.dialog.get_by_label("State").select_option("Unchanged")
    with console.page.expect_response("**/reports?*") as receipt:
        console.press("Send")
    expect(console.dialog.get_by_role("alert")).to_have_text(receipt.value.json()["reason"])


def test_a_stale_position_is_marked_and_is_no_cover(console, incident):
    incident.register("truck", 3.5, 4.5)
    incident.mark("busy", (3, 4), responders=5)
    expect(console.tile("dark")).to_contain_text("✓")
    assert console.pixels("dark") == 0
    incident.call("PATCH", "", {"silence_limit_s": 3})

    def is_listed_as_stale():
        incident.status("truck", seq=incident.order("truck")["seq"])
        return console.page.get_by_role("list", name="Stale positions").count()

    until(is_listed_as_stale)
    console.press("Fit work")
    console.await_painted("dark")
    console.tab("Fleet")
    expect(console.panel.get_by_role("row", name="truck")).to_contain_text("assumed Stale")


def test_a_hazard_taken_by_voice_becomes_a_closure_in_one_click(console, incident):
    ends = [incident.ground.degrees(3.5, col)[::-1] for col in (2, 14)]
    road = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": ends}}
    incident.call("PUT", "/roads", {"type": "FeatureCollection", "features": [road]})
    incident.register("truck", 3.5, 12)
    incident.mark("busy", (3, 4))
    incident.status("truck", (3.5, 10), state="moving")
    until(lambda: console.page.evaluate(OPEN_STATUS_ONCE_MOVING))
    console.dialog.get_by_label("State").select_option("blocked")
    console.submit("Send")
    listed = console.page.get_by_role("list", name="Hazards reported by drivers")
    listed.get_by_role("button", name="Close the road").click()
    expect(listed).to_have_count(0)
    assert incident.get("/no-go")["items"] == []
    assert 50 <= incident.get("/closures")["items"][0]["length_m"] <= 125
