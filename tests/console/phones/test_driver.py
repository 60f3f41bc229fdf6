import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.api.test_updates import collection, line
from tests.console.browsing import PHONE, step_clock
from tests.console.phones.pages import add_no_go, await_kept
from tests.harness import until

_NEWS_IN = "async (orders) => (await import('/assets/js/driver/news.js')).newsIn(...orders)"


@pytest.fixture
def open_driver(service, visit, incident):
    """By a link as the first release made it."""
    incident.register("truck", 30, 4.5)
    incident.mark("busy", (3, 4))
    token = incident.call("POST", "/vehicles/truck/token")["token"]
    link = f"/driver#token={token}&incident={incident.id}&vehicle=truck"
    return lambda: visit(service, link, viewport=PHONE)


def next_status(page):
    """Brings the routine status forward, as a short sleep does."""
    with page.expect_response("**/status") as sent:
        step_clock(page, hours=11 / 3600)
    return sent.value.request.post_data_json


def answer(page, label):
    page.get_by_role("button", name=label).tap()
    expect(page.get_by_role("button", name=label)).to_have_attribute("aria-pressed", "true")


def test_a_driver_is_guided_and_the_phones_position_is_sent(open_driver, incident, locate):
    lat = locate(13.5, 4.5)
    page = open_driver()
    order, waypoint = incident.order("truck"), page.get_by_label("Waypoint")
    expect(waypoint).to_contain_text(order["usng"])
    expect(waypoint).to_contain_text(order["why"])
    expect(waypoint).to_contain_text(re.compile(r"2\.5 km\s+\d+° true, north"))
    assert f"{order['lat']},{order['lon']}" in page.get_by_role("link").get_attribute("href")
    until(lambda: incident.vehicle("truck")["lat"] == pytest.approx(lat))
    assert not incident.vehicle("truck")["acknowledged"]
    answer(page, "On my way")
    until(lambda: incident.vehicle("truck")["acknowledged"])
    answer(page, "Arrived")
    expect(page.get_by_role("alert")).to_contain_text("You are not at the waypoint")
    until(lambda: "off_post" in [alert["kind"] for alert in incident.get("/alerts")["items"]])
    page.get_by_role("button", name="Unable").tap()
    page.get_by_role("button", name="Breakdown").tap()
    until(lambda: incident.vehicle("truck")["reason"] == "Breakdown")
    expect(page.get_by_label("Order")).to_contain_text("Stand by")
    page.get_by_role("button", name="Ready").tap()
    expect(page.get_by_role("alert")).to_contain_text("New order. Go to")


def test_a_driver_at_the_waypoint_is_told_to_stay_and_may_refuse_it(open_driver, incident, tab):
    order = incident.order("truck")
    tab.context.grant_permissions(["geolocation"])
    tab.context.set_geolocation({"latitude": order["lat"], "longitude": order["lon"]})
    page = open_driver()
    expect(page.get_by_label("Waypoint")).to_contain_text("Stay at")
    expect(page.get_by_role("alert")).to_contain_text("New order. Stay where you are.")
    page.get_by_role("button", name="Unable").tap()
    page.get_by_role("button", name="Not safe").tap()
    until(lambda: incident.alerts("hazard"))
    expect(page.get_by_label("Waypoint")).to_contain_text("along the route")
    expect(page.locator("main")).not_to_contain_text("was not taken")


def test_a_fix_keeps_its_time_and_is_not_sent_after_sleep(open_driver, locate, tab):
    locate(13.5, 4.5)
    page = open_driver()
    expect(page.get_by_text("Sending this phone")).to_be_visible()
    tab.evaluate("navigator.geolocation.getCurrentPosition = () => {}")
    step_clock(page, hours=-5)
    sent = next_status(page)
    age = datetime.now(UTC) - datetime.fromisoformat(sent["at"])
    assert timedelta(0) < age < timedelta(minutes=1)
    with page.expect_request("**/status") as woken:
        step_clock(page, hours=1)
    assert woken.value.post_data_json == {"seq": 0}


def test_a_new_route_waits_for_a_tap_even_after_a_reload(open_driver, incident):
    page = open_driver()
    answer(page, "On my way")
    first = incident.order("truck")
    corners = ((15, 1), (15, 9), (18, 9), (18, 1), (15, 1))
    ring = [incident.ground.degrees(*at)[::-1] for at in corners]
    incident.call("PUT", "/no-go/fire", {"geometry": {"type": "Polygon", "coordinates": [ring]}})
    expect(page.get_by_role("alert")).to_contain_text("The route has changed")
    expect(page.locator(".no-go")).to_be_visible()
    assert next_status(page) == {"seq": first["seq"]}
    with page.expect_response("**/status"):
        page.reload()
    expect(page.get_by_role("alert")).to_contain_text("New order")
    assert not incident.vehicle("truck")["acknowledged"]
    answer(page, "On my way")
    until(lambda: incident.vehicle("truck")["acknowledged"])


def test_other_squares_to_cover_need_no_tap(open_driver, incident):
    lat, lon = incident.ground.degrees(3.5, 4.5)
    incident.call("PUT", "/vehicles/truck/pin", {"lat": lat, "lon": lon})
    incident.mark("busy", (3, 5))
    page = open_driver()
    answer(page, "On my way")
    incident.mark("cleared", (3, 5))
    assert incident.order("truck")["covers"] == [[3, 4]]
    until(lambda: incident.vehicle("truck")["acknowledged"])
    expect(page.get_by_role("alert")).not_to_contain_text("New order")


def test_only_what_is_left_of_a_route_is_the_same_route(open_driver, incident, locate):
    def order(seq, *route, tolerance_m=35):
        places = [
            dict(zip(("lat", "lon"), incident.ground.degrees(*at), strict=True)) for at in route
        ]
        return {"seq": seq, "action": "goto", "route": places, "tolerance_m": tolerance_m} | places[
            -1
        ]

    page, end = open_driver(), (0, 10)
    accepted = order(1, (10, 0), (0, 0), end)
    for new, is_news in [
        (order(2, (5, 0.1), (0, 0), end), False),
        (order(2, (5, 0.1), (5, 0), (0, 0), end), False),
        (order(2, (0, 4), end), False),
        (order(2, (0.1, 10), end), False),
        (order(2, (5, 0), end), True),
        (order(2, (5, 0), (3, 0.2), (0, 0), end), True),
        (order(2, (10, 0), (10, 10), end), True),
        (order(2, (10, 0), (0, 0), end, tolerance_m=10), True),
        ({"seq": 2, "action": "standby"}, True),
    ]:
        assert bool(page.evaluate(_NEWS_IN, [new, accepted])) == is_news, new

    locate(13.5, 4.5)
    page.reload()
    expect(page.get_by_text("Sending this phone")).to_be_visible()
    tighter = order(2, (10, 0), (0, 0), end, tolerance_m=10)
    assert not page.evaluate(_NEWS_IN, [tighter, accepted])  # it is still far off


def test_with_no_position_only_the_driver_renews_an_arrival(open_driver, incident):
    page = open_driver()
    expect(page.get_by_text("you are assumed to be at the waypoint")).to_be_visible()
    page.context.set_offline(True)
    page.get_by_role("button", name="Arrived").tap()
    expect(page.get_by_role("main")).to_contain_text("will be sent when the link is back")
    page.context.set_offline(False)
    expect(page.get_by_label("Waypoint")).to_contain_text(re.compile(r"Reported there\s+assumed"))
    until(lambda: incident.dark() == {})
    arrived = incident.vehicle("truck")
    assert arrived["position_source"] == "assumed"
    assert next_status(page) == {"seq": arrived["order"]["seq"]}
    incident.call("PATCH", "", {"silence_limit_s": 14})
    expect(page.get_by_role("alert")).to_contain_text("Are you still there?")
    assert incident.vehicle("truck")["position_at"] == arrived["position_at"]
    page.get_by_role("button", name="Still here").tap()
    until(lambda: incident.vehicle("truck")["position_at"] > arrived["position_at"])


def test_a_new_order_sounds_until_the_incident_is_over(open_driver, incident):
    page = open_driver()
    page.get_by_role("button", name="Unmute").tap()
    until(lambda: page.evaluate("asked.buzzes > 1 && asked.tones > 1 && asked.wakeLocks"))
    incident.call("POST", "/close")
    expect(page.get_by_text("The incident is over")).to_be_visible()
    before = page.evaluate("[asked.buzzes, asked.tones]")
    with page.expect_response("**/briefing"):
        step_clock(page, hours=1)
    assert page.evaluate("[asked.buzzes, asked.tones]") == before


def test_a_driver_stays_until_relieved(open_driver, incident):
    page = open_driver()
    answer(page, "Arrived")
    until(lambda: incident.dark() == {})
    page.get_by_role("button", name="I need relief").tap()
    page.get_by_role("button", name="Fuel").tap()
    until(lambda: incident.vehicle("truck")["reason"] == "Fuel")
    incident.register("spare", 20, 20)
    order = until(lambda: (order := incident.order("spare")).get("lat") and order)
    expect(page.get_by_role("alert")).to_contain_text("Stay until your replacement is there")
    incident.status("spare", state="arrived", seq=order["seq"], lat=order["lat"], lon=order["lon"])
    expect(page.get_by_role("alert")).to_contain_text("You may leave")
    page.get_by_role("button", name="Understood").tap()
    assert (
        until(lambda: (v := incident.vehicle("truck"))["acknowledged"] and v)["state"] == "relieved"
    )
    page.get_by_role("button", name="Ready again").tap()
    until(lambda: incident.vehicle("truck")["available"])


def test_the_order_and_map_open_with_no_link(open_page, incident):
    streets = [line(incident, *((n, m) for m in range(0, 41, 4))) for n in range(0, 41, 4)]
    streets += [line(incident, *((m, n) for m in range(0, 41, 4))) for n in range(0, 41, 4)]
    roads = {"file": ("roads.geojson", collection(streets))}
    incident.http.put(f"{incident.path}/roads", files=roads).raise_for_status()
    ring = [incident.ground.degrees(*at)[::-1] for at in ((9, 1), (10, 10), (15, 9), (14, 2))]
    incident.call("PUT", "/no-go/fire", {"geometry": {"type": "Polygon", "coordinates": [ring]}})
    incident.register("truck", 20, 8)
    incident.mark("busy", (3, 4))
    page = open_page("vehicles/truck")
    expect(page.locator(".roads")).to_be_visible()
    await_kept(page)
    page.context.set_offline(True)
    answer(page, "On my way")
    page.reload()
    expect(page.get_by_label("Waypoint")).to_contain_text(incident.order("truck")["usng"])
    expect(page.get_by_role("main")).to_contain_text(re.compile(r"order is from .* \d+ s ago"))
    expect(page.get_by_role("alert")).not_to_contain_text("New order")
    roads, no_go, route = (
        page.locator(name).bounding_box() for name in (".roads", ".no-go", ".route")
    )
    assert roads["y"] < route["y"] < no_go["y"] < route["y"] + route["height"]
    answer(page, "Arrived")
    tapped_by = datetime.now(UTC)
    page.reload()
    page.context.set_offline(False)
    arrived = until(lambda: (v := incident.vehicle("truck"))["state"] == "arrived" and v)
    assert (
        timedelta(0)
        < tapped_by - datetime.fromisoformat(arrived["position_at"])
        < timedelta(seconds=10)
    )


def test_axe_finds_no_serious_fault(open_driver, serious_faults):
    page = open_driver()
    expect(page.get_by_label("Waypoint")).to_be_visible()
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        assert serious_faults(page) == []


def test_with_no_link_a_driver_is_shown_the_ways_back(open_driver, incident, locate):
    lat, lon = incident.ground.degrees(30, 10.5)
    incident.call("PUT", "/masts/hill", {"lat": lat, "lon": lon, "range_m": 450})
    add_no_go(incident, 27, 4)
    locate(30, 4.5)
    page = open_driver()
    answer(page, "On my way")
    await_kept(page)
    until(lambda: page.evaluate("localStorage['dawn.phone/ground/vehicles']"))
    page.context.set_offline(True)
    expect(page.get_by_text("NOT LIVE")).to_be_visible()
    locate(27.6, 4.5)
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("You are in a no-go area")
    ways = page.get_by_label("With no link")
    expect(ways).to_contain_text(re.compile(r"Last link[^°]+(599|60\d) m\s+1[78]\d° true, south"))
    expect(ways).to_contain_text(re.compile(r"known cover[^°]+1\.6 km\s+11\d° true, (south-)?east"))
