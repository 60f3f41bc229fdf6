"""Local search over relays and bridges together.

Each step may tear out a few neighbours and grow the gap shut. It then draws the nodes around toward
one place, each as far as its duties allow, so that their slack gathers there and one falls idle.
"""

import time
from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.siting.chains.choice import Choice
from dawn_service.domain.planning.siting.chains.growth import Effort, grown
from dawn_service.domain.planning.siting.problem import NEW

_MOVES_WORTH_A_VEHICLE = 6
_WORTH_A_MOVE = 0.05  # of the weight that the average vehicle covers
_PATIENCE, _PATIENCE_PER_VEHICLE = 10, 25  # steps without a gain
_STEPS_FROM_THE_STANDING = 6
_PRUNED_AROUND = 30
_LONGEST_STEP_S = 0.1


def merit(choice: Choice) -> tuple[float, ...]:
    """The rank, with a price on each vehicle that is taken off its waypoint. Less is better."""
    network, (dark_weight, lacking, vehicles) = choice.network, choice.rank
    disturbed = len(network.standing - choice.nodes)
    if network.extra is None:
        average = network.problem.weights[choice.covered].sum() / max(vehicles, 1)
        dark_weight += _WORTH_A_MOVE * average * disturbed
    cost = network.move_cost[choice.options].sum()
    return dark_weight, lacking, _MOVES_WORTH_A_VEHICLE * vehicles + disturbed, cost


def completed(start: Choice, give_up_at: float) -> Choice:
    """Connected, with as much cover as growth can add, and with no vehicle to spare."""
    network = start.network
    effort = (
        Effort(give_up_at, 12, 60) if network.extra is None else Effort(give_up_at, *[np.inf] * 2)
    )
    choice = _pruned(grown(start, network.problem.weights, effort), give_up_at)
    if not choice.covered.all() and (network.extra is None or len(network.groups) > 1):
        # Those that were cut off or idle are free now.
        choice = _pruned(grown(choice, network.problem.weights, effort), give_up_at)
    return choice


def improved(start: Choice, fewest: int, seed: int, deadline: float, steps: int) -> Choice:
    """It takes so many `steps` even past the deadline, but stops at a cover of all with the
    `fewest` vehicles."""
    rng, network = np.random.default_rng(seed), start.network
    best = current = start
    fruitless, patience = 0, _PATIENCE + _PATIENCE_PER_VEHICLE * start.rank.vehicles
    while fruitless < patience and best.rank > (0, 0, fewest):
        if (by := time.monotonic() + _LONGEST_STEP_S if steps > 0 else deadline) < time.monotonic():
            break
        fruitless, steps = fruitless + 1, steps - 1
        if len(network.standing & best.nodes) > 3 and not fruitless % _STEPS_FROM_THE_STANDING:
            current = best  # a long walk would end too far from where vehicles are
        trial = _step(current, rng, by)
        if trial.rank < current.rank:
            offered = settled(trial, by, passes=1) if network.standing else trial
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
    weights, effort = network.problem.weights, Effort(deadline, 2, 12)
    if not len(options):
        return _pruned(grown(choice, weights, effort, rng), deadline)
    if network.extra is not None and rng.random() < 0.8:
        weights = weights * choice.covered  # what is left out is probably out of reach
    around = rng.choice(options)
    spread = min(network.nodes.spans[around], float(np.ptp(network.sites[options], axis=0).max()))
    centre = network.sites[around] + rng.normal(0, 0.4 * spread + 0.5, 2)
    if rng.random() < 0.6:
        torn = choice.nearest(centre, int(rng.integers(1, 6))).tolist()
        if rng.random() < 0.4:  # and one of a kind at random, which may do more good here
            kinds = network.group[options]
            torn.append(rng.choice(options[kinds == rng.choice(np.unique(kinds))]))
        if network.extra is None and len(options) < 20 and rng.random() < 0.15:
            torn = options.tolist()
        choice = grown(choice.minus(torn), weights, effort, rng).connected()
    for node in choice.nearest(centre, int(rng.integers(3, 10)))[::-1].tolist():
        choice = choice.moved(node, partial(_pull, choice, centre, weights))
    choice = choice.pruned(choice.nearest(centre, _PRUNED_AROUND).tolist())
    longer = grown(choice, weights, effort, rng)
    return longer.pruned(longer.nodes - choice.nodes) if longer is not choice else choice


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
    """Those that would have to move go first."""
    options = choice.options
    order = options[np.argsort(-choice.network.move_cost[options], kind="stable")]
    return choice.pruned(_until(deadline, order.tolist()))


def _until(deadline: float, nodes: list[int]) -> Iterable[int]:
    return (node for node in nodes if time.monotonic() < deadline)
