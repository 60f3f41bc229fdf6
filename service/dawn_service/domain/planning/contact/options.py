"""The sites that the search may choose from, and what a radio at each does for each square."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from dawn_service.domain.forecasting.demand import Demand
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.contact.aim import FAILED_CHECK_DB, Aim
from dawn_service.domain.planning.contact.arrays import Masks, Options
from dawn_service.domain.planning.geometry import along, spanning_tree, thinned
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.radio.backhaul import NEW_SITE_M, Nodes
from dawn_service.domain.radio.models import propagation_of
from dawn_service.domain.radio.propagation import Pairs, Radio

_SILENCE_DB, _SILENCE_FADES_M = -25, 150  # what silence says of a relay's site, and how far off
_MOST_IF_UNHEARD_DB = 18
_SURE_POWER, _UNSURE = 5, 0.2  # how chances are sharpened where the model is trusted
_OVER_A_VOID = 0.7  # of the chance that flat ground would give
_SIGHT, _SIGHT_SQUARES = 1.2, 1.0  # a path is weighed up to so many spans, and squares more
_SITES_PER_SPAN = 6
_MAX_OPTIONS, _MAX_ENTRIES = 4000, 120_000
_MAX_POSTS_JOINED = 200
_SURE_DB = 2.0  # beyond the fade margin: enough to be taken for cover before it is probed


@dataclass(frozen=True)
class Catalogue:
    """All options. The first are the masts and gateways; then come each vehicle's anchor, its
    place and its assigned post; and then the new sites, once for each kind of radio."""

    problem: Problem
    nodes: Nodes  # an entry for each option
    aim: Aim
    is_posted: Flags  # for each vehicle, by the minimum cover
    behind: Floats  # how far each is out of reach of every place that needs a relay

    @classmethod
    def of(cls, problem: Problem, layout: Layout, aim: Aim) -> "Catalogue":
        fleet, options, demand = problem.fleet, problem.stations, aim.demand
        for sites in (fleet.anchors, fleet.places, layout.targets):
            options = options.with_vehicles(fleet.radios, sites)
        kinds = sorted(set(fleet.radios_of(np.flatnonzero(aim.is_movable))))
        spans = [max(problem.situation.propagation.span(radio), 1) for radio in kinds]
        wanted = _in_need_of_relays(problem, layout, demand, min(spans))
        sites = _new_sites(problem, wanted, demand, spans)
        for radio in kinds:
            options = options.with_vehicles([radio] * len(sites), sites, NEW_SITE_M)
        gaps = KDTree(wanted + 0.5).query(options.nodes.sites)[0]
        return cls(problem, options.nodes, aim, layout.is_posted, np.maximum(gaps - max(spans), 0))

    @property
    def anchors(self) -> Ints:
        """For each vehicle, the option at its anchor."""
        return self.problem.stations.first_vehicle + np.arange(len(self.problem.fleet))

    @property
    def places(self) -> Ints:
        return self.anchors + len(self.problem.fleet)

    @property
    def posts(self) -> Ints:
        return self.places + len(self.problem.fleet)

    @property
    def whole_mask(self) -> int:
        """A bit for each sample point of a square."""
        return (1 << self.nodes.propagation.points_per_square) - 1

    def entries(self) -> Options:
        situation, stations, demand = self.problem.situation, self.problem.stations, self.aim.demand
        is_gateway = np.zeros(len(self.nodes.sites), dtype=bool)
        is_gateway[stations.mast_count : stations.first_vehicle] = True
        centres = KDTree(demand.squares + 0.5)
        parts = [
            self._entries_of(radio, options[~is_gateway[options]], demand, centres)
            for radio, options in self.nodes.kinds.items()
        ]
        option, square, chance, served = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(option.astype(np.uint16), kind="stable")  # a radix sort
        return Options(
            self.nodes.sites,
            self.nodes.is_root,
            self.behind,
            np.searchsorted(option[order], np.arange(len(self.nodes.sites) + 1)),
            square[order],
            chance[order].astype(np.float32),
            served[order],
            self.aim.doubts.alike_within_m / situation.incident.unit_m,
        )

    def links_from(self, option: int, taken: Ints) -> tuple[Floats, Flags]:
        """To each option: the chance of a link, and whether the model gives one. That is exact
        for the options that are `taken`, and for the others a guess that is quick to make."""
        nodes, settings = self.nodes, self.problem.situation.incident.settings
        lengths = np.linalg.norm(nodes.sites - nodes.sites[option], axis=1)
        spans = np.minimum(nodes.spans, nodes.spans[option])
        near = np.flatnonzero(lengths <= _SIGHT * spans)
        margin_db = np.full(len(lengths), -np.inf)
        margin_db[near] = nodes.margins_db(option, near)

        one = np.array([option])
        is_linked = nodes.in_range(one, np.arange(len(lengths)))[0]
        if self.problem.situation.features.elevation:
            is_linked &= margin_db >= settings.fade_margin_db + _SURE_DB
        is_linked[taken] = nodes.holds(np.column_stack([np.full(len(taken), option), taken]))
        if option in self._of_lost_relays:
            margin_db += self._silence_db
            is_linked[:] = False
        elif len(self._of_lost_relays):
            margin_db[self._of_lost_relays] += self._silence_db[option]
            is_linked[self._of_lost_relays] = False
        return self._chance(np.nan_to_num(margin_db, nan=-np.inf), is_linked), is_linked

    @cached_property
    def _of_lost_relays(self) -> Ints:
        return self.anchors[self.problem.fleet.is_lost & ~self.is_posted]

    @cached_property
    def _silence_db(self) -> Floats:
        """For each option, what the silence of somebody who is lost says of the path to them: no
        relay that is working now hears them, so no site beside one would."""
        fleet, nodes = self.problem.fleet, self.nodes
        stations = nodes.sites[: self.problem.stations.first_vehicle]
        working = np.vstack([stations, fleet.places[fleet.is_fresh]])
        gaps_m = KDTree(working).query(nodes.sites)[0] * nodes.incident.unit_m
        return np.asarray(_SILENCE_DB * np.exp(-gaps_m / _SILENCE_FADES_M))

    def _entries_of(
        self, radio: Radio, options: Ints, demand: Demand, centres: KDTree
    ) -> tuple[Ints, Ints, Floats, Masks]:
        situation = self.problem.situation
        propagation, sites = situation.propagation, self.nodes.sites[options]
        span = propagation.span(radio)
        near = KDTree(sites).sparse_distance_matrix(centres, sight_of(span), output_type="ndarray")
        site, square = near["i"].astype(np.int64), near["j"].astype(np.int64)
        starts, ends = sites[site], centres.data[square]
        margin_db = propagation.margins_db(radio, starts, ends)

        # Probing a square costs many paths, so only for a busy one is cover exact.
        seems_covered = np.linalg.norm(np.abs(starts - ends) + 0.5, axis=1) <= span
        if situation.features.elevation:
            seems_covered &= margin_db >= situation.incident.settings.fade_margin_db + _SURE_DB
        served = (seems_covered * self.whole_mask).astype(np.uint16)
        is_busy = square < len(demand.busy)
        if is_busy.any():
            masks = self._masks(radio, options, demand.squares[: len(demand.busy)])
            served[is_busy] = masks[site[is_busy], square[is_busy]]

        is_unknown = np.isnan(margin_db)
        if is_unknown.any():
            flat = propagation_of(situation.incident, NO_FEATURES)
            margin_db[is_unknown] = flat.margins_db(radio, starts[is_unknown], ends[is_unknown])
        local_db = situation.learned.local_db(starts, ends)
        has_failed = local_db < FAILED_CHECK_DB
        if self.aim.is_unheard.any():
            is_unheard = self.aim.is_unheard[square]
            local_db[is_unheard] += self._silence_db[options[site[is_unheard]]]
            has_failed |= is_unheard
        # However short a path is, it has no great margin if people are not heard over it.
        margin_db[has_failed] = np.minimum(margin_db[has_failed], _MOST_IF_UNHEARD_DB)
        margin_db += local_db
        chance = self._chance(margin_db, served == self.whole_mask)
        chance[is_unknown] *= _OVER_A_VOID
        return options[site], square, chance, served

    def _masks(self, radio: Radio, options: Ints, squares: Ints) -> csr_array:
        """(options, squares): a bit for each sample point that the option serves."""
        stations, propagation = self.problem.stations, self.problem.situation.propagation
        points, each = propagation.points(squares), propagation.points_per_square
        of_vehicles = np.flatnonzero(options >= stations.first_vehicle)
        sites = self.nodes.sites[options[of_vehicles]]
        by_vehicles = propagation.covers([radio] * len(sites), sites, points)
        by_masts = stations.reach(points)
        by_masts = by_masts.where(np.isin(by_masts.site, options))
        site, point = Pairs.joined(
            [
                Pairs(of_vehicles[by_vehicles.site], by_vehicles.point),
                Pairs(np.searchsorted(options, by_masts.site), by_masts.point),
            ]
        )
        shape = len(options), len(squares)
        return csr_array((1 << point % each, (site, point // each)), shape=shape)

    def _chance(self, margin_db: Floats, is_sure: Flags) -> Floats:
        chance = self.problem.situation.learned.chance(margin_db)
        if not self.aim.doubts.trusts_model:
            return chance
        return np.asarray(np.where(is_sure, 1 - (1 - chance) ** _SURE_POWER, _UNSURE * chance))


def sight_of(span: float) -> float:
    return _SIGHT * max(span, 0) + _SIGHT_SQUARES


def _in_need_of_relays(problem: Problem, layout: Layout, demand: Demand, span: float) -> Ints:
    """The squares in demand and, with backhaul, some along the ways from them to command."""
    if not problem.has_backhaul:
        return demand.squares
    busy = demand.squares[: len(demand.busy)] + 0.5
    posts = np.vstack([layout.targets[layout.is_posted], busy])
    lines = spanning_tree(posts[thinned(posts, _MAX_POSTS_JOINED)], problem.stations.nodes)
    on_the_way = np.floor(along(lines, span / 2)).astype(np.int64)
    return np.vstack([demand.squares, on_the_way])


def _new_sites(problem: Problem, around: Ints, demand: Demand, spans: Sequence[float]) -> Floats:
    """As many as can be afforded, for radios with these spans."""
    propagation, ground, kinds = problem.situation.propagation, problem.situation.ground, len(spans)
    # Spacings are powers of two, so that the sites stay the same from one plan to the next.
    spacing = 2.0 ** np.floor(np.log2(min(spans) / _SITES_PER_SPAN) + 0.5)
    centres, sight = KDTree(demand.squares + 0.5), sight_of(max(spans))
    while True:
        sites = propagation.vantage_points(around, 0.8 * max(spans), spacing, ground)
        sample = sites[:: 1 + len(sites) // 200]
        in_sight = centres.query_ball_point(sample, sight, return_length=True).sum()
        entries = in_sight * len(sites) / max(len(sample), 1)
        is_few = len(sites) * kinds <= _MAX_OPTIONS and entries * kinds <= _MAX_ENTRIES
        if is_few or len(sites) <= 10:
            return sites
        spacing *= 2 if spacing < 1 else 2**0.5
