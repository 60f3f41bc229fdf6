"""The maximal covering location problem (MCLP): the most weight within the groups' limits.

It runs greedy adding, then vertex substitution (swaps), then CP-SAT if there is time.
"""

import heapq

import numpy as np

from dawn_solver.compiled import Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, part_way, passed
from dawn_solver.setcover.bip import Bip, Cap, with_waivers
from dawn_solver.setcover.greedy import pruned
from dawn_solver.setcover.matrix import Limits, Sets, picked, times_covered, transposed

_WORTH_A_MOVE = 0.05  # of the weight that the average set holds


def heaviest(
    sets: Sets, weights: Ints, costs: Ints, limits: Limits, seed: int, deadline: float
) -> tuple[Ints, bool]:
    """The choice, and whether none is heavier. Ties go to the least cost."""
    count = int(limits.available.sum())
    dearest = int(costs.max())
    weights = weights * (count * dearest + 1)  # The least weight now outweighs all the costs.

    def worth(choice: Ints) -> int:
        return int(weights[times_covered(sets, choice) > 0].sum() - costs[choice].sum())

    nothing = np.empty(0, np.int64)
    free = np.flatnonzero(costs == 0)
    starts = [nothing]
    if dearest and len(free) and count > 1:
        standing = filled(picked(sets, free), weights, costs[free], limits.of(free), nothing)
        starts.append(free[standing])
    choices = [filled(sets, weights, costs, limits, start) for start in starts]
    swapped_by = part_way(deadline, 0.4)
    choices = [swapped(sets, weights, costs, limits, choice, swapped_by) for choice in choices]
    best = max(choices, key=worth)
    is_proven = count <= 1 or bool(times_covered(sets, best)[sets.members].all())
    if count > 1 and (not is_proven or costs[best].any()) and Bip.can_load(sets, deadline):
        waivable, hint = with_waivers(sets, best)
        losses = np.concatenate([costs, weights])
        by = part_way(deadline, 0.9)
        if answer := Bip().solve(waivable, losses, hint, seed, by, Cap.of(limits)):
            best = max(best, answer.cover[answer.cover < sets.total], key=worth)
            upper_bound = int(weights.sum()) - answer.bound
            weight_covered = worth(best) + int(costs[best].sum())
            is_proven |= upper_bound <= weight_covered
    if not is_proven and dearest:
        # Otherwise each new search would move many relays to gain very little.
        price = _WORTH_A_MOVE * worth(best) / count / dearest
        best = max([*choices, best], key=lambda c: worth(c) - price * costs[c].sum())
    cheapest_first = best[np.lexsort((best, costs[best]))]
    return np.sort(pruned(sets, cheapest_first)), is_proven


@compiled
def _gain(sets: Sets, weights: Ints, times: Ints, s: int) -> int:
    gain = 0
    for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
        gain += weights[element] * (times[element] == 0)
    return gain


@compiled
def filled(sets: Sets, weights: Ints, costs: Ints, limits: Limits, start: Ints) -> Ints:
    """Lazy greedy: `start`, and then whichever set adds most, while there is room.

    Gains only fall, so a set's gain is worked out again only when it comes to the top of the heap.
    """
    times = np.zeros(sets.elements, np.int64)
    chosen = list(start)
    room = limits.available.copy()
    for s in start:
        room[limits.group[s]] -= 1
        for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
            times[element] += 1
    heap = [(costs[s] - _gain(sets, weights, times, s), s) for s in range(len(sets.starts) - 1)]
    heapq.heapify(heap)
    vacancies = 0
    for left in room:
        vacancies += max(0, left)
    while heap and vacancies and heap[0][0] < 0:
        loss, s = heapq.heappop(heap)
        if room[limits.group[s]] <= 0:
            continue
        now = costs[s] - _gain(sets, weights, times, s)
        if now == loss:
            chosen.append(s)
            room[limits.group[s]] -= 1
            vacancies -= 1
            for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
                times[element] += 1
        else:
            heapq.heappush(heap, (now, s))
    return np.array(chosen, np.int64)


@compiled
def _toggle(
    sets: Sets, holders: Sets, weights: Ints, times: Ints, gains: Ints, s: int, by: int
) -> int:
    """Adds the set (`by` 1) or takes it out (-1). Returns the work done."""
    steps = 0
    for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
        times[element] += by
        if times[element] == (by > 0):
            for other in holders.members[holders.starts[element] : holders.starts[element + 1]]:
                gains[other] -= by * weights[element]
                steps += 1
    return steps


@compiled
def swapped(
    sets: Sets, weights: Ints, costs: Ints, limits: Limits, start: Ints, deadline: float
) -> Ints:
    """Replaces one set at a time by the best that has room, until no swap gains.

    A set of a group that is over its limit is replaced even at a loss, if any group has room.
    """
    chosen, room = start.copy(), limits.available.copy()
    if not len(chosen):
        return chosen
    holders = transposed(sets)
    times = np.zeros(sets.elements, np.int64)
    gains = costs.copy()
    for s in range(len(gains)):
        gains[s] = _gain(sets, weights, times, s) - costs[s]
    for s in chosen:
        _toggle(sets, holders, weights, times, gains, s, 1)
        room[limits.group[s]] -= 1
    at, fruitless, steps = 0, 0, 0
    while fruitless < len(chosen):
        best = chosen[at]
        steps += len(gains) + _toggle(sets, holders, weights, times, gains, best, -1)
        room[limits.group[best]] += 1
        top = gains[best] if room[limits.group[best]] > 0 else min(0, gains[best])
        fruitless += 1
        for s in range(len(gains)):
            if gains[s] > top and room[limits.group[s]] > 0:
                best, top, fruitless = s, gains[s], 0
        chosen[at] = best
        room[limits.group[best]] -= 1
        steps += _toggle(sets, holders, weights, times, gains, best, 1)
        at = (at + 1) % len(chosen)
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                break
            steps = 0
    return chosen
