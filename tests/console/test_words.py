"""The console speaks plainly, never contradicts itself, and is calm once an incident is over."""

import json
import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from dawn_service.domain.names import id_of
from tests.api.test_updates import block
from tests.harness import until
from tests.importers import samples

JARGON = re.compile(
    r"\b(CI|BIP|TVSC|raw|ticks?|budget|policy|anticipate|minimum|paper|seq|solver|rung|optimal"
    r"|backup|thin|reach factor|overdue|acknowledge"
    r"|\w+_(m|s|h|kmh|db|mhz))\b|\b0 s\b",
    re.IGNORECASE,
)
# The exercise dialog lists incidents by the names that other tests gave them.
_INCIDENT_NAME = re.compile(r"(?<=Replay the reports of ).*|(?<=Rehearse on the ground of ).*")
_SHOWN = """(root) => [
  root.innerText,
  ...[...root.querySelectorAll("[title], [aria-label], [placeholder]")]
    .filter((each) => each.checkVisibility())
    .flatMap((each) => [each.title, each.ariaLabel, each.placeholder]),
].join("\\n")"""


def call(page, module, name, *arguments):
    script = "async ([module, name, given]) => (await import(module))[name](...given)"
    return page.evaluate(script, [f"/assets/js/{module}.js", name, arguments])


def add_dark_team(incident):
    incident.call("PUT", "/teams/b", {"name": "Bravo", "responders": 4})
    incident.call("POST", "/teams/b/position", {"row": 3, "col": 4})


def test_orders_say_why_with_names_as_text_and_moves_can_be_priced(incident, open_console):
    incident.call("PATCH", "", {"hold": True})
    incident.register("truck", 30, 30)
    incident.call("PUT", "/teams/b", {"name": "<b>Bravo</b>", "responders": 4})
    incident.call("POST", "/teams/b/position", {"row": 3, "col": 4})
    console = open_console(incident)
    expect(console.page.get_by_label("Orders awaiting approval")).to_contain_text("<b>Bravo</b>")
    incident.call("PATCH", "", {"hold": False})
    why = until(lambda: incident.order("truck").get("why"))
    assert "<b>Bravo</b>" in why
    for tab in ("Log", "Fleet"):
        console.tab(tab)
        expect(console.panel).to_contain_text(why)
    expect(console.panel).to_contain_text("Cover needs 1 relay. No fewer would do.")
    console.find("truck")
    expect(console.page.locator("#detail dl")).to_contain_text(why)

    console.choose("more", re.compile(r"^\s*Settings"))
    console.fill({"Cost of moving a parked relay (s)": 120})
    console.submit("Save")
    assert incident.get("")["move_price_s"] == 120


def test_no_screen_or_dialog_has_the_papers_words(incident, open_console):
    incident.register("truck", 30, 30)
    add_dark_team(incident)
    incident.mark("raw", (8, 8), ci=5)
    incident.settled()
    console = open_console(incident)
    page, found = console.page, {}

    def read(where):
        expect(page.get_by_text("Loading…")).to_have_count(0)
        text = _INCIDENT_NAME.sub("", page.locator("body").evaluate(_SHOWN))
        found.update({line.strip(): where for line in text.splitlines() if JARGON.search(line)})

    def read_dialog(where):
        expect(console.dialog).to_be_visible()
        read(where)
        page.keyboard.press("Escape")
        expect(page.locator("dialog")).to_have_count(0)

    for tab, buttons in {
        "Alerts": ["Dispatch automatic", "Access"],
        "Teams": ["Add a team"],
        "Fleet": ["Add a vehicle"],
        "Log": [],
        "Ground": ["Add a mast", "Load elevation", "Radio settings"],
    }.items():
        console.tab(tab)
        read(tab)
        for button in buttons:
            console.press(button)
            read_dialog(button)
    for thing in ("truck", "Bravo", "row 8 col 8"):
        console.find(thing)
        read(thing)
    expect(console.panel).to_contain_text("Not searched, work left 5")

    console.press("Report on it")
    console.fill({"Work left": -1})
    console.press("Send")
    expect(console.dialog.get_by_role("alert")).to_contain_text("work left")
    read_dialog("a refused report")
    for menu, item in [
        ("more", re.compile(r"^\s*Settings")),
        ("more", "Briefing"),
        ("more", "After-action report"),
        ("more", "Keyboard shortcuts"),
        ("more", "Close the incident"),
        ("incidents", "from a box"),
        ("incidents", "Start an exercise"),
    ]:
        console.choose(menu, item)
        if item in ("Briefing", "After-action report"):
            expect(console.dialog.locator(".printed")).to_be_visible()
        read_dialog(item)

    console.tab("Ground")
    console.press("New perimeter or survey")
    console.drop("perimeter.geojson", json.dumps(block(incident, 0, 0, 3, 4)))
    expect(console.dialog.get_by_label("Preview")).to_be_visible()
    read_dialog("an update")
    console.choose("incidents", "from files")
    console.drop("damage.csv", samples.damage_csv())
    expect(console.dialog.get_by_label("Preview")).to_be_visible()
    console.dialog.get_by_text("How to read the files").click()
    read_dialog("an import")
    assert found == {}

    console.choose("more", re.compile(r"^\s*Settings"))
    console.dialog.get_by_text("Advanced").click()
    read("advanced")
    assert "The solver\N{RIGHT SINGLE QUOTATION MARK}s budget for each plan" in found


def test_a_vehicles_state_never_contradicts_its_place(console):
    post = {"lat": 39.78, "lon": -121.64}
    order = post | {"action": "goto", "tolerance_m": 30, "arrive_at": "1970-01-01T00:08:00Z"}
    sound = {"available": True, "acknowledged": True, "position_is_fresh": True, "speed_kmh": 30}
    away = sound | {"lat": 39.79, "lon": -121.64, "order": order}
    bends = [(39.8, -121.64), (39.79, -121.64), (39.79, -121.63), (39.78, -121.63)]
    route = [*({"lat": lat, "lon": lon} for lat, lon in bends), post]
    for vehicle, words, due_at in [
        (away | {"order": order | {"route": route}}, "Sent, 2.8 km to go", 480_000),
        (away | {"state": "moving"}, "On its way, 1.1 km to go", 480_000),
        (away | {"state": "idle"}, "Sent, 1.1 km to go", 480_000),
        (away | {"state": "arrived"}, "Stopped 1.1 km off post", None),
        (away | {"state": "arrived", "acknowledged": False}, "Ordered, 1.1 km to go", None),
        (away | {"state": "moving", "late": True}, "Late, 1.1 km to go", None),
        (away | {"state": "offline", "available": False}, "Link lost", None),
        (away | post | {"state": "idle"}, "On post", None),
        (away | post | {"state": "idle", "position_is_fresh": False}, "Last known on post", None),
        (away | {"state": "arrived", "order": {"action": "standby"}}, "Standing by", None),
    ]:
        said = call(console.page, "shared/vehicle-state", "vehicleState", vehicle, 0)
        assert (said["words"], said["dueAt"]) == (words, due_at)
    for name in ("Engine 12", "R1", "Équipe  Nord/2"):
        assert call(console.page, "shared/ids", "idOf", name, "vehicle") == id_of(name, "vehicle")
    assert call(console.page, "shared/vehicle-state", "dueWords", 300, 0) == "any moment"
    assert call(console.page, "shared/format", "timeAgo", "1970-01-01T00:00:00Z", 300) == "just now"


def test_time_to_clear_needs_evidence_and_is_a_rounded_range(console):
    now = datetime.now(UTC).replace(microsecond=0)

    def estimate(cleared, guessed=0, hours=(2.2, 2.6)):
        """A square has been cleared every 10 minutes, and 20 are left: 3 h 20 min at that pace."""
        times = [(now - timedelta(minutes=10 * n)).isoformat() for n in range(cleared)]
        squares = [{"state": "cleared", "state_at": at} for at in times]
        squares += [{"state": "raw", "ci": 5}] * (20 - guessed)
        spread = {"low": hours[0] * 3600, "high": hours[1] * 3600}
        forecast = {"made_at": now.isoformat(), "unestimated": guessed, "clear_in_s": spread}
        at = now.timestamp() * 1000
        left = call(console.page, "data/clearing", "timeToClear", squares, forecast, at)
        return left and rounded(left["lowS"], left["highS"])

    def rounded(low_s, high_s):
        return call(console.page, "shared/format", "roundedRange", low_s, high_s)

    assert estimate(cleared=6) == "2 to 4 h"
    assert estimate(cleared=2) is None
    assert estimate(cleared=6, guessed=10) is None
    assert estimate(cleared=6, hours=(100, 120)) is None  # the pace belies the forecast
    spans = [(60, 200), (3000, 5000), (3600, 3600), (4e6, 5e6)]
    assert [rounded(*span) for span in spans] == [
        "Under 5 min",
        "45 min to 2 h",
        "1 to 2 h",
        "Over 30 days",
    ]


def test_no_tile_comforts_while_a_team_is_unknown(console, incident):
    ask_for = 0

    def foretell(route):
        lack = {"ask_for": ask_for, "available": 2, "short_in_s": 1200}
        made_at = datetime.now(UTC).isoformat()
        route.fulfill(json=lack | {"made_at": made_at, "periods": [], "squares": []})

    with console.page.route("**/forecast", foretell):
        incident.register("truck", 3.5, 4.5)
        incident.register("van", 30, 30)
        add_dark_team(incident)
        expect(console.tile("dark")).to_contain_text("✓")
        expect(console.tile("relays")).to_contain_text("1 to spare")
        console.tab("Fleet")
        expect(console.panel).to_contain_text("4 responders dark if truck is lost")

        ask_for = 1
        incident.register("van", 3.5, 4.6)
        expect(console.panel).not_to_contain_text("is lost")
        console.tab("Alerts")
        expect(console.panel).to_contain_text("Ask for 1 more vehicle")
        expect(console.tile("relays")).to_contain_text("May be 1 short in 20 min")

    def on_the_edge(route):
        route.fulfill(json={"items": [{"id": "b", "chance": 0.5}], "next": None})

    with console.page.route("**/teams", on_the_edge):
        console.tab("Teams")
        expect(console.panel).to_contain_text("Barely covered")

    incident.call("PUT", "/teams/g", {"name": "Golf", "responders": 2})
    expect(console.tile("unheard")).to_contain_text("Golf")
    expect(console.page.locator(".glance")).not_to_contain_text(re.compile("✓|spare|0\\s+resp"))


def test_a_closed_incident_does_not_alarm(console, incident):
    page = console.page
    add_dark_team(incident)
    expect(console.tile("help")).to_contain_text(re.compile(r"None\s+for 4 responders"))
    console.await_painted("dark")
    expect(console.tile("dark")).to_contain_text(re.compile(r"longest ([2-9]|\d\d) s"))
    incident.call("POST", "/teams/b/position", {"row": 3, "col": 6})
    expect(console.panel).to_contain_text("Square 3, 6")
    assert re.search(r"longest ([2-9]|\d\d) s", console.tile("dark").inner_text())
    incident.call("POST", "/close")
    expect(page).to_have_title(re.compile("^Closed"))
    until(lambda: not console.pixels("dark"))
    for tab in ("Alerts", "Teams"):
        console.tab(tab)
        expect(page.locator(".alarm, .caution, .flag:visible, .dark-squares")).to_have_count(0)
    expect(console.panel).not_to_contain_text(re.compile("ago|just now|[Cc]overed|None"))
    dark_time = console.panel.get_by_role("cell").last
    at_closing = dark_time.inner_text()
    page.reload()
    console.tab("Teams")
    expect(dark_time).to_have_text(at_closing)
    incident.call("POST", "/reopen")
    expect(console.tile("dark")).to_contain_text("4 responders")


def test_a_provisional_plan_is_said_to_be(console, incident):
    def as_on_a_first_start(route):
        route.fulfill(json=route.fetch().json() | {"provisional": True})

    notice = console.page.get_by_text("DAWN is still getting ready")
    with console.page.route("**/plan", as_on_a_first_start):
        incident.mark("busy", (3, 4))
        expect(notice).to_be_visible()
    incident.mark("busy", (20, 20))
    expect(notice).to_have_count(0)


def test_alerts_are_in_view_on_every_screen_and_large_on_a_wall(console, incident):
    page = console.page
    add_dark_team(incident)
    alert = page.get_by_role("list", name="Dark squares").get_by_role("listitem")
    for width, height in [(390, 844), (768, 1024), (1024, 768), (1920, 1080), (3840, 2160)]:
        page.set_viewport_size({"width": width, "height": height})
        expect(alert).to_be_in_viewport(ratio=0.99)
        assert page.evaluate("document.documentElement.scrollWidth") == width
        if width >= 1920:
            assert console.tile("dark").locator("strong").bounding_box()["height"] > height / 22
