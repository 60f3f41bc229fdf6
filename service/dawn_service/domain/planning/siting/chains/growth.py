"""Greedy growth from command outward: the most weight for each vehicle, bridges included."""

import heapq
import time
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.graph import parts
from dawn_service.domain.planning.siting.chains.choice import Choice, as_array

_MAX_TARGETS = 2000
_BEST_LINKS_TRIED = 24  # from each node, beside those to waystations
_HASTE = 1.25  # above 1, the search for a chain heads for command sooner than it looks around
_ASKING = 0.3  # a vehicle that the fleet lacks counts as this much more than one


class Effort(NamedTuple):
    """How hard to try."""

    give_up_at: float
    failures: float  # the chains that may be looked for in vain
    steps: float  # for each, beyond those of the straight way


def grown(
    choice: Choice, weights: Floats, effort: Effort, rng: np.random.Generator | None = None
) -> Choice:
    """Adds chains while any gains weight. They may join nodes that were cut off."""
    network, failures = choice.network, 0
    is_vain = np.zeros(len(network.sites), dtype=bool)
    thrift = 1 if rng is None else rng.choice([1, 1, 0.5, 0])
    while failures < effort.failures and time.monotonic() < effort.give_up_at:
        if not weights[~choice.covered].any() or not choice.vacancies.any():
            break
        gains = network.completion.progress(choice.times_served > 0, weights)
        is_there = np.zeros(len(gains), dtype=bool)
        for part in parts(network.links, choice.nodes.difference(choice.live)):
            gains[part], is_there[part] = gains[part].sum(), True
        is_open = is_there | (choice.vacancies[network.group] > 0)
        targets = np.flatnonzero((gains > 0) & is_open & ~is_vain)
        if len(targets) > _MAX_TARGETS:
            targets = np.union1d(
                targets[:: 1 + len(targets) // _MAX_TARGETS], targets[is_there[targets]]
            )
        if not len(targets):
            break
        gaps = KDTree(network.sites[choice.live]).query(network.sites[targets])[0]
        hops, is_root = gaps / network.nodes.spans[targets], network.nodes.is_root[targets]
        needed = np.where(is_root, 1, np.maximum(np.ceil(hops) - is_there[targets], 1))
        is_asked_for = (choice.used >= network.fleet)[network.group[targets]] & ~is_there[targets]
        worth = gains[targets] / (needed + _ASKING * is_asked_for) ** thrift / (1 + 0.02 * hops)
        worth[is_root] *= 1 + 0.3 * hops[is_root]  # an uplink is best used where it saves a chain
        if rng is not None:
            worth *= rng.uniform(0.6, 1, len(worth))
        # Longer radios, or masts on the way, may do with fewer: so these come last, and not never.
        worth[needed > choice.vacancies.sum()] *= 1e-9
        best = int(worth.argmax())
        steps = effort.steps + 2 * hops[best]
        chain, seen = _chain(choice, int(targets[best]), steps, effort.give_up_at, is_sparse=True)
        if not chain and effort.steps == np.inf:
            chain, seen = _chain(choice, int(targets[best]), steps, effort.give_up_at)
            is_vain |= seen
        if chain and (longer := choice.plus(chain)).nodes != choice.nodes:
            choice = longer
            continue
        apart = cdist(network.sites[targets[best], None], network.sites[targets])[0]
        is_alike = (apart <= gaps[best] / 2) & (hops >= hops[best]) & ~is_root
        is_vain[targets[is_alike]] = is_vain[targets[best]] = True
        failures += 1
    return choice


def _chain(
    choice: Choice, target: int, steps: float, give_up_at: float, *, is_sparse: bool = False
) -> tuple[list[int], Flags]:
    """Nodes that join the target to command, by weighted A*; and all that the search came to."""
    network, nodes, live = choice.network, choice.network.nodes, as_array(choice.live)
    is_there, seen = np.zeros((2, len(network.sites)), dtype=bool)
    is_there[as_array(choice.nodes)] = seen[target] = seen[live] = True
    queue: list[tuple[float, int, list[int]]] = [(0, target, [])]
    while queue and steps > 0 and time.monotonic() < give_up_at:
        _, node, chain = heapq.heappop(queue)
        chain, here, steps = [*chain, node], np.array([node]), steps - 1
        if nodes.is_root[node] or nodes.linked(here, live).any():
            return chain, seen
        new = as_array(chain)[~is_there[chain]]
        used = choice.used + np.bincount(network.group[new], minlength=len(network.groups))
        is_near = cdist(network.sites[here], network.sites)[0] <= nodes.spans[node]
        near = np.flatnonzero(is_near & ~seen)
        near = near[is_there[near] | (used < network.limits)[network.group[near]]]
        near = near[nodes.in_range(here, near)[0]]
        if not len(near):
            continue
        price = ~is_there[near] * (1 + _ASKING * (used >= network.fleet)[network.group[near]])
        costs = len(new) + price + _HASTE * _hops_left(choice, near, live)
        if is_sparse:
            is_tried = network.is_waystation[near] | is_there[near]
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
