"""Vertex substitution, after Teitz and Bart: move the vehicle that gains most, until none gains.

The objective is that of `objective`. The effort is a count of trials and not a time, so the same
problem always gets the same answer.
"""

import heapq

import numpy as np

from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.contact.objective import (
    ABSENT,
    Nodes,
    Options,
    Outcome,
    Squares,
    best_move,
    outcome_of,
)
from dawn_service.domain.planning.contact.options import Catalogue

_LEAST_GAIN = 1e-4
_NEAREST_TRIED, _OTHERS_TRIED = 200, 300  # options, for each vehicle in each round


class Search:
    """Holds an option for each node, and improves that choice."""

    def __init__(
        self, catalogue: Catalogue, squares: Squares, options: Options, nodes: Nodes, seed: int
    ) -> None:
        self._catalogue, self.model = catalogue, (squares, options, nodes)
        self._sites, self._nodes = options.sites, nodes
        # The assigned posts come first, since each surely covers something.
        shuffled = np.random.default_rng(seed).permutation(len(options.sites))
        self._sample = np.append(catalogue.block(2), shuffled)
        self.at = np.full(len(nodes.anchor), ABSENT)

    def start(self, at: Ints) -> None:
        changed = np.flatnonzero(at != self.at)
        self.at = at.copy()
        for node in changed.tolist():
            self._link(node)

    def outcome(self, without: int | None = None) -> Outcome:
        at = self.at.copy()
        if without is not None:
            at[without] = ABSENT
        return outcome_of(*self.model, at)

    def descend(self, movable: Ints, trials: int) -> None:
        """A gain is worked out again only when its turn comes, as in lazy greedy search."""
        cost, has_moved = self.outcome().cost, True
        while has_moved and trials > 0:
            gains = [(cost - self._best_move(node)[1], node) for node in movable.tolist()]
            queue = [(-gain, node) for gain, node in gains if gain > _LEAST_GAIN]
            heapq.heapify(queue)
            trials, has_moved = trials - len(movable), False
            while queue and trials > 0:
                node = heapq.heappop(queue)[1]
                option, new_cost = self._best_move(node)
                trials, gain = trials - 1, cost - new_cost
                if gain <= _LEAST_GAIN:
                    continue
                if queue and gain < -0.98 * queue[0][0]:
                    heapq.heappush(queue, (-gain, node))
                    continue
                cost, has_moved = self._move(node, option, cost), True

    def _best_move(self, node: int) -> tuple[int, float]:
        is_open = np.isfinite(self._nodes.travel[node])
        tried = np.flatnonzero(is_open)
        if len(tried) > _NEAREST_TRIED + _OTHERS_TRIED:
            here = self.at[node] if self.at[node] != ABSENT else tried[0]
            away = np.abs(self._sites[tried] - self._sites[here]) @ np.ones(2)
            nearest = tried[np.argpartition(away, _NEAREST_TRIED)[:_NEAREST_TRIED]]
            is_open[nearest] = False
            tried = np.append(nearest, self._sample[is_open[self._sample]][:_OTHERS_TRIED])
        return best_move(*self.model, self.at, node, tried)

    def _move(self, node: int, option: int, cost: float) -> float:
        """Returns the cost. A move is taken back if, by its exact links, it gains nothing."""
        before = self.at[node]
        self.at[node] = option
        self._link(node)
        new_cost = self.outcome().cost
        if new_cost < cost:
            return new_cost
        self.at[node] = before
        self._link(node)
        return cost

    def _link(self, node: int) -> None:
        option, nodes = self.at[node], self._nodes
        if option == ABSENT or not nodes.link_chance.shape[1]:
            return
        present = np.flatnonzero(self.at != ABSENT)
        chance, is_linked = self._catalogue.links_from(option, self.at[present])
        nodes.link_chance[node], nodes.is_linked[node] = chance, is_linked
        nodes.link_chance[present, option] = chance[self.at[present]]
        nodes.is_linked[present, option] = is_linked[self.at[present]]
