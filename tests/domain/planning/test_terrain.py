import itertools
from dataclasses import replace

import numpy as np
import pytest

from dawn_service.domain.ground.features import NO_FEATURES, Mast
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.radio import terrain_cache
from dawn_service.domain.radio.propagation import Radio
from dawn_service.domain.radio.terrain import Terrain
from dawn_service.domain.radio.terrain_views import profile, unknown_ground, worst_place
from dawn_service.domain.verification.cover import CoverageError, check_plan
from dawn_service.sim.evaluation.closed_loop import evaluate
from dawn_service.sim.scenarios.scenario import Scenario
from tests.domain import hills
from tests.domain.hills import assert_true_wherever_they_park, on_terrain, ridge, rolling
from tests.domain.landscapes import GROUND, no_go, ring, roads_of
from tests.domain.situations import make_incident, make_vehicle, moved, with_orders

INCIDENT = make_incident(range_m=1500, budget_s=0.1)
RADIO = Radio(1500)
BUSY = sorted({(r, c) for r, c in np.random.default_rng(0).integers(8, 24, (30, 2)).tolist()})
STREETS = roads_of(
    *([(row, col) for col in range(4, 29, 4)] for row in range(4, 29, 4)),
    *([(row, col) for row in range(4, 29, 4)] for col in range(4, 29, 4)),
)


def fleet(count=20):
    return [make_vehicle(INCIDENT, f"v{n}", 4, 4) for n in range(count)]


def at(row, col):
    return dict(zip(("lat", "lon"), GROUND.degrees(row, col), strict=True))


def pin(row, col):
    return {f"pin_{name}": value for name, value in at(row, col).items()}


def with_void(heights, first_col, last_col):
    return lambda r, c: np.where((c > first_col) & (c < last_col), np.nan, heights(r, c))


def level(rows, _):
    return np.zeros_like(rows)


def test_actual_cover_is_what_an_independent_judge_finds():
    situation = on_terrain(INCIDENT, rolling(1), BUSY, [])
    sites = np.random.default_rng(1).uniform(8, 24, (4, 2))
    found = np.zeros((4, 9 * len(BUSY)), dtype=bool)
    found[situation.propagation.covers([RADIO] * 4, sites, situation.points, actual=True)] = True
    expected = [[hills.served(situation, s, q, slack_db=0) for q in BUSY] for s in sites]
    assert found.sum() > 100
    assert (found != np.reshape(expected, found.shape)).sum() <= 3


def test_flat_ground_gives_the_range_less_the_fade_margin():
    def reach(**settings):
        incident = make_incident(range_m=1000, **settings)
        terrain = on_terrain(incident, level, [], []).propagation
        points = terrain.points(np.array([(10, col) for col in range(40)]))
        pairs = terrain.covers([Radio(1000)], np.array([(10, 0.01)]), points, actual=True)
        return terrain.places(points[pairs.point])[:, 1].max() * 250

    assert reach(fade_margin_db=0) == reach(fade_margin_db=0, reach_factor=3) == 1000
    assert 750 <= reach() <= 875


@pytest.mark.parametrize("mhz", [155, 900])
@pytest.mark.parametrize(
    "features",
    [{}, {"roads": STREETS}, {"no_go": {"fire": no_go(ring(12, 12, 17, 17))}}],
    ids=["open", "roads", "no-go"],
)
def test_a_plan_holds_wherever_vehicles_park_and_then_stays(mhz, features):
    incident = make_incident(range_m=1500, budget_s=0.1, frequency_mhz=mhz)
    situation = on_terrain(incident, rolling(2), BUSY, fleet(), **features)
    decision = decide(situation)
    plan = decision.plan
    assert len(plan.uncovered) == len(plan.unreachable) <= (3 if features else 0)
    assert_true_wherever_they_park(plan, situation)
    posts = {relay.vehicle: (relay.lat, relay.lon) for relay in plan.relays}
    there = [moved(v, *posts.get(v.id, (v.lat, v.lon))) for v in with_orders(fleet(), decision)]
    again = decide(replace(situation, vehicles=there, memory=decision.memory)).plan
    stayed = {relay.vehicle: (relay.lat, relay.lon) for relay in again.relays}
    assert stayed == posts or len(stayed) < len(posts)


def test_a_short_mixed_fleet_with_a_mast_and_a_pin():
    vehicles = fleet(3)
    vehicles[0] = replace(vehicles[0], **pin(20, 20))
    vehicles[1] = replace(vehicles[1], range_m=1200, antenna_m=8)
    mast = Mast(**at(10, 10), range_m=1200, antenna_m=20)
    situation = on_terrain(INCIDENT, rolling(3), BUSY, vehicles, masts={"m": mast})
    plan = decide(situation).plan
    assert plan.shortfall
    assert plan.unstaffed
    assert len(plan.relays) == 3
    assert plan.masts[0].covers
    assert all(hills.served(situation, (10, 10), s, mast).all() for s in plan.masts[0].covers)
    assert_true_wherever_they_park(plan, situation)


def test_the_check_refuses_cover_through_a_ridge_or_a_void_and_half_a_share():
    vehicles = [replace(fleet(1)[0], **pin(10.5, 10))]
    flat = on_terrain(INCIDENT, level, [(10, 13)], vehicles)
    plan = decide(flat).plan
    assert plan.relays[0].covers == [(10, 13)]
    for heights in (ridge(11.5), with_void(level, 11, 12), ridge(13.5)):
        hilly = on_terrain(INCIDENT, heights, [(10, 13)], vehicles)
        sharing = plan.relays[0].model_copy(update={"covers": [], "shares": [(10, 13)]})
        for wrong in (plan, plan.model_copy(update={"relays": [sharing]})):
            with pytest.raises(CoverageError, match="without signal"):
                check_plan(wrong, hilly)


def test_a_void_is_never_cover():
    situation = on_terrain(INCIDENT, with_void(level, 12.2, 14), [(10, 8), (10, 13)], fleet(2))
    plan = decide(situation).plan
    assert [(s.row, s.col, s.reason) for s in plan.unreachable] == [(10, 13, "no_elevation")]
    terrain, squares = situation.propagation, np.array([(10, 8), (10, 13), (10, 15), (10, 900)])
    assert unknown_ground(terrain, squares).tolist() == [False, True, False, True]
    site = np.array([(10.5, 11.5)])
    assert unknown_ground(terrain, squares, [RADIO], site).tolist() == [False, True, True, True]
    path = profile(terrain, RADIO, site[0], np.array([10.5, 15]))
    assert (path.loss_db, path.served, None in path.ground_m) == (None, False, True)


def test_a_profile_shows_the_ridge_in_the_way():
    situation, site = on_terrain(INCIDENT, ridge(12), [], []), np.array([10, 10])
    place = worst_place(situation.propagation, RADIO, site, (10, 14))
    path = profile(situation.propagation, RADIO, site, place)
    assert not path.served
    assert path.obstacle.distance_m == pytest.approx(500, abs=30)
    assert path.loss_db == pytest.approx(hills.loss_db(situation, site, place, (3, 1.5)), abs=0.1)


def test_links_hold_wherever_both_ends_park():
    situation, random = on_terrain(INCIDENT, rolling(4), [], []), np.random.default_rng(4)
    sites, radios = random.uniform(5, 30, (30, 2)), [Radio(1500, 3, 3000)] * 30
    ends = np.array(list(itertools.permutations(range(30), 2)))
    linked = situation.propagation.links(radios, sites, ends, np.full(30, 10.0))
    assert {*map(tuple, ends[linked])} == {*map(tuple, ends[linked, ::-1])}
    is_near = np.linalg.norm(sites[ends[:, 0]] - sites[ends[:, 1]], axis=1) < 11.9
    assert 20 < linked.sum() < is_near.sum()
    allowed_db = hills.allowed_db(INCIDENT.settings, 3000, (3, 3))
    for pair in ends[linked]:
        turns = random.uniform(0, 2 * np.pi, 2)
        parked = sites[pair] + 0.04 * np.column_stack([np.cos(turns), np.sin(turns)])
        assert hills.loss_db(situation, *parked, (3, 3)) <= allowed_db + 0.1


def test_answers_do_not_depend_on_what_is_remembered(monkeypatch):
    situation = on_terrain(INCIDENT, rolling(5), BUSY, [])
    sites, points = np.random.default_rng(5).uniform(0, 30, (200, 2)), situation.points
    expected = situation.propagation.covers([RADIO] * 200, sites, points)
    monkeypatch.setattr(terrain_cache, "MAX_BYTES", 30_000)
    small = Terrain(
        INCIDENT.grid, situation.features.elevation, situation.propagation.physics, None
    )
    small.covers([RADIO] * 20, sites[::10], points[::2])
    assert np.array_equal(small.covers([RADIO] * 200, sites, points), expected)


def test_a_spare_is_sent_to_unknown_ground_which_stays_uncovered():
    situation = on_terrain(INCIDENT, with_void(level, 20, 99), [(10, 8), (10, 30)], fleet(3))
    decision = decide(situation)
    (spare,) = decision.plan.staged
    assert (decision.plan.uncovered, spare.squares) == ([(10, 30)], [])
    order = decision.orders[spare.vehicle].model_dump()
    assert GROUND.farthest_corner_m(order, [(10, 30)]) + spare.tolerance_m <= 1500
    again = replace(situation, vehicles=with_orders(fleet(3), decision), memory=decision.memory)
    assert decide(again).orders == {}
    assert decide(replace(situation, vehicles=fleet(1))).plan.staged == []


def test_one_more_square_is_mended_and_moves_few():
    situation = on_terrain(INCIDENT, rolling(2), BUSY, fleet())
    first = decide(situation)
    more = on_terrain(INCIDENT, rolling(2), [*BUSY, (35, 35)], with_orders(fleet(), first))
    second = decide(replace(more, memory=first.memory))
    assert second.memory.searched == first.memory.searched
    assert not second.plan.uncovered
    assert len(second.plan.relays) <= len(first.plan.relays) + 1
    other_ground = on_terrain(INCIDENT, rolling(3), BUSY, more.vehicles)
    third = decide(replace(other_ground, memory=second.memory))
    assert third.memory.searched != first.memory.searched


@pytest.mark.parametrize("features", [{}, {"roads": STREETS}], ids=["open", "roads"])
def test_anticipate_stages_a_spare_behind_the_ridge_that_a_team_will_cross(features):
    incident = make_incident(range_m=1500, budget_s=0.1, policy="anticipate", ci_error=0)
    ci = np.zeros((40, 40), np.float32)
    ci[12, 11], ci[12, 16] = 1, 50
    vehicles = [make_vehicle(incident, "on-site", 12, 12), make_vehicle(incident, "spare", 12, 12)]
    situation = on_terrain(incident, ridge(14, 200), [(12, 11)], vehicles, **features)
    situation = replace(situation, estimates=Estimates(ci, np.zeros(1)))
    plan = decide(situation).plan
    assert not hills.served(situation, (12, 12), (12, 16)).any()
    places = incident.grid.places_of(plan.relays + plan.staged)
    assert any(hills.served(situation, place, (12, 16)).all() for place in places)
    assert_true_wherever_they_park(plan, situation)


def test_the_forecast_counts_the_relays_that_ridges_take():
    ci = np.zeros((40, 40), np.float32)
    ci[10, 10] = ci[10, 16] = 2

    def relays(heights):
        situation = on_terrain(INCIDENT, heights, [(10, 10), (10, 16)], fleet(1))
        ahead = forecast(replace(situation, estimates=Estimates(ci, np.zeros(2))), 300)
        return ahead.periods[0].relays.high, ahead.ask_for

    def two_ridges(rows, cols):
        return ridge(12, 200)(rows, cols) + ridge(15, 200)(rows, cols)

    assert (relays(level), relays(two_ridges)) == ((1, 0), (2, 1))


def test_a_simulation_is_planned_and_judged_on_the_terrain():
    scenario = Scenario(
        rows=1, cols=8, ci=2, starts=[{"row": 0, "col": 0, "responders": 16}], range_m=800
    )
    incident = scenario.incident("hills")
    features = replace(NO_FEATURES, elevation=hills.elevation_of(incident, rolling(6)))
    situation, samples = on_terrain(incident, rolling(6), [], []), []
    results = {
        p: evaluate(scenario, p, samples.append, features) for p in ("minimum", "anticipate")
    }
    assert results["anticipate"].dark_share <= results["minimum"].dark_share
    assert any(sample.dark.any() for sample in samples)
    for sample in samples[::47]:
        for square, is_dark in zip(sample.tick.squares, sample.dark, strict=True):
            slack_db = -0.3 if is_dark else 0.3
            by_each = [hills.served(situation, p, square, slack_db=slack_db) for p in sample.places]
            assert np.any(by_each, axis=0).all() != is_dark


def test_with_no_vehicles_the_plan_says_where_they_would_go():
    plan = decide(on_terrain(INCIDENT, rolling(2), BUSY, [])).plan
    assert {square for post in plan.unstaffed for square in post.squares} == set(BUSY)
