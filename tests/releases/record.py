"""Stores three made-up incidents as this release writes them: `python -m tests.releases.record`.

Run it once for each release. The files of a release that has shipped never change.
"""

import json
import tempfile
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

import numpy as np

from tests import servers
from tests.harness import GRID, Incident, Service, new_database, sql, until
from tests.importers import backgrounds
from tests.importers.terrain import geotiff
from tests.releases.stored import FOLDER, INCIDENT, dump

FIELD = "field"  # with teams, devices and hills; closed, so that its times stand still
SEARCH = "search"  # with radio checks, a hazard, an emergency and a background; closed too
ASSESSED = """SELECT bool_and(assessed_at >= cover_changed_at)
    FROM notes JOIN incidents ON id = incident WHERE closed_at IS NULL"""
# Not /coverage, which depends on the time of asking.
READS = [
    *("", "/squares", "/squares/table", "/vehicles", "/plan", "/plans/2", "/held"),
    *("/roads", "/no-go", "/masts", "/history", "/vehicles/truck-1/track"),
    *("/reports", "/rejects", "/plans", "/orders", "/audit"),
]
FIELD_READS = [
    *("", "/teams", "/teams/bravo/track", "/vehicles", "/plan", "/reports", "/closures"),
    *("/devices", "/meshtastic", "/elevation", "/gateways", "/log?fold=false", "/after-action"),
]
SEARCH_READS = [
    *("", "/teams", "/vehicles", "/plan", "/no-go", "/devices", "/background"),
    *("/radio-checks", "/learned", "/log?fold=false", "/after-action"),
]
# What depends on the time of asking or on the broker, and wording, which may be improved.
PASSING = {"position_is_fresh", "dark", "dark_since", "heading", "port", "tls", "text"}
PASSING |= {"contact", "chance", "weak"}


def lasting(answer):
    if isinstance(answer, dict):
        return {key: lasting(value) for key, value in answer.items() if key not in PASSING}
    return list(map(lasting, answer)) if isinstance(answer, list) else answer


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row, col), strict=True))


def lay_ground(incident):
    def position(row, col):
        return incident.ground.degrees(row, col)[::-1]

    lines = [[(n, 0), (n, 4), (n, 8), (n, 12)] for n in (0, 4, 8, 12)]
    roads = [
        {"type": "LineString", "coordinates": [position(*point) for point in line]}
        for line in lines + [[point[::-1] for point in line] for line in lines]
    ]
    features = [
        {"type": "Feature", "properties": {"name": f"Road {number}"}, "geometry": road}
        for number, road in enumerate(roads, 1)
    ]
    incident.call("PUT", "/roads", {"type": "FeatureCollection", "features": features})
    lake = [position(*corner) for corner in [(5, 5), (7, 5), (7, 7), (5, 7), (5, 5)]]
    area = {"name": "Lake", "geometry": {"type": "Polygon", "coordinates": [lake]}}
    incident.call("PUT", "/no-go/lake", area)
    incident.call("PUT", "/masts/hill", place(incident, 11.5, 11.5) | {"range_m": 600})
    for number in (1, 2, 3):
        incident.register(f"truck-{number}", 0, 4 * number)


def arrive(incident, vehicle):
    order = incident.order(vehicle)
    there = {name: order[name] for name in ("seq", "lat", "lon")}
    incident.call("POST", f"/vehicles/{vehicle}/status", there | {"state": "arrived"})


def play(incident):
    lay_ground(incident)
    incident.mark("busy", (3, 3), (4, 9), (11, 11), ci=7.5, responders=12)
    incident.report({"id": "off-the-grid", "row": 99, "col": 0, "state": "busy"})
    incident.call("PATCH", "/squares/3/3", {"priority": 5})
    incident.mark("cleared", (4, 9))
    incident.mark("busy", (8, 1), responders=4)
    for vehicle in ("truck-1", "truck-2"):
        arrive(incident, vehicle)
    incident.call("PATCH", "/vehicles/truck-3", {"in_service": False})
    incident.settled()


def play_in_the_field(incident):
    """Returns what its devices were given."""
    lay_ground(incident)
    grid = incident.get("")["grid"]
    slope = np.tile(np.linspace(500, 540, 24, dtype=np.float32), (24, 1))
    corner = grid["west_m"] - 1500, grid["north_m"] + 1500
    files = {"files": ("slope.tif", geotiff(slope, *corner, 250, f"EPSG:{grid['epsg']}"))}
    incident.http.put(f"{incident.path}/elevation", files=files, timeout=200).raise_for_status()
    incident.call("PUT", "/gateways/post", place(incident, 0, 0))
    bridge = {"type": "Point", "coordinates": incident.ground.degrees(12, 2)[::-1]}
    incident.call("PUT", "/closures/bridge", {"name": "Bridge out", "geometry": bridge})

    incident.call("PUT", "/teams/bravo", {"name": "Bravo 2", "responders": 4})
    incident.call("PUT", "/meshtastic", {})
    incident.call("POST", "/teams/bravo/devices", {"kind": "meshtastic", "node": "!0000beef"})
    links = {
        kind: incident.call("POST", "/teams/bravo/devices", {"kind": kind})["url"]
        for kind in ("web", "tracker")
    }
    incident.http.get(links["tracker"], params=place(incident, 3.5, 4.5)).raise_for_status()
    incident.call("PUT", "/teams/bravo/destination", {"row": 4, "col": 8})
    (relay,) = (each["vehicle"] for each in incident.settled()["relays"])
    arrive(incident, relay)
    until(lambda: not incident.dark())
    incident.call("POST", "/vehicles/truck-3/status", {"relief": True, "reason": "fuel"})
    incident.call("POST", "/notes", {"text": "The east gate is locked."})
    incident.call("POST", "/close")
    incident.settled()
    return {kind: link.removeprefix(str(incident.http.base_url)) for kind, link in links.items()}


def play_a_search(incident):
    """Returns the link of its team's page."""
    incident.http.put(
        f"{incident.path}/background", content=backgrounds.mbtiles(), timeout=200
    ).raise_for_status()
    for number in (1, 2):
        incident.register(f"truck-{number}", 0, 4 * number)
    incident.call("PUT", "/teams/echo", {"name": "Echo 1", "responders": 3})
    links = {
        kind: incident.call("POST", "/teams/echo/devices", {"kind": kind})["url"]
        for kind in ("web", "tracker")
    }
    there = place(incident, 5.5, 5.5)
    incident.http.get(links["tracker"], params=there | {"batt": 12}).raise_for_status()

    (relay,) = (each["vehicle"] for each in incident.settled()["relays"])
    unsafe = {"state": "unable", "cause": "unsafe", "seq": incident.order(relay)["seq"]}
    incident.call("POST", f"/vehicles/{relay}/status", unsafe | {"reason": "Rockfall"})
    (relay,) = (each["vehicle"] for each in incident.settled()["relays"])
    arrive(incident, relay)

    checks = [
        place(incident, row, col) | {"heard": 4 <= col <= 7, "relay": relay}
        for row in (4.5, 6.5)
        for col in (2.5, 4.5, 6.5, 8.5)
    ]
    incident.call("POST", "/radio-checks", checks)
    mistaken = incident.get("/radio-checks")["items"][0]["number"]
    incident.call("POST", f"/radio-checks/{mistaken}/undo")

    (token,) = parse_qs(urlsplit(links["web"]).fragment)["token"]
    as_team = {"Authorization": f"Bearer {token}"}
    call = f"{incident.path}/teams/echo/emergency"
    incident.http.put(call, json={"place": there}, headers=as_team).raise_for_status()
    incident.call("POST", "/close")
    incident.settled()
    return links["web"].removeprefix(str(incident.http.base_url))


def main():
    with (
        tempfile.TemporaryDirectory() as directory,
        servers.database_server() as server,
        new_database(server) as url,
    ):
        with Service(Path(directory), url) as service:
            new = {"id": INCIDENT, "name": "Made-up fire", "range_m": 450}
            new["grid"] = GRID | {"rows": 12, "cols": 12}
            service.http.post("/api/v1/incidents", json=new).raise_for_status()
            grant = {"name": "Made-up desk", "role": "operator"}
            token = service.http.post("/api/v1/tokens", json=grant).json()["token"]
            with Incident(service, INCIDENT) as incident:
                play(incident)
            new |= {"id": FIELD, "range_m": 700, "link_range_m": 3000, "exercise": True}
            service.http.post("/api/v1/incidents", json=new).raise_for_status()
            with Incident(service, FIELD) as field:
                links = play_in_the_field(field)
            corner = {"lat": backgrounds.LAT + 0.01, "lon": backgrounds.LON - 0.01}
            search = {"id": SEARCH, "grid": new["grid"] | corner, "reports_by_radio": True}
            with Incident(service, name="Made-up search", range_m=700, **search) as searching:
                links["search"] = play_a_search(searching)
            until(lambda: sql(url, ASSESSED)[0][0])
            reads = [*READS, f"/snapshot?at={quote(datetime.now(UTC).isoformat())}"]
            reads += [f"/../{FIELD}{path}" for path in FIELD_READS]
            reads += [f"/../{SEARCH}{path}" for path in SEARCH_READS]
            answers = {
                p: lasting(service.http.get(incident.path + p).raise_for_status().json())
                for p in reads
            }
        script = dump(url)
    release = version("dawn-dispatch")
    (FOLDER / f"{release}.sql").write_text(script)
    lines = ",\n".join(f"{json.dumps(path)}: {json.dumps(a)}" for path, a in answers.items())
    secrets = f'"token": "{token}", "links": {json.dumps(links)}'
    (FOLDER / f"{release}.json").write_text(f'{{{secrets}, "answers": {{\n{lines}\n}}}}\n')


if __name__ == "__main__":
    main()
