"""Which squares a team is in, and what its moves call for."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.plans.replanning import Need, for_team
from dawn_service.domain.teams.contact import judged
from dawn_service.domain.teams.teams import MAX_DEVICES, Destination, Sighting, Team
from tests.domain.situations import NOW, make_incident

GRID = make_incident().grid
SETTINGS = make_incident().settings
NEW = Team("bravo", "Bravo", 4, NOW)


def seen(team, row, col, at_s=0, heard_s=None, **fields):
    lat, lon = map(float, GRID.to_degrees((row, col)))
    at, now = (NOW + timedelta(seconds=s) for s in (at_s, heard_s or at_s))
    return team.after(Sighting(lat, lon, at, **fields), now, GRID)


def test_noise_on_an_edge_keeps_a_team_on_both_sides():
    luck, error = random.Random(1), 8 / GRID.square_m
    team = seen(NEW, 3.5, 5)
    for step in range(1, 500):
        team = seen(team, luck.gauss(3.5, error), luck.gauss(5, error), 5 * step)
        assert team.squares == ((3, 4), (3, 5))
    assert len(team.recent) <= 42 and team.recent[-1][0] - team.recent[0][0] <= 600
    assert seen(team, 3.5, 5.5, 2500).squares == ((3, 5),)


@pytest.mark.parametrize(
    "hear",
    [
        lambda team: seen(team, 8.5, 8.5, 20, accuracy_m=2000),
        lambda team: seen(team, 3.5, 4000, 20),
        lambda team: seen(team, 3.5, 4000, 20, device="new"),
        lambda team: seen(team, 8.5, 8.5, -60, heard_s=20),
        lambda team: team.after(Sighting(0, 0), NOW + timedelta(seconds=20), GRID),
    ],
    ids=["coarse", "wild", "wild from a new device", "old", "no fix"],
)
def test_a_doubtful_fix_is_only_contact(hear):
    team = hear(seen(NEW, 3.5, 4.5))
    assert (team.squares, team.outside) == (((3, 4),), ())
    assert team.heard_at == NOW + timedelta(seconds=20)


def test_a_second_fix_confirms_a_jump_and_a_grown_grid_takes_the_team_in():
    team = seen(seen(seen(NEW, 3.5, 4.5), -99.5, 4.5, 5), -99.5, 4.5, 10)
    assert (team.squares, team.outside) == ((), ((-100, 4),))
    grown = team.on(replace(GRID, first_row=-100, rows=GRID.rows + 100))
    assert (grown.squares, grown.outside) == (((-100, 4),), ())


def test_devices_are_bounded():
    team = NEW
    for number in range(MAX_DEVICES + 5):
        team = seen(team, 3.5, 4.5, number, device=str(number))
    assert len(team.devices) == MAX_DEVICES and "0" not in team.devices


@pytest.mark.parametrize("by_s", [-3600, 3600])
def test_a_step_of_the_clock_neither_makes_nor_hides_an_overdue_team(by_s):
    then = NOW + timedelta(seconds=100 + by_s)
    team = seen(NEW, 3.5, 4.5).after_step(ClockStep(then, by_s, 1))
    for later_s, overdue in ((190, False), (210, True)):
        assert judged(team, (), SETTINGS, then + timedelta(seconds=later_s)).overdue is overdue


@pytest.mark.parametrize(
    ("policy", "walking", "announcing"),
    [("minimum", Need.NOTHING, Need.ASSESSMENT), ("anticipate", Need.LATER_PLAN, Need.MINOR_PLAN)],
)
def test_only_anticipation_plans_for_a_move_within_a_square(policy, walking, announcing):
    incident, team = make_incident(policy=policy), seen(NEW, 3.5, 4.3)
    assert for_team(team, seen(team, 3.5, 4.31, 30), incident) is Need.NOTHING
    assert for_team(team, seen(team, 3.5, 4.7, 30), incident) is walking
    going = replace(team, destination=Destination(0, 0, 9, 9))
    assert for_team(team, going, incident) is announcing
