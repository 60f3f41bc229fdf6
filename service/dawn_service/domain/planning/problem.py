"""The one question that every placement asks: which sites, for which vehicles?"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.backhaul import is_assumed
from dawn_service.domain.radio.models import standard_radio
from dawn_service.domain.radio.propagation import Candidates, Propagation, Radio, whole
from dawn_service.domain.routing.ground import Ground

# The costs of moving, as in `dawn_solver.siting`. Importing that would load numba into the API.
AT_WORK, PARKED, NEW = range(3)

_MAX_GROUPS = 31
_MIN_WEIGHT = 1e-3  # a square of priority 0 is still worth a vehicle that has nothing else to do


@dataclass(frozen=True, eq=False)
class Group:
    """Vehicles that can stand in for each other: one radio, and one area to drive in."""

    radio: Radio
    count: int
    places: Floats  # where they start
    parked: Floats  # where they could serve from with no new drive
    at_work: Flags  # for each of those, whether it covers squares now
    ordered: Flags  # and whether it is a waypoint


@dataclass(frozen=True)
class Siting:
    """An answer to a siting problem."""

    positions: Floats
    assignment: Ints  # for each point, the position that serves it; -1 if its square is left out
    algorithm: Literal["bip", "tvsc", "circle"]
    optimal: bool
    lower_bound: int
    improved: bool
    lacking: int = 0  # positions that the fleet has no vehicle for
    memory: dict[str, Any] | None = None  # saves work when handed to the next set covering
    # With backhaul, where a position with no points is a bridge and comes before those it carries:
    radios: list[Radio] = field(default_factory=list)  # for each position
    by_stations: Flags | bool = False  # for each square: a mast or a pin covers it
    is_cut_short: bool = False  # the clock ended the search before it had joined all that it could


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
    propagation: Propagation
    ground: Ground
    sites_budget_s: float
    is_rounded: bool  # some vehicles can do more than their group says, so nothing is proven
    algorithm: str
    seed: int
    stations: Stations | None  # with backhaul: the gateways, and the masts and pins to join to them
    version: str  # changes with the roads, no-go areas and elevation
    _sites: _SiteCache = field(repr=False)

    @classmethod
    def of(
        cls,
        task: Situation,
        muster: Muster,
        *,
        sites_budget_s: float,
        prefer_parked: bool,
        algorithm: str = "auto",
        seed: int = 0,
    ) -> "SitingProblem":
        members = defaultdict(list)
        areas = task.ground.areas(muster.places).tolist()
        for index, key in enumerate(zip(muster.radios, areas, strict=True)):
            members[key].append(index)
        at_work = np.array([bool(v.order and v.order.squares) for v in muster.vehicles], dtype=bool)

        def group(radio: Radio, vehicles: Ints) -> Group:
            staying = vehicles[muster.may_stay[vehicles] & prefer_parked]
            places, parked = muster.places[vehicles], muster.anchors[staying]
            return Group(
                radio, len(vehicles), places, parked, at_work[staying], muster.ordered[staying]
            )

        largest = sorted(members.items(), key=lambda item: -len(item[1]))[:_MAX_GROUPS]
        nobody = group(standard_radio(task.incident), np.empty(0, np.int64))
        elevation, assumed = (
            task.features.elevation,
            is_assumed(task.incident, task.features.gateways),
        )
        return cls(
            task.busy,
            np.maximum(task.weights, _MIN_WEIGHT),
            [group(radio, np.array(vehicles)) for (radio, _), vehicles in largest],
            replace(nobody, places=muster.places),
            task.propagation,
            task.ground,
            sites_budget_s / max(1, len(set(muster.radios))),
            muster.is_rounded or len(members) > _MAX_GROUPS,
            algorithm,
            seed,
            None if assumed else Stations.of(task),
            task.ground.version + (elevation.digest if elevation else ""),
            _SiteCache(task.busy, {}, {}),
        )

    @cached_property
    def points(self) -> Ints:
        return self.propagation.points(self.squares)

    def covered_by(self, siting: Siting) -> Flags:
        """For each square."""
        return whole(siting.assignment >= 0, self.propagation) | siting.by_stations

    def only(self, squares: Ints | Flags, *, own_sites: bool = False) -> "SitingProblem":
        """For some of its squares. It shares the whole problem's sites, unless told otherwise."""
        left = self.squares[squares]
        sites = _SiteCache(left, {}, {}) if own_sites else self._sites
        return replace(self, squares=left, weights=self.weights[squares], _sites=sites)

    def with_extras(self, count: int) -> "SitingProblem":
        """For so many vehicles that are not there yet, in place of the fleet."""
        return replace(self, groups=[replace(self.extra, count=count)], is_rounded=False)

    def allowed_sites(self, radio: Radio) -> Candidates:
        squares, allowed, _ = self._sites
        if radio not in allowed:
            allowed[radio] = self.propagation.candidates(
                radio, squares, self.ground, self.sites_budget_s
            )
        return allowed[radio]

    def sites(self, group: Group) -> Candidates:
        """The allowed ones that the group can drive to."""
        key, reachable = (group.radio, group.places.tobytes()), self._sites.reachable
        if key not in reachable:
            sites, is_complete = self.allowed_sites(group.radio)
            reachable[key] = Candidates(
                sites[self.ground.drivable(group.places, sites)], is_complete
            )
        return reachable[key]
