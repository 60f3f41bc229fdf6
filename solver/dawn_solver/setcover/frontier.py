"""Frontier dynamic programming: the exact cheapest cover of a thin or small component.

It works along the component's length. A state is a partial cover: every element before some
point is covered, and a bit mask says which of the next few are. Only states that no other beats
on both cover and cost are kept.
"""

import numpy as np

from dawn_solver.compiled import Flags, Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.setcover.components import Components
from dawn_solver.setcover.matrix import Sets

# A component that exceeds any of these limits is left to other methods.
_MASK_BITS = 63
_STATES_PER_POINT = 192
_STEPS_PER_ELEMENT = 20_000
_STATES_IN_ALL = 2_000_000

# The columns of a state. All states of one point lie in one stretch of a ring buffer.
_MASK, _COST, _PARENT, _SET = range(4)
_POINTS = _MASK_BITS + 1


@compiled
def _offer(states: Ints, count: int, mask: int, cost: int, parent: int, last: int) -> int:
    """Add a state unless another beats it, and drop those it beats. Returns the new count."""
    at = 0
    while at < 4 * count:
        if not mask & ~states[at + _MASK] and states[at + _COST] <= cost:
            return count
        if not states[at + _MASK] & ~mask and cost <= states[at + _COST]:
            count -= 1
            for column in range(4):
                states[at + column] = states[4 * count + column]
        else:
            at += 4
    states[at + _MASK], states[at + _COST] = mask, cost
    states[at + _PARENT], states[at + _SET] = parent, last
    return count + 1


@compiled
def _masks(sets: Sets, holders: Sets, element: int, rank: Ints, masks: Ints) -> bool:
    """Write each of the element's sets as bits from its rank on. False if one is too long."""
    for i in range(holders.starts[element + 1] - holders.starts[element]):
        s = holders.members[holders.starts[element] + i]
        masks[i] = 0
        for at in range(sets.starts[s], sets.starts[s + 1]):
            ahead = rank[sets.members[at]] - rank[element]
            if ahead >= _MASK_BITS:
                return False
            if ahead >= 0:
                masks[i] |= 1 << ahead
    return True


@compiled
def solve_thin(
    sets: Sets, holders: Sets, costs: Ints, parts: Components, deadline: float
) -> tuple[Flags, Flags]:
    """Returns the sets of the cheapest covers, and which components those are for."""
    chosen = np.zeros(len(costs), np.bool_)
    solved = np.zeros(len(parts.starts) - 1, np.bool_)
    rank = np.zeros(sets.elements, np.int64)
    for position, element in enumerate(parts.order):
        rank[element] = position
    masks = np.empty(len(costs), np.int64)
    states = np.empty((_POINTS, 4 * _STATES_PER_POINT), np.int64)
    counts = np.zeros(_POINTS, np.int64)
    trail = np.empty((min(_STATES_IN_ALL, _STATES_PER_POINT * sets.elements), 2), np.int64)
    steps, next_look = 0, STEPS_PER_LOOK
    for part in range(len(solved)):
        first = parts.starts[part]
        end = parts.starts[part + 1]
        counts[:] = 0
        counts[first % _POINTS] = _offer(states[first % _POINTS], 0, 0, 0, -1, -1)
        trailed, fits, allowed = 0, True, steps + STEPS_PER_LOOK
        for point in range(first, end):
            element, here = parts.order[point], point % _POINTS
            options = holders.members[holders.starts[element] : holders.starts[element + 1]]
            if steps > next_look:
                if passed(deadline):
                    return chosen, solved
                next_look = steps + STEPS_PER_LOOK
            allowed += _STEPS_PER_ELEMENT
            fits = fits and trailed + counts[here] <= len(trail)
            fits = fits and _masks(sets, holders, element, rank, masks)
            if not fits:
                break
            for at in range(0, 4 * counts[here], 4):
                trail[trailed, 0] = states[here, at + _PARENT]
                trail[trailed, 1] = states[here, at + _SET]
                for i, s in enumerate(options):
                    mask = states[here, at + _MASK] | masks[i]
                    there = point
                    while mask & 1:
                        mask, there = mask >> 1, there + 1
                    there %= _POINTS
                    fits = fits and counts[there] < _STATES_PER_POINT and steps < allowed
                    if not fits:
                        break
                    steps += 20 + counts[there]
                    cost = states[here, at + _COST] + costs[s]
                    counts[there] = _offer(states[there], counts[there], mask, cost, trailed, s)
                trailed += 1
            counts[here] = 0
        if fits:
            solved[part] = True
            parent = states[end % _POINTS, _PARENT]
            s = states[end % _POINTS, _SET]
            while parent >= 0:
                chosen[s] = True
                parent, s = trail[parent, 0], trail[parent, 1]
    return chosen, solved
