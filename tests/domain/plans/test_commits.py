"""What is kept of a decision when its incident has changed during the solve."""

from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.plans.commits import PlanningState, commit_for
from dawn_service.domain.plans.plan import Decision, Plan
from tests.domain.situations import NOW

LATER = NOW + timedelta(minutes=1)
MINOR = PlanningState(
    NOW, None, revision=5, major_revision=4, planned_revision=4, revisit_at=None, held_plan=None
)
MAJOR = replace(MINOR, major_revision=5)
NO_ORDERS = Decision(Plan(), {}, {}, None)
ORDERS = replace(NO_ORDERS, orders={"v": Order(seq=1, action="standby")})


@pytest.mark.parametrize(
    "meanwhile", [{"opened_at": LATER}, {"planned_revision": 5}, {"closed_at": LATER}]
)
def test_an_overtaken_decision_is_thrown_away(meanwhile):
    assert commit_for(ORDERS, MAJOR, replace(MAJOR, **meanwhile)) is None


@pytest.mark.parametrize(
    ("decision", "state", "held_plan", "kept"),
    [
        (NO_ORDERS, MAJOR, None, (True, True)),
        (NO_ORDERS, MINOR, None, (True, False)),
        (ORDERS, MINOR, None, (True, True)),
        (ORDERS, MINOR, 3, (False, False)),
        (ORDERS, MAJOR, 3, (True, True)),
    ],
)
def test_a_minor_plan_is_kept_only_for_new_orders_and_never_over_held_ones(
    decision, state, held_plan, kept
):
    commit = commit_for(decision, state, replace(state, held_plan=held_plan))
    assert (commit.keeps_memory, commit.keeps_plan) == kept


def test_what_was_asked_for_during_the_solve_is_still_owed():
    decision = replace(ORDERS, revisit_at=LATER)
    commit = commit_for(decision, MAJOR, replace(MAJOR, revision=6, revisit_at=NOW))
    assert (commit.revisit_at, commit.is_up_to_date) == (NOW, False)

    asked_before = replace(MAJOR, revisit_at=NOW)
    commit = commit_for(decision, asked_before, asked_before)
    assert (commit.revisit_at, commit.is_up_to_date) == (LATER, True)
