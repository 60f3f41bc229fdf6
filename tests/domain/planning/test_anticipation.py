from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.teams.tracks import TeamTrack
from dawn_service.sim.scenarios.scenario import Scenario
from tests.domain.situations import (
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    radius_of,
    with_orders,
)
from tests.harness import GRID
from tests.solver.literal_bip import minimum_relays

INCIDENT = make_incident(policy="anticipate", ci_error=0)
UNKNOWN = np.full((40, 40), np.nan)


def situation_with(ci, busy, fleet, incident=INCIDENT, age_s=0):
    estimates = Estimates(np.asarray(ci, np.float32), np.full(len(busy), float(age_s)))
    return replace(make_situation(incident, busy, fleet), estimates=estimates)


def reaches(order, square):
    farthest_m = ground_of(INCIDENT).farthest_corner_m(order.model_dump(), [square])
    return farthest_m + order.tolerance_m <= 450


def test_a_spare_waits_where_a_stranded_team_will_go():
    ci = np.zeros((40, 40))
    ci[5, 5], ci[5, 12], ci[30, 30] = 1, 50, 50
    fleet = [make_vehicle(INCIDENT, "on-site", 5.5, 5.5), make_vehicle(INCIDENT, "spare", 8, 8)]
    decision = decide(situation_with(ci, [(5, 5)], fleet))
    assert [relay.vehicle for relay in decision.plan.staged] == ["spare"]
    assert decision.plan.relays_needed == 1
    assert reaches(decision.orders["spare"], (5, 12))


def test_with_no_estimates_far_spares_are_still_staged_beside_the_front():
    fleet = [make_vehicle(INCIDENT, f"v{n}", 35, 35) for n in range(3)]
    plan = decide(situation_with(UNKNOWN, [(5, 5)], fleet)).plan
    assert plan.staged
    for spare in plan.staged:
        assert ground_of(INCIDENT).distance_m(spare.model_dump(), 5.5, 5.5) < 3 * 250


def test_the_only_cover_of_a_square_stays_though_it_is_nearest_to_a_new_one():
    fleet = [make_vehicle(INCIDENT, "on-site", 5.5, 5.5), make_vehicle(INCIDENT, "spare", 5.5, 0)]
    orders = decide(situation_with(UNKNOWN, [(5, 5), (5, 11)], fleet)).orders
    assert (orders["on-site"].covers, orders["spare"].covers) == ([(5, 5)], [(5, 11)])


@settings(max_examples=40)
@given(
    st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7)), min_size=1, max_size=14),
    st.lists(st.tuples(st.floats(-3, 12), st.floats(-3, 12)), min_size=1, max_size=9),
)
def test_busy_squares_come_first_and_orders_settle(busy, places):
    fleet = [make_vehicle(INCIDENT, f"v{n}", *place) for n, place in enumerate(places)]
    needed = minimum_relays(sorted(busy), radius_of(INCIDENT))
    for _ in range(6):
        decision = decide(situation_with(UNKNOWN, busy, fleet))
        fleet = with_orders(fleet, decision)
        assert decision.plan.shortfall == max(0, needed - len(fleet))
        waypoints = [v.order.model_dump() for v in fleet if v.order.covers]
        assert ground_of(INCIDENT).covered_by(waypoints, 450) == busy - set(decision.plan.uncovered)
        if not decision.orders:
            return
    raise AssertionError("the orders still change, though nothing else does")


def with_track(fleet, track, destination=None):
    """No CI at all, and a crew in square (5, 5)."""
    crew = TeamTrack("bravo", 1, ((5, 5),), np.array(track, float).reshape(-1, 3), destination)
    return replace(make_situation(INCIDENT, [(5, 5)], fleet), tracks=[crew])


@pytest.mark.parametrize(
    ("track", "destination", "coming"),
    [
        ([(60, 5.5, 5.5), (0, 5.5, 5.75)], None, (5, 6)),
        ([(60, 5.5, 5.3), (0, 5.5, 5.55)], (9.5, 5.5), (6, 5)),
        ([(60, 5.5, 5.8), (0, 5.5, 5.8)], None, (5, 6)),
    ],
    ids=["heading", "destination before heading", "standing near an edge"],
)
def test_a_crews_next_square_is_covered_before_it_is_there(track, destination, coming):
    fleet = [make_vehicle(INCIDENT, "only", 4.8, 4.8, speed_kmh=15)]
    order = decide(with_track(fleet, track, destination)).orders["only"]
    assert order.covers == [(5, 5)]
    assert reaches(order, coming)


def test_a_spare_goes_to_a_destination_while_the_crew_keeps_its_relay():
    fleet = [make_vehicle(INCIDENT, "on-site", 5.5, 5.5), make_vehicle(INCIDENT, "spare", 20, 5)]
    orders = decide(with_track(fleet, [(0, 5.5, 5.5)], (20.5, 20.5))).orders
    assert orders["on-site"].covers == [(5, 5)]
    assert reaches(orders["spare"], (20, 20))


def test_the_forecast_shows_the_way_to_a_destination():
    estimates = Estimates(np.zeros((40, 40), np.float32), np.zeros(1))
    situation = with_track([], [(0, 5.5, 5.5)], (5.5, 9.5))
    estimates.ci[5, 5] = 100
    found = forecast(replace(situation, estimates=estimates), 3600)
    assert [(s.row, s.col, s.chance) for s in found.squares] == [(5, c, 1) for c in range(5, 10)]
    assert found.squares[-1].by_period[0] == 0


def test_with_exact_estimates_the_forecast_is_what_happens():
    scenario = Scenario(rows=6, cols=6, ci=4, starts=[{"row": 0, "col": 0, "responders": 20}])
    ticks = [tick.squares.tolist() for tick in scenario.ticks()]
    incident = scenario.incident("exact")
    situation = situation_with(scenario.true_ci(), [(0, 0)], [], incident, age_s=100)
    found = forecast(replace(situation, responders=np.array([20])), 86_400)
    assert found.clear_in_s.low == found.clear_in_s.high == len(ticks) * 300 - 100
    relays = [minimum_relays(squares, radius_of(incident)) for squares in ticks]
    assert [period.relays.expected for period in found.periods] == relays
    assert (found.ask_for, found.short_in_s) == (max(relays), 0)
    for square in found.squares:
        assert square.by_period == [[square.row, square.col] in busy for busy in ticks]


def test_a_long_disaster_is_extrapolated_and_uncertainty_gives_a_range():
    incident = make_incident(GRID | {"rows": 20, "cols": 20}, ci_error=0.5)
    found = forecast(situation_with(np.full((20, 20), 50), [(0, 0)], [], incident), 6 * 3600)
    # One responder clears 1 CI a tick.
    assert 0.9 < found.clear_in_s.expected / (400 * 50 * 300) < 1.1
    assert found.clear_in_s.low < found.clear_in_s.high
    assert found.periods[-1].until_s == 6 * 3600
    assert any(0 < square.chance < 1 for square in found.squares)
