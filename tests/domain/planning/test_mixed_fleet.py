"""Vehicles with radios of their own, against a literal integer program."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.verification.cover import CoverageError, check_plan
from tests.domain.landscapes import plan_for, roads_of, staffed
from tests.domain.situations import (
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    radius_of,
    with_orders,
)

INCIDENT = make_incident(budget_s=5)
CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
BLOCK = [(row, col) for row in range(3, 7) for col in range(3, 7)]


def vehicle(name, row, col, range_m=None):
    return replace(make_vehicle(INCIDENT, name, row, col), range_m=range_m)


def groups_of_squares(busy, radius):
    """What each circle through two corners covers; one of these is as good as any place."""
    corners = np.unique((busy[:, None] + CORNERS).reshape(-1, 2), axis=0)
    a, b = (corners[index] for index in np.nonzero(~np.eye(len(corners), dtype=bool)))
    half = np.linalg.norm(b - a, axis=1, keepdims=True) / 2
    rise = np.sqrt(np.maximum(radius**2 - half**2, 0)) / half / 2
    centres = (a + b) / 2 + (b - a)[:, ::-1] * (1, -1) * rise
    farthest = np.linalg.norm(centres[:, None, None] - busy[:, None] - CORNERS, axis=3).max(axis=2)
    return np.unique(farthest <= radius + 1e-9, axis=0)


def literal(busy, ranges, weights=None):
    """With no weights, the extra vehicles and the relays in all; else the most weight covered."""
    kinds = [groups_of_squares(busy, radius_of(INCIDENT, range_m)) for range_m in [*ranges, None]]
    covers, owner = np.vstack(kinds).T, np.repeat(range(len(kinds)), [len(k) for k in kinds])
    is_extra, squares = owner == len(ranges), len(busy)
    once = np.hstack([owner == np.arange(len(ranges))[:, None], np.zeros((len(ranges), squares))])
    rules = [
        LinearConstraint(once, ub=1),
        LinearConstraint(np.hstack([covers, np.eye(squares)]), lb=1),  # or it is given up
    ]
    if weights is None:
        costs = np.append(1 + 100 * is_extra, np.full(squares, 10_000))
    else:
        costs = np.append(10_000 * is_extra, weights)
    best = round(milp(costs, constraints=rules, integrality=1, options={"mip_rel_gap": 0}).fun)
    return divmod(best, 100) if weights is None else weights.sum() - best


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_is_as_good_as_the_literal_program(seed):
    random = np.random.default_rng(seed)
    busy = np.unique(random.integers(4, 16, (14, 2)), axis=0)
    ranges = random.choice([300, 450, 700, 1100], random.integers(2, 8)).tolist()
    fleet = [vehicle(f"v{n}", *random.uniform(0, 40, 2), r) for n, r in enumerate(ranges)]
    people = random.integers(1, 20, len(busy))
    situation = replace(make_situation(INCIDENT, busy.tolist(), fleet), responders=people)
    decision = decide(situation)
    plan, ground = decision.plan, ground_of(INCIDENT)

    assert (plan.shortfall, plan.relays_needed) == literal(busy, ranges) and plan.optimal
    covered = set()
    for relay in plan.relays:
        covered |= ground.covered_by([relay.model_dump()], ranges[int(relay.vehicle[1:])])
    lit = sum(count for square, count in zip(busy, people, strict=True) if (*square,) in covered)
    assert lit == literal(busy, ranges, people) and plan.covers_most
    again = replace(situation, vehicles=with_orders(fleet, decision), memory=decision.memory)
    assert decide(again).orders == {}


@pytest.mark.parametrize("policy", ["paper", "minimum", "anticipate"])
@pytest.mark.parametrize("roads", [None, roads_of([(39, 39), (5, 5), (20.5, 5.5), (21, 0)])])
def test_the_long_radio_goes_where_it_is_needed_however_far_it_starts(policy, roads):
    fleet = [vehicle("long", 39, 39, 900), vehicle("short", 5, 5)]
    decision = plan_for([*BLOCK, (20, 5)], fleet, roads, incident=make_incident(policy=policy))
    assert staffed(decision) == {"long": BLOCK, "short": [(20, 5)]}


def test_a_pinned_vehicle_covers_with_its_own_radio():
    lat, lon = ground_of(INCIDENT).degrees(5, 5)
    pinned = replace(vehicle("long", 9, 9, 900), pin_lat=lat, pin_lon=lon)
    assert staffed(plan_for(BLOCK, [pinned])) == {"long": BLOCK}


def test_the_check_holds_a_vehicle_to_its_own_range():
    situation = make_situation(INCIDENT, [(3, 3), (3, 4)], [vehicle("v", 9, 9)])
    with pytest.raises(CoverageError):
        check_plan(decide(situation).plan, replace(situation, vehicles=[vehicle("v", 9, 9, 300)]))


def test_many_different_radios_are_rounded_down_and_prove_nothing():
    fleet = [vehicle(f"v{n}", n, 0, 400 + n) for n in range(40)]
    plan = decide(make_situation(make_incident(), BLOCK, fleet)).plan
    assert (plan.uncovered, len(plan.relays), plan.optimal) == ([], 4, False)


def test_the_forecast_asks_for_no_vehicle_that_a_long_radio_makes_needless():
    def asks_for(range_m):
        ci = np.zeros((40, 40), np.float32)
        ci[3:7, 3:7] = 1
        situation = make_situation(INCIDENT, BLOCK, [vehicle("v", 9, 9, range_m)])
        return forecast(replace(situation, estimates=Estimates(ci, np.zeros(16))), 600).ask_for

    assert (asks_for(None), asks_for(900)) == (3, 0)


def test_under_paper_the_posts_do_not_depend_on_which_radio_is_at_work():
    incident, busy = make_incident(policy="paper"), [(2, 3), (3, 0), (3, 2)]
    fleet = [
        make_vehicle(incident, "a", 9, 9),
        replace(make_vehicle(incident, "b", 9, 9), range_m=500),
    ]
    at_work = with_orders(fleet, decide(make_situation(incident, busy, fleet)))

    def posts_with(vehicles):
        relays = decide(make_situation(incident, busy, vehicles)).plan.relays
        return sorted((relay.lat, relay.lon) for relay in relays)

    assert posts_with([at_work[0], fleet[1]]) == posts_with([fleet[0], at_work[1]])
