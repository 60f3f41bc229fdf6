"""Expected time out of contact, and the best move of one vehicle. Compiled with numba.

The objective is that of maximum expected covering (Daskin's MEXCLP), with gradual cover. It adds
up, for each square that teams are in or may come to:

- the wait until the model covers it, which is what they lose if the model is right;
- the chance that no relay is heard there, which is what they lose if it is not. A relay is heard
  if its path, its chain of links and the vehicle itself all hold.

It adds a price for each move, for each vehicle that may lose its own link, and for each that is too
far behind to help when it is needed. Time is counted in reaction times (see `Demand`), and weight
in usual teams.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Flags, Floats, Ints

Singles = NDArray[np.float32]
Masks = NDArray[np.uint16]  # a bit for each sample point of a square

ABSENT = -1  # in place of an option, for a vehicle that serves from nowhere

_ABSENCE = 2.0  # the price of a vehicle that may not stay where it is, and is sent nowhere
_BREAK = 2.0  # added to the wait of a covered square that is left before its relief is there
_SHARED_WAIT = 0.5  # for a square that only several relays cover between them
_LATENESS_HALVES = 2.0  # a relay that is this late is worth half as much
_WORTH_HOWEVER_LATE = 0.25  # so that far spares are brought up
_LEAST_SAMENESS = 0.3  # of two paths to one place, since part of the loss belongs to the place
# How many of the moves that look best get an exact price, which is dear with many nodes.
_LEAST_PRICED, _MOST_PRICED, _FEW_NODES = 4, 10, 25
_ESTIMATE_ERROR = 0.005

kernel = njit(cache=True, nogil=True, error_model="numpy")
# Inlined, since passing these tuples to a call costs more than the work in it.
small_kernel = njit(cache=True, nogil=True, error_model="numpy", forceinline=True)


class Squares(NamedTuple):
    """Those that are busy or may soon be."""

    wait_weight: Floats
    miss_weight: Floats
    due: Floats  # when teams may be there; 0 if they are
    neglect: Floats  # its wait if no relay is sent
    is_covered_now: Flags
    whole: int  # the mask with every sample point


class Options(NamedTuple):
    """Each is a radio at a site. The squares in sight of one are its entries."""

    sites: Floats
    is_root: Flags
    behind: Floats  # how far it is out of reach of every place that needs a relay
    starts: Ints  # of each option's entries
    square: Ints
    chance: Singles  # that a handheld there is heard
    served: Masks  # by the model
    alike_within: float  # two relays this near each other mostly share their shadows


class Nodes(NamedTuple):
    """The masts, gateways and vehicles."""

    anchor: Ints  # the option that takes no new order, or `ABSENT`
    travel: Singles  # (nodes, options): the time to get there; infinite if it may not go
    move_price: Floats
    driving_price: Floats  # for each unit of travel
    straying_price: Floats  # for each square that it is `behind`
    odds: Floats  # that its radio is heard, against a usual one's
    reliability: Floats  # the chance that it does not fail
    link_weight: Floats  # on the chance that it loses its own link
    cut_off_price: Floats  # if the model gives it none
    chance_now: Singles  # (nodes, squares), from where it is
    covers_now: Flags  # (nodes, squares)
    # (options, nodes): to the option that the node is at. Both are empty if backhaul is assumed.
    link_chance: Singles
    is_linked: Flags
    is_linked_now: Flags  # (nodes, nodes), where they are


class Chains(NamedTuple):
    """How each node reaches command."""

    chance: Floats  # that it works and is joined to command
    parent: Ints  # the next on its likeliest chain, or -1
    turn: Ints  # a node's is later than its parent's
    upstream: Floats  # the chance that its chain holds as far as its last link
    is_joined: Flags  # by the model
    joined_in: Floats  # when the drives that its chain waits for have ended


class Outcome(NamedTuple):
    """What one choice of options gives each square, and costs in all."""

    cost: float
    chains: Chains
    chance: Floats
    best: Floats  # the chance by its best relay alone
    best_path: Floats  # the part of that which is the path to the square
    best_node: Ints
    wait: Floats
    served: Masks


class _Rest(NamedTuple):
    """The nodes without the one that is to move, as its estimates need them."""

    at: Ints
    outcome: Outcome
    # For each node, with those behind it: about what is saved if its chain gains one in chance,
    # and if it is joined to command.
    load: Floats
    stranded: Floats
    shared: Floats  # (nodes, nodes): `_shared_chance`, or 0 until that is asked for


@kernel
def outcome_of(squares: Squares, options: Options, nodes: Nodes, at: Ints) -> Outcome:
    """With each node `at` an option."""
    chains, count = _chains(options, nodes, at), len(squares.due)
    best, best_path, second = np.zeros(count), np.zeros(count), np.zeros(count)
    best_node, second_node = np.full(count, -1), np.full(count, -1)
    wait, served = squares.neglect.copy(), np.zeros(count, np.uint16)
    has_one_server, cost = np.zeros(count, np.bool_), 0.0
    for node, option in enumerate(at):
        if option == ABSENT:
            cost += _ABSENCE
            continue
        cost += _own_cost(options, nodes, node, option, chains.chance[node], chains.is_joined[node])
        travel = nodes.travel[node, option]
        for entry in range(options.starts[option], options.starts[option + 1]):
            square = options.square[entry]
            lateness = max(travel - squares.due[square], 0.0)
            path = _in_time(options.chance[entry], nodes.chance_now[node, square], lateness)
            path = _with_odds(path, nodes.odds[node])
            offer = chains.chance[node] * path
            if offer > best[square]:
                second[square], second_node[square] = best[square], best_node[square]
                best[square], best_path[square], best_node[square] = offer, path, node
            elif offer > second[square]:
                second[square], second_node[square] = offer, node
            if chains.is_joined[node]:
                served[square] |= options.served[entry]
                if options.served[entry] == squares.whole:
                    keeps, is_covered = (
                        nodes.covers_now[node, square],
                        squares.is_covered_now[square],
                    )
                    for_chain = max(chains.joined_in[node] - squares.due[square], 0.0)
                    own_wait = max(
                        _wait(lateness, keeps, is_covered), _wait(for_chain, False, is_covered)
                    )
                    wait[square] = min(wait[square], own_wait)
                    has_one_server[square] = True

    chance = best.copy()
    for square in range(count):
        first, other = best_node[square], second_node[square]
        if other >= 0:
            shared = _shared_chance(chains, first, other)
            sameness = _sameness(options.sites, at[first], at[other], options.alike_within)
            chance[square] = _either(
                best[square], best_path[square], second[square], shared, sameness
            )
        if served[square] == squares.whole and not has_one_server[square]:
            wait[square] = min(wait[square], _SHARED_WAIT + _latest(nodes, at, first, other))
        cost += squares.wait_weight[square] * wait[square]
        cost += squares.miss_weight[square] * (1 - chance[square])
    return Outcome(cost, chains, chance, best, best_path, best_node, wait, served)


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
def _chains(options: Options, nodes: Nodes, at: Ints) -> Chains:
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
            shared = _shared_chance(chains, first, other)
            sameness = _sameness(options.sites, at[first], at[other], options.alike_within)
            chance = _either(chance, best_hop[node], second[node], shared, sameness)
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
def _shared_chance(chains: Chains, one: int, other: int) -> float:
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
def _sameness(sites: Floats, one: int, other: int, alike_within: float) -> float:
    """The chance that what blocks the path from one option blocks that from the other too."""
    apart = (sites[one, 0] - sites[other, 0]) ** 2 + (sites[one, 1] - sites[other, 1]) ** 2
    nearness = alike_within**2 / (alike_within**2 + apart)
    return float(_LEAST_SAMENESS + (1 - _LEAST_SAMENESS) * nearness)


@small_kernel
def _either(best: float, last_hop: float, second: float, shared: float, sameness: float) -> float:
    """The chance that one of two ways holds. The second cannot help where they fail together."""
    fails_alone = 1 - best / shared - sameness * (1 - last_hop)
    return best + second * max(fails_alone, 0.0)


@small_kernel
def _in_time(there: float, here: float, lateness: float) -> float:
    """The chance of a path, less what is lost while the vehicle is still on its way."""
    if lateness == 0 or here >= there:
        return there
    late_share = (1 - _WORTH_HOWEVER_LATE) * lateness / (lateness + _LATENESS_HALVES)
    return there - late_share * (there - here)


@small_kernel
def _with_odds(chance: float, odds: float) -> float:
    return chance if odds == 1 else chance * odds / (chance * odds + 1 - chance)


@small_kernel
def _wait(lateness: float, covers_now: bool, is_covered_now: bool) -> float:
    if covers_now or lateness == 0:
        return 0.0
    return lateness + (_BREAK if is_covered_now else 0.0)


@kernel
def _latest(nodes: Nodes, at: Ints, one: int, other: int) -> float:
    latest = 0.0
    for node in (one, other):
        if node >= 0:
            latest = max(latest, nodes.travel[node, at[node]])
    return latest


@small_kernel
def _own_cost(
    options: Options, nodes: Nodes, node: int, option: int, chance: float, is_joined: bool
) -> float:
    cost = nodes.link_weight[node] * (1 - chance)
    cost += nodes.straying_price[node] * options.behind[option]
    if not is_joined:
        cost += nodes.cut_off_price[node]
    if option != nodes.anchor[node]:
        cost += nodes.move_price[node] + nodes.driving_price[node] * nodes.travel[node, option]
    return float(cost)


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
        shared[one, other] = _shared_chance(chains, one, other)
    return float(shared[one, other])


@small_kernel
def _estimate(
    squares: Squares, options: Options, nodes: Nodes, rest: _Rest, node: int, option: int
) -> float:
    """About how the cost changes if the node joins the rest at an option."""
    at, without, load, stranded, shared = rest
    chains, has_backhaul = without.chains, len(nodes.link_chance) > 0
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
    change = _own_cost(options, nodes, node, option, chance, is_joined)

    most_stranded = 0.0
    for far in range(len(at) if has_backhaul else 0):
        if at[far] != ABSENT and nodes.link_chance[option, far] > 0:
            # Its own parent can be helped only by another way round.
            offer = (second if far == parent else chance) * nodes.link_chance[option, far]
            before = chains.chance[far] / nodes.reliability[far]
            common = _in_common(shared, chains, parent, chains.parent[far])
            after = _either(max(before, offer), 1.0, min(before, offer), common, 0.0)
            change -= load[far] * (after - before)
            if is_joined and nodes.is_linked[option, far]:
                most_stranded = max(most_stranded, stranded[far])
    change -= most_stranded

    travel = nodes.travel[node, option]
    for entry in range(options.starts[option], options.starts[option + 1]):
        square = options.square[entry]
        lateness = max(travel - squares.due[square], 0.0)
        path = _in_time(options.chance[entry], nodes.chance_now[node, square], lateness)
        path = _with_odds(path, nodes.odds[node])
        offer, rival = chance * path, without.best_node[square]
        after = offer
        if rival >= 0:
            sameness = _sameness(options.sites, option, at[rival], options.alike_within)
            best, common = without.best[square], _in_common(shared, chains, parent, rival)
            if offer > best:
                after = _either(offer, path, best, common, sameness)
            else:
                after = _either(best, without.best_path[square], offer, common, sameness)
        change -= squares.miss_weight[square] * max(after - without.chance[square], 0.0)

        served, wait = options.served[entry], without.wait[square]
        if is_joined and served | without.served[square] == squares.whole and served:
            new_wait = _SHARED_WAIT + travel
            if served == squares.whole:
                keeps, is_covered = nodes.covers_now[node, square], squares.is_covered_now[square]
                new_wait = _wait(lateness, keeps, is_covered)
            change -= squares.wait_weight[square] * max(wait - new_wait, 0.0)
    return change
