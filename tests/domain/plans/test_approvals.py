"""Which orders are held, and what approving them does."""

from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.fleet.orders import Order, numbered_after
from dawn_service.domain.plans.approvals import after_approval, check_awaits_approval, split_orders
from dawn_service.errors import Conflict
from tests.domain.situations import NOW, make_incident, make_vehicle

HOLDING = make_incident(hold=True)
GOTO = Order(seq=5, action="goto", lat=39.8, lon=-121.6, arrive_at=NOW)
STANDBY = Order(seq=5, action="standby")


def test_orders_are_held_only_while_a_holding_incident_is_open():
    orders, fleet = {"v": GOTO}, [make_vehicle(HOLDING, "v", 1, 1)]
    assert split_orders(HOLDING, orders, fleet) == ({}, orders)
    assert split_orders(make_incident(), orders, fleet) == (orders, {})
    assert split_orders(replace(HOLDING, closed_at=NOW), orders, fleet) == (orders, {})


def test_reopening_is_told_at_once_and_its_waypoints_wait():
    over = Order(seq=4, action="standby", closed=True)
    fleet = [replace(make_vehicle(HOLDING, name, 1, 1), order=over) for name in ("sent", "idle")]
    issued, held = split_orders(HOLDING, {"sent": GOTO, "idle": STANDBY}, fleet)
    assert issued == {"sent": STANDBY, "idle": STANDBY}
    assert held == {"sent": GOTO.model_copy(update={"seq": 6})}


def test_approval_puts_off_arrivals_by_the_wait():
    approved = after_approval({"sent": GOTO, "idle": STANDBY}, timedelta(minutes=3))
    assert approved["sent"].arrive_at == NOW + timedelta(minutes=3)
    assert approved["idle"] == STANDBY


@pytest.mark.parametrize(("held_plan", "words"), [(8, "plan 8 does"), (None, "none does")])
def test_only_the_held_plan_can_be_approved(held_plan, words):
    check_awaits_approval(7, 7)
    with pytest.raises(Conflict, match=words):
        check_awaits_approval(7, held_plan)


def test_orders_are_numbered_above_what_a_vehicle_has_seen():
    orders = numbered_after(dict.fromkeys("abc", GOTO), {"a": 9, "b": 2})
    assert [order.seq for order in orders.values()] == [10, 5, 5]
