"""A program written against release 0.3.0. It never changes: later releases must suit it.

    python client_0_3_0.py URL TOKEN MQTT_URL

It uses what that release added: contact, radio checks, hazards, calls for help, backgrounds and
siting ahead. The stored incident `search` is reopened, with all that was left open in it.
"""

import json
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import httpx
from client_0_1_0 import Incident, now, take_up_the_stored_incident, wait_for
from client_0_2_0 import middle_of

LINKS = json.loads(Path(__file__).with_name("0.3.0.json").read_text())["links"]


def alerts(incident, kind):
    return [each for each in incident.call("GET", "/alerts")["items"] if each["kind"] == kind]


def end_the_emergency(incident, phone):
    (call,) = wait_for("the stored call for help", lambda: alerts(incident, "emergency"))
    assert call["team"] == "echo"
    (token,) = parse_qs(urlsplit(LINKS["search"]).fragment)["token"]
    as_team = {"Authorization": f"Bearer {token}"}
    path = f"/api/v1{incident.path}/teams/echo/emergency"
    assert phone.put(path, json={"is_repeat": True}, headers=as_team).json()["is_open"] is True
    phone.delete(path, headers=as_team).raise_for_status()
    wait_for("the call to end", lambda: not alerts(incident, "emergency"))


def lift_the_hazard(incident):
    (hazard,) = alerts(incident, "hazard")
    (area,) = incident.call("GET", "/no-go")["items"]
    assert (area["hazard"]["cause"], area["hazard"]["reason"]) == ("unsafe", "Rockfall")
    incident.call("DELETE", f"/no-go/{hazard['area']}")
    wait_for("the hazard to go", lambda: not alerts(incident, "hazard"))


def regain_contact(incident):
    fleet = incident.call("GET", "/vehicles")["items"]
    for vehicle in fleet:
        ready = {"state": "idle", "lat": vehicle["lat"], "lon": vehicle["lon"]}
        incident.call("POST", f"/vehicles/{vehicle['id']}/status", ready)
    incident.send("teams/echo/position", middle_of(incident, 8, 3) | {"at": now()})
    wait_for("the team's new square", lambda: (8, 3) in incident.busy())
    plan = incident.drive_until_none_is_dark([vehicle["id"] for vehicle in fleet])

    team = incident.call("GET", "/teams/echo")
    assert team["contact"] == "covered" and 0 < team["chance"] <= 1
    relay = plan["relays"][0]
    assert "Echo 1" in incident.order(relay["vehicle"])["why"]
    return relay


def check_the_radios(incident, relay):
    def checks():
        return incident.call("GET", "/radio-checks")["items"]

    def chance(place):
        return incident.call("POST", "/signal", [place])["items"][0]["chance"]

    assert incident.call("GET")["reports_by_radio"] is True
    stored = len(checks())
    assert stored >= 8
    here = middle_of(incident, 8, 3)
    assert chance({"lat": relay["lat"], "lon": relay["lon"]}) > chance(middle_of(incident, 0, 11))

    before = chance(here)
    incident.send("teams/echo/radio-check", here | {"at": now(), "heard": False})
    wait_for("the check", lambda: len(checks()) > stored)
    assert chance(here) < before
    newest = max(check["number"] for check in checks())
    incident.call("POST", f"/radio-checks/{newest}/undo")


def site_ahead(incident):
    answer = incident.http.post(f"{incident.path}/siting/solve", json={"relays": 2}, timeout=180)
    siting = json.loads(answer.raise_for_status().text.splitlines()[-1])["answer"]
    assert len(siting["curve"]) >= 2 and 0 < siting["covered_share"] <= 1
    assert [site.keys() >= {"lat", "lon", "usng"} for site in siting["sites"]] == [True, True]

    assert "Valley maps" in str(incident.call("GET", "/background"))
    picture = incident.http.get(f"{incident.path}/background/picture.webp")
    assert picture.content[8:12] == b"WEBP"


def main(url, token, mqtt_url):
    headers = {"Authorization": f"Bearer {token}"}
    with (
        httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=60, trust_env=False) as api,
        httpx.Client(base_url=url, timeout=60, trust_env=False) as phone,
    ):
        take_up_the_stored_incident(Incident(api, mqtt_url, "stored"))
        search = Incident(api, mqtt_url, "search")
        search.call("POST", "/reopen")
        end_the_emergency(search, phone)
        lift_the_hazard(search)
        check_the_radios(search, regain_contact(search))
        site_ahead(search)


if __name__ == "__main__":
    main(*sys.argv[1:])
