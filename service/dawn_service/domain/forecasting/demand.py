"""The squares that vehicles should be placed for, and what each matters."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation

from dawn_service.domain.forecasting.sampling import LOOK_AROUND, Futures
from dawn_service.domain.forecasting.walking import Course, as_points, entries
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.plans.situation import Situation

_DRAWS = 16
_MAX_TICKS_PLANNED = 8
_FADE_PER_SQUARE = 0.7
_MIN_WEIGHT = 0.01  # where 1 is a busy square with the average head count
_BESIDE_THE_FRONT = 0.03  # the weight of a raw square next to a busy one, whatever the forecast
_OFF_THE_GRID = 0.25  # crews mostly keep to it
_DESTINATION = 0.3


class Wanted(NamedTuple):
    """Squares, what each matters, and when it turns busy: -1 if it is."""

    squares: Ints
    weight: Floats
    due_s: Floats


def expected_demand(
    situation: Situation, courses: Sequence[Course], usual_s: float, seed: int
) -> Wanted:
    """The squares that are busy or may soon be, sorted."""
    head_count = situation.responders.mean()
    parts = [
        Wanted(
            situation.busy, situation.responders / head_count, np.full(len(situation.busy), -1.0)
        )
    ]
    if modelled := _left_to_the_model(situation, courses):
        parts.append(_by_the_model(modelled, head_count, usual_s, seed))
    if courses:
        parts += _on_foot(situation, courses, head_count, usual_s)
    listed, weights, dues_s = map(np.concatenate, zip(*parts, strict=True))
    first, width = listed.min(axis=0), np.ptp(listed[:, 1]) + 1
    keys, index = np.unique((listed - first) @ (width, 1), return_inverse=True)
    weight, due_s = np.bincount(index, weights).astype(float), np.full(len(keys), np.inf)
    np.minimum.at(due_s, index, dues_s)
    weight[due_s < 0] = parts[0].weight
    kept = (due_s < 0) | (weight >= _MIN_WEIGHT)
    return Wanted(np.column_stack(np.divmod(keys[kept], width)) + first, weight[kept], due_s[kept])


def _left_to_the_model(situation: Situation, courses: Sequence[Course]) -> Situation | None:
    """With only the people on the grid whose own movement is not known."""
    index = {(row, col): at for at, (row, col) in enumerate(situation.busy.tolist())}
    people = situation.responders * are_on(situation.incident.grid, situation.busy)
    for crew in (course.crew for course in courses if course.is_known):
        people[[index[square] for square in crew.squares if square in index]] -= crew.responders
    left = people > 0
    if not situation.estimates or not left.any():
        return None
    estimates = replace(situation.estimates, age_s=situation.estimates.age_s[left])
    return replace(
        situation, busy=situation.busy[left], responders=people[left], estimates=estimates
    )


def are_on(grid: Grid, squares: Ints) -> Flags:
    inside = (squares >= grid.origin) & (squares - grid.origin < (grid.rows, grid.cols))
    return np.asarray(inside.all(axis=1))


def _on_foot(
    situation: Situation, courses: Sequence[Course], head_count: float, usual_s: float
) -> list[Wanted]:
    squares, people, due_s = entries(courses, situation.incident.unit_m, usual_s)
    share = np.where(are_on(situation.incident.grid, squares), 1, _OFF_THE_GRID)
    parts = [Wanted(squares, share * people / head_count, due_s)]
    for course in courses:
        if course.goal is not None:
            square = np.floor(as_points([course.goal])).astype(np.int64)
            weight = _DESTINATION * course.crew.responders / head_count
            way_s = max(abs(course.goal - course.place) / course.pace - course.age_s, 0)
            parts.append(Wanted(square, np.array([weight]), np.array([way_s])))
    return parts


def _by_the_model(situation: Situation, head_count: float, usual_s: float, seed: int) -> Wanted:
    tick_s = situation.incident.settings.tick_s
    futures = Futures.of(situation, within=LOOK_AROUND)
    # The faster the vehicles, the more a later tick can be left to a later plan.
    fade = 1 / (1 + _FADE_PER_SQUARE * tick_s / usual_s)
    ahead = int(np.clip(np.log(_MIN_WEIGHT) / np.log(fade) + 1, 1, _MAX_TICKS_PLANNED))
    weight, weighted_ticks = np.zeros((2, *futures.ci.shape))
    draws = list(futures.draws(_DRAWS, seed))
    for ci in draws:
        seen = futures.responders > 0
        for number, tick in enumerate(islice(futures.run(ci), 1, ahead + 1), 1):
            new = ~seen[tuple(tick.squares.T)]
            at = tuple(tick.squares[new].T)
            seen[at] = True
            share = tick.responders[new] * fade ** (number - 1) / len(draws)
            weight[at] += share
            weighted_ticks[at] += share * number
    due_s = tick_s * np.divide(weighted_ticks, weight, np.ones_like(weight), where=weight > 0)
    due_s -= futures.elapsed_s
    is_busy = futures.responders > 0
    weight /= head_count
    weight[binary_dilation(is_busy) & (futures.ci > 0)] += _BESIDE_THE_FRONT
    wanted = ~is_busy & (weight >= _MIN_WEIGHT)
    return Wanted(np.argwhere(wanted) + futures.origin, weight[wanted], due_s[wanted])
