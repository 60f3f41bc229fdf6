"""How likely each node is to reach command, and how soon the model joins it. Compiled with numba.

The reliability of a network is approximated from the two best ways into each node.
"""

from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.contact.arrays import (
    ABSENT,
    Nodes,
    Options,
    kernel,
    small_kernel,
)

_LEAST_SAMENESS = 0.3  # of two paths to one place, since part of the loss belongs to the place


class Chains(NamedTuple):
    """How each node reaches command."""

    chance: Floats  # that it works and is joined to command
    parent: Ints  # the next on its likeliest chain, or -1
    turn: Ints  # a node's is later than its parent's
    upstream: Floats  # the chance that its chain holds as far as its last link
    is_joined: Flags  # by the model
    joined_in: Floats  # when the drives that its chain waits for have ended


@kernel
def chains_of(options: Options, nodes: Nodes, at: Ints) -> Chains:
    """Most reliable paths by Dijkstra's method, each helped by the node's second best link."""
    count = len(at)
    parent, turn_of = np.full(count, -1), np.full(count, count)
    chains = Chains(np.zeros(count), parent, turn_of, np.ones(count), at != ABSENT, np.zeros(count))
    if not len(nodes.link_chance):
        for node in range(count):
            chains.chance[node] = nodes.reliability[node]
        return chains

    best, best_hop, second = np.zeros(count), np.ones(count), np.zeros(count)
    second_parent = np.full(count, -1)
    for node, option in enumerate(at):
        best[node] = option != ABSENT and options.is_root[option]
    _join(options, nodes, at, chains.is_joined, chains.joined_in)
    for turn in range(count):
        node = int(best.argmax())
        chance, best[node] = best[node], -1.0
        if chance <= 0:
            break
        first, other = chains.parent[node], second_parent[node]
        if first >= 0 and other >= 0:
            shared = shared_chance(chains, first, other)
            sameness = sameness_of(options.sites, at[first], at[other], options.alike_within)
            chance = either(chance, best_hop[node], second[node], shared, sameness)
        chains.chance[node], chains.turn[node] = chance * nodes.reliability[node], turn
        chains.upstream[node] = min(chance / best_hop[node], 1.0)
        for far, option in enumerate(at):
            if option == ABSENT or best[far] < 0:
                continue
            hop = nodes.link_chance[at[node], far]
            offer = chains.chance[node] * hop
            if offer > best[far]:
                second[far], second_parent[far] = best[far], chains.parent[far]
                best[far], best_hop[far], chains.parent[far] = offer, hop, node
            elif offer > second[far]:
                second[far], second_parent[far] = offer, node
    return chains


@kernel
def _join(options: Options, nodes: Nodes, at: Ints, is_joined: Flags, joined_in: Floats) -> None:
    """Who the model joins to command and how soon, as bottleneck paths.

    A link that holds both now and at the end is taken to hold throughout.
    """
    soonest = np.full(len(at), np.inf)
    for node, option in enumerate(at):
        is_joined[node] = False
        if option != ABSENT and options.is_root[option]:
            soonest[node] = 0.0
    for _ in range(len(at)):
        near = int(soonest.argmin())
        if soonest[near] == np.inf:
            break
        is_joined[near], joined_in[near], soonest[near] = True, soonest[near], np.inf
        for far, option in enumerate(at):
            if option != ABSENT and not is_joined[far] and nodes.is_linked[at[near], far]:
                linked_in = 0.0
                if not nodes.is_linked_now[near, far]:
                    linked_in = max(nodes.travel[near, at[near]], nodes.travel[far, option])
                soonest[far] = min(soonest[far], max(joined_in[near], linked_in))


@small_kernel
def shared_chance(chains: Chains, one: int, other: int) -> float:
    """The chance that the part which two nodes' chains have in common holds."""
    below_one = below_other = -1
    while one != other:
        if chains.turn[one] < chains.turn[other]:
            one, other, below_one, below_other = other, one, below_other, below_one
        one, below_one = chains.parent[one], one
        if one < 0:
            return 1.0
    if below_one < 0 or below_other < 0:
        return float(chains.chance[one])
    # Both branches may have a second way round the node at which they meet.
    return float(min(chains.upstream[below_one], chains.upstream[below_other]))


@small_kernel
def sameness_of(sites: Floats, one: int, other: int, alike_within: float) -> float:
    """The chance that what blocks the path from one option blocks that from the other too."""
    apart = (sites[one, 0] - sites[other, 0]) ** 2 + (sites[one, 1] - sites[other, 1]) ** 2
    nearness = alike_within**2 / (alike_within**2 + apart)
    return float(_LEAST_SAMENESS + (1 - _LEAST_SAMENESS) * nearness)


@small_kernel
def either(best: float, last_hop: float, second: float, shared: float, sameness: float) -> float:
    """The chance that one of two ways holds. The second cannot help where they fail together."""
    fails_alone = 1 - best / shared - sameness * (1 - last_hop)
    return best + second * max(fails_alone, 0.0)
