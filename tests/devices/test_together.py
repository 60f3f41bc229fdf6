"""One incident, worked with nothing but the devices that crews already carry."""

import time
from contextlib import ExitStack
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest

from tests.devices.meshtastic.mesh_gateway import Gateway
from tests.devices.tak.tak_client import TakClient
from tests.harness import until

TEAMS = {"tak": (3, 3), "tracker": (3, 20), "meshtastic": (20, 3), "web": (20, 20)}
TEAM_NODE, VEHICLE_NODE = "!9a1b2c3d", "!0000beef"


def test_each_kind_moves_a_team_and_brings_a_vehicle_its_waypoint(service, incident):
    def enrol(holder, kind, node):
        named = {"node": node} if kind == "meshtastic" else {}
        return incident.call("POST", f"/{holder}/{kind}/devices", {"kind": kind} | named)

    for kind, square in TEAMS.items():
        incident.call("PUT", f"/teams/{kind}", {"responders": 3})
        incident.register(kind, square[0] + 5, square[1] + 5)
    teams = {kind: enrol("teams", kind, TEAM_NODE) for kind in TEAMS}
    fleet = {kind: enrol("vehicles", kind, VEHICLE_NODE) for kind in TEAMS}

    with ExitStack() as stack:
        phone = stack.enter_context(httpx.Client(trust_env=False))
        gateway = stack.enter_context(Gateway(service, incident.call("PUT", "/meshtastic", {})))
        walker = stack.enter_context(TakClient(teams["tak"]["package"]))
        driver = stack.enter_context(TakClient(fleet["tak"]["package"], "Truck"))
        gateway.wait_until_heard(incident)

        def page(device, method, path, body=None):
            (token,) = parse_qs(urlsplit(device["url"]).fragment)["token"]
            url, headers = service.url + incident.path + path, {"Authorization": f"Bearer {token}"}
            return phone.request(method, url, json=body, headers=headers).raise_for_status().json()

        def owntracks(lat, lon):
            fix = {"_type": "location", "lat": lat, "lon": lon, "tst": int(time.time()), "acc": 5}
            return phone.post(fleet["tracker"]["url"], json=fix).raise_for_status().json()

        at = {kind: incident.ground.degrees(r + 0.5, c + 0.5) for kind, (r, c) in TEAMS.items()}
        walker.move(*at["tak"])
        fix = dict(zip(("lat", "lon"), at["tracker"], strict=True))
        phone.post(teams["tracker"]["url"], data={"id": "100001", **fix}).raise_for_status()
        gateway.position(TEAM_NODE, *at["meshtastic"])
        page(teams["web"], "POST", "/teams/web/position", {"row": 20, "col": 20})
        expected = {square: [kind] for kind, square in TEAMS.items()}
        until(lambda: {s: dark["teams"] for s, dark in incident.dark().items()} == expected)

        incident.settled()
        posts = {kind: (incident.order(kind)["lat"], incident.order(kind)["lon"]) for kind in TEAMS}
        near = {kind: pytest.approx(post, abs=1e-6) for kind, post in posts.items()}

        def on_the_mesh():
            sent = gateway.waypoints(VEHICLE_NODE)[-1:]
            return [(each.latitude_i / 1e7, each.longitude_i / 1e7) for each in sent]

        driver.move(*incident.ground.degrees(8, 8))
        until(lambda: driver.waypoint == near["tak"])
        until(lambda: on_the_mesh() == [near["meshtastic"]], 60)
        (command,) = owntracks(*incident.ground.degrees(8, 25))
        (region,) = command["waypoints"]["waypoints"]
        assert (region["lat"], region["lon"]) == near["tracker"]
        order = page(fleet["web"], "GET", "/vehicles/web")["order"]
        assert (order["lat"], order["lon"]) == near["web"]

        driver.move(*posts["tak"])
        owntracks(*posts["tracker"])
        gateway.position(VEHICLE_NODE, *posts["meshtastic"])
        arrived = {"seq": order["seq"], "state": "arrived"}
        page(fleet["web"], "POST", "/vehicles/web/status", arrived)
        until(lambda: not incident.dark())

    assert [each["state"] for each in incident.get("/vehicles")["items"]] == ["arrived"] * 4
    assert all(each["heard_at"] for each in incident.get("/devices")["items"])
