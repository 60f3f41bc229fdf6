"""What must hold after any fault. None of it uses the service's code."""

import json
from collections import Counter, defaultdict
from datetime import datetime
from itertools import pairwise

from tests.faults.field import INCIDENT, RANGE_M
from tests.harness import Radio, sql, until

_FIELDS = ("row", "col", "state", "ci", "responders")
_ON_A_TIE = ("cleared", "raw", "busy")


def check_everything(field, database_url):
    """The replay must be at rest."""
    check_service_and_vehicles(field, database_url)
    eventually(lambda: each_node_retains_the_newest_orders(field, database_url))


def check_service_and_vehicles(field, database_url):
    until(lambda: not any(notebook.owed for notebook in field.notebooks), 90)
    log = sql(database_url, "SELECT * FROM reports WHERE incident = $1", INCIDENT)
    each_report_is_stored_once(field, log)
    squares = fold(log)
    assert stored_squares(field) == squares
    busy = {square for square, fields in squares.items() if fields["state"] == "busy"}
    eventually(lambda: each_vehicle_holds_the_newest_order(field, database_url, busy))
    no_seq_fell_or_was_reused(field, database_url)


def eventually(check):
    failures = []

    def passes():
        try:
            check()
        except AssertionError as failure:
            failures.append(failure)
            return False
        return True

    try:
        until(passes, 60)
    except AssertionError:
        raise failures[-1] from None


def each_report_is_stored_once(field, log):
    assert not [receipt for notebook in field.notebooks for receipt in notebook.rejected]
    receipted = Counter(
        (book.team, each, datetime.fromisoformat(report["at"]), *map(report.get, _FIELDS))
        for book in field.notebooks
        for each, report in book.written.items()
        if each in book.receipted
    )
    stored = Counter(tuple(row[name] for name in ("team", "id", "at", *_FIELDS)) for row in log)
    assert not receipted - stored, "receipted, but not stored"
    assert stored == receipted
    assert field.get()["report_count"] == len(log)


def fold(log):
    said = defaultdict(lambda: defaultdict(list))
    for report in log:
        state = report["state"] or ("cleared" if report["ci"] == 0 else None)
        values = report["ci"], report["responders"], state and _ON_A_TIE.index(state)
        for name, value in zip(("ci", "responders", "state"), values, strict=True):
            if value is not None:
                said[report["row"], report["col"]][name].append((report["at"], value))
    squares = {}
    for square, fields in said.items():
        latest = {name: max(claims)[1] for name, claims in fields.items()}
        state = _ON_A_TIE[latest.pop("state")] if "state" in latest else "raw"
        squares[square] = {"state": state, "ci": None, "responders": None} | latest
    return squares


def stored_squares(field):
    squares = (feature["properties"] for feature in field.get("/squares")["features"])
    return {(s["row"], s["col"]): {name: s[name] for name in _FIELDS[2:]} for s in squares}


def each_vehicle_holds_the_newest_order(field, database_url, busy):
    assert field.get()["plan_is_current"]
    fleet = field.get("/vehicles")["items"]
    assert all(vehicle["available"] and vehicle["acknowledged"] for vehicle in fleet), fleet
    newest = newest_orders(database_url)
    assert {vehicle.id: vehicle.order for vehicle in field.vehicles} == newest
    on_duty = {vehicle: order for vehicle, order in newest.items() if order["covers"]}
    planned = {relay["vehicle"]: _post(relay) for relay in field.get("/plan")["relays"]}
    assert {vehicle: _post(order) for vehicle, order in on_duty.items()} == planned
    assert field.ground.covered_by(on_duty.values(), RANGE_M) == busy


def each_node_retains_the_newest_orders(field, database_url):
    newest = newest_orders(database_url)
    for url in field.mqtt_urls:
        with Radio(url, f"dawn/v1/{INCIDENT}/vehicles/+/waypoint") as late:
            until(lambda: len(dict(late.heard)) == len(newest), 5)
            assert {topic.split("/")[-2]: order for topic, order in late.heard} == newest


def no_seq_fell_or_was_reused(field, database_url):
    heard = {vehicle.id: list(vehicle.heard) for vehicle in field.vehicles}
    for vehicle, orders in issued(database_url).items():
        for earlier, later in pairwise(orders):
            assert earlier["seq"] < later["seq"] and earlier["plan"] < later["plan"]
        by_seq = {order["seq"]: order for order in orders}
        for order in heard[vehicle]:
            assert order == by_seq.get(order["seq"])


def newest_orders(database_url):
    return {vehicle: orders[-1] for vehicle, orders in issued(database_url).items()}


def issued(database_url):
    query = "SELECT vehicle, waypoint FROM orders WHERE incident = $1 ORDER BY number"
    orders = defaultdict(list)
    for vehicle, waypoint in sql(database_url, query, INCIDENT):
        orders[vehicle].append(json.loads(waypoint))
    return orders


def _post(order):
    return order["lat"], order["lon"], sorted(order["covers"])
