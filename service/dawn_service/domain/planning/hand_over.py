"""The fourth step of a decision: make before break.

A vehicle does not leave while a square that is covered now would go dark without it. That holds
for a driver who has asked for relief and, under `anticipate`, for every move but one that a busy
square cannot do without. The arrival of its replacement brings a new decision, which lets it go.
"""

from dataclasses import replace

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.radio.coverage import Coverage

_STOPS_ON_THE_WAY = 3  # places along a route at which cover is checked


def hand_over(problem: Problem, layout: Layout) -> Layout:
    fleet = problem.fleet
    is_relieved = fleet.wants_relief & fleet.has_waypoint & ~layout.is_posted
    is_moved = layout.is_posted & (layout.targets != fleet.anchors).any(axis=1)
    is_moved &= fleet.may_stay & problem.anticipates
    if not (is_relieved | is_moved).any():
        return layout

    field = _Field(problem, layout, is_leaving=is_relieved | is_moved)
    for vehicle in np.flatnonzero(is_moved).tolist():
        if field.darkens(vehicle, _stops(problem, layout, vehicle)):
            held = _held_back(problem, layout, vehicle)
            if (problem.covered_by(held) >= problem.covered_by(layout)).all():
                layout = held
                continue
        field.let_go(vehicle)

    is_kept_on = np.zeros(len(fleet), dtype=bool)
    for vehicle in np.flatnonzero(is_relieved).tolist():
        is_kept_on[vehicle] = field.darkens(vehicle)
        if not is_kept_on[vehicle]:
            field.let_go(vehicle)
    return replace(layout, is_kept_on=is_kept_on)


class _Field:
    """The vehicles that can be relied on where they are. One that is only passing by cannot."""

    def __init__(self, problem: Problem, layout: Layout, is_leaving: Flags) -> None:
        situation, fleet = problem.situation, problem.fleet
        self._fleet, self._busy = fleet, situation.busy
        self._stations = Coverage.fixed(situation.incident, situation.features, is_planned=False)
        is_parked = layout.is_posted & (fleet.remaining_s == 0)
        is_parked &= (layout.targets == fleet.anchors).all(axis=1)
        self._is_there = (is_parked | is_leaving) & fleet.is_fresh
        self._covered = self._covered_by(self._is_there, fleet.places)
        self._covered_without: dict[int, Flags] = {}

    def darkens(self, vehicle: int, stops: Floats | None = None) -> bool:
        """Whether some square loses its cover as the vehicle drives by the stops, or goes away."""
        if not self._is_there[vehicle] or (self._without(vehicle) >= self._covered).all():
            return False
        if stops is None:
            return True
        places = self._fleet.places.copy()
        for places[vehicle] in stops:
            if (self._covered_by(self._is_there, places) < self._covered).any():
                return True
        return False

    def let_go(self, vehicle: int) -> None:
        if self._is_there[vehicle]:
            self._covered = self._without(vehicle)
            self._is_there[vehicle] = False
            self._covered_without.clear()

    def _without(self, vehicle: int) -> Flags:
        if vehicle not in self._covered_without:
            others = self._is_there & (np.arange(len(self._fleet)) != vehicle)
            self._covered_without[vehicle] = self._covered_by(others, self._fleet.places)
        return self._covered_without[vehicle]

    def _covered_by(self, is_there: Flags, places: Floats) -> Flags:
        who = np.flatnonzero(is_there)
        coverage = self._stations.with_vehicles(self._fleet.radios_of(who), places[who])
        return coverage.covered(self._busy)


def _stops(problem: Problem, layout: Layout, vehicle: int) -> Floats:
    """Evenly spaced along its route, the last at its target."""
    router = problem.situation.ground.router
    route = router.route(problem.fleet.places[vehicle], layout.targets[vehicle])
    driven = np.append(0, np.linalg.norm(np.diff(route, axis=0), axis=1).cumsum())
    at = np.linspace(0, driven[-1], _STOPS_ON_THE_WAY + 1)[1:]
    return np.column_stack([np.interp(at, driven, axis) for axis in route.T])


def _held_back(problem: Problem, layout: Layout, vehicle: int) -> Layout:
    targets = layout.targets.copy()
    targets[vehicle] = problem.fleet.anchors[vehicle]
    benefits = {other: each for other, each in layout.benefits.items() if other != vehicle}
    return replace(layout, targets=targets, benefits=benefits)
