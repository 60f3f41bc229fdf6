"""A driver's hazard, from each way in to the alert, the log and its lifting."""

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.positions import distance_m
from tests.harness import until


def test_an_unsafe_waypoint_binds_every_vehicle_until_it_is_lifted(incident):
    incident.register("first", 3.5, 12)
    incident.register("second", 3.5, 14)
    incident.mark("busy", (3, 4))
    refused = incident.order("first")
    said = {"state": "unable", "cause": "unsafe", "seq": refused["seq"], "reason": "Smoke"}
    incident.status("first", **said)
    (alert,) = until(lambda: incident.alerts("hazard"))
    assert "first says that it is not safe at" in alert["text"]
    (relay,) = incident.settled()["relays"]
    assert distance_m(Place(**relay), Place(**refused)) > 150
    assert {order["action"] for order in incident.orders("second")} == {"standby"}

    incident.call("DELETE", f"/no-go/{alert['area']}")
    assert incident.call("POST", "/vehicles/first/status", said)["available"]
    assert incident.alerts("hazard") == incident.alerts("unavailable") == []
    log = incident.http.get(f"{incident.path}/exports/activity.csv").text
    assert log.count("(Smoke). Vehicles are kept from it.") == log.count("area was lifted") == 1


def test_a_blockage_is_taken_by_voice_and_kept_as_a_no_go_area(incident):
    incident.register("truck", 3.5, 12)
    lat, lon = incident.ground.degrees(3.5, 9)
    said = {"lat": lat, "lon": lon, "state": "unable", "cause": "blocked"}
    truck = incident.call("PUT", "/vehicles/truck/position", said)
    assert (truck["available"], truck["cause"]) == (True, "blocked")
    (area,) = incident.get("/no-go")["items"]
    assert (area["hazard"]["lat"], area["hazard"]["lon"]) == (lat, lon)
    assert (len(incident.alerts("hazard")), incident.alerts("in_no_go")) == (1, [])
    incident.call("PUT", f"/no-go/{area['id']}", area)
    assert incident.alerts("hazard") == []
    assert incident.get("/no-go")["items"][0]["geometry"] == area["geometry"]
