"""What planning takes in and gives out."""

from collections.abc import Set
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, computed_field

from dawn_service.domain.features import NO_FEATURES, Features
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Floats, Ints, Square
from dawn_service.domain.incident import ROUNDING_M, Incident
from dawn_service.domain.orders import Order
from dawn_service.domain.usng import reference_of
from dawn_service.domain.vicinity import is_too_far


class Post(BaseModel):
    """A place for a relay, and the busy squares that are its to cover."""

    lat: float
    lon: float
    tolerance_m: float
    covers: list[Square]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def usng(self) -> str:
        return reference_of(self.lat, self.lon)


class Relay(Post):
    vehicle: str


class MastCover(BaseModel):
    mast: str
    covers: list[Square]


class LeftOut(BaseModel):
    row: int
    col: int
    reason: Literal["no_allowed_site", "no_route"]


class Gain(Post):
    """Where one more vehicle would do the most, and what it would add."""

    responders: int
    weight: float = Field(description="Responders times priority.")


class PlanSummary(BaseModel):
    algorithm: Literal["bip", "tvsc", "circle"] = Field(
        default="bip", description="The lowest rung that any part of the answer came from."
    )
    optimal: bool = Field(default=True, description="True only when proven.")
    improved: bool = Field(default=False, description="Local search bettered the greedy cover.")
    lower_bound: int = Field(default=0, description="No cover has fewer relays.")
    relays_needed: int = 0
    shortfall: int = Field(default=0, description="How many more vehicles full cover needs.")
    busy_count: int = 0
    covers_most: bool = Field(
        default=True, description="Proven: this fleet could not cover more weight."
    )


class Plan(PlanSummary):
    relays: list[Relay] = []
    staged: list[Relay] = Field(
        default=[], description="Vehicles with a waypoint but nothing to cover."
    )
    unstaffed: list[Post] = Field(
        default=[], description="Where more vehicles would go, if the rest stayed."
    )
    uncovered: list[Square] = Field(default=[], description="Busy squares that no relay covers.")
    unreachable: list[LeftOut] = Field(
        default=[], description="Those that no more vehicles would cover."
    )
    next_vehicles: list[Gain] = []
    masts: list[MastCover] = []


@dataclass(frozen=True)
class Estimates:
    """The reported work, which a forecast starts from."""

    ci: NDArray[np.float32]  # (rows, cols): 0 where there is none to do, NaN where nobody knows
    age_s: Floats  # for each busy square, how long it has been worked since its estimate


@dataclass(frozen=True)
class Situation:
    incident: Incident
    now: datetime
    busy: Ints  # (n, 2), sorted
    responders: Ints  # (n,), at least 1 each
    vehicles: list[Vehicle]
    memory: dict[str, Any] | None = None  # the last decision's
    estimates: Estimates | None = None  # only where a forecast is needed
    priorities: Floats | float = 1.0  # (n,)
    features: Features = NO_FEATURES
    raw: NDArray[np.bool_] | None = None  # (rows, cols), only where parking there is forbidden

    def are_not_among(self, squares: Set[Square]) -> NDArray[np.bool_]:
        return np.array([(row, col) not in squares for row, col in self.busy.tolist()], dtype=bool)

    def without(self, squares: Set[Square], vehicles: Set[str]) -> "Situation":
        """What is left to plan once these are spoken for."""
        if not squares and not vehicles:
            return self
        left = self.are_not_among(squares)
        return replace(
            self,
            busy=self.busy[left],
            responders=self.responders[left],
            priorities=np.broadcast_to(self.priorities, len(left))[left],
            vehicles=[vehicle for vehicle in self.vehicles if vehicle.id not in vehicles],
            estimates=None,
        )

    @property
    def weights(self) -> Floats:
        return np.asarray(self.responders * self.priorities, dtype=np.float64)

    @property
    def rounded_radius(self) -> float:
        """A waypoint is rounded after it is placed, and still counts as within the radius."""
        return self.incident.radius + ROUNDING_M / self.incident.unit_m

    @cached_property
    def available(self) -> list[Vehicle]:
        """The vehicles that may be sent."""
        if self.incident.closed_at:
            return []
        present = (vehicle for vehicle in self.vehicles if vehicle.absence is None)
        return [v for v in present if not is_too_far(v, v.speed_kmh, self.incident.grid)]


@dataclass(frozen=True)
class Decision:
    plan: Plan
    orders: dict[str, Order]  # by vehicle, only those that change
    memory: dict[str, Any]  # JSON, to hand back in the next Situation
    revisit_at: datetime | None  # when to decide again, even if nothing has changed
