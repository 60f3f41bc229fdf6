"""A driver who asks for relief keeps the post until another is there."""

from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from dawn_service.domain.planning.decide import decide
from tests.domain.chains import at, linked, lit, obeyed, with_busy
from tests.domain.landscapes import roads_of
from tests.domain.situations import NOW, moved, with_orders

pytestmark = pytest.mark.parametrize("policy", ["paper", "minimum", "anticipate"])


def asking(situation, *names):
    """They ask in this order, a minute apart."""
    asked_at = {name: NOW + timedelta(minutes=turn) for turn, name in enumerate(names)}
    fleet = [replace(v, relief_asked_at=asked_at.get(v.id)) for v in situation.vehicles]
    return replace(situation, vehicles=fleet)


def joined_by(situation, *radios):
    """More vehicles come, at the command post."""
    model = linked([], 1).vehicles[0]
    more = [replace(model, id=f"new{n}", **radio) for n, radio in enumerate(radios)]
    return replace(situation, vehicles=situation.vehicles + more)


def in_contact(situation):
    """With the vehicles that have a waypoint, where they really are."""
    posted = [vehicle for vehicle in situation.vehicles if vehicle.has_waypoint]
    places = [SimpleNamespace(vehicle=v.id, lat=v.lat, lon=v.lon) for v in posted]
    return lit(situation, places, room_m=0)


def relieved_in_the_end(situation):
    """Fails if anybody is dark at any step on the way."""
    busy = set(map(tuple, situation.busy.tolist()))
    for _ in range(3):
        decision = decide(situation)
        just_told = replace(situation, vehicles=with_orders(situation.vehicles, decision))
        assert in_contact(just_told) == busy
        situation = obeyed(situation, decision)
        assert in_contact(situation) == busy
    return {v.id for v in situation.vehicles if v.relief_asked_at and not v.has_waypoint}


def test_the_only_vehicle_on_a_cut_off_road_follows_its_team_though_it_wants_relief(policy):
    roads = roads_of([(0.2, 0.2), (0.2, 4)], [(8.2, 0.2), (8.2, 8)])
    situation = linked([(20, 2)], 2, post=None, roads=roads, policy=policy)
    mainland, island = situation.vehicles
    situation = obeyed(replace(situation, vehicles=[mainland, moved(island, **at(20.5, 1))]))
    decision = decide(with_busy(asking(situation, "v1"), [(20, 12)]))
    assert decision.orders["v1"].covers == [(20, 12)]


@pytest.mark.parametrize(("range_m", "relieved"), [(200, set()), (600, {"v0"})])
def test_a_long_radio_is_relieved_only_by_one_that_does_its_work(policy, range_m, relieved):
    situation = obeyed(linked([(9, 5), (9, 13)], [{"range_m": 600}], post=None, policy=policy))
    situation = joined_by(asking(situation, "v0"), {"range_m": range_m})
    assert relieved_in_the_end(situation) == relieved


def test_a_bridge_is_relieved_with_no_break_in_the_chain(policy):
    situation = obeyed(linked([(0, 15)], 3, policy=policy))
    bridge = next(vehicle.id for vehicle in situation.vehicles if vehicle.order.bridge)
    assert relieved_in_the_end(joined_by(asking(situation, bridge), {})) == {bridge}


@pytest.mark.parametrize("spares", [0, 1, 2, 3])
def test_of_several_drivers_those_who_asked_first_are_relieved_first(policy, spares):
    situation = obeyed(linked([(5, 5), (5, 25), (25, 5)], 3, post=None, policy=policy))
    in_turn = ["v1", "v2", "v0"]
    situation = joined_by(asking(situation, *in_turn), *[{}] * spares)
    assert relieved_in_the_end(situation) == set(in_turn[:spares])
