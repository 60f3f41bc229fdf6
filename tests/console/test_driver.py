import re

import pytest
from playwright.sync_api import expect

from tests.console.browsing import PHONE
from tests.harness import until


@pytest.fixture
def open_driver(service, visit, incident):
    incident.register("truck", 30, 4.5)
    incident.mark("busy", (3, 4))
    token = incident.call("POST", "/vehicles/truck/token")["token"]
    link = f"/driver#token={token}&incident={incident.id}&vehicle=truck"
    return lambda: visit(service, link, viewport=PHONE)


def answer(page, label):
    page.get_by_role("button", name=label).click()
    expect(page.get_by_role("button", name=label)).to_have_attribute("aria-pressed", "true")


def test_the_console_makes_a_link_that_opens_the_drivers_page(console, incident):
    incident.register("truck", 30, 30)
    console.tab("Fleet")
    console.press("truck")
    console.press("Driver\N{RIGHT SINGLE QUOTATION MARK}s link")
    expect(console.dialog.get_by_role("img", name="QR code")).to_be_visible()
    with console.page.expect_popup() as opened:
        console.dialog.get_by_role("link").click()
    expect(opened.value.get_by_label("Order")).to_contain_text("Stand by")
    assert "token" not in opened.value.url
    opened.value.close()
    console.page.reload()
    console.await_live()


def test_a_driver_is_guided_and_the_phones_position_is_sent(open_driver, incident, tab):
    lat, lon = incident.ground.degrees(13.5, 4.5)
    tab.context.grant_permissions(["geolocation"])
    tab.context.set_geolocation({"latitude": lat, "longitude": lon})
    page = open_driver()
    order, waypoint = incident.order("truck"), page.get_by_label("Waypoint")
    expect(waypoint).to_contain_text(order["usng"])
    expect(waypoint).to_contain_text(re.compile(r"2\.5 km\s+\d+° north"))
    assert f"{order['lat']},{order['lon']}" in page.get_by_role("link").get_attribute("href")
    until(lambda: incident.vehicle("truck")["lat"] == pytest.approx(lat))
    assert not incident.vehicle("truck")["acknowledged"]
    answer(page, "On my way")
    assert incident.vehicle("truck")["acknowledged"]
    page.get_by_role("button", name="Unable").click()
    expect(page.get_by_label("Order")).to_contain_text("Stand by")
    answer(page, "Ready")
    expect(page.get_by_role("alert")).to_contain_text("New order")


def test_with_no_position_an_arrival_reports_the_waypoint_even_after_a_break(open_driver, incident):
    page = open_driver()
    expect(page.get_by_text("reports the waypoint as your position")).to_be_visible()
    page.context.set_offline(True)
    page.get_by_role("button", name="Arrived").click()
    expect(page.get_by_role("alert")).to_contain_text("will be sent when the link is back")
    page.context.set_offline(False)
    expect(page.get_by_label("Waypoint")).to_contain_text("You are there")
    assert incident.dark() == {}


def test_axe_finds_no_serious_fault(open_driver, serious_faults):
    page = open_driver()
    expect(page.get_by_label("Waypoint")).to_be_visible()
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        assert serious_faults(page) == []
