"""Plans on roads and around no-go areas, checked with shapely on the published degrees."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from dawn_service.domain.ground.features import Features, Mast
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.sim.evaluation.closed_loop import evaluate
from dawn_service.sim.scenarios.scenario import Scenario
from tests.domain.landscapes import (
    GROUND,
    INCIDENT,
    METRE,
    line_of,
    lon_lat,
    no_go,
    plan_for,
    ring,
    roads_of,
    staffed,
)
from tests.domain.situations import (
    NOW,
    make_incident,
    make_situation,
    make_vehicle,
    moved,
    with_orders,
)


def test_the_vehicle_that_is_nearer_by_road_goes_and_is_given_its_route():
    hairpin = [(2.5, 0), (2.5, 20), (5.5, 20), (5.5, 0)]
    fleet = [make_vehicle(INCIDENT, "across", 5.5, 2), make_vehicle(INCIDENT, "along", 2.5, 12)]
    order = plan_for([(2, 2)], fleet, roads_of(hairpin)).orders["along"]
    assert order.covers == [(2, 2)]
    assert shapely.LineString(lon_lat(*hairpin)).buffer(2 * METRE).contains(line_of(order))
    assert (order.arrive_at - NOW).total_seconds() == pytest.approx(
        9.5 * 250 / (30 / 3.6), rel=0.02
    )


def test_a_one_way_street_is_not_driven_against_and_a_loose_end_joins():
    street, lane = [(2.5, 0), (2.5, 20)], [(9, 1), (2.53, 1)]
    fleet = [make_vehicle(INCIDENT, "past", 2.5, 8), make_vehicle(INCIDENT, "before", 9, 1)]
    assert staffed(plan_for([(2, 4)], fleet, roads_of(street, lane, one_way=[0]))) == {
        "before": [(2, 4)]
    }


def test_a_square_that_cannot_be_served_has_its_reason_and_blocks_nothing():
    roads = roads_of([(2.5, 0), (2.5, 20)], [(30.5, 0), (30.5, 9)])
    plan = plan_for([(2, 2), (15, 2), (30, 2)], [make_vehicle(INCIDENT, "v", 2.5, 9)], roads).plan
    assert [(s.row, s.reason) for s in plan.unreachable] == [
        (15, "no_allowed_site"),
        (30, "no_route"),
    ]
    assert (plan.uncovered, plan.shortfall, plan.relays[0].covers) == (
        [(15, 2), (30, 2)],
        0,
        [(2, 2)],
    )


def test_a_vehicle_that_is_cut_off_still_serves_its_own_side():
    roads = roads_of([(2.5, 0), (2.5, 20)], [(30.5, 0), (30.5, 9)])
    fleet = [make_vehicle(INCIDENT, "north", 2.5, 9), make_vehicle(INCIDENT, "south", 30.5, 8)]
    decision = plan_for([(2, 2), (2, 18), (30, 2)], fleet, roads, responders=np.array([9, 8, 1]))
    assert staffed(decision) == {"north": [(2, 2)], "south": [(30, 2)]}
    assert decision.plan.shortfall == 1


def test_each_side_of_a_cut_covers_its_own_heaviest_squares():
    roads = roads_of([(2.5, 0), (2.5, 30)], [(30.5, 0), (30.5, 30)])
    fleet = [make_vehicle(INCIDENT, "north", 2.5, 27), make_vehicle(INCIDENT, "south", 30.5, 8)]
    busy, people = [(2, 2), (2, 27), (30, 2), (30, 27)], np.array([9, 8, 1, 2])
    decision = plan_for(busy, fleet, roads, responders=people)
    assert staffed(decision) == {"north": [(2, 2)], "south": [(30, 27)]}
    assert decision.plan.covers_most


def test_anticipate_knows_that_a_vehicle_behind_a_wall_is_far_away():
    incident, wall = make_incident(policy="anticipate"), no_go(ring(3, 16, 37, 16.2))
    fleet = [make_vehicle(INCIDENT, "behind", 20.5, 16.5), make_vehicle(INCIDENT, "open", 20.5, 9)]
    decision = plan_for([(20, 14)], fleet, areas=[wall], incident=incident)
    assert staffed(decision) == {"open": [(20, 14)]}
    # It may come up to the wall, from where it could be heard, but not drive all the way round.
    assert (incident.grid.places_of(decision.plan.staged)[:, 1] > 16.2).all()


def test_anticipate_with_nobody_at_work_stands_by():
    fleet = [make_vehicle(INCIDENT, "v", 3, 3)]
    decision = plan_for([], fleet, incident=make_incident(policy="anticipate"))
    assert decision.orders["v"].action == "standby"


@pytest.mark.parametrize("roads", [None, roads_of([(10, 0), (10, 30)])])
def test_a_vehicle_caught_inside_is_led_out_the_short_way(roads):
    area = no_go(ring(2, 8, 18, 20))
    order = plan_for([], [make_vehicle(INCIDENT, "v", 10, 9)], roads, [area]).orders["v"]
    assert (order.action, order.covers) == ("goto", [])
    assert not shapely.intersects_xy(area.geometry.shape(), order.lon, order.lat)
    assert GROUND.distance_m(order.model_dump(), 10, 8) < 50


def test_ground_that_a_no_go_area_encloses_cannot_be_reached():
    moat = no_go(ring(2, 2, 18, 18), ring(7, 7, 13, 13))
    plan = plan_for([(9, 9)], [make_vehicle(INCIDENT, "v", 30, 30)], areas=[moat]).plan
    assert [square.reason for square in plan.unreachable] == ["no_route"]


def test_a_new_no_go_area_reroutes_only_those_that_it_blocks():
    fleet = [make_vehicle(INCIDENT, "blocked", 5.5, 15), make_vehicle(INCIDENT, "clear", 35.5, 15)]
    busy, wall = [(5, 2), (35, 2)], no_go(ring(2, 8, 9, 9))
    first = plan_for(busy, fleet)
    second = plan_for(busy, with_orders(fleet, first), areas=[wall], memory=first.memory)
    assert list(second.orders) == ["blocked"]
    assert not line_of(second.orders["blocked"]).intersects(wall.geometry.shape())


def test_parking_can_be_kept_out_of_squares_not_yet_entered():
    raw = np.ones((40, 40), dtype=bool)
    raw[5, 5] = raw[6, 6] = raw[5, 7] = False
    fleet = [make_vehicle(INCIDENT, name, 20, 20) for name in "ab"]
    incident = make_incident(range_m=600)
    (relay,) = plan_for([(5, 5), (5, 7)], fleet, incident=incident, raw=raw).plan.relays
    assert not raw[incident.grid.square_at(relay.lat, relay.lon)]


def test_masts_and_pins_count_as_cover():
    lat, lon = GROUND.degrees(20.5, 20.5)
    fleet = [
        replace(make_vehicle(INCIDENT, "pinned", 3, 3), pin_lat=lat, pin_lon=lon),
        make_vehicle(INCIDENT, "free", 21, 21),
    ]
    masts = {
        "hill": Mast(**dict(zip(("lat", "lon"), GROUND.degrees(0, 0), strict=True)), range_m=2000)
    }
    decision = plan_for([(3, 3), (6, 6), (20, 20)], fleet, masts=masts)
    assert staffed(decision) == {"free": [(6, 6)], "pinned": [(20, 20)]}
    assert (decision.plan.masts[0].covers, decision.plan.relays_needed) == ([(3, 3)], 2)


@pytest.mark.parametrize("roads", [None, roads_of([(5.5, 0), (5.5, 20)])])
def test_a_fix_beyond_the_projection_does_not_stop_the_plan(roads):
    lost = moved(make_vehicle(INCIDENT, "lost", 0, 0), lat=0, lon=-31.6)
    fleet = [lost, make_vehicle(INCIDENT, "near", 5.5, 3)]
    decision = plan_for([(5, 2), (5, 18)], fleet, roads, [no_go(ring(1, 1, 2, 2))])
    assert staffed(decision)["near"] == [(5, 2)]


def test_a_short_fleet_covers_the_most_weight_and_says_what_more_would_add():
    # The minimum cover pairs 0-2 and 3-5, but the people are in 2 and 3.
    busy, people = [(0, col) for col in range(6)] + [(9, 9)], np.array([1, 1, 20, 20, 2, 1, 15])
    fleet = [make_vehicle(INCIDENT, "v", 30, 30)]
    plan = plan_for(busy, fleet, responders=people).plan
    assert (plan.relays[0].covers, plan.covers_most, plan.shortfall) == (
        [(0, 2), (0, 3), (0, 4)],
        True,
        2,
    )
    assert [gain.responders for gain in plan.next_vehicles] == [15, 2, 1]
    urgent = plan_for(busy, fleet, responders=people, priorities=np.array([1.0] * 6 + [3]))
    assert staffed(urgent) == {"v": [(9, 9)]}


STREETS = [[(r, c) for c in range(0, 13, 3)] for r in range(0, 13, 3)]
STREETS += [[(c, r) for r, c in street] for street in STREETS]
boxes = st.tuples(st.floats(0, 10), st.floats(0, 10), st.floats(0.3, 4), st.floats(0.3, 4))


@settings(max_examples=60)
@given(
    st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=10),
    st.lists(st.tuples(st.floats(0, 12), st.floats(0, 12)), min_size=1, max_size=8),
    st.lists(boxes, max_size=3),
    st.booleans(),
    st.sampled_from([{}, {"policy": "anticipate"}, {"policy": "paper"}, {"budget_s": 0}]),
)
def test_every_rung_and_policy_keeps_to_roads_and_out_of_no_go_areas(
    busy, places, blocks, on_roads, how
):
    areas = [no_go(ring(row, col, row + tall, col + wide)) for row, col, tall, wide in blocks]
    forbidden = shapely.union_all([area.geometry.shape() for area in areas])
    streets = shapely.MultiLineString([lon_lat(*street) for street in STREETS])
    fleet = {f"v{n}": make_vehicle(INCIDENT, f"v{n}", *place) for n, place in enumerate(places)}
    roads = roads_of(*STREETS) if on_roads else None
    decision = plan_for(busy, list(fleet.values()), roads, areas, incident=make_incident(**how))
    sent = {name: order for name, order in decision.orders.items() if order.action == "goto"}
    covered = GROUND.covered_by([o.model_dump() for o in sent.values() if o.covers], 450)
    assert covered == busy - set(decision.plan.uncovered)
    for name, order in sent.items():
        assert not shapely.intersects_xy(forbidden, order.lon, order.lat)
        assert not on_roads or streets.distance(shapely.Point(order.lon, order.lat)) < METRE
        caught = forbidden.buffer(METRE).intersects(shapely.Point(fleet[name].lon, fleet[name].lat))
        if areas and not caught:
            assert not line_of(order).intersects(forbidden.buffer(-METRE / 10))


@pytest.mark.parametrize("policy", ["minimum", "anticipate"])
def test_simulated_vehicles_drive_on_the_roads(policy):
    lines = [[(0.5, 0.5), (0.5, 5.5)], [(0.5, 0.5), (5.5, 0.5)], [(0.5, 5.5), (5.5, 5.5)]]
    start = {"row": 0, "col": 0, "responders": 40}
    fleet = {"vehicles": 5, "places": [(0.5, 0.5)]}
    scenario = Scenario(rows=6, cols=6, ci=10, range_m=750, starts=[start], fleet=fleet)
    samples = []
    result = evaluate(scenario, policy, samples.append, Features(roads_of(*lines), {}, {}))
    places = shapely.points(np.concatenate([sample.places for sample in samples]))
    assert shapely.distance(places, shapely.MultiLineString(lines)).max() < 0.01
    assert result.driven_km > 1


def test_a_forecast_asks_for_no_relay_where_a_mast_reaches():
    estimates = Estimates(np.zeros((40, 40), np.float32), np.zeros(2))
    estimates.ci[3, 4] = estimates.ci[30, 30] = 5
    situation = replace(make_situation(INCIDENT, [(3, 4), (30, 30)], []), estimates=estimates)
    lat, lon = GROUND.degrees(3, 4)
    masts = Features(None, {}, {"hill": Mast(lat=lat, lon=lon, range_m=1000)})
    both = forecast(situation, 60), forecast(replace(situation, features=masts), 60)
    assert [made.ask_for for made in both] == [2, 1]
