"""All that a decision or a forecast rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints, Square
from dawn_service.domain.places.vicinity import is_too_far
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.radio.learned import NOTHING_LEARNED, Learned
from dawn_service.domain.radio.models import propagation_of
from dawn_service.domain.radio.propagation import Propagation
from dawn_service.domain.routing.ground import Ground
from dawn_service.domain.teams.tracks import TeamTrack


@dataclass(frozen=True)
class Estimates:
    """The reported work, which a forecast starts from."""

    ci: NDArray[np.float32]  # (rows, cols): 0 where there is none to do, NaN where nobody knows
    age_s: Floats  # for each busy square, how long it has been worked since its estimate


@dataclass(frozen=True)
class Situation:
    """One incident at one moment. Arrays of length n have one entry for each busy square."""

    incident: Incident
    now: datetime
    busy: Ints  # (n, 2), sorted
    responders: Ints  # (n,), at least 1 each
    vehicles: list[Vehicle]
    memory: Memory = field(default_factory=Memory)  # the last decision's
    estimates: Estimates | None = None  # only where a forecast is needed
    priorities: Floats | float = 1.0  # (n,)
    features: Features = NO_FEATURES
    raw: Flags | None = None  # (rows, cols), only where parking there is forbidden
    tracks: Sequence[TeamTrack] = ()  # only where a forecast is needed
    teams: Mapping[Square, Mapping[str, int | None]] = field(default_factory=dict)  # head counts
    team_names: Mapping[str, str] = field(default_factory=dict)  # by id; one may be missing
    learned: Learned = NOTHING_LEARNED  # from radio checks

    def head_count(self, indices: Ints) -> int:
        """The responders in some of the busy squares. A team that is in several counts once."""
        total = int(self.responders[indices].sum())
        if not self.teams:
            return total
        squares = self.busy[indices].tolist()
        counts = [
            (team, count or 0)
            for row, col in squares
            for team, count in self.teams.get((row, col), {}).items()
        ]
        repeated = sum(count for _, count in counts) - sum(dict(counts).values())
        return total - repeated

    def with_settings(self, **changes: Any) -> "Situation":
        settings = self.incident.settings.model_copy(update=changes)
        return replace(self, incident=replace(self.incident, settings=settings))

    @property
    def weights(self) -> Floats:
        """What each busy square counts for: its responders times its priority."""
        return np.asarray(self.responders * self.priorities, dtype=np.float64)

    @cached_property
    def ground(self) -> Ground:
        return Ground.of(self.incident.grid, self.features, self.raw)

    @cached_property
    def propagation(self) -> Propagation:
        return propagation_of(self.incident, self.features)

    @cached_property
    def points(self) -> Ints:
        """The sample points of the busy squares."""
        return self.propagation.points(self.busy)

    @cached_property
    def available(self) -> list[Vehicle]:
        """The vehicles that may be sent."""
        if self.incident.closed_at:
            return []
        present = (vehicle for vehicle in self.vehicles if vehicle.absence is None)
        return [v for v in present if not is_too_far(v, v.speed_kmh, self.incident.grid)]
