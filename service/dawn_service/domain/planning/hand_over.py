"""The fourth step of a decision: make before break.

A vehicle does not leave while a square that is covered now would go dark without it. That holds
for a driver who has asked for relief and, under `anticipate`, for every move but one that a busy
square cannot do without. The arrival of its replacement brings a new decision, which lets it go.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.radio.coverage import Coverage

_MOMENTS = np.array([0.25, 0.5, 0.75, 1.0])  # of a drive, at which cover is checked


def hand_over(problem: Problem, layout: Layout) -> Layout:
    fleet = problem.fleet
    has_new_target = layout.is_posted & fleet.is_moved_by(layout.targets)
    is_moved = has_new_target & fleet.may_stay & problem.anticipates
    is_relieved = fleet.wants_relief & fleet.has_waypoint & ~layout.is_posted & ~fleet.is_lost
    if not (is_moved | is_relieved).any():
        return layout

    ends = np.where(is_moved[:, None], fleet.anchors, layout.targets)
    drives = _Drives(problem, ends, is_present=(layout.is_posted | is_relieved) & fleet.is_fresh)
    for vehicle in np.flatnonzero(is_moved).tolist():
        if drives.would_darken(vehicle, layout.targets[vehicle]):
            held = _held_back(problem, layout, vehicle)
            if (problem.covered_by(held) >= problem.covered_by(layout)).all():
                layout = held
                continue
        drives.send(vehicle, layout.targets[vehicle])

    is_kept_on = layout.is_kept_on.copy()
    for vehicle in np.flatnonzero(is_relieved).tolist():
        is_kept_on[vehicle] = drives.would_darken(vehicle, None)
        drives.is_present[vehicle] &= is_kept_on[vehicle]
    return replace(layout, is_kept_on=is_kept_on)


class _Drive(NamedTuple):
    route: Floats
    times_s: Floats  # at which it passes each point

    def place_at(self, time_s: float) -> list[float]:
        return [float(np.interp(time_s, self.times_s, axis)) for axis in self.route.T]


class _Drives:
    """Plays the drives under way forward, to see what is covered meanwhile."""

    def __init__(self, problem: Problem, ends: Floats, is_present: Flags) -> None:
        situation, fleet = problem.situation, problem.fleet
        self._fleet, self._busy, self.is_present = fleet, situation.busy, is_present
        self._stations = Coverage.fixed(situation.incident, situation.features, is_planned=False)
        is_driving = (fleet.remaining_s > 0) | fleet.is_moved_by(ends)
        driving = np.flatnonzero(is_driving & is_present).tolist()
        self._drives = {vehicle: self._drive(vehicle, ends[vehicle]) for vehicle in driving}
        self._covered_now = self._covered(self._drives, is_present, 0)

    def send(self, vehicle: int, target: Floats) -> None:
        self._drives[vehicle] = self._drive(vehicle, target)

    def would_darken(self, vehicle: int, target: Floats | None) -> bool:
        """If it drove to the target or, with none, went away."""
        if not self.is_present[vehicle] or not self._covered_now.any():
            return False
        others = self.is_present & (np.arange(len(self._fleet)) != vehicle)
        all_there_s = max((drive.times_s[-1] for drive in self._drives.values()), default=0)
        if target is None:
            return self._loses(self._drives, others, np.append(0, all_there_s * _MOMENTS))
        if not self._loses(self._drives, others, np.array([0, all_there_s])):
            return False  # nobody depends on it, which is the usual case and quick to see
        drive = self._drive(vehicle, target)
        times_s = np.append(drive.times_s[-1] * _MOMENTS, all_there_s)
        return self._loses(self._drives | {vehicle: drive}, self.is_present, times_s)

    def _loses(self, drives: dict[int, _Drive], is_present: Flags, times_s: Floats) -> bool:
        """Whether, at any of the times, that leaves dark what would otherwise still be covered."""
        for time_s in np.unique(times_s).tolist():
            is_lost = self._covered_now & ~self._covered(drives, is_present, time_s)
            if (
                is_lost.any()
                and self._covered(self._drives, self.is_present, time_s)[is_lost].any()
            ):
                return True
        return False

    def _drive(self, vehicle: int, end: Floats) -> _Drive:
        route = self._fleet.ground.router.route(self._fleet.places[vehicle], end)
        driven = np.append(0, np.linalg.norm(np.diff(route, axis=0), axis=1).cumsum())
        return _Drive(route, driven * self._fleet.seconds_per_unit[vehicle])

    def _covered(self, drives: dict[int, _Drive], is_present: Flags, time_s: float) -> Flags:
        places, who = self._fleet.places.copy(), np.flatnonzero(is_present)
        for vehicle, drive in drives.items():
            places[vehicle] = drive.place_at(time_s)
        coverage = self._stations.with_vehicles(self._fleet.radios_of(who), places[who])
        return coverage.covered(self._busy)


def _held_back(problem: Problem, layout: Layout, vehicle: int) -> Layout:
    targets = layout.targets.copy()
    targets[vehicle] = problem.fleet.anchors[vehicle]
    benefits = {other: each for other, each in layout.benefits.items() if other != vehicle}
    return replace(layout, targets=targets, benefits=benefits)
