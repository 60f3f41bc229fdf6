"""Silence, radio checks and what is learned from them, at the desk."""

import math
import re
import time

from playwright.sync_api import expect

from tests.harness import GRID, until

SMALL_SQUARES = GRID | {"square_m": 100}


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def test_a_team_and_a_relay_that_fall_silent_are_lost(make_incident, open_console):
    incident = make_incident(grid=SMALL_SQUARES, range_m=900)
    incident.call("PUT", "/masts/hill", place(incident, 20, 20) | {"range_m": 900})
    incident.register("truck", 10, 10)
    incident.call("PUT", "/teams/bravo", {"name": "Bravo", "responders": 4})
    incident.call("PUT", "/teams/golf", {"name": "Golf", "responders": 3})
    for beat in range(6):
        incident.call("POST", "/teams/bravo/position", place(incident, 20.5, 22 + beat / 50))
        incident.status("truck", (10, 10), state="idle")
        time.sleep(1)  # the rhythm itself
    console = open_console(incident)
    console.press("By radio, through the relays")
    expect(console.panel).not_to_contain_text("messages reach you")
    assert incident.get("")["reports_by_radio"]

    incident.call("POST", "/teams/golf/position", place(incident, 38.5, 38.5))
    console.tab("Teams")
    bravo, golf = (console.panel.get_by_role("row", name=name) for name in ("Bravo", "Golf"))
    expect(golf).to_contain_text("Weak")
    expect(bravo).to_contain_text("Covered")
    expect(console.tile("dark")).to_contain_text("Heard, but weak: Golf")
    incident.call("DELETE", "/teams/golf")

    expect(bravo).to_contain_text("Lost contact", timeout=40_000)
    expect(console.tile("dark")).to_contain_text(
        re.compile(r"4\s+responders\s+Lost contact: Bravo")
    )
    expect(console.tile("relays")).to_contain_text("Lost contact: truck")
    console.await_painted("dark")
    console.press("Bravo")
    expect(console.panel).to_contain_text(re.compile(r"May be\s+Within about \d+ m"))
    console.tab("Fleet")
    expect(console.panel.get_by_role("row", name="truck")).to_contain_text("Lost contact")
    console.tab("Alerts")
    expect(console.panel.get_by_role("list", name="Lost contact")).to_contain_text("Bravo")
    console.choose("more", "Briefing")
    expect(console.dialog.locator(".summary")).to_contain_text("Lost contact: Bravo, truck")
    expect(console.dialog).not_to_contain_text("Covered")
    console.press("Close")
    console.choose("more", "After-action")
    expect(console.dialog.locator(".figures")).to_contain_text(
        re.compile(r"\d+ s\s+Dark time observed")
    )


def test_checks_take_two_keys_and_a_range_test_corrects_the_range(
    make_incident, open_console, serious_faults
):
    incident = make_incident(grid=SMALL_SQUARES, range_m=900)
    incident.register("truck", 20, 20)
    incident.call("PUT", "/teams/bravo", {"name": "Bravo", "responders": 4})
    incident.call("POST", "/teams/bravo/position", place(incident, 20.5, 22.5))
    console = open_console(incident)
    console.press("By cell or satellite, or a mix")
    expect(console.panel).not_to_contain_text("messages reach you")
    console.page.reload()
    expect(console.await_live().panel).not_to_contain_text("messages reach you")

    console.find("Bravo")
    expect(console.panel).to_contain_text(re.compile(r"Very likely: \w+ 9 calls in 10"))
    console.page.keyboard.type("x\n")
    (check,) = until(lambda: incident.get("/radio-checks")["items"])
    assert (check["team"], check["heard"]) == ("bravo", False)
    expect(console.page.locator(".legend")).to_contain_text("Check: no signal")
    expect(console.page.locator(".toast")).to_contain_text("No signal at")
    console.page.keyboard.press("u")
    expect(console.page.locator(".legend")).not_to_contain_text("Check: no signal")

    rows = ["lat,lon,heard"]
    for step in range(45):  # a spiral about the truck, heard out to 500 m
        far, angle = 2 + step / 5, 2.4 * step
        lat, lon = incident.ground.degrees(20 + far * math.sin(angle), 20 + far * math.cos(angle))
        rows.append(f"{lat},{lon},{'yes' if far < 5 else 'no'}")
    console.drop_on_page("walk.csv", "\n".join(rows).encode())
    console.press("A range test")
    console.press("Upload")
    expect(console.page.get_by_role("dialog", name="45 radio checks added")).to_be_visible()
    console.press("Close")
    console.await_painted("good")
    console.await_painted("danger")
    console.tab("Ground")
    expect(console.panel).to_contain_text(re.compile(r"reach about [45]\d0 m here, not 900"))
    assert serious_faults(console.page) == []
    console.panel.get_by_role("button", name=re.compile(r"Use \d+ m")).click()
    until(lambda: 400 < incident.get("")["range_m"] < 600)
    console.panel.get_by_role("button", name="Undo its batch").first.click()
    until(lambda: not console.pixels("good"))
