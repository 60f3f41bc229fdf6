"""Each kind of order says why it is given, and says what is so."""

import re
from dataclasses import replace

import pytest

from dawn_service.domain.ground.features import Mast
from dawn_service.domain.planning.decide import decide
from tests.domain.chains import at, linked, obeyed
from tests.domain.landscapes import no_go, ring
from tests.domain.situations import NOW

TEAMS = {(0, 9): {"a": 4}, (30, 30): {"b": 2}}


def reasons(busy, vehicles, **settings):
    situation = replace(linked(busy, vehicles, **settings), teams=TEAMS, team_names={"a": "Alpha"})
    return decide(situation).orders


def pin(row, col):
    return {f"pin_{name}": value for name, value in at(row, col).items()}


def test_a_post_a_bridge_and_a_standby():
    orders = reasons({(0, 9): 4}, 3).values()
    assert {(order.action, order.bridge): order.why for order in orders} == {
        ("goto", False): "Covers Alpha, keeping 4 responders in contact.",
        ("goto", True): "Links Alpha to command, keeping 4 responders in contact.",
        ("standby", False): "No team needs this relay now.",
    }


def test_a_square_with_no_team_is_named():
    why = reasons([(3, 4)], 1, post=None)["v0"].why
    assert why == "Covers those in square 3, 4, keeping 1 responder in contact."


def test_pins():
    orders = reasons({(0, 9): 4}, [pin(0.5, 9.5), pin(20, 20)], post=None)
    assert [orders[name].why for name in ("v0", "v1")] == [
        "Pinned by an operator, and covers Alpha, keeping 4 responders in contact.",
        "Pinned by an operator, with nobody to cover now.",
    ]


def test_a_pin_that_is_cut_off_says_so():
    why = reasons({(30, 30): 2}, [pin(30.5, 30.5)])["v0"].why
    assert why == "Pinned by an operator, with no link to command."


def test_a_gain_in_contact_names_only_the_team_that_has_it():
    orders = reasons({(0, 9): 4, (30, 30): 2}, 2, post=None, policy="anticipate", budget_s=1)
    for order in orders.values():
        said = re.fullmatch(
            r"For (.+): raises the expected contact from (\d+)% to (\d+)%.", order.why
        )
        assert [said[1]] == [{(0, 9): "Alpha", (30, 30): "b"}[square] for square in order.covers]
        assert int(said[2]) == 0 < int(said[3])


def test_a_way_out_of_a_no_go_area():
    fire = {"fire": no_go(ring(-1, -1, 1, 1))}
    order = reasons([], 1, post=None, no_go=fire)["v0"]
    assert (order.action, order.why) == ("goto", "Leaves the no-go area by the shortest way.")


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"relief_asked_at": NOW}, "Relieved: nobody depends on this relay now."),
        ({"in_service": False}, "Left out of the plan while it is not available."),
        (
            {"relief_asked_at": NOW, "offline": True},
            "Left out of the plan while it is not available.",
        ),
    ],
)
def test_a_post_that_is_given_up(change, why):
    situation = obeyed(linked([(3, 4)], 1, post=None))
    features = replace(situation.features, masts={"mast": Mast(**at(3.5, 4.5), range_m=200)})
    fleet = [replace(situation.vehicles[0], **change)]
    assert decide(replace(situation, features=features, vehicles=fleet)).orders["v0"].why == why


def test_a_closed_incident():
    situation = obeyed(linked([(3, 4)], 1, post=None))
    closed = replace(situation, incident=replace(situation.incident, closed_at=NOW))
    assert decide(closed).orders["v0"].why == "The incident is over."
