"""Where responders are or may soon be, which is what vehicles are placed for."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree

from dawn_service.domain.forecasting.sampling import LOOK_AROUND, Futures
from dawn_service.domain.forecasting.walking import Course, as_points, courses_of, entries, presence
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.plans.situation import Situation

HORIZON = 2.0  # reaction times: how long a layout is expected to serve

_DRAWS = 16
_MAX_TICKS_PLANNED = 8
_FADE_PER_SQUARE = 0.7
_MIN_WEIGHT = 0.01  # where 1 is a busy square with the average head count
_MIN_PRIORITY = 1e-3
_BESIDE_THE_FRONT = 0.03  # the weight of a raw square next to a busy one, whatever the forecast
_OFF_THE_GRID = 0.25  # teams mostly keep to it
_DESTINATION = 0.3
_STILL_THERE = 0.1  # the least share of its time that a walking team spends in its present square
_BLOCKS_PER_SPAN = 5


class Demand(NamedTuple):
    """Squares, the busy ones first. A weight of 1 is a usual team of priority 1."""

    squares: Ints
    busy: Ints  # the numbers of those among the situation's busy squares
    entries: Floats  # who may come into it before a later plan could react; all, if it is busy
    presence: Floats  # who will be in it, on average over the horizon
    due_s: Floats  # when they may first be there
    origin: Ints  # the nearest busy square, from which they are taken to come
    reaction_s: float  # about how long a vehicle takes to mend a gap

    def from_squares(self, is_wanted: Flags) -> "Demand":
        """Only for the people of some of the situation's busy squares."""
        kept = is_wanted[self.origin]
        return Demand(
            self.squares[kept],
            self.busy[is_wanted[self.busy]],
            self.entries[kept],
            self.presence[kept],
            self.due_s[kept],
            self.origin[kept],
            self.reaction_s,
        )


class _Part(NamedTuple):
    """Responders by square. One may be listed many times."""

    squares: Ints
    entries: Floats
    presence: Floats
    due_s: Floats


def busy_demand(situation: Situation, usual_s: float, span: float) -> Demand:
    """For the busy squares, as if nobody were going to move.

    A usual vehicle drives one square in `usual_s`, and a usual relay reaches `span` squares.
    """
    priorities = np.maximum(situation.priorities, _MIN_PRIORITY)
    weights = situation.responders * priorities / situation.responders.mean()
    busy = np.arange(len(situation.busy))
    reaction_s = usual_s * max(1, span / 2)
    return Demand(situation.busy, busy, weights, weights, np.zeros(len(busy)), busy, reaction_s)


def expected_demand(situation: Situation, usual_s: float, span: float, seed: int) -> Demand:
    """For all the busy squares, and those that their people may come to."""
    now = busy_demand(situation, usual_s, span)
    courses = courses_of(situation.tracks, situation.incident.unit_m)
    head_count, walking = situation.responders.mean(), _walking(situation, courses)
    staying = np.maximum(situation.responders - walking, _STILL_THERE * situation.responders)
    parts = [_Part(situation.busy, staying, staying, now.due_s)]
    if modelled := _left_to_the_model(situation, walking):
        parts.append(_by_the_model(modelled, head_count, usual_s, seed))
    if courses:
        parts += _on_foot(situation, courses, usual_s, HORIZON * now.reaction_s, span)
    merged = _merged(parts)

    gaps, origin = KDTree(situation.busy).query(merged.squares)
    is_busy = gaps == 0
    is_likely = np.maximum(merged.entries, 2 * merged.presence) >= _MIN_WEIGHT * head_count
    kept = np.append(np.flatnonzero(is_busy), np.flatnonzero(~is_busy & is_likely))
    origin = origin[kept]
    worth = (now.entries / situation.responders)[origin]  # of one responder
    entering = merged.entries[kept] * worth
    entering[: len(now.busy)] = now.entries
    present = merged.presence[kept] * worth
    squares, due_s = merged.squares[kept], np.maximum(merged.due_s[kept], 0)
    return Demand(squares, now.busy, entering, present, due_s, origin, now.reaction_s)


def are_on(grid: Grid, squares: Ints) -> Flags:
    inside = (squares >= grid.origin) & (squares - grid.origin < (grid.rows, grid.cols))
    return np.asarray(inside.all(axis=1))


def _merged(parts: Sequence[_Part]) -> _Part:
    """With each square once, sorted."""
    listed = _Part(*map(np.concatenate, zip(*parts, strict=True)))
    first, width = listed.squares.min(axis=0), np.ptp(listed.squares[:, 1]) + 1
    keys, index = np.unique((listed.squares - first) @ (width, 1), return_inverse=True)
    due_s = np.full(len(keys), np.inf)
    np.minimum.at(due_s, index, listed.due_s)
    entering, present = (np.bincount(index, each).astype(float) for each in listed[1:3])
    return _Part(np.column_stack(np.divmod(keys, width)) + first, entering, present, due_s)


def _walking(situation: Situation, courses: Sequence[Course]) -> Ints:
    """For each busy square, the responders whose own movement is known."""
    index = {(row, col): at for at, (row, col) in enumerate(situation.busy.tolist())}
    walking = np.zeros(len(situation.busy), np.int64)
    for team in (course.team for course in courses if course.is_known):
        walking[[index[square] for square in team.squares if square in index]] += team.responders
    return walking


def _left_to_the_model(situation: Situation, walking: Ints) -> Situation | None:
    """With only the others, as far as they are on the grid."""
    people = situation.responders * are_on(situation.incident.grid, situation.busy) - walking
    left = people > 0
    if not situation.estimates or not left.any():
        return None
    estimates = replace(situation.estimates, age_s=situation.estimates.age_s[left])
    busy, responders = situation.busy[left], people[left]
    return replace(situation, busy=busy, responders=responders, estimates=estimates)


def _on_foot(
    situation: Situation, courses: Sequence[Course], usual_s: float, horizon_s: float, span: float
) -> list[_Part]:
    grid, unit_m = situation.incident.grid, situation.incident.unit_m
    squares, people, due_s = entries(courses, unit_m, usual_s)
    people = people * np.where(are_on(grid, squares), 1, _OFF_THE_GRID)
    parts = [_Part(squares, people, 0 * people, due_s)]

    if known := [course for course in courses if course.is_known]:
        squares, people, due_s = presence(known, horizon_s)
        people = people * np.where(are_on(grid, squares), 1, _OFF_THE_GRID)
        # Where squares are small beside a relay's reach, one stands for a block of them.
        block = max(1, round(span / _BLOCKS_PER_SPAN))
        parts.append(_Part(squares // block * block + block // 2, 0 * people, people, due_s))

    for course in courses:
        if course.goal is not None:
            square = np.floor(as_points([course.goal])).astype(np.int64)
            people = np.array([_DESTINATION * course.team.responders])
            way_s = max(abs(course.goal - course.place) / course.pace - course.age_s, 0)
            parts.append(_Part(square, people, people, np.array([way_s])))
    return parts


def _by_the_model(situation: Situation, head_count: float, usual_s: float, seed: int) -> _Part:
    tick_s = situation.incident.settings.tick_s
    futures = Futures.of(situation, within=LOOK_AROUND)
    # The faster the vehicles, the more a later tick can be left to a later plan.
    fade = 1 / (1 + _FADE_PER_SQUARE * tick_s / usual_s)
    ahead = int(np.clip(np.log(_MIN_WEIGHT) / np.log(fade) + 1, 1, _MAX_TICKS_PLANNED))
    people, people_times_ticks = np.zeros((2, *futures.ci.shape))
    draws = list(futures.draws(_DRAWS, seed))
    for ci in draws:
        is_seen = futures.responders > 0
        for number, tick in enumerate(islice(futures.run(ci), 1, ahead + 1), 1):
            is_new = ~is_seen[tuple(tick.squares.T)]
            at = tuple(tick.squares[is_new].T)
            is_seen[at] = True
            share = tick.responders[is_new] * fade ** (number - 1) / len(draws)
            people[at] += share
            people_times_ticks[at] += share * number
    ticks = np.divide(people_times_ticks, people, np.ones_like(people), where=people > 0)
    due_s = tick_s * ticks - futures.elapsed_s
    is_busy = futures.responders > 0
    people[binary_dilation(is_busy) & (futures.ci > 0)] += _BESIDE_THE_FRONT * head_count
    is_wanted = ~is_busy & (people > 0)
    squares = np.argwhere(is_wanted) + futures.origin
    return _Part(squares, people[is_wanted], people[is_wanted], due_s[is_wanted])
