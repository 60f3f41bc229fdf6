"""What the radios say changes where relays go."""

from dataclasses import replace

import numpy as np
import pytest

from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.replanning import Need, for_vehicle
from dawn_service.domain.radio.learned import Learned, Residual
from dawn_service.domain.teams.tracks import TeamTrack
from tests.domain.chains import GROUND, linked, lit, obeyed
from tests.domain.landscapes import no_go, plan_for, staffed
from tests.domain.situations import NOW, make_incident, make_vehicle, with_orders

SQUARE = (20, 20)
POLICIES = ["minimum", "anticipate"]


def settled(policy, vehicles=2, post=None, **settings):
    situation = linked([SQUARE], vehicles, post=post, policy=policy, range_m=600, **settings)
    situation = replace(situation, estimates=None)
    for _ in range(3):
        situation = obeyed(situation)
    return situation


def places(situation):
    return situation.incident.grid.places_of(situation.vehicles)


def walking_east(unheard_s, *, is_lost):
    track = np.array([(unheard_s + 120, 20.5, 19.1), (unheard_s, 20.5, 20.5)])
    return TeamTrack("bravo", 1, (SQUARE,), track, lost_s=unheard_s if is_lost else None)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_failed_check_moves_a_relay_or_brings_another(policy):
    situation = settled(policy)
    assert decide(situation).orders == {}
    failed = tuple(
        Residual(vehicle.id, tuple(site), (20.5, 20.5), -60, 5)
        for vehicle, site in zip(situation.vehicles, places(situation), strict=True)
    )
    learned = Learned(residuals=failed, square_m=100)
    after = obeyed(replace(situation, learned=learned))
    has_moved = np.linalg.norm(places(after) - places(situation), axis=1) > 0.4
    assert (np.linalg.norm(places(after)[has_moved] - 20.5, axis=1) < 5).any()


@pytest.mark.parametrize("policy", POLICIES)
def test_a_relay_goes_after_a_lost_team_by_its_heading_but_not_for_ever(policy):
    situation = settled(policy)
    sought = obeyed(replace(situation, tracks=[walking_east(400, is_lost=True)]))
    assert np.linalg.norm(places(sought) - (20.5, 25.5), axis=1).min() < 2.5
    assert lit(sought, decide(sought).plan.sent) == {SQUARE}
    given_up = obeyed(replace(situation, tracks=[walking_east(1000, is_lost=True)]))
    assert (places(given_up)[:, 1] < 23).all()


def test_the_vehicle_whose_radio_is_weak_is_not_the_one_relied_on():
    fresh = replace(linked([SQUARE], 2, post=None, policy="anticipate"), estimates=None)
    for weak in ("v0", "v1"):
        situation = replace(fresh, learned=Learned(relay_biases_db={weak: -30}))
        after = obeyed(obeyed(situation))
        away = dict(zip(("v0", "v1"), np.linalg.norm(places(after) - 20.5, axis=1), strict=True))
        assert min(gap for name, gap in away.items() if name != weak) < 1.3


def with_lost(situation):
    (working,) = (vehicle for vehicle in situation.vehicles if vehicle.order.covers)
    fleet = [replace(v, broke_rhythm=v is working) for v in situation.vehicles]
    return replace(situation, vehicles=fleet), working.id


@pytest.mark.parametrize("policy", POLICIES)
def test_a_lost_relay_is_replaced_and_keeps_its_order(policy):
    situation, lost = with_lost(settled(policy))
    decision = decide(situation)
    assert [relay.covers for relay in decision.plan.relays if relay.vehicle != lost] == [[SQUARE]]
    assert lost not in decision.orders


@pytest.mark.parametrize("policy", ["minimum", "anticipate"])
def test_a_lost_pinned_relay_is_not_counted_on_and_keeps_its_order(policy):
    situation, lost = with_lost(settled(policy))
    vehicles = [
        replace(each, pin_lat=each.order.lat, pin_lon=each.order.lon) if each.id == lost else each
        for each in situation.vehicles
    ]
    decision = decide(replace(situation, vehicles=vehicles))
    assert [relay.covers for relay in decision.plan.relays if relay.vehicle != lost] == [[SQUARE]]
    assert lost not in decision.orders


@pytest.mark.parametrize("policy", POLICIES)
def test_a_lost_relay_is_still_ordered_out_of_a_no_go_area(policy):
    situation, lost = with_lost(settled(policy))
    (here,) = places(situation)[[vehicle.id == lost for vehicle in situation.vehicles]]
    corners = here + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
    fire = no_go([GROUND.degrees(*corner)[::-1] for corner in corners])
    situation = replace(situation, features=replace(situation.features, no_go={"fire": fire}))
    (waypoint,) = situation.incident.grid.places_of([decide(situation).orders[lost]])
    assert np.abs(waypoint - here).max() > 1


@pytest.mark.parametrize(
    ("policy", "heard", "sent"),
    [
        ("minimum", "", "near"),
        ("minimum", "far", "far"),
        ("minimum", "near far", "near"),
        ("anticipate", "far", "far"),
    ],
)
def test_an_order_prefers_a_vehicle_that_has_connected(policy, heard, sent):
    incident = make_incident(policy=policy)

    def registered(name, col):
        vehicle = make_vehicle(incident, name, 3.5, col)
        position = replace(vehicle.position, source="assumed")
        return replace(vehicle, position=position, status_at=NOW if name in heard else None)

    fleet = [registered("near", 8), registered("far", 14)]
    assert staffed(plan_for([(3, 3)], fleet, incident=incident)) == {sent: [(3, 3)]}


def test_a_spare_covers_what_it_can_for_a_lost_relay_with_a_longer_range():
    incident, busy = make_incident(), [(2, 2), (2, 6)]
    strong = replace(make_vehicle(incident, "strong", 2.5, 4.5), range_m=900)
    fleet = [strong, make_vehicle(incident, "spare", 9, 9)]
    strong, spare = with_orders(fleet, plan_for(busy, fleet))
    decision = plan_for(busy, [replace(strong, broke_rhythm=True), spare])
    assert list(decision.orders) == list(staffed(decision)) == ["spare"]


def test_the_plan_is_made_anew_when_a_pinned_relay_is_lost_or_heard_again():
    incident = make_incident()
    pinned = replace(make_vehicle(incident, "a", 2, 2), pin_lat=39.79, pin_lon=-121.65)
    lost = replace(pinned, broke_rhythm=True)
    assert for_vehicle(pinned, lost, incident) is Need.MAJOR_PLAN
    assert for_vehicle(lost, pinned, incident) is Need.MAJOR_PLAN


def test_a_relay_that_is_pinned_while_it_is_lost_is_not_counted_on():
    situation, lost = with_lost(settled("minimum"))
    vehicles = [
        replace(each, pin_lat=each.order.lat + 1e-4, pin_lon=each.order.lon)
        if each.id == lost
        else each
        for each in situation.vehicles
    ]
    decision = decide(replace(situation, vehicles=vehicles))
    assert [relay.covers for relay in decision.plan.sent if relay.vehicle != lost] == [[SQUARE]]
    assert decision.orders[lost].action == "standby"
