"""Which vehicles the search may move, for whom, and what it fears.

Under `anticipate` it moves the whole fleet, for the squares that are busy or soon may be. Under the
other policies it moves only the spares: for a second cover if `backup` is on, and for those whom
the model cannot vouch for. These are on unknown ground, or have failed a radio check, or are lost.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.forecasting.demand import Demand, busy_demand, expected_demand
from dawn_service.domain.forecasting.walking import SOUGHT_FOR_S
from dawn_service.domain.places.grid import Flags
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import standard_radio
from dawn_service.domain.radio.propagation import whole

FAILED_CHECK_DB = -3  # a path that checks have shown to be this much worse has failed


class Doubts(NamedTuple):
    """What may go wrong, beyond the scatter of signals."""

    failure: float  # the chance that a vehicle is lost
    alike_within_m: float  # two relays this near each other mostly share their shadows
    trusts_model: bool  # what the model covers or links counts as nearly sure; all else, little


# A backup must be one by the model too, since that is what counts the plan's losses.
_WITH_BACKUP = Doubts(failure=0.25, alike_within_m=200, trusts_model=True)
_LOOKING_AHEAD = Doubts(failure=0.01, alike_within_m=200, trusts_model=False)
_ONE_RELAY_WILL_DO = Doubts(failure=0, alike_within_m=1e9, trusts_model=False)


class Aim(NamedTuple):
    """The task of one search."""

    is_movable: Flags  # for each vehicle
    demand: Demand
    is_unheard: Flags  # for each of its squares: a lost team may be there
    doubts: Doubts


def aim_of(problem: Problem, layout: Layout) -> Aim | None:
    """None if there is nothing to improve."""
    situation, fleet = problem.situation, problem.fleet
    is_movable = ~layout.is_posted & ~fleet.is_last_resort
    if problem.anticipates:
        is_movable |= layout.is_posted & ~fleet.is_pinned & ~fleet.is_lost
    if not is_movable.any() or not len(situation.busy):
        return None

    has_backup, has_lost_team = situation.incident.settings.backup, _has_lost_team(situation)
    is_wanted = np.ones(len(situation.busy), dtype=bool)
    if not problem.anticipates and not has_backup:
        is_wanted = _is_unvouched(problem, layout, has_lost_team)
        if not is_wanted.any():
            return None

    span = situation.propagation.span(standard_radio(situation.incident))
    usual_s = float(np.median(fleet.seconds_per_unit))
    if problem.anticipates:
        demand = expected_demand(situation, usual_s, span, problem.effort.seed)
    elif has_lost_team.any():
        lost = [track for track in situation.tracks if track.lost_s is not None]
        only_lost = replace(situation, tracks=lost, estimates=None)
        demand = expected_demand(only_lost, usual_s, span, problem.effort.seed)
    else:
        demand = busy_demand(situation, usual_s, span)
    demand = demand.from_squares(is_wanted)
    doubts = _LOOKING_AHEAD if problem.anticipates else _ONE_RELAY_WILL_DO
    return Aim(
        is_movable, demand, has_lost_team[demand.origin], _WITH_BACKUP if has_backup else doubts
    )


def _has_lost_team(situation: Situation) -> Flags:
    """For each busy square, whether a team that is still sought was last heard there."""
    sought = [t for t in situation.tracks if t.lost_s is not None and t.lost_s <= SOUGHT_FOR_S]
    if not sought:
        return np.zeros(len(situation.busy), dtype=bool)
    squares = {square for team in sought for square in team.squares}
    return np.array([(row, col) in squares for row, col in situation.busy.tolist()])


def _is_unvouched(problem: Problem, layout: Layout, has_lost_team: Flags) -> Flags:
    """For each busy square. `paper` is a baseline, so it heeds nothing that the radios say."""
    situation, propagation = problem.situation, problem.situation.propagation
    heeds_radios = situation.incident.settings.policy != "paper"
    is_unvouched = has_lost_team & heeds_radios
    has_checks = heeds_radios and bool(situation.learned.residuals)
    if not has_checks and situation.features.elevation is None:
        return is_unvouched

    planned = problem.planned(layout.targets, layout.posted)
    left_out = np.flatnonzero(~planned.covered(situation.busy))
    points = propagation.points(situation.busy[left_out])
    is_unverified = propagation.unverified(planned.nodes.radios, planned.nodes.sites, points)
    is_unvouched[left_out] |= ~whole(~is_unverified, propagation)
    if has_checks:
        node, point = planned.served(situation.points)
        square = point // propagation.points_per_square
        local_db = situation.learned.local_db(
            planned.nodes.sites[node], np.add(situation.busy[square], 0.5)
        )
        is_unvouched[square[local_db < FAILED_CHECK_DB]] = True
    return is_unvouched
