"""What the steps of a decision share: the problem, and the layout that each hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.effort import Effort
from dawn_service.domain.planning.fleet import Fleet
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.coverage import Coverage

_PROVISIONAL_BUDGET_S = 0.3


class Benefit(NamedTuple):
    """What one vehicle adds at its target, for those whom it helps most."""

    busy: Ints  # the numbers of the busy squares that they are in now
    chance_without: float  # of being in contact over the next minutes
    chance_with: float


@dataclass(frozen=True)
class Layout:
    """What each vehicle of the fleet is to do."""

    targets: Floats
    is_posted: Flags  # it is to be at its target; the others stand by
    is_spare: Flags  # `improve` chose its target, so the minimum cover does not account for it
    is_kept_on: Flags  # it has no post, but keeps its order: it awaits relief, or is lost
    benefits: Mapping[int, Benefit] = field(default_factory=dict)  # by vehicle

    @property
    def posted(self) -> Ints:
        return np.flatnonzero(self.is_posted)


@dataclass(frozen=True)
class Problem:
    """One situation, ready to be decided."""

    situation: Situation
    fleet: Fleet
    effort: Effort
    stations: Coverage  # as planned, of the masts and gateways

    @classmethod
    def of(cls, situation: Situation, effort: Effort) -> "Problem":
        stations = Coverage.fixed(situation.incident, situation.features, is_planned=True)
        return cls(situation, Fleet.of(situation), effort, stations)

    @property
    def budget_s(self) -> float:
        budget_s = self.situation.incident.settings.budget_s
        return min(budget_s, _PROVISIONAL_BUDGET_S) if self.effort.is_provisional else budget_s

    @property
    def has_backhaul(self) -> bool:
        return not self.stations.nodes.is_assumed

    @property
    def anticipates(self) -> bool:
        return self.situation.incident.settings.policy == "anticipate" and self.effort.improves

    @cached_property
    def fixed(self) -> Coverage:
        """All that planning may not move: the masts, the gateways and the pinned vehicles."""
        return self.planned(self.fleet.anchors, np.flatnonzero(self.fleet.is_fixed))

    def planned(self, targets: Floats, who: Ints) -> Coverage:
        """Once these vehicles are at their targets."""
        return self.stations.with_vehicles(self.fleet.radios_of(who), targets[who])

    def covered_by(self, layout: Layout) -> Flags:
        """For each busy square."""
        return self.planned(layout.targets, layout.posted).covered(self.situation.busy)
