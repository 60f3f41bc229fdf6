"""Ruin and recreate, a large neighbourhood search over relays and bridges together.

The objective is `merit`. A step may remove a few neighbours and grow the gap shut. It then draws
the nodes around toward one place, so that their slack gathers there and one may become idle.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.siting.chains.choice import Choice, Rank
from dawn_service.domain.planning.siting.chains.growth import Limits, grown
from dawn_service.domain.planning.siting.problem import NEW
from dawn_solver import clock

_MOVES_WORTH_A_VEHICLE = 6
_WORTH_A_MOVE = 0.05  # of the weight that the average vehicle covers
_PATIENCE, _PATIENCE_PER_VEHICLE = 10, 25  # steps without a gain
_STEPS_BETWEEN_RESTARTS = 6
_PRUNED_AROUND = 30  # nodes
_LONGEST_STEP_S = 0.1
# The chances, in one step, of each thing that it may do.
_SKIP_DARK_SQUARES, _RUIN, _RUIN_ONE_MORE, _RUIN_ALL = 0.8, 0.6, 0.4, 0.15


def merit(choice: Choice) -> tuple[float, ...]:
    """The rank, with a price on each vehicle that is taken off its waypoint. Less is better."""
    network, (dark_weight, lacking, vehicles) = choice.network, choice.rank
    disturbed = len(network.waypoints - choice.nodes)
    if not network.may_ask:
        average = network.problem.weights[choice.covered].sum() / max(vehicles, 1)
        dark_weight += _WORTH_A_MOVE * average * disturbed
    cost = network.move_cost[choice.options].sum()
    return dark_weight, lacking, _MOVES_WORTH_A_VEHICLE * vehicles + disturbed, cost


def completed(start: Choice, give_up_at: float) -> Choice:
    """Connected, with as much cover as growth can add, and with no vehicle to spare."""
    network = start.network
    limits = Limits(give_up_at) if network.may_ask else Limits(give_up_at, failures=12, steps=60)
    choice = _pruned(grown(start, network.problem.weights, limits), give_up_at)
    if not choice.covered.all() and (not network.may_ask or len(network.groups) > 1):
        # Pruning has freed the vehicles that were cut off or idle.
        choice = _pruned(grown(choice, network.problem.weights, limits), give_up_at)
    return choice


def improved(start: Choice, bound: int, seed: int, deadline: float, sure_steps: int) -> Choice:
    """Takes the `sure_steps` even past the deadline. A full cover that meets the bound ends it."""
    rng, waypoints = np.random.default_rng(seed), start.network.waypoints
    best = current = start
    fruitless, patience = 0, _PATIENCE + _PATIENCE_PER_VEHICLE * start.rank.vehicles
    while fruitless < patience and best.rank > Rank(0, 0, bound):
        step_ends_at = clock.now() + _LONGEST_STEP_S if sure_steps > 0 else deadline
        if step_ends_at < clock.now():
            break
        fruitless, sure_steps = fruitless + 1, sure_steps - 1
        if len(waypoints & best.nodes) > 3 and fruitless % _STEPS_BETWEEN_RESTARTS == 0:
            current = best  # or it would drift to choices that move too many vehicles
        trial = _step(current, rng, step_ends_at)
        if trial.rank < current.rank:
            offered = settled(trial, step_ends_at, passes=1) if waypoints else trial
            if merit(offered) < merit(best):
                best, fruitless = offered, 0
        if trial.rank <= current.rank:
            current = trial
    return best


def settled(choice: Choice, deadline: float, passes: int = 2) -> Choice:
    """Each new post goes to a vehicle's own place if it can, or else where it has most slack."""
    network = choice.network

    def cost_of(options: Ints) -> Floats:
        off_centre = _distances(choice, network.sites[options].mean(axis=0), options)
        return np.asarray(network.move_cost[options] + off_centre / (1 + off_centre.max()))

    for _ in range(passes):
        options = choice.options
        for node in _until(deadline, options[network.move_cost[options] == NEW].tolist()):
            choice = choice.moved(node, cost_of)
    return choice


def _step(choice: Choice, rng: np.random.Generator, deadline: float) -> Choice:
    network, options = choice.network, choice.options
    weights, limits = network.problem.weights, Limits(deadline, failures=2, steps=12)
    if not len(options):
        return _pruned(grown(choice, weights, limits, rng), deadline)
    if network.may_ask and rng.random() < _SKIP_DARK_SQUARES:
        weights = weights * choice.covered  # what is left out is probably out of reach

    around = rng.choice(options)
    extent = float(np.ptp(network.sites[options], axis=0).max())
    spread = 0.4 * min(network.nodes.spans[around], extent) + 0.5
    centre = network.sites[around] + rng.normal(0, spread, 2)
    if rng.random() < _RUIN:
        choice = grown(_ruined(choice, centre, rng), weights, limits, rng).connected()
    farthest_first = choice.nearest(centre, int(rng.integers(3, 10)))[::-1]
    for node in farthest_first.tolist():
        choice = choice.moved(node, partial(_pull, choice, centre, weights))
    choice = choice.pruned(choice.nearest(centre, _PRUNED_AROUND).tolist())
    longer = grown(choice, weights, limits, rng)
    return choice if longer is choice else longer.pruned(longer.nodes - choice.nodes)


def _ruined(choice: Choice, centre: Floats, rng: np.random.Generator) -> Choice:
    network, options = choice.network, choice.options
    removed = choice.nearest(centre, int(rng.integers(1, 6))).tolist()
    if rng.random() < _RUIN_ONE_MORE:  # it frees a kind of radio that may do more good here
        groups = network.group[options]
        removed.append(rng.choice(options[groups == rng.choice(np.unique(groups))]))
    if not network.may_ask and len(options) < 20 and rng.random() < _RUIN_ALL:
        removed = options.tolist()
    return choice.minus(removed)


def _pull(choice: Choice, centre: Floats, weights: Floats, options: Ints) -> Floats:
    """The most weight that is not covered yet, and then the nearest to the centre."""
    distances = _distances(choice, centre, options)
    if not weights[~choice.covered].any():
        return distances
    gains = choice.network.completion.gains(choice.times_served > 0, weights)[options]
    return np.asarray(distances - 1e9 * gains)


def _distances(choice: Choice, place: Floats, options: Ints) -> Floats:
    return np.asarray(cdist(place[None], choice.network.sites[options])[0])


def _pruned(choice: Choice, deadline: float) -> Choice:
    """Drops first the options that would take a drive."""
    options = choice.options
    order = options[np.argsort(-choice.network.move_cost[options], kind="stable")]
    return choice.pruned(_until(deadline, order.tolist()))


def _until(deadline: float, nodes: list[int]) -> Iterable[int]:
    return (node for node in nodes if clock.now() < deadline)
