"""The best move of one vehicle, by the objective. Compiled with numba."""

from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.contact.arrays import (
    ABSENT,
    Nodes,
    Options,
    Squares,
    kernel,
    small_kernel,
)
from dawn_service.domain.planning.contact.objective import (
    SHARED_WAIT,
    Outcome,
    outcome_of,
    own_cost,
    path_chance,
    wait_for,
)
from dawn_service.domain.planning.contact.reliability import (
    Chains,
    either,
    sameness_of,
    shared_chance,
)

# How many of the moves that look best get an exact price, which is dear with many nodes.
_LEAST_PRICED, _MOST_PRICED, _FEW_NODES = 4, 10, 25
_ESTIMATE_ERROR = 0.005


class _Rest(NamedTuple):
    """The nodes without the one that is to move, as its estimates need them."""

    at: Ints
    outcome: Outcome
    # For each node, with those behind it: about what is saved if its chain gains one in chance,
    # and if it is joined to command.
    load: Floats
    stranded: Floats
    shared: Floats  # (nodes, nodes): `shared_chance`, or 0 until that is asked for


@kernel
def best_move(
    squares: Squares, options: Options, nodes: Nodes, at: Ints, node: int, tried: Ints
) -> tuple[int, float]:
    """A better option for one node while the others stay, and the cost with it there.

    Each of `tried` gets an estimate, and the few that look best get an exact price. If none looks
    better than where the node is, the cost is infinite.
    """
    trial = at.copy()
    trial[node] = ABSENT
    rest = _rest(squares, options, nodes, trial)
    estimates, to_beat = np.empty(len(tried)), np.inf
    for index, option in enumerate(tried):
        estimates[index] = _estimate(squares, options, nodes, rest, node, option)
        if option == at[node]:
            to_beat, estimates[index] = estimates[index] + _ESTIMATE_ERROR, np.inf

    best, least = at[node], np.inf
    for priced in range(min(_MOST_PRICED if len(at) < _FEW_NODES else _LEAST_PRICED, len(tried))):
        index = int(estimates.argmin())
        if not estimates[index] < to_beat:
            break
        trial[node], estimates[index] = tried[index], np.inf
        if priced >= 2:  # the rest are to differ, since neighbours' estimates err alike
            _rule_out_near(options.sites, tried, tried[index], estimates)
        _mirror_links(nodes, trial, node)
        cost = outcome_of(squares, options, nodes, trial).cost
        if cost < least:
            best, least = trial[node], cost
    _mirror_links(nodes, at, node)
    return best, least


@kernel
def _rule_out_near(sites: Floats, tried: Ints, option: int, estimates: Floats) -> None:
    for index, other in enumerate(tried):
        if abs(sites[other, 0] - sites[option, 0]) + abs(sites[other, 1] - sites[option, 1]) < 1:
            estimates[index] = np.inf


@kernel
def _mirror_links(nodes: Nodes, at: Ints, node: int) -> None:
    """Sets the others' links to a node from the links of its option to them."""
    if at[node] == ABSENT or not len(nodes.link_chance):
        return
    for other, option in enumerate(at):
        if option != ABSENT and other != node:
            nodes.link_chance[option, node] = nodes.link_chance[at[node], other]
            nodes.is_linked[option, node] = nodes.is_linked[at[node], other]


@kernel
def _rest(squares: Squares, options: Options, nodes: Nodes, at: Ints) -> _Rest:
    outcome = outcome_of(squares, options, nodes, at)
    chains, load, stranded = outcome.chains, nodes.link_weight.copy(), np.zeros(len(at))
    if not len(nodes.link_chance):
        return _Rest(at, outcome, load, stranded, np.zeros((0, 0)))
    for node, option in enumerate(at):
        if option == ABSENT:
            continue
        is_cut_off = not chains.is_joined[node]
        stranded[node] = nodes.cut_off_price[node] * is_cut_off
        for entry in range(options.starts[option], options.starts[option + 1]):
            square, path = options.square[entry], options.chance[entry]
            others_miss = (1 - outcome.chance[square]) / (1.001 - chains.chance[node] * path)
            load[node] += squares.miss_weight[square] * path * min(others_miss, 1.0)
            if is_cut_off and options.served[entry] == squares.whole:
                stranded[node] += squares.wait_weight[square] * outcome.wait[square]

    # From the farthest inwards, each hands its share on to its parent.
    in_turn = np.full(len(at) + 1, -1)
    for node, turn in enumerate(chains.turn):
        in_turn[turn] = node
    for node in in_turn[-2::-1]:
        parent = chains.parent[node]
        if node >= 0 and parent >= 0:
            load[parent] += load[node] * nodes.link_chance[at[node], parent]
            stranded[parent] += stranded[node] * nodes.is_linked[at[node], parent]
    return _Rest(at, outcome, load, stranded, np.zeros((len(at), len(at))))


@small_kernel
def _in_common(shared: Floats, chains: Chains, one: int, other: int) -> float:
    if one < 0 or other < 0:
        return 1.0
    if not shared[one, other]:
        shared[one, other] = shared_chance(chains, one, other)
    return float(shared[one, other])


@small_kernel
def _estimate(
    squares: Squares, options: Options, nodes: Nodes, rest: _Rest, node: int, option: int
) -> float:
    """About how the cost changes if the node joins the rest at an option."""
    at, without, load, stranded, shared = rest
    chains, has_backhaul = without.chains, len(nodes.link_chance) > 0

    # Its own way to command.
    is_joined = options.is_root[option]
    chance = second = 1.0 if is_joined else 0.0
    parent = -1
    for near in range(len(at) if has_backhaul else 0):
        offer = chains.chance[near] * nodes.link_chance[option, near]
        if offer > chance:
            chance, second, parent = offer, chance, near
        else:
            second = max(second, offer)
        is_joined |= chains.is_joined[near] and nodes.is_linked[option, near]
    chance *= nodes.reliability[node]
    change = own_cost(options, nodes, node, option, chance, is_joined)

    # What it does for the others' chains.
    most_stranded = 0.0
    for far in range(len(at) if has_backhaul else 0):
        if at[far] != ABSENT and nodes.link_chance[option, far] > 0:
            # Its own parent can be helped only by another way round.
            offer = (second if far == parent else chance) * nodes.link_chance[option, far]
            before = chains.chance[far] / nodes.reliability[far]
            common = _in_common(shared, chains, parent, chains.parent[far])
            after = either(max(before, offer), 1.0, min(before, offer), common, 0.0)
            change -= load[far] * (after - before)
            if is_joined and nodes.is_linked[option, far]:
                most_stranded = max(most_stranded, stranded[far])
    change -= most_stranded

    # What it does for the squares in its sight.
    travel = nodes.travel[node, option]
    for entry in range(options.starts[option], options.starts[option + 1]):
        square = options.square[entry]
        lateness = max(travel - squares.due[square], 0.0)
        path = path_chance(
            options.chance[entry], nodes.chance_now[node, square], lateness, nodes.odds[node]
        )
        offer, rival = chance * path, without.best_node[square]
        after = offer
        if rival >= 0:
            sameness = sameness_of(options.sites, option, at[rival], options.alike_within)
            best, common = without.best[square], _in_common(shared, chains, parent, rival)
            if offer > best:
                after = either(offer, path, best, common, sameness)
            else:
                after = either(best, without.best_path[square], offer, common, sameness)
        change -= squares.miss_weight[square] * max(after - without.chance[square], 0.0)

        served, wait = options.served[entry], without.wait[square]
        completes = served > 0 and served | without.served[square] == squares.whole
        if is_joined and completes:
            new_wait = SHARED_WAIT + travel
            if served == squares.whole:
                keeps, is_covered = nodes.covers_now[node, square], squares.is_covered_now[square]
                new_wait = wait_for(lateness, keeps, is_covered)
            change -= squares.wait_weight[square] * max(wait - new_wait, 0.0)
    return change
