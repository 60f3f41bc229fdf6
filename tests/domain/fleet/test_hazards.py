"""A driver's `blocked` or `unsafe`, and the plans that follow. A square is 250 m."""

from dataclasses import replace
from datetime import timedelta

import pytest
import shapely

from dawn_service.devices.driver_chat import understand
from dawn_service.domain.fleet.batches import HeardStatus, after_statuses
from dawn_service.domain.fleet.hazards import MAX_HAZARDS, MAX_HAZARDS_PER_VEHICLE, Hazards
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.ground.features import NO_FEATURES, Closure, NoGo
from dawn_service.domain.history.journal import of_vehicle
from dawn_service.domain.places.positions import distance_m
from dawn_service.domain.plans.approvals import check_nothing_forbidden_since
from dawn_service.domain.plans.commits import misses_restriction
from dawn_service.domain.routing.closures import closure_at
from dawn_service.errors import Conflict
from tests.domain.landscapes import GROUND, INCIDENT, METRE, line_of, plan_for, roads_of
from tests.domain.situations import NOW, make_vehicle, moved, with_orders

UNSAFE = {"state": "unable", "cause": "unsafe"}
BLOCKED = {"state": "unable", "cause": "blocked"}


def goto(seq, row, col):
    lat, lon = GROUND.degrees(row, col)
    return Order(seq=seq, action="goto", lat=lat, lon=lon, tolerance_m=20)


SENT = replace(make_vehicle(INCIDENT, "a", 2.5, 10), order=goto(2, 2.5, 2.5))


def hear(vehicle, *said, areas=None, orders=None):
    """The vehicle afterwards, and the areas that were added."""
    hazards = Hazards(INCIDENT.grid, areas or {}, orders or {})
    batch = [HeardStatus(vehicle.id, Status.read(each), False) for each in said]
    return after_statuses([vehicle], batch, NOW, INCIDENT, hazards)[vehicle.id], hazards.new


def test_nobody_is_sent_near_an_unsafe_waypoint():
    fleet = [make_vehicle(INCIDENT, "a", 2.5, 10), make_vehicle(INCIDENT, "b", 2.5, 12)]
    first, other = with_orders(fleet, plan_for([(2, 2)], fleet))
    refuser, areas = hear(first, UNSAFE | {"seq": first.order.seq})
    decision = plan_for([(2, 2)], [refuser, other], areas=areas.values())
    (relay,) = decision.plan.relays
    assert distance_m(relay, first.order.place) > 150
    assert relay.vehicle == "a"


@pytest.mark.parametrize("has_roads", [False, True])
@pytest.mark.parametrize("col", [7.0, 7.03, 7.06])
def test_nobody_is_routed_over_a_blockage_and_its_finder_turns_back(has_roads, col):
    direct, detour = [(2.5, 0), (2.5, 5), (2.5, 9), (2.5, 14)], [(2.5, 9), (4, 9), (4, 5), (2.5, 5)]
    roads = roads_of(direct, detour) if has_roads else None
    fleet = [make_vehicle(INCIDENT, "a", 2.5, 13)]
    (sent,) = with_orders(fleet, plan_for([(2, 2)], fleet, roads))
    stopped, areas = hear(moved(sent, *GROUND.degrees(2.5, col)), BLOCKED)
    spot = shapely.Point(stopped.lon, stopped.lat)
    beyond = shapely.Point(GROUND.degrees(2.5, col - 0.1)[::-1])

    other = plan_for([(2, 2)], fleet, roads, areas.values()).orders["a"]
    assert line_of(other).distance(spot) > 20 * METRE
    own = plan_for([(2, 2)], [stopped], roads, areas.values()).orders["a"]
    assert line_of(own).distance(beyond) > 20 * METRE
    if has_roads:
        closure = closure_at(roads, INCIDENT.grid, areas["blocked-1"].hazard.road, "")
        assert shapely.LineString(closure.geometry.coordinates).distance(beyond) < METRE


@pytest.mark.parametrize("said", [UNSAFE, BLOCKED, BLOCKED | {"cause": " Blocked", "lat": "?"}])
def test_a_hazard_is_no_breakdown(said):
    after, areas = hear(SENT, said)
    assert (after.absence, after.is_cover, len(areas)) == (None, True, 1)
    assert not list(of_vehicle(SENT, after, None))


@pytest.mark.parametrize("more", [{}, {"cause": "breakdown"}, {"cause": 7}, {"reason": "Not safe"}])
def test_any_other_unable_is_a_breakdown(more):
    after, areas = hear(SENT, {"state": "unable"} | more)
    assert (after.absence, after.is_cover, areas) == ("unable", False, {})


def test_a_cause_counts_only_with_unable():
    assert hear(SENT, UNSAFE | {"state": "moving"})[1] == {}


@pytest.mark.parametrize("said", [UNSAFE, UNSAFE | {"seq": 2}, BLOCKED])
def test_a_repeat_adds_nothing_after_a_new_order_or_a_lifting(said):
    after, areas = hear(SENT, said, said)
    assert len(areas) == 1
    assert hear(replace(after, order=goto(3, 9, 9)), said)[1] == {}


def test_what_is_said_afresh_counts_again():
    after, _ = hear(SENT, UNSAFE | {"seq": 2})
    assert hear(after, {"state": "moving"}, UNSAFE | {"seq": 2})[1]
    assert hear(replace(after, order=goto(3, 9, 9)), UNSAFE | {"seq": 3})[1]


def test_a_late_refusal_marks_the_waypoint_that_the_driver_saw():
    driving = replace(SENT, order=goto(3, 9, 9), activity="moving", status_at=NOW)
    late = UNSAFE | {"seq": 2, "at": (NOW - timedelta(minutes=1)).isoformat()}
    after, areas = hear(driving, late, orders={("a", 2): SENT.order})
    assert distance_m(areas["unsafe-1"].hazard, SENT.order.place) < 1
    assert after.state == "moving"


def test_past_a_limit_the_vehicle_is_unable_and_says_why():
    (area,) = hear(SENT, BLOCKED)[1].values()
    for name, limit in (("a", MAX_HAZARDS_PER_VEHICLE), ("b", MAX_HAZARDS)):
        areas = {f"n{n}": area for n in range(limit - 1)}
        assert hear(replace(SENT, id=name), UNSAFE, areas=areas)[1]
        after, new = hear(replace(SENT, id=name), UNSAFE, areas=areas | {"last": area})
        assert (after.absence, new) == ("unable", {})
        assert f"not marked on the map: {limit} " in after.reason


def forbidden_by(what):
    if what == "closure":
        road = {"type": "LineString", "coordinates": [[0, 0], [0, 0.01]]}
        closure = Closure(geometry=road, length_m=1106)
        return replace(NO_FEATURES, closures={"bridge": closure})
    (area,) = hear(SENT, UNSAFE)[1].values()
    return replace(
        NO_FEATURES, no_go={"a": area if what == "hazard" else NoGo(geometry=area.geometry)}
    )


@pytest.mark.parametrize("what", ["hazard", "drawn area", "closure"])
def test_orders_from_before_ground_was_forbidden_do_not_go_out(what):
    features = forbidden_by(what)
    assert misses_restriction(NO_FEATURES, features)
    assert not misses_restriction(features, features)
    check_nothing_forbidden_since(features, NO_FEATURES)
    with pytest.raises(Conflict, match="newer than these orders"):
        check_nothing_forbidden_since(NO_FEATURES, features)


def test_not_safe_in_chat_marks_the_waypoint_that_the_driver_saw():
    seen = goto(1, 9, 9)
    status = understand("not safe", SENT, shown_seq=seen.seq).status
    (area,) = hear(SENT, status.model_dump(), orders={("a", seen.seq): seen})[1].values()
    assert distance_m(area.hazard, seen.place) < 1
