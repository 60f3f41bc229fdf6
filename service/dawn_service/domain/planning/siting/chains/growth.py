"""Greedy growth from command outward, as in the cheapest-path heuristic for a Steiner tree.

Each round adds the target that gains the most weight for each vehicle, with its chain of bridges.
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.graph import parts
from dawn_service.domain.planning.siting.chains.choice import Choice, as_array
from dawn_solver import clock

_MAX_TARGETS = 2000
_BEST_LINKS_TRIED = 24  # from each node, beside those to waystations
_HASTE = 1.25  # the weight on A*'s estimate: above 1, it is quicker and not always shortest
_ASKING = 0.3  # a vehicle that the fleet lacks counts as this much more than one


class Limits(NamedTuple):
    """When growth gives up."""

    give_up_at: float
    failures: float = np.inf  # the chains that may be looked for in vain
    steps: float = np.inf  # for each chain, beyond those of the straight way


def grown(
    choice: Choice, weights: Floats, limits: Limits, rng: np.random.Generator | None = None
) -> Choice:
    """Adds chains while any gains weight. They may join nodes that were cut off."""
    network, failures = choice.network, 0
    is_hopeless = np.zeros(len(network.sites), dtype=bool)
    thrift = 1 if rng is None else rng.choice([1, 1, 0.5, 0])  # at 0, bridges count as free
    while failures < limits.failures and clock.now() < limits.give_up_at:
        if not weights[~choice.covered].any() or not choice.vacancies.any():
            break
        targets, gains, is_chosen = _targets(choice, weights, is_hopeless)
        if not len(targets):
            break
        gaps = KDTree(network.sites[choice.live]).query(network.sites[targets])[0]
        hops, is_root = gaps / network.nodes.spans[targets], network.nodes.is_root[targets]
        vehicles = np.where(is_root, 1, np.maximum(np.ceil(hops) - is_chosen, 1))
        is_asked_for = choice.is_used_up(targets) & ~is_chosen
        worth = gains / (vehicles + _ASKING * is_asked_for) ** thrift / (1 + 0.02 * hops)
        worth[is_root] *= 1 + 0.3 * hops[is_root]  # an uplink is best used where it saves a chain
        if rng is not None:
            worth *= rng.uniform(0.6, 1, len(worth))
        # A target that seems to need too many vehicles is tried last: a mast may shorten its chain.
        worth[vehicles > choice.vacancies.sum()] *= 1e-9

        best = int(worth.argmax())
        target, steps = int(targets[best]), limits.steps + 2 * hops[best]
        chain, seen = _chain(choice, target, steps, limits.give_up_at, is_sparse=True)
        if not chain and limits.steps == np.inf:
            chain, seen = _chain(choice, target, steps, limits.give_up_at)
            is_hopeless |= seen
        if chain and (longer := choice.plus(chain)).nodes != choice.nodes:
            choice = longer
            continue
        # Its neighbours that are no nearer to command would fail too.
        is_near = cdist(network.sites[target, None], network.sites[targets])[0] <= gaps[best] / 2
        is_hopeless[targets[is_near & (hops >= hops[best]) & ~is_root]] = True
        is_hopeless[target] = True
        failures += 1
    return choice


def _targets(choice: Choice, weights: Floats, is_hopeless: Flags) -> tuple[Ints, Floats, Flags]:
    """The nodes worth joining, what each would gain, and whether it is chosen but cut off."""
    network = choice.network
    gains = network.completion.progress(choice.times_served > 0, weights)
    is_chosen = np.zeros(len(gains), dtype=bool)
    for part in parts(network.links, choice.nodes.difference(choice.live)):
        gains[part], is_chosen[part] = gains[part].sum(), True
    has_vehicle = is_chosen | (choice.vacancies[network.group] > 0)
    targets = np.flatnonzero((gains > 0) & has_vehicle & ~is_hopeless)
    if len(targets) > _MAX_TARGETS:
        sample = targets[:: 1 + len(targets) // _MAX_TARGETS]
        targets = np.union1d(sample, targets[is_chosen[targets]])
    return targets, gains[targets], is_chosen[targets]


def _chain(
    choice: Choice, target: int, steps: float, give_up_at: float, *, is_sparse: bool = False
) -> tuple[list[int], Flags]:
    """Nodes that join the target to command, by weighted A*; and the nodes that it saw."""
    network, nodes, live = choice.network, choice.network.nodes, as_array(choice.live)
    is_chosen, seen = np.zeros((2, len(network.sites)), dtype=bool)
    is_chosen[as_array(choice.nodes)] = seen[target] = seen[live] = True
    queue: list[tuple[float, int, list[int]]] = [(0, target, [])]
    while queue and steps > 0 and clock.now() < give_up_at:
        _, node, chain = heapq.heappop(queue)
        chain, here, steps = [*chain, node], np.array([node]), steps - 1
        if nodes.is_root[node] or nodes.linked(here, live).any():
            return chain, seen
        new = as_array(chain)[~is_chosen[chain]]
        used = choice.used + np.bincount(network.group[new], minlength=len(network.groups))
        is_near = cdist(network.sites[here], network.sites)[0] <= nodes.spans[node]
        near = np.flatnonzero(is_near & ~seen)
        near = near[is_chosen[near] | (used < network.limits)[network.group[near]]]
        near = near[nodes.in_range(here, near)[0]]
        if not len(near):
            continue
        price = ~is_chosen[near] * (1 + _ASKING * (used >= network.fleet)[network.group[near]])
        costs = len(new) + price + _HASTE * _hops_left(choice, near, live)
        if is_sparse:
            is_tried = network.is_waystation[near] | is_chosen[near]
            is_tried[costs.argsort()[:_BEST_LINKS_TRIED]] = True
            near, costs = near[is_tried], costs[is_tried]
        is_linked = nodes.linked(here, near)[0]
        seen[near[is_linked]] = True
        for cost, other in zip(costs[is_linked].tolist(), near[is_linked].tolist(), strict=True):
            heapq.heappush(queue, (cost, other, chain))
    return [], seen


def _hops_left(choice: Choice, near: Ints, live: Ints) -> Floats:
    sites, nodes = choice.network.sites, choice.network.nodes
    live = choice.nearest(sites[near[0]], 12, live)
    gaps = cdist(sites[near], sites[live])
    # The last link is no longer than its far end allows, which may be a weak gateway.
    last = np.minimum(nodes.spans[near, None], nodes.spans[live])
    hops = 1 + ((gaps - last) / nodes.spans[near, None]).min(axis=1)
    return np.asarray(np.where(nodes.is_root[near], 0, hops))
