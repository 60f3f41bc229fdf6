"""A program written against release 0.1.0. It never changes: later releases must suit it.

    python client_0_1_0.py URL TOKEN MQTT_URL

It takes up the stored incident and runs a new one, as operator, team and vehicle. It uses only
that release's routes, topics, payloads and `dawn_solver`.
"""

import json
import math
import sys
import time
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

import httpx
import paho.mqtt.client as paho

from dawn_solver import Placement, candidate_sites, cover_most, solve, warm_up

ORDER_FIELDS = {"seq", "plan", "action", "lat", "lon", "usng", "tolerance_m", "covers", "route"}
ORDER_FIELDS |= {"arrive_at", "issued_at"}
PLAN_FIELDS = {"id", "algorithm", "optimal", "lower_bound", "relays_needed", "shortfall"}
PLAN_FIELDS |= {"uncovered", "relays"}


def wait_for(what, condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return found


def now():
    return datetime.now(UTC).isoformat()


class Incident:
    def __init__(self, http, mqtt_url, name):
        self.http, self.path, self.topic = http, f"/incidents/{name}", f"dawn/v1/{name}"
        self.heard, subscribed = [], []
        broker = urlsplit(mqtt_url)
        self.radio = paho.Client(paho.CallbackAPIVersion.VERSION2, protocol=paho.MQTTv311)
        self.radio.username_pw_set(broker.username, unquote(broker.password))
        topics = [(f"{self.topic}/{end}", 1) for end in ("receipts/+", "vehicles/+/waypoint")]
        self.radio.on_connect = lambda *_: self.radio.subscribe(topics)
        self.radio.on_subscribe = lambda *_: subscribed.append(True)
        self.radio.on_message = lambda _client, _data, message: self.heard.append(message)
        self.radio.connect(broker.hostname, broker.port)
        self.radio.loop_start()
        wait_for("the subscription", lambda: subscribed)

    def call(self, method, path="", body=None):
        answer = self.http.request(method, self.path + path, json=body)
        assert answer.is_success, (method, path, answer.text)
        return answer.json() if answer.content else None

    def send(self, topic, payload):
        self.radio.publish(f"{self.topic}/{topic}", json.dumps(payload), 1).wait_for_publish(10)

    def on(self, topic):
        wanted = f"{self.topic}/{topic}"
        return [json.loads(m.payload) for m in list(self.heard) if m.topic == wanted]

    def report(self, report):
        before = len(self.on("receipts/bravo"))
        self.send("reports/bravo", report)
        receipt = wait_for("a receipt", lambda: self.on("receipts/bravo")[before:])[0]
        assert receipt["id"] == report["id"] and "reason" in receipt, receipt
        return receipt["status"]

    def busy(self):
        features = self.call("GET", "/squares?state=busy")["features"]
        return {(p["row"], p["col"]): p for p in (each["properties"] for each in features)}

    def dark(self):
        dark = self.call("GET", "/coverage")["dark"]
        return {(each["row"], each["col"]): datetime.fromisoformat(each["since"]) for each in dark}

    def order(self, vehicle):
        orders = self.on(f"vehicles/{vehicle}/waypoint")
        return max(orders, key=lambda order: order["seq"], default={"seq": 0, "action": None})

    def drive_until_none_is_dark(self, vehicles):
        """Each vehicle obeys its highest order, and is there at once."""

        def step():
            for vehicle in vehicles:
                if (order := self.order(vehicle))["action"] == "goto":
                    assert order.keys() >= ORDER_FIELDS, order
                    there = {name: order[name] for name in ("seq", "lat", "lon")}
                    self.send(
                        f"vehicles/{vehicle}/status", there | {"at": now(), "state": "arrived"}
                    )
            return self.call("GET")["plan_is_current"] and not self.dark()

        wait_for("every square to be covered", step)
        plan = self.call("GET", "/plan")
        assert plan.keys() >= PLAN_FIELDS and not plan["shortfall"] and not plan["uncovered"], plan
        return plan


def take_up_the_stored_incident(incident):
    assert incident.busy().keys() == {(3, 3), (11, 11), (8, 1)}
    count = incident.call("GET")["report_count"]
    fleet = {each["id"]: each for each in incident.call("GET", "/vehicles")["items"]}
    incident.call("PATCH", "/vehicles/truck-3", {"in_service": True})
    for name, vehicle in fleet.items():
        status = {"at": now(), "state": "idle", "lat": vehicle["lat"], "lon": vehicle["lon"]}
        incident.send(f"vehicles/{name}/status", status)

    report = {"id": "b-1", "at": now(), "row": 0, "col": 10, "state": "busy", "responders": 3}
    assert [incident.report(report), incident.report(report)] == ["accepted", "duplicate"]
    assert incident.call("GET")["report_count"] == count + 1
    plan = incident.drive_until_none_is_dark(fleet)
    (sent,) = (relay["vehicle"] for relay in plan["relays"] if [0, 10] in relay["covers"])
    assert incident.order(sent)["seq"] > fleet[sent]["order"]["seq"]
    for log in ("reports", "rejects", "plans", "orders", "vehicles/truck-1/track"):
        assert incident.call("GET", f"/{log}")["items"], log


def run_a_new_incident(incident):
    grid = {"lat": 39.80, "lon": -121.66, "rows": 40, "cols": 40, "square_m": 250}
    new = {"id": "ridge", "name": "Ridge fire", "grid": grid, "range_m": 450}
    incident.http.post("/incidents", json=new).raise_for_status()
    made = incident.call("GET")
    assert (made["grid"]["epsg"], made["margin_m"], made["policy"]) == (32610, 10, "minimum")
    incident.call("PUT", "/vehicles/van", {"lat": 39.78, "lon": -121.64, "speed_kmh": 30})

    report = {"id": "b-1", "row": 3, "col": 4, "state": "busy", "ci": 7.5, "responders": 12}
    assert incident.report(report) == "accepted"
    assert incident.report({"id": "b-2", "row": 99, "col": 0, "state": "busy"}) == "rejected"
    incident.call("POST", "/reports", {"id": "v-1", "row": 3, "col": 5, "state": "busy"})
    assert (incident.busy()[3, 4]["ci"], incident.busy()[3, 4]["responders"]) == (7.5, 12)
    assert incident.dark().keys() == {(3, 4), (3, 5)}
    assert incident.drive_until_none_is_dark(["van"])["relays_needed"] == 1

    incident.send("vehicles/van/status", {"state": "offline"})
    wait_for("the last will to darken both squares", lambda: len(incident.dark()) == 2)
    assert incident.report({"id": "b-3", "row": 3, "col": 4, "ci": 0}) == "accepted"
    assert incident.busy().keys() == {(3, 5)}
    incident.call("POST", "/close")
    wait_for("standby", lambda: incident.order("van")["action"] == "standby")

    missing = incident.http.get("/incidents/none")
    assert missing.headers["content-type"] == "application/problem+json"
    assert missing.json()["status"] == 404


def use_the_solver():
    warm_up()
    squares = [(0, 0), (0, 1), (9, 9)]
    placement = solve(squares, 1.5, budget_s=1.0, algorithm="auto", seed=0)
    assert isinstance(placement, Placement) and placement.algorithm in ("bip", "tvsc", "circle")
    assert (placement.positions.shape, placement.optimal, placement.lower_bound) == (
        (2, 2),
        True,
        2,
    )
    for row, col in squares:
        corners = [(row + down, col + right) for down in (0, 1) for right in (0, 1)]
        assert any(all(math.dist(p, c) <= 1.5 + 1e-9 for c in corners) for p in placement.positions)
    sites = candidate_sites(squares, 1.5, budget_s=10)
    again = solve(squares, 1.5, parked=placement.positions, previous=placement, sites=sites)
    assert len(again.positions) == 2
    (post,) = cover_most(squares, 1.5, 1, weights=[1, 1, 5]).positions
    assert math.dist(post, (9.5, 9.5)) < 1.5


def main(url, token, mqtt_url):
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(
        base_url=f"{url}/api/v1", headers=headers, timeout=60, trust_env=False
    ) as http:
        take_up_the_stored_incident(Incident(http, mqtt_url, "stored"))
        run_a_new_incident(Incident(http, mqtt_url, "ridge"))
    use_the_solver()


if __name__ == "__main__":
    main(*sys.argv[1:])
