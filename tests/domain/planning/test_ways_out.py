"""How a vehicle leaves a no-go area that is drawn around it. A square is 250 m."""

from dataclasses import replace

from dawn_service.domain.ground.features import Features, Line
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.routing.closures import closure_at
from tests.domain.landscapes import (
    INCIDENT,
    METRE,
    line_of,
    lon_lat,
    no_go,
    plan_for,
    ring,
    roads_of,
)
from tests.domain.situations import make_situation, make_vehicle


def test_a_way_out_along_a_closed_road_stops_short_of_another_area():
    roads = roads_of([(2.5, 0), (2.5, 4), (2.5, 20)])
    closed = Line(type="LineString", coordinates=lon_lat((2.5, 4), (2.5, 20)))
    around, other = no_go(ring(2, 9, 3, 11)), no_go(ring(2, 6, 3, 7))
    closures = {"road": closure_at(roads, INCIDENT.grid, closed, "")}
    features = Features(roads, {"around": around, "other": other}, {}, closures=closures)
    situation = make_situation(INCIDENT, [(2, 1)], [make_vehicle(INCIDENT, "a", 2.5, 9.5)])

    way = line_of(decide(replace(situation, features=features)).orders["a"])
    assert not way.within(around.geometry.shape())
    assert not way.intersects(other.geometry.shape())


def test_off_the_roads_and_just_inside_an_area_a_vehicle_does_not_cross_it_to_a_road():
    roads = roads_of([(2.5, 0), (2.5, 12), (9, 12)])
    area = no_go(ring(2, 8, 4, 10))
    fleet = [make_vehicle(INCIDENT, "a", 3.9, 9.95)]

    way = line_of(plan_for([(8, 12)], fleet, roads, [area]).orders["a"])
    assert way.intersection(area.geometry.shape()).length < 50 * METRE
