"""Faults to plant in the product, to show that each check can fail. `patch` is as `setattr`."""

import re
from dataclasses import replace

import numpy as np

from dawn_service.devices import help_words
from dawn_service.domain.fleet import hazards
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.places.positions import Position
from dawn_service.domain.planning import decide
from dawn_service.domain.planning.fleet import Fleet
from dawn_service.domain.planning.problem import Layout
from dawn_service.domain.planning.publishing import orders as publishing
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.routing import ground
from dawn_service.domain.routing.open_ground import OpenGround
from dawn_service.domain.teams import contact
from dawn_service.domain.teams.squares import SquareStatus
from tests.simulation.checks import calls, cover, orders, people, settling
from tests.simulation.day import RAISE_CHECK


def clearing_a_square_removes_its_teams(patch):
    is_busy = SquareStatus.is_busy.fget
    patch(SquareStatus, "is_busy", property(lambda it: is_busy(it) and it.state != "cleared"))


def a_late_fix_replaces_a_newer_one(patch):
    patch(Position, "after", lambda _, fix, *__, **___: fix)


def a_position_never_goes_stale(patch):
    patch(Position, "is_fresh", lambda *_: True)


def a_silent_relay_is_never_lost(patch):
    patch(Vehicle, "after_silence", lambda vehicle, *_: vehicle)


def the_map_ignores_links_to_command(patch):
    now = Coverage.now

    def with_no_gateway(incident, fleet, features):
        return now(incident, fleet, replace(features, gateways={}))

    patch(Coverage, "now", with_no_gateway)


def one_device_speaks_for_a_split_team(patch):
    patch(contact, "_is_heard", lambda *_: True)


def routes_run_straight(patch):
    patch(OpenGround, "route", lambda _, place, target: np.vstack([place, target]))


def closed_roads_are_driven(patch):
    patch(ground, "closed_roads", lambda *_: None)


def an_unsafe_place_is_marked_too_small(patch):
    patch(hazards, "RADIUS_M", hazards.RADIUS_M | {"unsafe": 40})


def seq_follows_only_the_echo(patch):
    patch(Vehicle, "next_seq", property(lambda vehicle: (vehicle.echoed_seq or 0) + 1))


def only_sos_is_a_call_for_help(patch):
    patch(help_words, "_CALL", re.compile("SOS"))


def every_plan_gives_new_orders(patch):
    patch(publishing, "_serves", lambda *_: False)


def the_planner_covers_nothing(patch):
    def post_nobody(problem, _):
        nobody = np.zeros(len(problem.fleet), bool)
        return Layout(problem.fleet.anchors, problem.fleet.is_fixed, nobody, nobody)

    patch(decide, "improve", post_nobody)


def a_lost_pinned_relay_is_counted_on(patch):
    patch(Fleet, "is_fixed", property(lambda fleet: fleet.is_pinned))


def the_planner_overstates_the_range(patch):
    radius = Disc._radius
    patch(Disc, "_radius", lambda *arguments: 1.5 * radius(*arguments))


# Each with the check that must catch it, and a quick seed in which it does.
PLANTED = [
    (clearing_a_square_removes_its_teams, people.CHECK, 1),
    (a_late_fix_replaces_a_newer_one, people.CHECK, 0),
    (a_position_never_goes_stale, cover.CHECK, 5),
    (a_silent_relay_is_never_lost, cover.CHECK, 53),
    (the_map_ignores_links_to_command, cover.CHECK, 32),
    (one_device_speaks_for_a_split_team, cover.CHECK, 30),
    (routes_run_straight, orders.GROUND_CHECK, 0),
    (closed_roads_are_driven, orders.GROUND_CHECK, 16),
    (an_unsafe_place_is_marked_too_small, orders.GROUND_CHECK, 1),
    (seq_follows_only_the_echo, orders.SEQ_CHECK, 0),
    (only_sos_is_a_call_for_help, calls.CHECK, 0),
    (every_plan_gives_new_orders, settling.CHECK, 0),
    (the_planner_covers_nothing, settling.USE_CHECK, 0),
    (a_lost_pinned_relay_is_counted_on, settling.USE_CHECK, 53),
    (the_planner_overstates_the_range, RAISE_CHECK, 0),
]
