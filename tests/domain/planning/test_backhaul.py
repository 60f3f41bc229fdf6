from dataclasses import replace

import numpy as np
import pytest

from dawn_service.domain.ground.features import Gateway, Mast, Roads
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.planning.warm_up import warm_up_terrain
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.verification.cover import CoverageError, check_plan
from tests.domain import hills
from tests.domain.chains import GROUND, at, linked, lit, literal_program, obeyed, with_busy
from tests.domain.landscapes import no_go
from tests.domain.situations import moved, with_orders

FAR = (0, 18)  # three vehicles from the post


def scattered(seed, count, side=25):
    rng = np.random.default_rng(seed)
    return {tuple(s): int(rng.integers(1, 9)) for s in rng.integers(0, side, (count, 2)).tolist()}


def planned(situation):
    """A plan whose cover is true."""
    plan = decide(situation).plan
    assert lit(situation, plan.sent) >= {*map(tuple, situation.busy.tolist())} - {*plan.uncovered}
    return plan


def roads_of(*lines):
    points = [GROUND.degrees(*point)[::-1] for line in lines for point in line]
    return Roads(np.array(points), np.cumsum([0, *map(len, lines)]), np.zeros(len(lines), bool))


def test_a_far_square_gets_bridges_which_are_counted_and_ordered():
    situation = linked([FAR], 5)
    decision = decide(situation)
    plan = Plan.model_validate_json(decision.plan.model_dump_json())
    assert (len(plan.relays), len(plan.bridges), plan.relays_needed, plan.optimal) == (
        1,
        2,
        3,
        True,
    )
    assert lit(situation, plan.sent) == {FAR}
    assert [link["to"]["kind"] for link in plan.model_dump()["links"]] == [
        "gateway",
        *["vehicle"] * 2,
    ]
    orders = [decision.orders[bridge.vehicle] for bridge in plan.bridges]
    assert [(order.action, order.covers) for order in orders] == [("goto", [])] * 2
    assert not plan.assumes_backhaul


@pytest.mark.parametrize("lacking", [{"post": None}, {"link_range_m": None}])
def test_with_no_gateway_or_no_link_range_backhaul_is_assumed(lacking):
    plan = decide(linked([FAR], 5, **lacking)).plan
    assert (plan.assumes_backhaul, plan.relays_needed, plan.links) == (True, 1, [])


@pytest.mark.parametrize(("busy", "vehicles"), [([], 2), ([], 0), ([FAR], 0)])
def test_an_incident_may_have_no_squares_or_no_vehicles(busy, vehicles):
    plan = planned(linked(busy, vehicles, backup=True))
    assert (plan.sent, plan.shortfall, len(plan.unstaffed)) == ([], 3 * len(busy), 3 * len(busy))


@pytest.mark.parametrize("seed", [1, 2])
def test_on_roads_it_equals_a_literal_integer_program(seed):
    roads = roads_of([(1, 1), (1, 6), (1, 12)], [(1, 1), (8, 1), (8, 6)], [(1, 6), (8, 6)])
    rng = np.random.default_rng(seed)
    beside = [(0, 11), (1, 8), (4, 5), (8, 1), (8, 4), (5, 0), (0, 3), (7, 6), (1, 12)]
    busy = {beside[n]: int(rng.integers(1, 9)) for n in rng.choice(9, 4, replace=False)}
    situation = linked(busy, 12, roads=roads, link_range_m=380 + 47 * seed, budget_s=1)
    sites = situation.ground.sites(np.array([(5, 5)]), 30)
    assert planned(situation).relays_needed == literal_program(situation, sites)
    short = planned(replace(situation, vehicles=situation.vehicles[:3]))
    reached = sum(count for square, count in busy.items() if square not in short.uncovered)
    assert reached == literal_program(situation, sites, vehicles=3)


@pytest.mark.parametrize("policy", ["minimum", "anticipate", "paper"])
@pytest.mark.parametrize(("vehicles", "backup"), [(6, False), (24, False), (24, True)])
def test_plans_are_true_and_an_unchanged_situation_changes_no_order(policy, vehicles, backup):
    situation = linked(scattered(1, 12), vehicles, policy=policy, backup=backup)
    for _ in range(3 if policy == "anticipate" else 1):  # whose search goes on from the last
        decision = decide(situation)
        plan, situation = decision.plan, obeyed(situation, decision)
        assert len(lit(situation, plan.sent)) == plan.busy_count - len(plan.uncovered)
        assert bool(plan.uncovered) == (vehicles == 6)
    again = decide(situation).orders
    assert again == {} or (policy == "anticipate" and len(again) < 4)


def test_one_more_square_moves_few_vehicles():
    busy = scattered(2, 25, side=38)
    before = obeyed(linked(busy, 45))
    after = obeyed(with_busy(before, busy | {(20, 39): 1}))
    pairs = zip(before.vehicles, after.vehicles, strict=True)
    assert sum((a.lat, a.lon) != (b.lat, b.lon) for a, b in pairs) <= 9


def test_a_short_fleet_covers_those_who_then_reach_command_and_asks_for_bridges():
    plan = planned(linked({(0, 24): 50, (6, 0): 2, (10, 0): 3}, 2, budget_s=1))
    assert (plan.uncovered, plan.unreachable) == ([(0, 24)], [])
    assert [bool(post.covers) for post in plan.unstaffed] == [False] * 3 + [True]
    plan = planned(linked({(0, 12): 50, (12, 0): 2}, 2))
    assert [gain.responders for gain in plan.next_vehicles] == [0, 2]


def test_a_mast_covers_only_once_it_is_joined_to_command():
    masts, busy = {"hill": Mast(**at(0.5, 16), range_m=900)}, [(0, 23), (7, 17)]
    plan = planned(linked(busy, 4, masts=masts))
    assert (plan.relays, len(plan.bridges), plan.masts[0].covers) == ([], 2, busy)
    plan = planned(linked(busy, 1, masts=masts))
    assert (plan.masts, plan.uncovered, plan.shortfall) == ([], busy, 1)
    masts = {"hill": masts["hill"].model_copy(update={"uplink": True})}
    assert planned(linked(busy, 1, masts=masts)).relays_needed == 0


def test_a_pin_is_a_fixed_node():
    pin = {f"pin_{name}": value for name, value in at(0.5, 17.5).items()}
    plan = planned(linked([FAR], [pin, {}, {}, {}]))
    assert ([r.vehicle for r in plan.relays], len(plan.bridges), plan.relays_needed) == (
        ["v0"],
        2,
        3,
    )
    plan = planned(linked([FAR], [pin]))
    assert (plan.uncovered, [each.vehicle for each in plan.staged]) == ([FAR], ["v0"])


def test_an_uplink_goes_where_it_saves_most_and_a_link_needs_both_ends():
    plan = planned(linked([(0, 3), (30, 30)], [{}, {}, {"uplink": True}, {}]))
    assert (plan.relays_needed, plan.relays[-1].vehicle, plan.relays[-1].covers) == (
        2,
        "v2",
        [(30, 30)],
    )
    assert planned(linked([FAR], [{"link_range_m": 3000}, {}, {}])).relays_needed == 3
    assert planned(linked([FAR], [{"link_range_m": 3000}] * 2 + [{}])).relays_needed == 2


def test_chains_go_round_a_no_go_area_or_else_the_square_has_no_backhaul():
    def walled(top, bottom):
        corners = [(top, 5), (bottom, 5), (bottom, 14), (top, 14), (top, 5)]
        return {"wall": no_go([GROUND.degrees(*corner)[::-1] for corner in corners])}

    plan = planned(linked([FAR], 9, no_go=walled(-7, 7)))
    assert (plan.uncovered, 3 < plan.relays_needed < 7) == ([], True)
    plan = planned(linked([FAR], 9, roads=roads_of([(0, 10), (0, 20)])))
    assert [each.reason for each in plan.unreachable] == ["no_backhaul"]
    assert (plan.sent, plan.shortfall) == ([], 0)


def test_under_anticipate_a_bridge_stays_until_its_relief_is_there():
    situation = obeyed(linked([(0, 12)], 4))
    # A second post, from which a mast will take over once a vehicle has joined it up.
    mast = Mast(**at(4, 13), range_m=100)
    gateways = situation.features.gateways | {"east": Gateway(**at(9, 21))}
    settings = situation.incident.settings.model_copy(update={"policy": "anticipate"})
    situation = replace(
        with_busy(situation, [(0, 12), (7, 17)]),
        incident=replace(situation.incident, settings=settings),
        features=replace(situation.features, masts={"m": mast}, gateways=gateways),
    )
    grid = situation.incident.grid
    for _ in range(25):  # each drives one square between two decisions
        decision = decide(situation)
        fleet = with_orders(situation.vehicles, decision)
        places = grid.places_of(fleet)
        ways = grid.places_of([v.order if v.has_waypoint else v for v in fleet]) - places
        places += ways / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1)
        fleet = [moved(v, **at(*place)) for v, place in zip(fleet, places, strict=True)]
        situation = replace(situation, vehicles=fleet, memory=decision.memory)
        dark = Coverage.of(situation.incident, fleet, situation.features).dark([(0, 12), (7, 17)])
        assert (0, 12) not in dark
    assert not dark


@pytest.mark.parametrize("post", [(0.5, 0.5), None])
@pytest.mark.parametrize("backup", [False, True])
def test_each_loss_is_what_goes_dark_without_that_vehicle(post, backup):
    busy = scattered(3, 10, side=18)
    situation = linked(busy, 14, post=post, backup=backup)
    plan = planned(situation)
    assert {loss.vehicle: loss.responders for loss in plan.losses} == {
        relay.vehicle: relay.dark_if_lost for relay in plan.sent
    }
    for loss in plan.losses:
        others = [relay for relay in plan.sent if relay.vehicle != loss.vehicle]
        assert set(loss.squares) == set(busy) - lit(situation, others, room_m=10)
        assert loss.responders == sum(busy[square] for square in loss.squares)


@pytest.mark.parametrize(("spare_at", "averts"), [((5.5, 5.6), True), ((5.5, 7.3), False)])
def test_a_loss_is_averted_by_a_spare_that_covers_from_where_it_stands(spare_at, averts):
    situation = linked({(5, 5): 9}, 2, post=None)
    places = [GROUND.degrees(*place) for place in ((5.5, 5.5), spare_at)]
    fleet = [moved(each, *place) for each, place in zip(situation.vehicles, places, strict=True)]
    (loss,) = planned(replace(situation, vehicles=fleet)).losses
    spares = [each.id for each in fleet if each.id != loss.vehicle]
    assert (loss.responders, loss.averted_by) == (9, spares if averts else [])


def test_a_spare_backs_up_the_worst_loss_and_never_takes_from_first_cover():
    busy = {(5, 5): 3, (5, 15): 20, (15, 5): 8}
    worst = [
        planned(linked(busy, n, post=None, backup=True)).losses[0].responders for n in (3, 4, 5, 7)
    ]
    assert worst == [20, 8, 3, 0]
    assert len(planned(linked(busy, 9, post=None, backup=True)).staged) == 3
    assert planned(linked(busy, 2, post=None, backup=True)).uncovered == [(5, 5)]


def test_backup_doubles_a_chain_within_tolerance():
    situation = linked([FAR], 7, backup=True)
    plan = planned(situation)
    assert (plan.relays_needed, plan.losses[0].responders) == (3, 0)
    for lost in plan.sent:
        assert lit(situation, [relay for relay in plan.sent if relay is not lost]) == {FAR}


def test_the_forecast_counts_bridges():
    assert forecast(linked([FAR], 1), horizon_s=60).ask_for >= 2


def test_actual_cover_follows_where_vehicles_are():
    situation = obeyed(linked([FAR], 3))
    fleet = sorted(situation.vehicles, key=lambda vehicle: vehicle.lon)

    def joined(features=situation.features):
        coverage = Coverage.of(situation.incident, fleet, features)
        return coverage.is_joined[coverage.first_vehicle :].tolist()

    assert joined() == [True] * 3
    fleet[1] = moved(fleet[1], **at(30, 30))
    assert joined() == [True, False, False]
    assert joined(replace(situation.features, gateways={})) == [True] * 3


@pytest.mark.parametrize("lie", ["links", "tolerance_m", "bridges"])
def test_the_check_catches_a_false_chain(lie):
    situation = linked([FAR], 3)
    plan = decide(situation).plan
    loose = [bridge.model_copy(update={"tolerance_m": 150}) for bridge in plan.bridges]
    forged = {"bridges": loose} if lie == "tolerance_m" else {lie: getattr(plan, lie)[1:]}
    with pytest.raises(CoverageError, match=r"link|command"):
        check_plan(plan.model_copy(update=forged), situation)


def on_hills(situation, heights):
    warm_up_terrain()  # compiling would use up the search's time
    elevation = hills.elevation_of(situation.incident, heights)
    return replace(situation, features=replace(situation.features, elevation=elevation))


def test_a_link_does_not_pass_through_a_ridge():
    flat = linked([(0, 10)], 6, link_range_m=1500, range_m=300, budget_s=0.3)
    situation = on_hills(flat, hills.ridge(5))
    plan, grid = decide(situation).plan, situation.incident.grid
    assert (plan.uncovered, len(decide(flat).plan.sent), len(plan.sent)) == ([], 1, 2)
    for link in plan.links:
        loss_db = hills.loss_db(situation, *grid.places_of([link.from_, link.to]), (3, 3))
        assert loss_db <= hills.allowed_db(situation.incident.settings, 1500, (3, 3)) + 0.1
    with pytest.raises(CoverageError, match="link"):
        lie = decide(replace(flat, vehicles=[moved(flat.vehicles[0], **at(0.5, 10.5))])).plan
        lie.relays[0].tolerance_m = 10
        check_plan(lie, situation)


@pytest.mark.parametrize(("vehicles", "backup"), [(4, False), (25, True)])
def test_chains_on_rolling_ground_are_true_and_stable(vehicles, backup):
    # Spares that the first plan has no time for would be sent by the second.
    settings = {"backup": True, "budget_s": 2} if backup else {}
    flat = linked(scattered(4, 10, 18), vehicles, link_range_m=900, range_m=400, **settings)
    situation = on_hills(flat, hills.rolling(1, 12))
    decision = decide(situation)
    assert decision.plan.relays and bool(decision.plan.uncovered) != backup
    hills.assert_true_wherever_they_park(decision.plan, situation)
    assert decide(obeyed(situation, decision)).orders == {}
