"""The console in Chromium, on 200 × 200 squares with 300 vehicles and 2,000 teams, all moving.

Then on a town, with and without its street names.
"""

import itertools
import json
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from benchmarks.report import machine, print_table
from tests.console.browsing import LAPTOP, Console, chromium, chromium_path
from tests.harness import GRID, Incident, Service, until

SIDE, VEHICLES, TEAMS, FRONT_RADIUS = 200, 300, 2000, 70
FRAMES = 240
TOWN_STREETS = 80  # each way, and each changes its name every ten blocks
STATUS_EVERY_S, POSITION_EVERY_S = 2, 5

# Drags the map in a circle, one step a frame, and returns the milliseconds between frames.
_DRAG = """async (frames) => {
  const map = document.getElementById("map");
  const send = (type, step) => map.dispatchEvent(new MouseEvent(type, {
    bubbles: true, clientX: 600 + 80 * Math.sin(step / 15), clientY: 380 + 80 * Math.cos(step / 15),
  }));
  const times = [];
  send("mousedown", 0);
  for (let step = 0; step <= frames; step++) {
    times.push(await new Promise(requestAnimationFrame));
    send("mousemove", step);
  }
  send("mouseup", frames);
  return times.slice(1).map((time, n) => time - times[n]);
}"""


def on_the_front(count: int) -> list[tuple[float, float]]:
    return [
        (SIDE / 2 + FRONT_RADIUS * np.sin(angle), SIDE / 2 + FRONT_RADIUS * np.cos(angle))
        for angle in np.linspace(0, 2 * np.pi, count, endpoint=False)
    ]


def populate(incident: Incident) -> list[tuple[float, float]]:
    """Reports every square, with a ring of them busy. Returns the vehicles' places on that ring."""
    rng = np.random.default_rng(1)
    for row in range(SIDE):
        reports = []
        for col in range(SIDE):
            beyond = np.hypot(row - SIDE / 2, col - SIDE / 2) - FRONT_RADIUS
            state = "busy" if abs(beyond) < 1 else "raw" if beyond > 0 else "cleared"
            heads, ci = rng.integers(1, 20, 2).tolist()
            report = {"id": f"{row}-{col}", "row": row, "col": col, "state": state}
            reports.append(report | {"ci": ci, "responders": heads})
        incident.call("POST", "/reports", reports)
    lines = ["id,name,responders,lat,lon"]
    for number, place in enumerate(on_the_front(TEAMS)):
        lat, lon = incident.ground.degrees(*place)
        lines.append(f"t{number},Team {number},4,{lat},{lon}")
    roster = {"files": ("roster.csv", "\n".join(lines))}
    incident.http.post(f"{incident.path}/teams", files=roster, timeout=120).raise_for_status()
    places = on_the_front(VEHICLES)
    for number, place in enumerate(places):
        incident.register(f"v{number}", *place)
    until(lambda: incident.get("")["plan_is_current"], 120)
    return places


def drive(incident: Incident, places: list[tuple[float, float]], stop: threading.Event) -> None:
    rng = np.random.default_rng(2)
    while True:
        for number, place in enumerate(places):
            if stop.wait(STATUS_EVERY_S / VEHICLES):
                return
            incident.status(f"v{number}", tuple(place + rng.normal(0, 0.2, 2)), state="moving")


def walk(incident: Incident, stop: threading.Event) -> None:
    rng = np.random.default_rng(3)
    places = on_the_front(TEAMS)
    started = time.monotonic()
    for sent, number in enumerate(itertools.cycle(range(TEAMS))):
        if stop.wait(started + sent * POSITION_EVERY_S / TEAMS - time.monotonic()):
            return
        lat, lon = incident.ground.degrees(*(places[number] + rng.normal(0, 0.02, 2)))
        incident.radio.send(f"{incident.topic}/teams/t{number}/position", {"lat": lat, "lon": lon})


def frame_times(console: Console) -> dict[str, list[float]]:
    times = {"Whole grid": console.page.evaluate(_DRAG, FRAMES)}
    for tab in ("Fleet", "Teams"):
        console.tab(tab)
        times[f"Whole grid, {tab} open"] = console.page.evaluate(_DRAG, FRAMES)
    console.find("v0")
    for _ in range(2):
        console.press("Zoom in")
    times["Close up"] = console.page.evaluate(_DRAG, FRAMES)
    return times


def lay_town(incident: Incident) -> None:
    crossings = np.linspace(0, GRID["rows"], TOWN_STREETS)
    features = []
    for street, block in itertools.product(range(TOWN_STREETS), range(TOWN_STREETS - 1)):
        ends = [(crossings[street], along) for along in crossings[block : block + 2]]
        for kind, step in (("Street", 1), ("Avenue", -1)):
            line = [incident.ground.degrees(*end[::step])[::-1] for end in ends]
            features.append(
                {
                    "type": "Feature",
                    "properties": {"name": f"{street}-{block // 10} {kind}"},
                    "geometry": {"type": "LineString", "coordinates": line},
                }
            )
    roads = json.dumps({"type": "FeatureCollection", "features": features})
    files = {"files": ("roads.geojson", roads)}
    incident.http.put(f"{incident.path}/roads", files=files, timeout=120).raise_for_status()


def share_of_frames_with_names(console: Console) -> float:
    """Taken in turns, so that other load on the machine falls on both alike."""
    console.await_painted("muted")
    console.press("Zoom in")
    spent_ms = {True: 0.0, False: 0.0}
    for is_named in (True, False, False, True) * 2:
        console.page.get_by_label("Names").set_checked(is_named)
        spent_ms[is_named] += sum(console.page.evaluate(_DRAG, FRAMES // 4))
    return spent_ms[False] / spent_ms[True]


def main() -> None:
    print(machine())
    if chromium_path() is None:
        print("Skipping the console: there is no chromium on PATH.")
        return
    with (
        tempfile.TemporaryDirectory() as directory,
        Service(Path(directory)) as service,
        Incident(service, grid=GRID | {"rows": SIDE, "cols": SIDE}, range_m=700) as incident,
        chromium() as browser,
    ):
        stop = threading.Event()
        driving = threading.Thread(target=drive, args=(incident, populate(incident), stop))
        walking = threading.Thread(target=walk, args=(incident, stop))
        page = browser.new_page(viewport=LAPTOP)
        started = time.perf_counter()
        page.goto(f"{service.url}/#token={service.token}")
        console = Console(page).await_live()
        print(f"Live {time.perf_counter() - started:.1f} s after opening the link.")
        driving.start()
        walking.start()
        try:
            times = frame_times(console)
        finally:
            stop.set()
            driving.join()
            walking.join()
        with Incident(service) as town:
            lay_town(town)
            page.goto("about:blank")
            page.goto(f"{service.url}/#token={service.token}&incident={town.id}")
            kept = share_of_frames_with_names(console.await_live())
    rates = {view: 1000 * len(gaps) / sum(gaps) for view, gaps in times.items()}
    rows = [
        (view, f"{rates[view]:.0f}", *(f"{ms:.0f}" for ms in np.percentile(gaps, [50, 95])))
        for view, gaps in times.items()
    ]
    print_table("Dragging the map", ["View", "Frames a second", "Median ms", "95% within"], rows)
    print(f"\nFrame rate with street names, against without: {kept:.0%}")


if __name__ == "__main__":
    main()
