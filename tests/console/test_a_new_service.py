"""What only a service with no incidents, its own database and a tile server can show."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.console.browsing import Console
from tests.harness import Incident, Service, new_database, sql


@pytest.fixture(scope="module")
def tile_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiles")
    tile = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
    (folder / "tile.svg").write_text(tile)
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def new_service(database_server, tile_server, tmp_path_factory):
    with new_database(database_server) as database_url:
        service = Service(tmp_path_factory.mktemp("new"), database_url)
        service.environment["DAWN_TILE_URL"] = tile_server + "/tile.svg?{z}-{x}-{y}"
        with service:
            yield service


def sql_aside(*arguments):
    """Playwright's event loop holds this thread."""
    with ThreadPoolExecutor() as threads:
        threads.submit(sql, *arguments).result()


def test_from_the_first_box_to_a_lost_database(new_service, visit, tile_server, database_server):
    service = new_service
    page = visit(service, f"/#token={service.token}", also_allowed=[tile_server])
    console = Console(page)
    expect(page.get_by_role("heading", name="No incident yet")).to_be_visible()
    expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()
    console.press("New incident from a box")
    console.fill({"Name": "Ridge fire"})
    console.press("Draw the box on the map")
    console.find("39.78 N 121.64 W")
    console.click_map(-100, -50)
    console.click_map(100, 50)
    expect(console.dialog).to_contain_text(re.compile(r"1[23] × 2[45] squares"))
    console.fill({"One corner": "39.79 N 121.67 W", "Id": "Ridge Fire"})
    expect(console.dialog).to_contain_text("Read as 39.79000, -121.67000")
    console.press("Create the incident")
    page.wait_for_url("**/?incident=ridge-fire")

    page.goto(service.url)
    console.await_live()
    with Incident(service, "ridge-fire") as first, Incident(service, name="Second"):
        assert first.get("")["policy"] == "anticipate"
        first.report({"id": "a", "lat": 39.78, "lon": -121.64, "state": "busy", "responders": 3})
        console.await_painted("dark")
        first.call("POST", "/close")
    expect(page).to_have_title("Second · DAWN")

    name = urlsplit(service.database_url).path[1:]
    sql_aside(database_server, f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    ending = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1"
    sql_aside(database_server, ending, name)
    expect(page.get_by_role("alert")).to_contain_text("Part of the service is down: database")
    sql_aside(database_server, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    console.await_live()
