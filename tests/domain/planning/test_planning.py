import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dawn_service.domain.planning.decide import decide
from dawn_service.domain.verification.cover import CoverageError, check_plan
from tests.domain.situations import (
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    moved,
    radius_of,
    with_orders,
)
from tests.harness import GRID
from tests.solver.literal_bip import minimum_relays

INCIDENT = make_incident()
square_sets = st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=14)
places = st.lists(st.tuples(st.floats(-3, 12), st.floats(-3, 12)), max_size=10)
GRIDS = [
    GRID,
    GRID | {"lat": -41.3, "lon": 177.0},  # on a central meridian, where the map is smallest
    GRID | {"lat": 0.01, "lon": -0.02},  # over the equator and the edge of its zone
    GRID | {"lat": -16.8, "lon": 179.99},
    GRID | {"lat": 60.4, "lon": 3.1, "square_m": 20_000},
]


def staffed(decision):
    return {relay.vehicle: relay.covers for relay in decision.plan.relays}


@settings(max_examples=60)
@given(
    st.sampled_from(GRIDS), st.floats(0.8, 3), st.lists(square_sets, min_size=1, max_size=3), places
)
def test_plans_are_true_minimal_and_stable(grid, radius, busy_sets, parked):
    range_m = radius * grid["square_m"] + 10
    incident = make_incident(grid, range_m=range_m, budget_s=20)
    fleet = [make_vehicle(incident, f"v{n}", *place) for n, place in enumerate(parked)]
    memory = None
    for busy in busy_sets:
        decision = decide(make_situation(incident, busy, fleet, memory))
        fleet, memory, plan = with_orders(fleet, decision), decision.memory, decision.plan
        waypoints = [v.order.model_dump() for v in fleet if v.order.action == "goto"]
        assert ground_of(incident).covered_by(waypoints, range_m) == busy - set(plan.uncovered)
        assert plan.relays_needed == minimum_relays(sorted(busy), radius_of(incident))
        assert plan.shortfall == max(0, plan.relays_needed - len(fleet))
        if not plan.shortfall:
            assert decide(make_situation(incident, busy, fleet, memory)).orders == {}


def test_vehicles_go_by_travel_time_not_distance():
    fleet = [make_vehicle(INCIDENT, "slow", 8, 3, 10), make_vehicle(INCIDENT, "fast", 13, 3, 60)]
    assert staffed(decide(make_situation(INCIDENT, [(3, 3)], fleet))) == {"fast": [(3, 3)]}


def test_the_fleet_as_a_whole_drives_least():
    fleet = [make_vehicle(INCIDENT, "between", 0.5, 14), make_vehicle(INCIDENT, "west", 0.5, 0)]
    decision = decide(make_situation(INCIDENT, [(0, 10), (0, 20)], fleet))
    assert staffed(decision) == {"between": [(0, 20)], "west": [(0, 10)]}


@pytest.mark.parametrize("cols", [(0.5, 2.5), (1.5, 3.9)])
def test_of_the_minimum_covers_the_one_that_needs_no_driving_is_taken(cols):
    fleet = [make_vehicle(INCIDENT, f"v{col}", 0.5, col) for col in cols]
    decision = decide(make_situation(INCIDENT, [(0, col) for col in range(4)], fleet))
    for vehicle in fleet:
        order = decision.orders[vehicle.id]
        assert (order.lat, order.lon) == pytest.approx((vehicle.lat, vehicle.lon), abs=1e-7)


def test_a_vehicle_on_its_way_is_relieved_only_by_one_much_nearer():
    sent = [make_vehicle(INCIDENT, "sent", 23, 3)]
    sent = with_orders(sent, decide(make_situation(INCIDENT, [(3, 3)], sent)))
    for row, winner in ((18, "sent"), (7, "new")):
        fleet = [*sent, make_vehicle(INCIDENT, "new", row, 3)]
        assert list(staffed(decide(make_situation(INCIDENT, [(3, 3)], fleet)))) == [winner]


def test_a_vehicle_on_the_far_side_of_the_world_breaks_nothing():
    lost = moved(make_vehicle(INCIDENT, "lost", 0, 0), lat=0.5, lon=-33)
    fleet = [lost, make_vehicle(INCIDENT, "near", 30, 30)]
    assert staffed(decide(make_situation(INCIDENT, [(3, 3)], fleet))) == {"near": [(3, 3)]}


@pytest.mark.parametrize(
    "lie",
    [
        {"lat": 39.7},
        {"tolerance_m": 280},
        {"covers": []},
        {"vehicle": "ghost"},
        {"lat": float("nan")},
    ],
)
def test_the_check_catches_a_false_claim(lie):
    situation = make_situation(INCIDENT, [(3, 3)], [make_vehicle(INCIDENT, "v", 9, 9)])
    plan = decide(situation).plan
    forged = plan.model_copy(update={"relays": [plan.relays[0].model_copy(update=lie)]})
    with pytest.raises(CoverageError):
        check_plan(forged, situation)


def test_the_costs_of_moving_are_the_solvers():
    from dawn_service.domain.planning.siting.problem import AT_WORK, NEW, PARKED
    from dawn_solver import siting

    assert (AT_WORK, PARKED, NEW) == (siting.AT_WORK, siting.PARKED, siting.NEW_PLACE)
