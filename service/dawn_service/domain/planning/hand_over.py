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
        darkens = field.darkens_on_the_way(vehicle, layout.targets[vehicle])
        if darkens:
            held = _held_back(problem, layout, vehicle)
            if (problem.covered_by(held) >= problem.covered_by(layout)).all():
                layout = held
                continue
        field.move(vehicle, layout.targets[vehicle], darkens=darkens)

    is_kept_on = np.zeros(len(fleet), dtype=bool)
    for vehicle in np.flatnonzero(is_relieved).tolist():
        is_kept_on[vehicle] = not field.release(vehicle)
    return replace(layout, is_kept_on=is_kept_on)


class _Field:
    """Where the vehicles are, and where they will be once the drives under way have ended.

    Cover is lasting if a square has it at both times.
    """

    def __init__(self, problem: Problem, layout: Layout, is_leaving: Flags) -> None:
        situation, fleet = problem.situation, problem.fleet
        self._fleet, self._busy = fleet, situation.busy
        self._stations = Coverage.fixed(situation.incident, situation.features, is_planned=False)
        is_driving = ~is_leaving & ((fleet.remaining_s > 0) | ~fleet.may_stay)
        is_driving |= ~is_leaving & (layout.targets != fleet.anchors).any(axis=1)
        self._ends = np.where(is_driving[:, None], layout.targets, fleet.places)
        self._is_there = (layout.is_posted | is_leaving) & fleet.is_fresh
        self._covered = self._lasting(self._is_there)

    def darkens_on_the_way(self, vehicle: int, target: Floats) -> bool:
        if not self._is_relied_on(vehicle):
            return False
        route = self._fleet.ground.router.route(self._fleet.places[vehicle], target)
        ends = self._ends.copy()
        for stop in _stops(route):
            ends[vehicle] = stop
            if (self._covered_by(self._is_there, ends) < self._covered).any():
                return True
        return False

    def move(self, vehicle: int, target: Floats, *, darkens: bool) -> None:
        self._ends[vehicle] = target
        if darkens:
            self._covered = self._lasting(self._is_there)

    def release(self, vehicle: int) -> bool:
        """Takes it away, unless it is needed. A relay that is only passing by is no relief."""
        places = self._fleet.places
        parked = self._is_there & (self._ends == places).all(axis=1)
        without = self._covered_by(parked & self._all_but(vehicle), places)
        if self._is_relied_on(vehicle) or (without < self._covered_by(parked, places)).any():
            return False
        self._is_there[vehicle] = False
        return True

    def _is_relied_on(self, vehicle: int) -> bool:
        if not self._is_there[vehicle] or not self._covered.any():
            return False
        return bool((self._lasting(self._is_there & self._all_but(vehicle)) < self._covered).any())

    def _all_but(self, vehicle: int) -> Flags:
        return np.asarray(np.arange(len(self._fleet)) != vehicle)

    def _lasting(self, is_there: Flags) -> Flags:
        now = self._covered_by(is_there, self._fleet.places)
        return now & self._covered_by(is_there, self._ends)

    def _covered_by(self, is_there: Flags, places: Floats) -> Flags:
        who = np.flatnonzero(is_there)
        coverage = self._stations.with_vehicles(self._fleet.radios_of(who), places[who])
        return coverage.covered(self._busy)


def _stops(route: Floats) -> Floats:
    """Evenly spaced along it, the last at its end."""
    driven = np.append(0, np.linalg.norm(np.diff(route, axis=0), axis=1).cumsum())
    at = np.linspace(0, driven[-1], _STOPS_ON_THE_WAY + 1)[1:]
    return np.column_stack([np.interp(at, driven, axis) for axis in route.T])


def _held_back(problem: Problem, layout: Layout, vehicle: int) -> Layout:
    targets = layout.targets.copy()
    targets[vehicle] = problem.fleet.anchors[vehicle]
    benefits = {other: each for other, each in layout.benefits.items() if other != vehicle}
    return replace(layout, targets=targets, benefits=benefits)
