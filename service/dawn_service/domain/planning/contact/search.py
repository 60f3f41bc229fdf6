"""Vertex substitution, after Teitz and Bart: move the vehicle that gains most, until none gains.

The objective is that of `objective`. The effort is a count of trials and not a time, so the same
problem always gets the same answer.
"""

import heapq

import numpy as np

from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.contact.arrays import ABSENT, Nodes, Options, Squares
from dawn_service.domain.planning.contact.moves import best_move
from dawn_service.domain.planning.contact.objective import Outcome, outcome_of
from dawn_service.domain.planning.contact.options import Catalogue

_LEAST_GAIN = 1e-4
# The options that each vehicle tries in a round: the more vehicles, the fewer.
_BREADTH_TIMES_NODES, _MIN_BREADTH, _MAX_BREADTH = 15_000, 150, 500


class Search:
    """Holds an option for each node, and improves that choice."""

    def __init__(
        self, catalogue: Catalogue, squares: Squares, options: Options, nodes: Nodes, seed: int
    ) -> None:
        self._catalogue, self.model = catalogue, (squares, options, nodes)
        self._sites, self._nodes = options.sites, nodes
        self._sample = np.random.default_rng(seed).permutation(len(options.sites))
        self._posts = catalogue.posts
        self.at = np.full(len(nodes.anchor), ABSENT)
        self.breadth = min(max(_BREADTH_TIMES_NODES // len(self.at), _MIN_BREADTH), _MAX_BREADTH)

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
        if len(tried) > self.breadth:
            here = self.at[node] if self.at[node] != ABSENT else tried[0]
            away = np.abs(self._sites[tried] - self._sites[here]) @ np.ones(2)
            half = self.breadth // 2
            nearest = tried[np.argpartition(away, half)[:half]]
            is_open[nearest] = False
            # Always among them: its anchor, to take a move back, and the posts, which surely cover.
            sure = np.append(self._posts, max(self._nodes.anchor[node], 0))
            sample = self._sample[is_open[self._sample]][:half]
            tried = np.concatenate([nearest, np.union1d(sure[is_open[sure]], sample)])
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
        if option == ABSENT or not len(nodes.link_chance):
            return
        present = np.flatnonzero(self.at != ABSENT)
        chance, is_linked = self._catalogue.links_from(option, self.at[present])
        nodes.link_chance[:, node], nodes.is_linked[:, node] = chance, is_linked
        nodes.link_chance[option, present] = chance[self.at[present]]
        nodes.is_linked[option, present] = is_linked[self.at[present]]
