"""At most so many sets, holding the most weight: greedy, then swaps, then CP-SAT."""

import heapq

import numpy as np

from dawn_solver.compiled import Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, part_way, passed
from dawn_solver.setcover.bip import Bip
from dawn_solver.setcover.greedy import pruned
from dawn_solver.setcover.matrix import Sets, times_covered, transposed

_WORTH_A_MOVE = 0.05  # of the weight that the average set holds


def heaviest(
    sets: Sets, weights: Ints, free: int, count: int, seed: int, deadline: float
) -> tuple[Ints, bool]:
    """The choice, and whether none is heavier. Ties go to the first `free` sets."""
    # The least weight outweighs all the costs.
    weights, costs = weights * (count + 1), (np.arange(sets.total) >= free).astype(np.int64)
    holders = transposed(sets)

    def worth(choice: Ints) -> int:
        return int(weights[times_covered(sets, choice) > 0].sum() - costs[choice].sum())

    starts = [np.empty(0, np.int64)]
    if free and count > 1:
        standing = Sets(sets.starts[: free + 1], sets.members[: sets.starts[free]], sets.elements)
        starts.append(_filled(standing, weights, costs, starts[0], count))
    choices = [_filled(sets, weights, costs, start, count) for start in starts]
    swapped_by = part_way(deadline, 0.4)
    choices = [_swapped(sets, holders, weights, costs, choice, swapped_by) for choice in choices]
    best = max(choices, key=worth)
    held = times_covered(sets, best) > 0
    is_proven = count <= 1 or bool((held | (holders.sizes == 0)).all())
    if count > 1 and (not is_proven or (free and costs[best].any())):
        answer = Bip().solve_most(sets, weights, costs, count, best, seed, part_way(deadline, 0.9))
        if answer:
            best = max(best, answer.cover, key=worth)
            is_proven |= answer.bound <= worth(best) + costs[best].sum()
    if not is_proven:
        # Otherwise each new search would move many relays for a lucky sliver of weight.
        price = _WORTH_A_MOVE * worth(best) / count
        best = max([*choices, best], key=lambda c: worth(c) - price * costs[c].sum())
    return pruned(sets, np.sort(best)), is_proven


@compiled
def _gain(sets: Sets, weights: Ints, times: Ints, s: int) -> int:
    gain = 0
    for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
        gain += weights[element] * (times[element] == 0)
    return gain


@compiled
def _filled(sets: Sets, weights: Ints, costs: Ints, start: Ints, count: int) -> Ints:
    """`start`, and then greedily what adds most. Gains only fall, so few need a second look."""
    times, chosen = np.zeros(sets.elements, np.int64), list(start)
    for s in start:
        times[sets.members[sets.starts[s] : sets.starts[s + 1]]] += 1
    heap = [(costs[s] - _gain(sets, weights, times, s), s) for s in range(len(sets.starts) - 1)]
    heapq.heapify(heap)
    while heap and len(chosen) < count and heap[0][0] < 0:
        loss, s = heapq.heappop(heap)
        now = costs[s] - _gain(sets, weights, times, s)
        if now == loss:
            chosen.append(s)
            times[sets.members[sets.starts[s] : sets.starts[s + 1]]] += 1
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
def _swapped(
    sets: Sets, holders: Sets, weights: Ints, costs: Ints, chosen: Ints, deadline: float
) -> Ints:
    """Replaces one set at a time by the best of all, until no swap gains."""
    times, gains = np.zeros(sets.elements, np.int64), -costs
    for s in range(len(gains)):
        gains[s] += _gain(sets, weights, times, s)
    for s in chosen:
        _toggle(sets, holders, weights, times, gains, s, 1)
    at, fruitless, steps = 0, 0, 0
    while fruitless < len(chosen):
        steps += len(gains) + _toggle(sets, holders, weights, times, gains, chosen[at], -1)
        best = int(gains.argmax())
        fruitless += 1
        if gains[best] > gains[chosen[at]]:
            chosen[at], fruitless = best, 0
        steps += _toggle(sets, holders, weights, times, gains, chosen[at], 1)
        at = (at + 1) % len(chosen)
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                break
            steps = 0
    return chosen
