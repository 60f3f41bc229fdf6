"""Expected time out of contact. Compiled with numba.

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

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.contact.arrays import (
    ABSENT,
    Masks,
    Nodes,
    Options,
    Squares,
    kernel,
    small_kernel,
)
from dawn_service.domain.planning.contact.reliability import (
    Chains,
    chains_of,
    either,
    sameness_of,
    shared_chance,
)

SHARED_WAIT = 0.5  # for a square that only several relays cover between them
_BREAK = 2.0  # added to the wait of a covered square that is left before its relief is there
_LATENESS_HALVES = 2.0  # a relay that is this late is worth half as much
_WORTH_HOWEVER_LATE = 0.25  # since it serves on after the horizon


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


@kernel
def outcome_of(squares: Squares, options: Options, nodes: Nodes, at: Ints) -> Outcome:
    """With each node `at` an option."""
    chains, count = chains_of(options, nodes, at), len(squares.due)
    best, best_path, second = np.zeros(count), np.zeros(count), np.zeros(count)
    best_node, second_node = np.full(count, -1), np.full(count, -1)
    wait, served = squares.neglect.copy(), np.zeros(count, np.uint16)
    has_one_server, cost = np.zeros(count, np.bool_), 0.0

    # Each square keeps its two best offers, and its shortest wait.
    for node, option in enumerate(at):
        if option == ABSENT:
            cost += nodes.absence_price[node]
            continue
        cost += own_cost(options, nodes, node, option, chains.chance[node], chains.is_joined[node])
        travel = nodes.travel[node, option]
        for entry in range(options.starts[option], options.starts[option + 1]):
            square = options.square[entry]
            lateness = max(travel - squares.due[square], 0.0)
            path = path_chance(
                options.chance[entry], nodes.chance_now[node, square], lateness, nodes.odds[node]
            )
            offer = chains.chance[node] * path
            if offer > best[square]:
                second[square], second_node[square] = best[square], best_node[square]
                best[square], best_path[square], best_node[square] = offer, path, node
            elif offer > second[square]:
                second[square], second_node[square] = offer, node
            if not chains.is_joined[node]:
                continue
            served[square] |= options.served[entry]
            if options.served[entry] == squares.whole:
                is_covered = squares.is_covered_now[square]
                for_drive = wait_for(lateness, nodes.covers_now[node, square], is_covered)
                chain_lateness = max(chains.joined_in[node] - squares.due[square], 0.0)
                for_chain = wait_for(chain_lateness, False, is_covered)
                wait[square] = min(wait[square], max(for_drive, for_chain))
                has_one_server[square] = True

    chance = best.copy()
    for square in range(count):
        first, other = best_node[square], second_node[square]
        if other >= 0:
            shared = shared_chance(chains, first, other)
            sameness = sameness_of(options.sites, at[first], at[other], options.alike_within)
            chance[square] = either(
                best[square], best_path[square], second[square], shared, sameness
            )
        if served[square] == squares.whole and not has_one_server[square]:
            wait[square] = min(wait[square], SHARED_WAIT + _latest(nodes, at, first, other))
        cost += squares.wait_weight[square] * wait[square]
        cost += squares.miss_weight[square] * (1 - chance[square])
    return Outcome(cost, chains, chance, best, best_path, best_node, wait, served)


@small_kernel
def path_chance(there: float, here: float, lateness: float, odds: float) -> float:
    """Less what is lost while the vehicle is on its way, and allowing for its own radio."""
    chance = there
    if lateness > 0 and here < there:
        late_share = (1 - _WORTH_HOWEVER_LATE) * lateness / (lateness + _LATENESS_HALVES)
        chance -= late_share * (there - here)
    return chance if odds == 1 else chance * odds / (chance * odds + 1 - chance)


@small_kernel
def wait_for(lateness: float, covers_now: bool, is_covered_now: bool) -> float:
    if covers_now or lateness == 0:
        return 0.0
    return lateness + (_BREAK if is_covered_now else 0.0)


@small_kernel
def own_cost(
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
def _latest(nodes: Nodes, at: Ints, one: int, other: int) -> float:
    latest = 0.0
    for node in (one, other):
        if node >= 0:
            latest = max(latest, nodes.travel[node, at[node]])
    return latest
