"""Set covering and maximal covering with backhaul. Each starts from an answer that ignores it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.fleet.vehicles import MAX_VEHICLES
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.backhaul.layout import Layout, as_array
from dawn_service.domain.planning.backhaul.memory import digest, recalled, remembered
from dawn_service.domain.planning.backhaul.network import Network
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.planning.backhaul.search import completed, improved, merit, settled
from dawn_service.domain.planning.backhaul.sites import (
    along,
    link_span,
    linking_sites,
    spanning_tree,
)
from dawn_service.domain.planning.problem import Group, Siting, SitingProblem
from dawn_service.domain.radio.backhaul import link_spans
from dawn_service.domain.radio.propagation import Pairs, whole

Solve = Callable[[SitingProblem, float, dict[str, Any] | None], Siting]

_PLAIN_SHARE, _SEARCH_SHARE, _SETTLING_SHARE = 0.5, 0.8, 0.9  # of the budget, gone by each's end
_SURE_STEPS_PER_S, _SURE_WORK = 100, 60  # so that a busy machine still mends a small answer
_HURRIED_S = 0.03  # a budget that allows no search, as in the forecast's many questions
_GRACE_S = 1.5  # beyond the budget, to find a first answer
_OPTIONS_PER_S, _MIN_OPTIONS, _MAX_OPTIONS, _MIN_SITES = 12_000, 800, 8000, 300


@dataclass(frozen=True)
class ChainSiting:
    """One question. With `may_ask` it is set covering, and may ask for more vehicles."""

    problem: SitingProblem
    stations: Stations
    may_ask: bool

    def solve(
        self,
        solve_plain: Solve,
        budget_s: float,
        memory: dict[str, Any] | None,
        full: Siting | None = None,
    ) -> Siting:
        """`full` is the cover of all, of which a short fleet may take the part nearest command."""
        problem, memory, started = self.problem, memory or {}, time.monotonic()
        if not len(problem.squares) or not self._groups:
            nothing = np.full(len(problem.points), -1)
            return Siting(np.empty((0, 2)), nothing, "bip", True, 0, False)
        question = digest(problem, self.stations, weighted=not self.may_ask)
        if memory.get("question") == question and (layout := recalled(memory, *self._givens)):
            return self._siting(layout, memory)

        budget_s = 0 if problem.algorithm == "circle" else budget_s
        is_open = ~whole(self._by_stations.covered(len(problem.points)), problem.propagation)
        unlinked = replace(problem.only(is_open), stations=None)
        plain = solve_plain(unlinked, _PLAIN_SHARE * budget_s, memory.get("plain"))
        lines = spanning_tree(plain.positions, self.stations.nodes)
        span = link_span(self._groups[0], self.stations.nodes)
        bridges = along(lines[: 0 if problem.ground.has_roads else None], span)[:MAX_VEHICLES]
        posts = np.vstack([plain.positions, bridges, *([full.positions] if full else [])])
        give_up_at = max(started + budget_s, time.monotonic()) + _GRACE_S

        def first_answers(network: Network) -> list[Layout]:
            found: list[Layout] = []
            for start in self._starts(network, plain, is_open, len(bridges), full):
                found.append(completed(start, give_up_at))
                if len(found) > 1 and time.monotonic() > started + budget_s:
                    break
            return found

        starts = []
        if is_hurried := self.may_ask and budget_s < _HURRIED_S:  # the straight chains may do
            starts = first_answers(Network(*self._givens, posts, [posts[:0]] * len(self._groups)))
        if not any(start.covered.all() for start in starts):
            starts = first_answers(self._network(posts, lines, budget_s))
        best = min(starts, key=merit)
        if self.may_ask:  # however many must move, never more vehicles than the plain way takes
            best = min(best, *starts, key=lambda layout: layout.rank)
        if not is_hurried:
            bound = self._bound(best, plain, is_open) if self.may_ask else 0
            steps = int(min(_SURE_STEPS_PER_S * budget_s, _SURE_WORK / (1 + best.rank.vehicles)))
            best = improved(best, bound, problem.seed, started + _SEARCH_SHARE * budget_s, steps)
            best = settled(best, max(started + _SETTLING_SHARE * budget_s, time.monotonic() + 0.02))

        bound = min(self._bound(best, plain, is_open), best.rank.vehicles) if self.may_ask else 0
        is_proven = bool(best.covered.all()) and (not self.may_ask or bound == best.rank.vehicles)
        memory = remembered(best, question) | {
            "plain": plain.memory,
            "bound": bound,
            "algorithm": "bip" if is_proven else plain.algorithm.replace("bip", "tvsc"),
            "improved": not is_proven and best.rank < min(start.rank for start in starts),
        }
        siting = self._siting(best, memory)
        # An answer that the clock cut short is not one to keep.
        return (
            siting
            if time.monotonic() < give_up_at
            else replace(siting, memory=None, is_cut_short=True)
        )

    @cached_property
    def _groups(self) -> list[Group]:
        """The most numerous first. A fleet that is all standard is its own extra group."""
        own, extra = [group for group in self.problem.groups if group.count], self.problem.extra
        is_standard = [group.radio for group in own] == [extra.radio]
        return [*own, extra] if self.may_ask and not is_standard else own

    @cached_property
    def _by_stations(self) -> Pairs:
        return self.stations.serves_alone(self.problem.points)

    @property
    def _givens(self) -> tuple[SitingProblem, Stations, Pairs, list[Group], int | None]:
        extra = len(self._groups) - 1 if self.may_ask else None
        return self.problem, self.stations, self._by_stations, self._groups, extra

    def _network(self, posts: Floats, lines: Floats, budget_s: float) -> Network:
        options = min(max(_OPTIONS_PER_S * budget_s, _MIN_OPTIONS), _MAX_OPTIONS)
        most = max(int(options / len(self._groups)), _MIN_SITES)
        sites = [
            linking_sites(self.problem, group, self.stations.nodes, lines, most)
            for group in self._groups
        ]
        return Network(*self._givens, posts, sites)

    def _starts(
        self, network: Network, plain: Siting, is_open: Flags, bridges: int, full: Siting | None
    ) -> Iterator[Layout]:
        if network.standing:
            yield Layout.of(network, network.standing)
        relays, first_of_full = len(plain.positions), len(plain.positions) + bridges
        points = np.flatnonzero(np.repeat(is_open, self.problem.propagation.points_per_square))
        is_able = np.ones(network.at_post.shape, dtype=bool)
        for post in range(relays if len(network.groups) > 1 else 0):
            able = network.serving_all(points[plain.assignment == post])
            is_able[:, post] = np.isin(network.at_post[:, post], able)
        posts = np.arange(first_of_full)
        yield Layout.of(network, network.staffed(posts, is_able[:, posts]))
        if full:
            posts = first_of_full + np.arange(min(len(full.positions), network.fleet.sum()))
            is_able = np.array([[g.radio == radio for radio in full.radios] for g in self._groups])
            yield Layout.of(network, network.staffed(posts, is_able[:, : len(posts)].astype(bool)))
        if not self.may_ask or len(network.groups) > 1:
            yield Layout.of(network)

    def _bound(self, layout: Layout, plain: Siting, is_open: Flags) -> int:
        """No layout that covers as much has fewer vehicles."""
        problem, radios = self.problem, {group.radio for group in self._groups}
        wanted = is_open & layout.covered
        if problem.is_rounded or not wanted.any():
            return int(wanted.any())
        is_as_plain = (wanted[is_open] >= problem.covered_by(plain)).all()
        is_as_plain &= len(radios) == 1 or layout.rank.lacking <= plain.lacking
        bound = plain.lower_bound if is_as_plain else 1
        if any(radio.uplink for radio in radios):
            return bound
        # The chain to the square that is farthest from any station.
        nodes, cover = self.stations.nodes, max(map(problem.propagation.span, radios))
        farthest = KDTree(nodes.sites).query(problem.squares[wanted] + 0.5)[0].max()
        link = link_spans(list(radios), nodes.incident).max()
        return max(bound, int(np.ceil((farthest - cover) / link)))

    def _siting(self, layout: Layout, memory: dict[str, Any]) -> Siting:
        network, propagation, live = layout.network, self.problem.propagation, as_array(layout.live)
        options = live[live >= network.first_option]
        by_stations = whole(network.served(live[live < network.first_option].tolist()), propagation)
        assignment = np.full(len(self.problem.points), -1)
        for post, node in reversed(list(enumerate(options.tolist()))):
            assignment[network.points_of(node)] = post
        assignment[np.repeat(by_stations | ~layout.covered, propagation.points_per_square)] = -1
        return Siting(
            network.sites[options],
            assignment,
            memory["algorithm"],
            memory["algorithm"] == "bip",
            memory["bound"],
            memory["improved"],
            layout.rank.lacking,
            memory,
            [network.nodes.radios[node] for node in options.tolist()],
            by_stations,
        )
