"""Lagrangian relaxation: maximises a lower bound on the size of a cover.

Each element has a price, its Lagrange multiplier. For any prices of 0 or more, a cover has at
least as many sets as the sum of the prices, less whatever each set is worth above 1. Better
prices only make the bound tighter.
"""

import numpy as np

from dawn_solver.compiled import Floats, Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.setcover.matrix import Sets

# Far above the rounding error of the sums, so that rounding up never overstates a bound.
ROUNDING = 1e-6

_ROUNDS = 3000
_PATIENCE = 20
_MIN_STRIDE = 1e-3
_MOMENTUM = 0.9


def whole(bounds: Floats) -> Ints:
    return np.ceil(bounds - ROUNDING).astype(np.int64)


@compiled
def even_prices(sets: Sets) -> Floats:
    """Prices at which no set is worth more than 1, so that their sum is a bound."""
    prices = np.ones(sets.elements)
    for s in range(len(sets.starts) - 1):
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        for element in members:
            prices[element] = min(prices[element], 1 / len(members))
    return prices


@compiled
def lagrangian(sets: Sets, known: int, deadline: float) -> tuple[float, Floats]:
    """Tune the prices by the volume algorithm, towards the size of a known cover.

    Returns the bound, and for each set how much higher it is for covers that hold that set.
    """
    best_prices, prices = even_prices(sets), even_prices(sets)
    best_reduced_costs = np.zeros(len(sets.starts) - 1)
    reduced_costs = np.zeros(len(sets.starts) - 1)
    direction = np.zeros(sets.elements)
    # The price of an element in many sets affects the bound more, so it takes smaller steps.
    holders = np.zeros(sets.elements)
    for element in sets.members:
        holders[element] += 1
    best, stride, stalled, steps = 0.0, 0.1, 0, 0
    for _ in range(_ROUNDS):
        bound = 0.0
        for element in range(sets.elements):
            bound += prices[element]
            direction[element] = _MOMENTUM * direction[element] + (1 - _MOMENTUM)
        for s in range(len(reduced_costs)):
            members = sets.members[sets.starts[s] : sets.starts[s + 1]]
            spare = 1.0
            for element in members:
                spare -= prices[element]
            reduced_costs[s] = max(spare, 0.0)
            if spare < 0:
                bound += spare
                for element in members:
                    direction[element] -= 1 - _MOMENTUM
        stalled += 1
        if bound > best:
            best, stalled = bound, 0
            best_prices, prices = prices, best_prices
            best_reduced_costs, reduced_costs = reduced_costs, best_reduced_costs
            stride = min(2.0, stride * 1.1)
        elif stalled % _PATIENCE == 0:
            stride *= 0.66
        if best - ROUNDING > known - 1 or stride < _MIN_STRIDE:
            break
        steps += len(sets.members)
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                break
            steps = 0
        norm = ROUNDING
        for element in range(sets.elements):
            if best_prices[element] > 0 or direction[element] > 0:
                norm += direction[element] ** 2 / holders[element]
        for element in range(sets.elements):
            change = stride * (known - best) / norm * direction[element] / holders[element]
            prices[element] = min(1.0, max(0.0, best_prices[element] + change))
    return best, best_reduced_costs
