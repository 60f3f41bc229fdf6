"""Where teams on foot may be next: by their destination, or else by their heading and pace.

Each team is a fan of straight walks. One that stands may set off any way at any moment, and one
that walks may turn, so every fan has walks in all directions beside the likely ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.teams.tracks import TeamTrack

USUAL_PACE_M_S = 0.85
SOUGHT_FOR_S = 600.0  # that relays go after a lost team
_STANDING_M_S = 0.25  # slower than this may be only the noise of its fixes
_TOP_PACE_M_S = 15.0  # faster than this is a jump between fixes
_FIX_ERROR_M = 15.0
_BASELINE_S = 50.0  # over less, noise hides a heading
_STALE_S = 600.0  # an older fix says nothing of heading
_MAX_UNHEARD_S = 180.0  # a team that is silent for longer is not taken to get ever farther

_AROUND = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16)
_VEERS = np.exp(1j * np.radians([-30, -12, 0, 12, 30]))
_VEER_CHANCES = np.array([0.1, 0.2, 0.4, 0.2, 0.1])
_TURN_CHANCE, _SET_OFF_CHANCE = 0.3, 0.5
_STEPS = 24  # places looked at along each walk
_MOMENTS = np.array([0.15, 0.5, 1.0, 1.8])  # of a horizon: when teams' places are looked at
_SHARE_OF_MOMENT = np.array([0.26, 0.26, 0.24, 0.24])
_HORIZON = 3.0  # in fading times, beyond which a walk counts for nothing


@dataclass(frozen=True)
class Course:
    """A team's movement. Places and velocities are row + col·i, in squares and seconds."""

    team: TeamTrack
    place: complex
    velocity: complex  # 0 if it stands
    pace: float  # at which it could set off
    age_s: float  # of `place`
    interval_s: float  # between its fixes
    goal: complex | None
    drift: complex  # its velocity over all of its recent fixes, rests included

    @classmethod
    def of(cls, team: TeamTrack, unit_m: float) -> "Course":
        track = team.track if len(team.track) else np.array([(0, *np.add(team.squares[0], 0.5))])
        ages, places = track[:, 0], track[:, 1] + 1j * track[:, 2]
        earlier = np.maximum(np.searchsorted(-ages, -ages - _BASELINE_S, side="right") - 1, 0)
        velocities = (places - places[earlier]) / np.maximum(ages[earlier] - ages, _BASELINE_S)
        velocities[np.abs(velocities) * unit_m > _TOP_PACE_M_S] = 0
        velocity = complex(velocities[-1])
        if abs(velocity) * unit_m < _STANDING_M_S or ages[-1] > _STALE_S:
            velocity = 0
        pace = max(USUAL_PACE_M_S / unit_m, float(np.abs(velocities).max()))
        goal = complex(*team.destination) if team.destination else None
        if goal is not None and (math.floor(goal.real), math.floor(goal.imag)) in team.squares:
            goal = None
        if goal is not None:
            way = goal - places[-1]
            if team.arrive_in_s is not None and team.arrive_in_s > 0:
                pace = max(pace, min(abs(way) / team.arrive_in_s, _TOP_PACE_M_S / unit_m))
            velocity = pace * way / max(abs(way), 1e-9)
        interval_s = float(ages[-2] - ages[-1]) if len(ages) > 1 else _MAX_UNHEARD_S
        interval_s = min(max(interval_s, 0), _MAX_UNHEARD_S)
        age_s = float(min(ages[-1], _MAX_UNHEARD_S if team.lost_s is None else SOUGHT_FOR_S))
        drift = (places[-1] - places[0]) / max(ages[0] - ages[-1], _BASELINE_S)
        if goal is not None or ages[-1] > _STALE_S or abs(drift) * unit_m > _TOP_PACE_M_S:
            drift = velocity
        return cls(team, complex(places[-1]), velocity, pace, age_s, interval_s, goal, drift)

    @property
    def is_known(self) -> bool:
        """Whether more is known than the square that it is in."""
        return self.goal is not None or bool((self.team.track[:, 0] <= _STALE_S).sum() > 1)

    def place_in(self, time_s: float) -> complex:
        """If it keeps going."""
        walk = self.velocity * (time_s + self.age_s)
        is_there = self.goal is not None and abs(walk) >= abs(self.goal - self.place)
        return self.goal if self.goal is not None and is_there else self.place + walk


def courses_of(teams: Sequence[TeamTrack], unit_m: float) -> list[Course]:
    return [Course.of(team, unit_m) for team in teams if team.squares]


def as_points(places: Sequence[complex]) -> Floats:
    return np.column_stack([np.real(places), np.imag(places)])


class Entries(NamedTuple):
    """Squares that teams may come to. One may be listed many times."""

    squares: Ints
    responders: Floats  # to be expected, and the fewer the later
    due_s: Floats


def entries(courses: Sequence[Course], unit_m: float, fading_s: float) -> Entries:
    """An entry counts in full until a team's next fix is due, and then fades by e in `fading_s`."""
    place, velocity = np.array([(c.place, c.velocity) for c in courses]).T[..., None]
    pace, age_s, interval_s, people, to_goal = np.array(
        [(c.pace, c.age_s, c.interval_s, c.team.responders, _to_goal(c)) for c in courses]
    ).T[..., None]
    walks = velocity != 0
    heading = np.exp(1j * np.angle(velocity))
    # (teams, walks) from here on, and then (teams, walks, steps).
    around = np.ones((len(courses), len(_AROUND)))
    direction = np.hstack([around * _AROUND, heading * _VEERS])
    any_way = np.where(walks, _TURN_CHANCE, _SET_OFF_CHANCE) / len(_AROUND)
    chance = np.hstack([around * any_way, walks * _VEER_CHANCES])
    unheard_s = np.maximum(interval_s, age_s)
    error = _FIX_ERROR_M / unit_m
    reach = error + pace * (unheard_s + _HORIZON * fading_s)
    length = np.hstack([around * reach, np.minimum(reach, to_goal) * np.ones(len(_VEERS))])

    way = length[..., None] * np.linspace(0, 1, _STEPS + 1)
    points = place[..., None] + direction[..., None] * way
    squares = np.floor(np.stack([points.real, points.imag], axis=-1)).astype(np.int64)
    is_entry = (squares[:, :, 1:] != squares[:, :, :-1]).any(axis=-1) & (chance[..., None] > 0)
    team, walk, step = np.nonzero(is_entry)
    after_s = np.maximum(way[team, walk, step] - error, 0) / pace[team, 0]
    fade = np.exp(-np.maximum(after_s - unheard_s[team, 0], 0) / fading_s)
    return Entries(
        squares[team, walk, step + 1],
        people[team, 0] * chance[team, walk] * fade,
        np.maximum(after_s - age_s[team, 0], 0),
    )


def presence(courses: Sequence[Course], horizon_s: float) -> Entries:
    """Where teams will be, with the share of their time that they are expected to spend there.

    A team keeps its heading, or goes on as it has over the last minutes, or takes any other way.
    """
    place, velocity, drift = np.array([(c.place, c.velocity, c.drift) for c in courses]).T[
        ..., None
    ]
    pace, age_s, people, to_goal = np.array(
        [(c.pace, c.age_s, c.team.responders, _to_goal(c)) for c in courses]
    ).T[..., None]
    # (teams, walks) from here on, and then (teams, walks, moments).
    any_way = 0.7 * pace * _AROUND[::2]
    velocities = np.hstack([velocity * _VEERS, drift * _VEERS, any_way])
    on_course = np.tile(_VEER_CHANCES * (1 - _TURN_CHANCE) / 2, 2)
    chance = np.append(on_course, np.full(any_way.shape[1], _TURN_CHANCE / any_way.shape[1]))

    due_s = horizon_s * _MOMENTS
    walks = velocities[..., None] * (age_s[..., None] + due_s)
    walks *= np.minimum(1, to_goal[..., None] / np.maximum(np.abs(walks), 1e-9))
    points = (place[..., None] + walks).ravel()
    responders = (people * chance)[..., None] * _SHARE_OF_MOMENT
    squares = np.floor(np.column_stack([points.real, points.imag])).astype(np.int64)
    return Entries(squares, responders.ravel(), np.broadcast_to(due_s, walks.shape).ravel())


def _to_goal(course: Course) -> float:
    return math.inf if course.goal is None else abs(course.goal - course.place)
