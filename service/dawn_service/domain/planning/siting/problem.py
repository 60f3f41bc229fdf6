"""The one question that every placement asks: which sites, for which vehicles?"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.problem import Problem
from dawn_service.domain.plans.memory import Rung, SitingMemory
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import standard_radio
from dawn_service.domain.radio.propagation import Candidates, Pairs, Propagation, Radio
from dawn_service.domain.routing.ground import Ground

# The costs of moving, as in `dawn_solver.siting`. Importing that would load numba into the API.
AT_WORK, PARKED, NEW = range(3)
SAME_PLACE_M = 0.01

_MAX_GROUPS = 31
_MIN_WEIGHT = 1e-3  # a square of priority 0 is still worth a vehicle that has nothing else to do


@dataclass(frozen=True, eq=False)
class Group:
    """Vehicles that can stand in for each other: one radio, and one area to drive in."""

    radio: Radio
    count: int  # without those that want relief or are lost
    places: Floats  # where they start
    parked: Floats  # where they could serve from with no new drive
    at_work: Flags  # for each of those, whether it covers squares now
    ordered: Flags  # and whether it is a waypoint
    last_resorts: int = 0

    def move_costs(self, new_sites: int) -> Ints:
        """Of its parked places, and then of so many others."""
        return np.append(np.where(self.at_work, AT_WORK, PARKED), np.full(new_sites, NEW))


@dataclass(frozen=True)
class Siting:
    """An answer to a siting problem."""

    positions: Floats
    assignment: Ints  # for each point, the position that serves it, or -1
    covered: Flags  # for each square, by the positions or the stations
    algorithm: Rung = "bip"
    optimal: bool = True
    lower_bound: int = 0
    bound_over_sites: bool = False  # the bound holds for the sites tried, not for every place
    improved: bool = False
    lacking: int = 0  # positions that the fleet has no vehicle for
    memory: SitingMemory = field(default_factory=SitingMemory)
    # With backhaul, where a position with no points is a bridge and comes before those it carries:
    radios: list[Radio] = field(default_factory=list)  # for each position
    is_cut_short: bool = False  # the clock ended the search before it had joined all that it could

    @classmethod
    def empty(cls, problem: "SitingProblem") -> "Siting":
        nobody = np.full(len(problem.points), -1)
        return cls(np.empty((0, 2)), nobody, np.zeros(len(problem.squares), dtype=bool))


class _SiteCache(NamedTuple):
    squares: Ints
    allowed: dict[Radio, Candidates]
    reachable: dict[tuple[Radio, bytes], Candidates]


@dataclass(frozen=True)
class SitingProblem:
    """Squares to cover, and the groups of vehicles to do it with."""

    squares: Ints
    weights: Floats
    groups: list[Group]
    extra: Group  # vehicles that could be asked for: the standard radio, wherever the fleet can go
    stations: Coverage  # what is there already: masts, gateways and pinned vehicles
    ground: Ground
    sites_budget_s: float
    is_rounded: bool  # some vehicles can do more than their group says, so nothing is proven
    algorithm: str
    seed: int
    version: str  # changes with the roads, no-go areas and elevation
    _sites: _SiteCache = field(repr=False)

    @classmethod
    def of(cls, problem: Problem, *, sites_budget_s: float) -> "SitingProblem":
        situation, fleet = problem.situation, problem.fleet
        free = np.flatnonzero(~fleet.is_pinned)
        members = defaultdict(list)
        areas = situation.ground.areas(fleet.places[free]).tolist()
        for vehicle, area in zip(free.tolist(), areas, strict=True):
            members[fleet.radios[vehicle], area].append(vehicle)
        largest = sorted(members.items(), key=lambda item: -len(item[1]))[:_MAX_GROUPS]
        nobody = _group(problem, standard_radio(situation.incident), free[:0])
        elevation = situation.features.elevation
        return cls(
            situation.busy,
            np.maximum(situation.weights, _MIN_WEIGHT),
            [_group(problem, radio, np.array(vehicles)) for (radio, _), vehicles in largest],
            replace(nobody, places=fleet.places[free]),
            problem.fixed,
            situation.ground,
            sites_budget_s / max(1, len(set(fleet.radios))),
            fleet.is_rounded or len(members) > _MAX_GROUPS,
            problem.effort.algorithm,
            problem.effort.seed,
            situation.ground.version + (elevation.digest if elevation else ""),
            _SiteCache(situation.busy, {}, {}),
        )

    @classmethod
    def ahead(
        cls, squares: Ints, weights: Floats, stations: Coverage, ground: Ground
    ) -> "SitingProblem":
        """With no fleet. `with_extras` says how many relays to site."""
        nowhere, nobody = np.empty((0, 2)), np.empty(0, dtype=bool)
        extra = Group(standard_radio(stations.nodes.incident), 0, nowhere, nowhere, nobody, nobody)
        return cls(
            squares,
            np.maximum(weights, _MIN_WEIGHT),
            [],
            extra,
            stations,
            ground,
            sites_budget_s=0,
            is_rounded=False,
            algorithm="auto",
            seed=0,
            version=ground.version,
            _sites=_SiteCache(squares, {}, {}),
        )

    @property
    def propagation(self) -> Propagation:
        return self.stations.propagation

    @property
    def has_backhaul(self) -> bool:
        return not self.stations.nodes.is_assumed

    @property
    def fleet_size(self) -> int:
        return sum(group.count for group in self.groups)

    @cached_property
    def points(self) -> Ints:
        return self.propagation.points(self.squares)

    @cached_property
    def by_stations(self) -> Pairs:
        """The points of the squares that some station covers alone, if it reaches command."""
        return self.stations.reach(self.points).of_whole_squares(self.propagation)

    @property
    def groups_to_ask(self) -> list[Group]:
        """For set covering, which may take more of the last group than there are. If the fleet is
        just like the vehicles to be asked for, its one group serves for both."""
        own = [group for group in self.groups if group.count]
        is_standard = len(own) == len(self.groups) == 1 and own[0].radio == self.extra.radio
        return own if is_standard else [*own, self.extra]

    def only(self, squares: Ints | Flags, *, own_sites: bool = False) -> "SitingProblem":
        """For some of its squares. It shares the whole problem's sites, unless told otherwise."""
        left = self.squares[squares]
        sites = _SiteCache(left, {}, {}) if own_sites else self._sites
        return replace(self, squares=left, weights=self.weights[squares], _sites=sites)

    def with_extras(self, count: int) -> "SitingProblem":
        """For so many vehicles that are not there yet, in place of the fleet."""
        return replace(self, groups=[replace(self.extra, count=count)], is_rounded=False)

    def with_sites(self, sites: Floats) -> "SitingProblem":
        """With these allowed sites for the standard radio, in place of those it would find."""
        allowed = {self.extra.radio: Candidates(sites, is_complete=False)}
        return replace(self, _sites=_SiteCache(self.squares, allowed, {}))

    def with_everybody(self) -> "SitingProblem":
        """With the vehicles that are a last resort."""
        groups = [
            replace(group, count=group.count + group.last_resorts, last_resorts=0)
            for group in self.groups
        ]
        return replace(self, groups=groups)

    def allowed_sites(self, radio: Radio) -> Candidates:
        squares, allowed, _ = self._sites
        if radio not in allowed:
            budget_s = self.sites_budget_s
            allowed[radio] = self.propagation.candidates(radio, squares, self.ground, budget_s)
        return allowed[radio]

    def sites(self, group: Group) -> Candidates:
        """The allowed ones that the group can drive to."""
        key, reachable = (group.radio, group.places.tobytes()), self._sites.reachable
        if key not in reachable:
            sites, is_complete = self.allowed_sites(group.radio)
            can_go = self.ground.drivable(group.places, sites)
            reachable[key] = Candidates(sites[can_go], is_complete)
        return reachable[key]

    def trace_paths(self) -> None:
        """Terrain keeps what it has traced, so after this a search has its budget to itself."""
        for radio in {self.extra.radio, *(group.radio for group in self.groups)}:
            sites = self.allowed_sites(radio).sites
            self.propagation.covers([radio] * len(sites), sites, self.points)


def _group(problem: Problem, radio: Radio, vehicles: Ints) -> Group:
    fleet = problem.fleet
    prefers_parked = problem.situation.incident.settings.policy != "paper"
    staying = vehicles[fleet.may_stay[vehicles] & prefers_parked]
    last_resorts = int(fleet.is_last_resort[vehicles].sum())
    return Group(
        radio,
        len(vehicles) - last_resorts,
        fleet.places[vehicles],
        fleet.anchors[staying],
        fleet.is_at_work[staying],
        fleet.has_waypoint[staying],
        last_resorts,
    )
