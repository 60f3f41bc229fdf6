"""Deleting an incident, and thinning its past."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import asyncpg
import numpy as np
import pytest

from dawn_service.errors import DawnError
from dawn_service.runtime import upkeep
from dawn_service.store.db.database import Database
from tests.harness import Incident, Radio, sql, until
from tests.importers import backgrounds


def rows_of(service, incident):
    """By table, as the database itself lists them."""
    tables = sql(
        service.database_url,
        "SELECT table_name FROM information_schema.columns"
        " WHERE column_name = 'incident' AND table_schema = 'public'",
    )
    each = (f"SELECT '{name}', count(*) FROM {name} WHERE incident = $1" for (name,) in tables)
    return {name: n for name, n in sql(service.database_url, " UNION ".join(each), incident) if n}


def delete(incident):
    incident.call("POST", "/close")
    incident.call("DELETE", "")


def test_only_a_closed_incident_is_deleted_and_then_wholly(service, incident):
    http = service.http
    incident.mark("busy", (1, 1))
    kept = rows_of(service, incident.id)["reports"]
    with Incident(service, name="Doomed") as doomed:
        doomed.register("v", 1, 1)
        doomed.call("PUT", "/teams/a", {"name": "A", "responders": 2})
        doomed.call("POST", "/teams/a/position", {"row": 5, "col": 5})
        doomed.mark("busy", (3, 4))
        token = doomed.call("POST", "/vehicles/v/token")["token"]
        tracker = doomed.call("POST", "/teams/a/devices", {"kind": "tracker"})["url"]
        http.post("/api/v1/logins", json={"incident": doomed.id, "team": "a"}).raise_for_status()
        doomed.call("PUT", "/meshtastic", {})
        doomed.call("POST", "/vehicles/v/devices", {"kind": "meshtastic", "node": "!9a1b2c3d"})
        until(lambda: rows_of(service, doomed.id).get("mesh_nodes"))
        refused = http.delete(doomed.path)
        assert (refused.status_code, "close it first" in refused.text) == (409, True)
        assert {"tokens", "logins", "devices", "orders"} <= rows_of(service, doomed.id).keys()

        with http.stream("GET", f"{doomed.path}/events") as stream:
            lines = stream.iter_lines()
            assert next(lines) == "event: reset"
            delete(doomed)
            list(lines)  # it ends

        assert rows_of(service, doomed.id) == {}
        assert http.get(doomed.path).status_code == http.delete(doomed.path).status_code == 404
        as_driver = {"Authorization": f"Bearer {token}"}
        assert http.get("/api/v1/service", headers=as_driver).status_code == 401
        assert http.get(tracker, params={"lat": 39.79, "lon": -121.65}).is_client_error
        (receipt,) = doomed.report({"id": "late", "row": 1, "col": 1, "state": "busy"})
        assert receipt["status"] == "rejected"
    audit = http.get("/api/v1/audit").json()["items"]
    (entry,) = [entry for entry in audit if entry["action"] == f"DELETE {doomed.path}"]
    assert json.loads(entry["detail"]) == {"name": "Doomed", "report_count": 1}
    assert rows_of(service, incident.id)["reports"] == kept
    until(lambda: not sql(service.database_url, "SELECT FROM retractions"))
    assert service.is_ready()


def test_a_slow_deletion_holds_up_no_other_incident(service, incident):
    async def report_while_deleting(doomed):
        blocker = await asyncpg.connect(service.database_url)
        try:
            await blocker.execute("BEGIN")
            await blocker.execute("SELECT FROM reports WHERE incident = $1 FOR UPDATE", doomed.id)
            deleting = asyncio.get_running_loop().run_in_executor(None, doomed.call, "DELETE", "")
            waiting = "SELECT 1 FROM pg_stat_activity WHERE $1 = ANY(pg_blocking_pids(pid))"
            until(lambda: sql_in_thread(waiting, blocker.get_server_pid()))
            report = {"id": "r", "row": 1, "col": 1, "state": "busy"}
            statuses = [each.report(report)[0]["status"] for each in (doomed, incident)]
            assert not deleting.done()
        finally:
            await blocker.close()
        await deleting
        return statuses

    def sql_in_thread(*query):
        with ThreadPoolExecutor() as pool:
            return pool.submit(sql, service.database_url, *query).result()

    with Incident(service) as doomed:
        doomed.mark("busy", (3, 4))
        doomed.call("POST", "/close")
        assert asyncio.run(report_while_deleting(doomed)) == ["rejected", "accepted"]
        assert rows_of(service, doomed.id) == {}


def test_vehicles_are_stood_by_and_the_id_can_serve_again(service, incident):
    def retained():
        """Another incident's order is subscribed to last, so it shows that all have come."""
        with Radio(service.mqtt_url, topic, marker) as late:
            until(lambda: late.on(marker))
            return late.on(topic)

    incident.register("marker", 1, 1)
    incident.settled()
    marker = f"{incident.topic}/vehicles/marker/waypoint"
    with Incident(service) as first:
        topic = f"{first.topic}/vehicles/v/waypoint"
        first.register("v", 1, 1)
        first.mark("busy", (3, 4))
        sent = first.order("v")
        assert retained() == [sent]
        # Closed behind the planner's back, as if the deletion had overtaken it.
        sql(service.database_url, "UPDATE incidents SET closed_at = now() WHERE id = $1", first.id)
        first.call("DELETE", "")
        until(lambda: first.orders("v")[-1] is None)
        last = first.orders("v")[-2]
        assert (sent["action"], last["action"], last["seq"]) == ("goto", "standby", sent["seq"] + 1)
        assert last["closed"]
        until(lambda: not retained())

    with Incident(service, id=first.id) as second:
        second.register("v", 1, 1)
        second.settled()
        assert [order["seq"] for order in retained()] == [last["seq"] + 1]
        resuming = {"Last-Event-ID": "1"}
        with service.http.stream("GET", f"{second.path}/events", headers=resuming) as stream:
            assert next(stream.iter_lines()) == "event: reset"
        delete(second)


def test_a_raster_goes_with_the_last_incident_that_has_or_had_it(service):
    url, reference = service.database_url, json.dumps({"digest": "shared", "notes": []}).encode()
    with Incident(service) as first, Incident(service) as second:
        sql(url, "INSERT INTO elevations VALUES ('shared', '')")
        for each in (first, second):
            sql(
                url,
                "INSERT INTO versions VALUES ($1, 'elevation', '', now(), $2)",
                each.id,
                reference,
            )
        for each, left in ((first, 1), (second, 0)):
            delete(each)
            assert len(sql(url, "SELECT 1 FROM elevations WHERE digest = 'shared'")) == left


def test_a_background_goes_with_its_incident(service):
    stored = "SELECT 1 FROM backgrounds WHERE incident = $1"
    corner = {"lat": backgrounds.LAT, "lon": backgrounds.LON}
    with Incident(service, grid=corner | {"rows": 4, "cols": 4, "square_m": 250}) as mapped:
        service.http.put(f"{mapped.path}/background", content=backgrounds.mbtiles())
        assert sql(service.database_url, stored, mapped.id)
        delete(mapped)
        assert not sql(service.database_url, stored, mapped.id)


def test_workers_outlast_incidents_that_vanish_under_them(service, incident):
    logged = len(service.log.read_text())
    squares = np.random.default_rng(1).integers(0, 40, (60, 2)).tolist()
    busy = [
        {"id": f"r{n}", "row": r, "col": c, "state": "busy"} for n, (r, c) in enumerate(squares)
    ]
    for _ in range(5):
        with Incident(service, id=f"{incident.id}-again") as brief:
            assert (brief.get("")["report_count"], brief.get("/plan")["relays"]) == (0, [])
            brief.register("v", 1, 1)
            brief.call("POST", "/reports", busy)
            delete(brief)
    incident.register("v", 1, 1)
    assert incident.mark("busy", (3, 4))["relays"]
    assert '"level": "error"' not in service.log.read_text()[logged:]


def test_thinning_keeps_reports_and_all_that_says_who_was_dark(service, incident):
    def thin(**how):
        return incident.call("POST", "/thin", {"older_than_h": 0, "period_s": 1e9} | how)["removed"]

    def look_back():
        return [incident.get("/snapshot", at=at) for at in moments]

    incident.register("parked", 30, 30)
    place = incident.register("v", 3, 3)
    incident.call("PUT", "/vehicles/v/pin", {"lat": place["lat"], "lon": place["lon"]})
    incident.call("PUT", "/teams/a", {"name": "A", "responders": 2})
    moments, began = [], datetime.now(UTC).timestamp() - 200
    for step, col in enumerate((3, 3, 3, 12, 12, 3)):
        at = datetime.fromtimestamp(began + 31 * step, UTC).isoformat()
        incident.call("POST", "/teams/a/position", {"row": 3, "col": col, "at": at})
        incident.mark("busy", (2 + step % 2, 2 + step // 2))
        incident.dark()
        moments.append(datetime.now(UTC).isoformat())
    past, plan, fleet = look_back(), incident.settled(), incident.get("/vehicles")["items"]
    rows = rows_of(service, incident.id)

    assert not any(thin(older_than_h=1).values())
    foreseen = thin(dry_run=True)
    assert rows_of(service, incident.id)["plans"] == rows["plans"]
    assert thin() == foreseen
    assert not any(thin().values())

    left = rows_of(service, incident.id)
    tables = {"plans": "plans", "orders": "orders", "track_points": "tracks", "samples": "samples"}
    assert {kind: rows[table] - left[table] for kind, table in tables.items()} == foreseen
    assert all(foreseen[kind] for kind in ("plans", "orders", "track_points"))
    assert (left["reports"], left["audit"]) == (rows["reports"], rows["audit"] + 1)
    assert incident.get("/plan") == plan
    assert [v["order"] for v in incident.get("/vehicles")["items"]] == [v["order"] for v in fleet]
    for (standing,) in sql(
        service.database_url,
        "SELECT waypoint->>'plan' FROM orders WHERE incident = $1 AND standing",
        incident.id,
    ):
        incident.get(f"/plans/{standing}")

    thinned = look_back()
    assert {then["teams"][0]["dark"] for then in past} == {True, False}
    for then, now in zip(past, thinned, strict=True):
        assert now["dark"] == then["dark"]
        assert now["squares"] | {"state_at": None} == then["squares"] | {"state_at": None}
        assert now["teams"][0]["dark"] == then["teams"][0]["dark"]
        assert now["plan"] in (then["plan"], 0)
        for was, seems in zip(then["vehicles"], now["vehicles"], strict=True):
            assert seems["order"] in (was["order"], None)
    assert (thinned[2]["plan"], thinned[-1]["plan"]) == (0, plan["id"])
    assert "thinned" in service.http.get(f"{incident.path}/plans/{past[2]['plan']}").text


def test_the_setting_thins_only_what_is_older_than_it_says(service, incident, monkeypatch):
    async def one_round():
        async with Database(service.database_url) as database:
            await upkeep.thin_all(database, upkeep.wanted_thinning())

    monkeypatch.delenv("DAWN_THIN_AFTER_H", raising=False)
    assert upkeep.wanted_thinning() is None
    for bad in ("0", "soon", "nan"):
        monkeypatch.setenv("DAWN_THIN_AFTER_H", bad)
        with pytest.raises(DawnError, match="unset for never"):
            upkeep.wanted_thinning()

    for col in range(6):
        incident.mark("busy", (1, col))
    aged = "UPDATE plans SET created_at = '2001-01-01' WHERE incident = $1 AND id <= 4"
    sql(service.database_url, aged, incident.id)
    monkeypatch.setenv("DAWN_THIN_AFTER_H", "100000")
    asyncio.run(one_round())
    assert [plan["id"] for plan in incident.get("/plans")["items"]] == [7, 6, 5, 4, 1]
    assert incident.get("/audit")["items"][0]["who"] == "DAWN_THIN_AFTER_H"
