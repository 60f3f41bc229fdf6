"""One choice of nodes, and the changes to it that keep all of its cover."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.graph import parts, reached
from dawn_service.domain.planning.siting.chains.network import Network
from dawn_service.domain.radio.propagation import whole

_NEIGHBOURS_TRIED = 6  # on each side of a node that moves
_FIRST_TRIED, _THEN_TRIED = 4, 24


class Rank(NamedTuple):
    """What a choice is judged by, the most important first. Less is better."""

    dark_weight: float
    lacking: int
    vehicles: int


class Duties(NamedTuple):
    """What a node's replacement must do."""

    points: Ints  # that no other serves
    rooted: list[int]  # the nodes that reach command without it
    carried: list[list[int]]  # the groups of nodes that give cover, and need it to reach command


def as_array(nodes: Iterable[int]) -> Ints:
    return np.fromiter(nodes, np.int64)


@dataclass(frozen=True)
class Choice:
    """The stations, and the options that are taken."""

    network: Network
    nodes: frozenset[int]

    @classmethod
    def of(cls, network: Network, options: Iterable[int] = ()) -> "Choice":
        return cls(network, frozenset()).plus([*range(network.first_option), *options])

    def plus(self, added: Iterable[int]) -> "Choice":
        new = as_array(set(added) - self.nodes)
        every = np.append(as_array(self.nodes), new)
        this, that = np.nonzero(self.network.nodes.linked(new, every))
        for one, other in zip(new[this].tolist(), every[that].tolist(), strict=True):
            self.network.links[one].add(other)
            self.network.links[other].add(one)
        return Choice(self.network, self.nodes.union(new.tolist()))

    def minus(self, options: Iterable[int]) -> "Choice":
        return Choice(self.network, self.nodes.difference(options))

    @cached_property
    def options(self) -> Ints:
        nodes = np.sort(as_array(self.nodes))
        return nodes[self.network.first_option :]

    @cached_property
    def live(self) -> list[int]:
        """The nodes that reach command, each after the one that it does so through."""
        return reached(self.network.links, self.nodes & self.network.roots, self.nodes)

    @cached_property
    def times_served(self) -> Ints:
        return self.network.times_served(self.live)

    @cached_property
    def covered(self) -> Flags:
        """For each square."""
        return whole(self.times_served > 0, self.network.problem.propagation)

    @cached_property
    def used(self) -> Ints:
        """For each group."""
        return np.bincount(self.network.group[self.options], minlength=len(self.network.groups))

    @property
    def vacancies(self) -> Ints:
        return self.network.limits - self.used

    def is_used_up(self, options: Ints) -> Flags:
        """Whether the fleet has no vehicle left for each."""
        return np.asarray((self.used >= self.network.fleet)[self.network.group[options]])

    @cached_property
    def rank(self) -> Rank:
        dark_weight = round(float(self.network.problem.weights[~self.covered].sum()), 6)
        lacking = int(np.maximum(self.used - self.network.fleet, 0).sum())
        return Rank(dark_weight, lacking, len(self.options))

    def nearest(self, place: Floats, count: int, among: Ints | None = None) -> Ints:
        """Of its options, unless told otherwise."""
        among = self.options if among is None else among
        return np.asarray(among[cdist(place[None], self.network.sites[among])[0].argsort()[:count]])

    def connected(self) -> "Choice":
        """Without the options that are cut off."""
        cut_off = set(self.options.tolist()).difference(self.live)
        return self.minus(cut_off) if cut_off else self

    @cached_property
    def _is_wanted(self) -> Flags:
        return np.repeat(self.covered, self.network.problem.propagation.points_per_square)

    def duties(self, node: int) -> Duties:
        network, others = self.network, set(self.live) - {node}
        rooted = reached(network.links, others & network.roots, others)
        bare, carried = self._is_wanted & ~network.served(rooted), []
        for part in parts(network.links, others.difference(rooted)):
            if (served := bare & network.served(part)).any():
                bare &= ~served
                carried.append(part)
        return Duties(np.flatnonzero(bare), rooted, carried)

    def pruned(self, options: Iterable[int]) -> "Choice":
        """Drops each of the options in turn, if no cover is lost by it."""
        choice = self.connected()
        for node in options:
            points = self.network.points_of(node)
            is_alone = (choice.times_served[points] == 1) & choice._is_wanted[points]
            if node in choice.nodes and not is_alone.any():
                duties = choice.duties(node)
                if not len(duties.points) and not duties.carried:
                    choice = choice.minus([node]).connected()
        return choice

    def moved(self, node: int, cost_of: Callable[[Ints], Floats]) -> "Choice":
        """Replaces a node with the cheapest option that can do its duties."""
        if node not in self.nodes:
            return self
        nodes, rest = self.network.nodes, self.minus([node])
        points, rooted, carried = self.duties(node)
        if not len(points) and not carried:
            return rest.connected()
        *downstream, upstream = (
            self.nearest(nodes.sites[node], _NEIGHBOURS_TRIED, as_array(side))
            for side in [*carried, rooted]
        )

        def joining(options: Ints, is_linked: Callable[[Ints, Ints], Flags]) -> Ints:
            for side in downstream:
                options = options[is_linked(options, side).any(axis=1)]
            return np.asarray(
                options[is_linked(options, upstream).any(axis=1) | nodes.is_root[options]]
            )

        able = joining(rest._free_options(node, points), nodes.in_range)
        if not len(able):
            return self
        able = able[np.lexsort((cost_of(able), rest.is_used_up(able)))]
        if node in able:  # only a cheaper one is worth the move
            able = able[: (able == node).argmax()]
        # Over hills the best few may all be hidden, so a sample of the others comes next.
        for tried in (able[:_FIRST_TRIED], able[_FIRST_TRIED :: 1 + len(able) // _THEN_TRIED]):
            if len(tried) and len(found := joining(tried, nodes.linked)):
                moved = rest.plus([int(found[0])]).connected()
                return moved if moved.rank <= self.rank else self
        return self

    def _free_options(self, node: int, points: Ints) -> Ints:
        """Those with a vehicle to spare that serve the points or, if none, are near the node."""
        network = self.network
        if len(points):
            able = network.serving_all(points)
        else:
            gaps = cdist(network.sites[node, None], network.sites)[0]
            able = np.flatnonzero(gaps < 1.5 * network.nodes.spans[node])
        is_free = np.arange(len(network.sites)) >= network.first_option
        is_free[self.options] = False
        return np.asarray(able[is_free[able] & (self.vacancies[network.group[able]] > 0)])
