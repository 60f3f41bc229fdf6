"""Stores a made-up incident as this release writes it: `python -m tests.releases.record`.

Run it once for each release. The files of a release that has shipped never change.
"""

import json
import tempfile
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from tests import servers
from tests.harness import GRID, Incident, Service, new_database, sql, until
from tests.releases.stored import FOLDER, INCIDENT, dump

SURVEYED = "SELECT surveyed_at >= cover_changed_at FROM notes, incidents"
# Not /coverage, which depends on the time of asking.
READS = [
    *("", "/squares", "/squares/table", "/vehicles", "/plan", "/plans/2", "/held"),
    *("/roads", "/no-go", "/masts", "/history", "/vehicles/truck-1/track"),
    *("/reports", "/rejects", "/plans", "/orders", "/audit"),
]


def play(incident):
    def position(row, col):
        return incident.ground.degrees(row, col)[::-1]

    def place(row, col):
        return dict(zip(("lon", "lat"), position(row, col), strict=True))

    lines = [[(n, 0), (n, 4), (n, 8), (n, 12)] for n in (0, 4, 8, 12)]
    roads = [
        {"type": "LineString", "coordinates": [position(*point) for point in line]}
        for line in lines + [[point[::-1] for point in line] for line in lines]
    ]
    features = [{"type": "Feature", "properties": {}, "geometry": road} for road in roads]
    incident.call("PUT", "/roads", {"type": "FeatureCollection", "features": features})
    lake = [position(*corner) for corner in [(5, 5), (7, 5), (7, 7), (5, 7), (5, 5)]]
    area = {"name": "Lake", "geometry": {"type": "Polygon", "coordinates": [lake]}}
    incident.call("PUT", "/no-go/lake", area)
    incident.call("PUT", "/masts/hill", place(11.5, 11.5) | {"range_m": 600})
    for number in (1, 2, 3):
        incident.register(f"truck-{number}", 0, 4 * number)

    incident.mark("busy", (3, 3), (4, 9), (11, 11), ci=7.5, responders=12)
    incident.report({"id": "off-the-grid", "row": 99, "col": 0, "state": "busy"})
    incident.call("PATCH", "/squares/3/3", {"priority": 5})
    incident.mark("cleared", (4, 9))
    incident.mark("busy", (8, 1), responders=4)
    for vehicle in ("truck-1", "truck-2"):
        order = incident.order(vehicle)
        there = {name: order[name] for name in ("seq", "lat", "lon")}
        incident.call("POST", f"/vehicles/{vehicle}/status", there | {"state": "arrived"})
    incident.call("PATCH", "/vehicles/truck-3", {"in_service": False})
    incident.settled()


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
            until(lambda: sql(url, SURVEYED)[0][0])
            reads = [*READS, f"/snapshot?at={quote(datetime.now(UTC).isoformat())}"]
            answers = {
                p: service.http.get(incident.path + p).raise_for_status().json() for p in reads
            }
        script = dump(url)
    release = version("dawn-dispatch")
    (FOLDER / f"{release}.sql").write_text(script)
    lines = ",\n".join(f"{json.dumps(path)}: {json.dumps(a)}" for path, a in answers.items())
    (FOLDER / f"{release}.json").write_text(f'{{"token": "{token}", "answers": {{\n{lines}\n}}}}\n')


if __name__ == "__main__":
    main()
