"""Orders that were sound until ground was forbidden near them. A square is 250 m."""

from dataclasses import replace

import shapely

from dawn_service.domain.fleet.orders import Order
from tests.domain.landscapes import GROUND, INCIDENT, line_of, no_go, plan_for, ring, roads_of
from tests.domain.situations import NOW, make_incident, make_vehicle


def posted(at, post, tolerance_m, covers):
    lat, lon = (round(each, 8) for each in GROUND.degrees(*post))
    order = Order(seq=1, action="goto", lat=lat, lon=lon, tolerance_m=tolerance_m, covers=covers)
    return replace(make_vehicle(INCIDENT, "a", *at), order=order, echoed_seq=1)


def test_a_relay_within_tolerance_is_not_sent_across_an_area_to_its_old_waypoint():
    vehicle = posted(at=(2.5, 3.3), post=(2.5, 2.5), tolerance_m=250, covers=[(2, 2)])
    roads, area = roads_of([(2.5, 0), (2.5, 9)]), no_go(ring(2, 2.8, 3, 3))
    order = plan_for([(2, 2)], [vehicle], roads, [area]).orders["a"]
    assert not shapely.intersects(line_of(order), area.geometry.shape())


def test_a_relay_that_awaits_relief_loses_the_room_that_an_area_takes():
    tired = posted(at=(2.5, 2.5), post=(2.5, 2.5), tolerance_m=250, covers=[(2, 2)])
    fleet = [replace(tired, relief_asked_at=NOW), make_vehicle(INCIDENT, "b", 20, 20)]
    order = plan_for([(2, 2)], fleet, areas=[no_go(ring(2, 2.9, 3, 4))]).orders["a"]
    assert (order.place, order.covers) == (tired.order.place, [(2, 2)])
    assert order.tolerance_m < 100


def test_a_new_route_that_was_held_and_never_approved_is_ordered_again():
    driving = make_vehicle(INCIDENT, "a", 2.5, 12)
    first = plan_for([(2, 2)], [driving])
    fleet, area = [replace(driving, order=first.orders["a"])], no_go(ring(1, 6, 4, 7))
    on_hold = make_incident(hold=True)
    held = plan_for([(2, 2)], fleet, areas=[area], incident=on_hold, memory=first.memory)
    lifted = plan_for([(2, 2)], fleet, areas=[area], memory=held.memory)
    assert not shapely.intersects(line_of(lifted.orders["a"]), area.geometry.shape())


def test_a_relay_that_leaves_its_post_is_routed_back_around_an_area_drawn_meanwhile():
    parked, area = posted((2.5, 2.5), (2.5, 2.5), 20, covers=[(2, 2)]), no_go(ring(1, 4, 4, 5))
    drawn = plan_for([(2, 2)], [parked], areas=[area])
    assert not drawn.orders
    away = posted((2.5, 6), (2.5, 2.5), 20, covers=[(2, 2)])
    order = plan_for([(2, 2)], [away], areas=[area], memory=drawn.memory).orders["a"]
    assert not shapely.intersects(line_of(order), area.geometry.shape())


def test_looking_ahead_copes_when_no_allowed_site_serves_anybody():
    incident, roads = make_incident(policy="anticipate"), roads_of([(2.5, 0), (2.5, 3)])
    decision = plan_for([(30, 30)], [make_vehicle(incident, "a", 2.5, 1)], roads, incident=incident)
    assert decision.plan.uncovered == [(30, 30)]
