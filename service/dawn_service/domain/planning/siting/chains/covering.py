"""Connected set covering and connected maximal covering: posts and bridges, chosen together.

The objective is the least weight left dark, then the fewest vehicles that the fleet lacks, then the
fewest vehicles. A few first answers are grown greedily, and local search improves the best.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.fleet.vehicles import MAX_VEHICLES
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.geometry import along, spanning_tree
from dawn_service.domain.planning.siting.chains.choice import Choice, as_array
from dawn_service.domain.planning.siting.chains.network import Network
from dawn_service.domain.planning.siting.chains.search import completed, improved, merit, settled
from dawn_service.domain.planning.siting.chains.sites import link_span, linking_sites
from dawn_service.domain.planning.siting.problem import Group, Siting, SitingProblem
from dawn_service.domain.plans.memory import RememberedChains, Rung, SitingMemory
from dawn_service.domain.radio.backhaul import link_spans
from dawn_service.domain.radio.propagation import whole
from dawn_solver import clock

# How much of the budget is gone by the end of each stage.
_UNLINKED_SHARE, _SEARCH_SHARE, _SETTLING_SHARE = 0.5, 0.8, 0.9
_LEAST_SETTLING_S = 0.02
# Steps that are taken whatever the clock says, so that a busy machine still mends a small answer.
_SURE_STEPS_PER_S, _SURE_STEPS_TIMES_VEHICLES = 100, 60
_HURRIED_S = 0.03  # a budget that allows no search, as in the forecast's many questions
_GRACE_S = 1.5  # beyond the budget, to find a first answer
_OPTIONS_PER_S, _MIN_OPTIONS, _MAX_OPTIONS, _MIN_SITES = 12_000, 800, 8000, 300


@dataclass(frozen=True)
class ChainSiting:
    """One question. With `may_ask` it is set covering, and may ask for more vehicles."""

    problem: SitingProblem
    is_open: Flags  # the squares that no station could cover
    may_ask: bool

    def solve(
        self,
        solve_unlinked: Callable[[float], Siting],
        budget_s: float,
        memory: SitingMemory,
        fewest: Siting | None = None,
    ) -> Siting:
        """For a short fleet, one start is the part of the `fewest` that is nearest to command."""
        problem, last, started = self.problem, memory.chains, clock.now()
        if not len(problem.squares) or not self._groups:
            return Siting.empty(problem)
        if last and last.question == self._digest and (recalled := self._recalled(last)):
            return self._siting(recalled, last, memory.placement)

        budget_s = 0 if problem.algorithm == "circle" else budget_s
        unlinked = solve_unlinked(_UNLINKED_SHARE * budget_s)
        give_up_at = max(started + budget_s, clock.now()) + _GRACE_S
        starts = self._first_answers(unlinked, last, fewest, budget_s, started, give_up_at)
        best = min(starts, key=merit)
        if self.may_ask:  # the count comes first, however many vehicles must move
            best = min(best, *starts, key=lambda choice: choice.rank)
        if not self._is_hurried(budget_s):
            bound = max(self._bounds(best, unlinked))
            best = _searched(best, bound, started, budget_s)

        is_improved = best.rank < min(start.rank for start in starts)
        chains = self._remembered(best, unlinked, is_improved=is_improved)
        siting = self._siting(best, chains, unlinked.memory.placement)
        if clock.now() < give_up_at:
            return siting
        return replace(siting, memory=SitingMemory(), is_cut_short=True)  # so it is tried afresh

    @cached_property
    def _groups(self) -> list[Group]:
        if self.may_ask:
            return self.problem.groups_to_ask
        return [group for group in self.problem.groups if group.count]

    @cached_property
    def _digest(self) -> str:
        """Changes with all that bears on the answer, save where the vehicles to be placed are."""
        problem, nodes = self.problem, self.problem.stations.nodes
        fleet = sorted((group.radio, group.count) for group in problem.groups)
        facts = fleet, nodes.radios, nodes.incident.settings, problem.version, problem.algorithm
        digest = hashlib.blake2b(repr(facts).encode(), digest_size=12)
        weights = None if self.may_ask else problem.weights
        for array in (problem.squares, nodes.sites, weights, problem.ground.raw):
            digest.update(b"" if array is None else array.tobytes())
        return digest.hexdigest()

    def _is_hurried(self, budget_s: float) -> bool:
        return self.may_ask and budget_s < _HURRIED_S

    def _network(self, posts: Floats, sites: list[Floats] | None = None) -> Network:
        sites = sites or [posts[:0]] * len(self._groups)
        return Network(self.problem, self._groups, posts, sites, may_ask=self.may_ask)

    def _first_answers(
        self,
        unlinked: Siting,
        last: RememberedChains | None,
        fewest: Siting | None,
        budget_s: float,
        started: float,
        give_up_at: float,
    ) -> list[Choice]:
        problem, stations = self.problem, self.problem.stations.nodes
        lines = spanning_tree(unlinked.positions, stations)
        bridges = along(lines, link_span(self._groups[0], stations))
        most_bridges = 0 if problem.ground.has_roads else MAX_VEHICLES  # a line is off the roads
        chained = np.vstack([unlinked.positions, bridges[:most_bridges]])
        # Earlier answers, as their sites and the radio at each.
        earlier = [(np.reshape(last.sites, (-1, 2)), last.radios)] if last else []
        if fewest:
            affordable = slice(problem.fleet_size)
            radios = [repr(radio) for radio in fewest.radios[affordable]]
            earlier.append((fewest.positions[affordable], radios))
        posts = np.vstack([chained, *(sites for sites, _ in earlier)])

        def grown_on(network: Network) -> list[Choice]:
            found: list[Choice] = []
            for start in self._starts(network, unlinked, len(chained), [r for _, r in earlier]):
                found.append(completed(start, give_up_at))
                if len(found) > 1 and clock.now() > started + budget_s:
                    break
            return found

        if self._is_hurried(budget_s):  # the straight chains may do
            straight = grown_on(self._network(posts))
            if any(choice.covered.all() for choice in straight):
                return straight
        options = min(max(_OPTIONS_PER_S * budget_s, _MIN_OPTIONS), _MAX_OPTIONS)
        most = max(int(options / len(self._groups)), _MIN_SITES)
        sites = [linking_sites(problem, group, lines, most) for group in self._groups]
        return grown_on(self._network(posts, sites))

    def _starts(
        self, network: Network, unlinked: Siting, chained: int, earlier: list[list[str]]
    ) -> Iterator[Choice]:
        """The present waypoints, the unlinked answer with straight bridges, each earlier answer,
        and nothing. The network's first `chained` posts are the second of these."""
        if network.waypoints:
            yield Choice.of(network, network.waypoints)
        each = self.problem.propagation.points_per_square
        points = np.flatnonzero(np.repeat(self.is_open, each))
        is_able = np.ones((len(network.groups), chained), dtype=bool)
        for post in range(len(unlinked.positions) if len(network.groups) > 1 else 0):
            able = network.serving_all(points[unlinked.assignment == post])
            is_able[:, post] = np.isin(network.at_post[:, post], able)
        yield Choice.of(network, network.staffed(np.arange(chained), is_able))
        first = chained
        for radios in earlier:
            yield self._with_radios(network, first, radios)
            first += len(radios)
        if not self.may_ask or len(network.groups) > 1:
            yield Choice.of(network)

    def _with_radios(self, network: Network, first: int, radios: list[str]) -> Choice:
        """The posts from the first on, each with a vehicle that has its radio."""
        is_able = [[repr(group.radio) == radio for radio in radios] for group in self._groups]
        posts = first + np.arange(len(radios))
        return Choice.of(network, network.staffed(posts, np.array(is_able, dtype=bool)))

    def _recalled(self, last: RememberedChains) -> Choice | None:
        """The last answer, if it still does all that it did."""
        choice = self._with_radios(self._network(np.reshape(last.sites, (-1, 2))), 0, last.radios)
        is_whole = len(choice.connected().options) == len(last.sites)
        return choice if is_whole and choice.covered.sum() == last.covered else None

    def _bounds(self, choice: Choice, unlinked: Siting) -> tuple[int, int]:
        """No choice that covers as much has fewer vehicles: one bound is from covering alone, and
        one from the chain to the square that is farthest from any station."""
        problem, radios = self.problem, {group.radio for group in self._groups}
        wanted = self.is_open & choice.covered
        if not self.may_ask or not wanted.any():
            return 0, 0
        if problem.is_rounded:
            return 1, 1
        is_comparable = (wanted[self.is_open] >= unlinked.covered).all()
        is_comparable &= len(radios) == 1 or choice.rank.lacking <= unlinked.lacking
        by_covering = unlinked.lower_bound if is_comparable else 1
        if any(radio.uplink for radio in radios):
            return by_covering, 1
        nodes, cover = problem.stations.nodes, max(map(problem.propagation.span, radios))
        farthest = KDTree(nodes.sites).query(problem.squares[wanted] + 0.5)[0].max()
        link = link_spans(list(radios), nodes.incident).max()
        return by_covering, max(1, int(np.ceil((farthest - cover) / link)))

    def _remembered(
        self, choice: Choice, unlinked: Siting, *, is_improved: bool
    ) -> RememberedChains:
        network, vehicles = choice.network, choice.rank.vehicles
        by_covering, by_chain = self._bounds(choice, unlinked)
        bound = min(max(by_covering, by_chain), vehicles)
        is_over_sites = unlinked.bound_over_sites and by_chain < bound
        meets_bound = bool(choice.covered.all()) and (not self.may_ask or bound == vehicles)
        rung: Rung = "bip" if meets_bound else "tvsc"
        return RememberedChains(
            question=self._digest,
            sites=network.sites[choice.options].tolist(),
            radios=[repr(network.nodes.radios[node]) for node in choice.options.tolist()],
            covered=int(choice.covered.sum()),
            lower_bound=bound,
            bound_over_sites=is_over_sites,
            algorithm="circle" if unlinked.algorithm == "circle" else rung,
            optimal=meets_bound and not is_over_sites,
            improved=is_improved and not meets_bound,
        )

    def _siting(
        self, choice: Choice, verdict: RememberedChains, placement: dict[str, Any] | None
    ) -> Siting:
        network, propagation, live = choice.network, self.problem.propagation, as_array(choice.live)
        options, stations = live[live >= network.first_option], live[live < network.first_option]
        assignment = np.full(len(self.problem.points), -1)
        for post, node in reversed(list(enumerate(options.tolist()))):
            assignment[network.points_of(node)] = post
        by_stations = whole(network.served(stations.tolist()), propagation)
        assignment[np.repeat(by_stations | ~choice.covered, propagation.points_per_square)] = -1
        return Siting(
            network.sites[options],
            assignment,
            choice.covered,
            verdict.algorithm,
            verdict.optimal,
            verdict.lower_bound,
            verdict.bound_over_sites,
            verdict.improved,
            choice.rank.lacking,
            SitingMemory(placement=placement, chains=verdict),
            [network.nodes.radios[node] for node in options.tolist()],
        )


def _searched(start: Choice, bound: int, started: float, budget_s: float) -> Choice:
    affordable = _SURE_STEPS_TIMES_VEHICLES / (1 + start.rank.vehicles)
    sure_steps = int(min(_SURE_STEPS_PER_S * budget_s, affordable))
    search_by = started + _SEARCH_SHARE * budget_s
    best = improved(start, bound, start.network.problem.seed, search_by, sure_steps)
    settle_by = max(started + _SETTLING_SHARE * budget_s, clock.now() + _LEAST_SETTLING_S)
    return settled(best, settle_by)
