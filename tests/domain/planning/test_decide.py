"""What the steps of a decision must achieve between them."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dawn_service.domain.ground.features import Mast
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.effort import FALLBACK
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.teams.tracks import TeamTrack
from tests.domain.chains import GROUND, at, linked, lit, obeyed, with_busy
from tests.domain.hills import on_terrain, rolling
from tests.domain.situations import make_incident, make_vehicle, moved, radius_of
from tests.solver.literal_bip import minimum_relays


def flat(busy, places, **settings):
    """With no backhaul, and a range of 4.5 squares."""
    settings = {"policy": "anticipate", "range_m": 450, "budget_s": 1} | settings
    situation = linked(busy, len(places), post=None, **settings)
    fleet = [moved(v, **at(*place)) for v, place in zip(situation.vehicles, places, strict=True)]
    return replace(situation, vehicles=fleet)


def walking_east(situation, square):
    row, col = np.add(square, 0.5)
    fixes = np.array([(60, row, col - 0.7), (0, row, col)])
    return replace(situation, tracks=[TeamTrack("bravo", 1, (square,), fixes)])


def away_m(order, square):
    return GROUND.distance_m(order.model_dump(), *np.add(square, 0.5))


def parked_at_the_edge(**settings):
    """One relay, which only just covers its team."""
    situation = obeyed(flat([(20, 20)], [(20.5, 16.8)], policy="minimum"))
    assert away_m(situation.vehicles[0].order, (20, 20)) > 350
    return situation.with_settings(policy="anticipate", **settings)


def test_the_forecast_does_not_count_a_mast_that_cannot_reach_command():
    situation = linked([(0, 30)], 0, masts={"far": Mast(**at(0.5, 30.5), range_m=300)})
    ci = np.zeros((40, 40), np.float32)
    ci[0, 30] = 50
    situation = replace(situation, estimates=Estimates(ci, np.zeros(1)))
    # The mast is 3,000 m out, which takes six links of under 600 m.
    assert forecast(situation, 300).ask_for == decide(situation).plan.shortfall == 5


def test_the_fallback_does_not_look_ahead_for_teams_with_tracks():
    situation = walking_east(flat([(20, 20)], [(20.5, 16.8), (35, 35)]), (20, 20))
    assert away_m(decide(situation).orders["v0"], (20, 20)) < 300
    plan = decide(situation, FALLBACK).plan
    assert [relay.vehicle for relay in plan.sent] == ["v0"]
    assert away_m(plan.sent[0], (20, 20)) == pytest.approx(370, abs=1)


def test_a_full_search_on_hills_names_its_rung_and_a_bound_over_its_sites():
    incident = make_incident(range_m=1000)
    fleet = [make_vehicle(incident, f"v{n}", 4, 4) for n in range(8)]
    situation = on_terrain(incident, rolling(1), [(5, 5), (5, 25), (25, 5)], fleet)
    plan = decide(situation).plan
    assert (plan.algorithm, plan.bound_over_sites, plan.optimal) == ("bip", True, False)
    assert 3 <= plan.lower_bound == plan.relays_needed
    assert decide(situation, FALLBACK).plan.algorithm == "circle"


def test_a_short_fleet_looks_ahead():
    situation = flat({(20, 20): 5, (2, 2): 1}, [(20.5, 16.8)])
    decision = decide(walking_east(situation, (20, 20)))
    assert (decision.plan.shortfall, decision.orders["v0"].covers) == (1, [(20, 20)])
    assert GROUND.farthest_corner_m(decision.orders["v0"].model_dump(), [(20, 22)]) < 440


@pytest.mark.parametrize("urgent", [0, 1])
def test_a_short_fleet_goes_to_the_higher_priority(urgent):
    busy = [(5, 5), (30, 30)]
    situation = replace(flat(busy, [(18, 18)]), priorities=np.where(np.arange(2) == urgent, 9, 1))
    assert decide(situation).orders["v0"].covers == [busy[urgent]]


@pytest.mark.parametrize("urgent", [0, 1])
def test_the_higher_priority_gets_the_greater_margin(urgent):
    busy = [(20, 18), (20, 22)]
    priorities = np.where(np.arange(2) == urgent, 20, 1)
    order = decide(replace(flat(busy, [(24, 20.5)]), priorities=priorities)).orders["v0"]
    assert order.covers == busy
    assert away_m(order, busy[urgent]) < away_m(order, busy[1 - urgent])


def test_margin_is_sought_on_flat_ground_but_not_under_minimum():
    situation = parked_at_the_edge()
    assert away_m(decide(situation).orders["v0"], (20, 20)) < 225
    assert not decide(situation.with_settings(policy="minimum")).orders


def test_the_price_of_a_move_keeps_a_relay_parked_but_never_leaves_a_square_dark():
    situation = parked_at_the_edge(move_price_s=86_400)
    (relay,) = decide(situation).plan.sent
    assert (relay.lat, relay.lon) == (situation.vehicles[0].lat, situation.vehicles[0].lon)
    assert decide(with_busy(situation, [(20, 21)])).orders["v0"].covers == [(20, 21)]


def test_no_vehicle_is_sent_where_it_would_lose_its_own_link():
    situation = linked([(0, 5)], 2, policy="anticipate", budget_s=1)
    far_goal = TeamTrack("bravo", 1, ((0, 5),), np.array([(0, 0.5, 5.5)]), (0.5, 30.5))
    plan = decide(replace(situation, tracks=[far_goal])).plan
    assert len(plan.sent) == 2
    for relay in plan.sent:  # it has contact only if it would cover the ground that it is on
        under_it = np.floor(situation.incident.grid.places_of([relay])).astype(int)
        alone = replace(situation.with_settings(range_m=150), busy=under_it)
        assert lit(alone, plan.sent, room_m=0)


@pytest.mark.parametrize("seed", range(6))
def test_relays_needed_is_the_minimum_under_either_policy(seed):
    random = np.random.default_rng(seed)
    busy = sorted(set(map(tuple, random.integers(5, 25, (10, 2)).tolist())))
    situation = flat(busy, random.uniform(0, 30, (3 if seed % 2 else 12, 2)))
    fewest = minimum_relays(busy, radius_of(situation.incident))
    for policy in ("minimum", "anticipate"):
        assert decide(situation.with_settings(policy=policy)).plan.relays_needed == fewest


def test_the_memory_of_release_0_2_0_is_read():
    dump = (Path(__file__).parents[2] / "releases" / "0.2.0.sql").read_text()
    stored = [json.loads(text) for text in re.findall(r'\t(\{"placement":[^\t]*)', dump)]
    assert stored
    for old in stored:
        memory = Memory.read(old)
        assert memory.ground_version == old["terrain"]
        assert decide(replace(flat([(5, 5)], [(9, 9)]), memory=memory)).orders["v0"].covers
