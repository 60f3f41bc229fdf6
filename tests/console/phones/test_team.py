import re
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.console.browsing import step_clock
from tests.console.phones.pages import add_no_go, await_kept
from tests.harness import until

TEAM = "/teams/bravo"


@pytest.fixture(autouse=True)
def roster(incident):
    """A mast covers rows 3 and 4 of columns 4 and 5."""
    incident.call("PUT", TEAM, {"name": "Bravo <2>", "responders": 4})
    lat, lon = incident.ground.degrees(4, 5)
    incident.call("PUT", "/masts/hill", {"lat": lat, "lon": lon, "range_m": 450})


def tap(page, *labels):
    for label in labels:
        page.get_by_role("button", name=re.compile(f"^\\s*{label}")).tap()


def type_place(page, text):
    page.get_by_label("Square or place").fill(text)
    tap(page, "Find")


def cover(page):
    return page.get_by_label("Radio cover")


def test_cover_follows_the_phone_and_is_unknown_with_no_link(open_page, incident, locate):
    locate(3.5, 4.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Covered")
    expect(page.get_by_role("heading", level=1)).to_have_text("Bravo <2>")
    tap(page, "Unmute")

    # The link stays up, and no position gets through: the service still says "covered".
    page.evaluate("""() => {
      window.realFetch = fetch;
      window.fetch = (url, ...rest) =>
        url.endsWith("/position") ? Promise.resolve(new Response("{}")) : realFetch(url, ...rest);
    }""")
    locate(3.5, 8.5)
    expect(cover(page)).to_contain_text(re.compile(r"Unknown\s+You have moved"))
    assert not incident.get(TEAM)["dark"]
    page.evaluate("() => { window.fetch = realFetch }")
    locate(3.5, 8.501)
    expect(cover(page)).to_contain_text(re.compile(r"No cover[^?]+7[45]\d m\s+27\d° true, west"))
    expect(cover(page)).to_contain_text("No relay is on its way")
    until(lambda: page.evaluate("asked.buzzes && asked.tones"))
    incident.register("truck", 30, 8.5)
    expect(cover(page)).to_contain_text(re.compile(r"due in about 1[34] min, if its driver"))

    locate(3.5, 4.5)
    expect(cover(page)).to_contain_text("Covered")
    page.context.set_offline(True)
    expect(cover(page)).to_contain_text(re.compile(r"Unknown\s+No link. The last news is \d+ s"))


def test_with_no_link_and_after_a_reload_it_shows_the_ways_back(open_page, incident, locate):
    add_no_go(incident, 3, 10)
    locate(3.5, 9.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("No cover")
    await_kept(page)
    until(lambda: page.evaluate("localStorage['dawn.phone/ground/teams']"))
    page.context.set_offline(True)
    expect(cover(page)).to_contain_text("No link")
    lat = locate(3.5, 11.2)
    page.reload()
    ways = page.get_by_label("With no link")
    last_link = r"Last link[^°]+42\d m\s+2[67]\d° true, west\s+No-go area on the way"
    expect(ways).to_contain_text(re.compile(last_link), use_inner_text=True)
    expect(ways).to_contain_text(re.compile(r"known cover[^°]+1\.4 km\s+2[67]\d° true, west"))
    expect(page.get_by_text(re.compile(r"No-go area (49|5[01]) m west"))).to_be_visible()
    expect(cover(page)).to_contain_text("Unknown")
    locate(3.5, 10.2)
    expect(page.get_by_text("You are in a no-go area")).to_be_visible()
    shown = ways.locator(".own-place strong").inner_text()
    (place,) = incident.get("/places", text=shown)["items"]
    assert (place["row"], place["col"], place["lat"]) == (3, 10, pytest.approx(lat, abs=1e-4))


def test_a_check_with_no_link_keeps_the_place_and_time_of_its_tap(open_page, incident, locate):
    lat = locate(3.5, 4.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Covered")
    page.context.set_offline(True)
    tap(page, "No signal here")
    expect(page.get_by_role("status")).to_contain_text("1 message will be sent")
    tapped_by = datetime.now(UTC)
    locate(4.5, 4.5)
    expect(page.get_by_label("With no link")).to_contain_text(re.compile(r"Last link[^°]+25\d m"))
    page.context.set_offline(False)
    (check,) = until(lambda: incident.get("/radio-checks")["items"])
    assert (check["lat"], check["heard"], check["team"]) == (pytest.approx(lat), False, "bravo")
    assert datetime.fromisoformat(check["at"]) <= tapped_by


def test_it_keeps_its_rhythm_with_no_fix_and_says_when_it_is_hidden(open_page, incident):
    incident.call("PATCH", "", {"reports_by_radio": True})
    incident.call("POST", f"{TEAM}/position", {"row": 3, "col": 8})
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text(re.compile(r"Weak\s+You are being heard"))
    with page.expect_response("**/position") as awake:
        step_clock(page, hours=12 / 3600)
    with page.expect_response("**/position") as hidden:
        page.evaluate("""() => {
          Object.defineProperty(document, "hidden", { value: true });
          document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
        }""")
    sent = [
        (each.value.ok, each.value.request.post_data_json.get("resting"))
        for each in (awake, hidden)
    ]
    assert sent == [(True, None), (True, True)]
    assert incident.get(TEAM)["squares"] == [[3, 8]]


def test_a_link_that_hangs_is_not_cover(open_page, incident):
    incident.call("POST", f"{TEAM}/position", {"row": 3, "col": 4})
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text(re.compile(r"Covered[^?]+Your team.s place"))
    page.evaluate("() => { window.fetch = () => new Promise(() => {}) }")
    step_clock(page, hours=20 / 3600)
    expect(cover(page)).to_contain_text(re.compile(r"Unknown\s+The last news is 2\d s old"))


def test_reports_move_nobody(open_page, incident, locate):
    incident.call("POST", f"{TEAM}/position", {"row": 9, "col": 9, "device": "other"})
    locate(3.5, 4.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text(re.compile(r"Covered\s+Some of your team has no cover"))
    tap(page, "Head count")
    page.get_by_label("One more").tap()
    tap(page, "Send")
    expect(page.get_by_role("button", name="Head count 5")).to_be_visible()
    with page.expect_response(lambda r: "outlook" in r.url and r.json()["square_is_cleared"]):
        tap(page, "This square")
        tap(page, "Done")
    expect(page.get_by_role("status")).to_contain_text("Sent: This square is done")
    tap(page, "This square", "30 min", "We are going")
    page.get_by_role("button", name="South-east").tap()
    team = until(lambda: (team := incident.get(TEAM))["destination"] and team)
    assert (team["destination"]["row"], team["destination"]["col"]) == (4, 5)
    assert (team["squares"], team["responders"]) == ([[3, 4], [9, 9]], 5)
    said = [(r["state"], r["ci"]) for r in incident.get("/reports", order="oldest")["items"]]
    assert said == [(None, None), ("cleared", 0), ("raw", 5 * 12 / 2)]


def test_what_is_said_with_no_link_outlives_a_reload(open_page, incident):
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Your place is not known")
    await_kept(page)
    page.context.set_offline(True)
    began = datetime.now(UTC)
    for text in ("nowhere", "3 4"):
        tap(page, "We are here")
        type_place(page, text)
        tap(page, f"Send {text}")
    tap(page, "This square", "1 hour")
    page.reload()
    tap(page, "This square", "Done")
    ended = datetime.now(UTC)
    expect(page.get_by_role("status")).to_contain_text("4 messages will be sent")
    page.context.set_offline(False)
    expect(cover(page)).to_contain_text(re.compile(r"Covered[^?]+As you typed it"))
    expect(page.get_by_text("We are at nowhere” was not taken")).to_be_visible()
    reports = incident.get("/reports", order="oldest")["items"]
    assert [(r["row"], r["col"], r["ci"]) for r in reports] == [(3, 4, 48), (3, 4, 0)]
    times = [incident.get(TEAM)["position_at"], *(r["at"] for r in reports)]
    times = [datetime.fromisoformat(at) for at in times]
    assert times == sorted(times) and times[-1] <= ended
    assert (times[0] - began).total_seconds() > -1


def test_over_plain_http_a_place_is_typed(open_page, service, incident, tab):
    """The name is never looked up: each request is handed to the service."""
    origin = SimpleNamespace(url="http://dawn.test")

    def forward(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace(origin.url, service.url)))

    tab.route("**/*", forward)
    page = open_page("teams/bravo", origin)
    for lack in ("no position over plain HTTP", "cannot open with no link", "keep the screen on"):
        expect(page.get_by_text(lack)).to_be_visible()
    tap(page, "We are here")
    type_place(page, "row 3 col 8")
    tap(page, "Send Square 3, 8")
    expect(cover(page)).to_contain_text("No cover")
    assert incident.get(TEAM)["squares"] == [[3, 8]]
    tab.unroute_all(behavior="wait")


def test_each_browser_is_a_device_and_a_revoked_link_says_so(open_page, incident, locate):
    locate(3.5, 4.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Covered")
    page.evaluate("localStorage.removeItem('dawn.phone/device')")
    page.reload()
    until(lambda: len(incident.get(TEAM)["devices"]) == 2)
    incident.call("POST", "/close")
    expect(page.get_by_text("The incident is over")).to_be_visible()
    incident.call("DELETE", f"/devices/{incident.get('/devices')['items'][0]['id']}")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("revoked")


def test_axe_finds_no_serious_fault(open_page, locate, serious_faults):
    locate(3.5, 8.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("No cover")
    assert serious_faults(page) == []
    page.emulate_media(color_scheme="dark")
    tap(page, "We are going")
    assert serious_faults(page) == []
    page.emulate_media(color_scheme="light")


def test_a_teams_link_reads_no_other_outlook(service, incident):
    incident.call("PUT", "/teams/other", {})
    url = incident.call("POST", f"{TEAM}/devices", {"kind": "web"})["url"]
    headers = {"Authorization": f"Bearer {re.search('token=([^&]+)', url)[1]}"}
    paths = (f"{incident.path}{team}/outlook" for team in (TEAM, "/teams/other"))
    assert [service.http.get(path, headers=headers).status_code for path in paths] == [200, 403]


def test_a_call_for_help_outlasts_no_link_and_a_reload_and_is_cancelled(
    open_page, incident, locate
):
    locate(3.5, 4.5)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Covered")
    await_kept(page)
    page.context.set_offline(True)
    tap(page, "Call for help")
    expect(page.get_by_role("button", name="Yes, send help")).to_be_disabled()
    tap(page, "Yes, send help")
    page.reload()
    expect(page.locator(".help")).to_contain_text("has NOT got through")
    assert not incident.alerts("emergency")
    page.context.set_offline(False)
    expect(page.locator(".help")).to_contain_text("got through at")
    (alert,) = incident.alerts("emergency")
    assert alert["team"] == "bravo"
    assert "no position" not in alert["text"]
    assert incident.http.delete(f"{incident.path}{TEAM}/emergency").status_code == 403
    incident.call("POST", f"/alerts/{alert['id']}/acknowledge")
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator(".help")).to_contain_text("An operator saw it")
    incident.call("POST", f"/alerts/{alert['id']}/end")
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.get_by_role("alert")).to_contain_text("Command has ended your call")
    assert not incident.alerts("emergency")
    tap(page, "Call for help", "Yes, send help")
    until(lambda: incident.alerts("emergency"))
    tap(page, "Cancel the call", "Yes, cancel")
    until(lambda: not incident.alerts("emergency"))
    expect(page.locator(".help")).to_have_count(0)


def test_a_team_in_a_no_go_area_never_sees_plain_green(open_page, incident, tab):
    tab.context.clear_permissions()
    incident.call("POST", f"{TEAM}/position", {"row": 3, "col": 4})
    add_no_go(incident, 3, 4)
    page = open_page("teams/bravo")
    expect(cover(page)).to_contain_text("Covered, but move out")
    expect(page.locator(".no-go-warning")).to_contain_text("in a no-go area")
