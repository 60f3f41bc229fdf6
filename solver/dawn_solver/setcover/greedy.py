"""The greedy heuristic for a cover of few sets, and the removal of redundant sets from one.

TVSC and circle covering are this heuristic on different candidates. As published, neither prunes.
"""

import numpy as np

from dawn_solver.compiled import Ints, compiled
from dawn_solver.setcover.matrix import Sets, times_covered, transposed


@compiled
def greedy(sets: Sets) -> Ints:
    """Take the set with the most uncovered elements, the first on a tie, while any has some."""
    holders = transposed(sets)
    gain = np.zeros(holders.elements, np.int64)
    for s in range(len(gain)):
        gain[s] = sets.starts[s + 1] - sets.starts[s]
    covered = np.zeros(sets.elements, np.bool_)
    chosen = np.zeros(sets.elements, np.int64)
    count, level = 0, sets.elements
    # Gains only fall, so one pass takes every set that can still be had at this level.
    while level > 0:
        next_level = 0
        for s in range(len(gain)):
            if gain[s] == level:
                chosen[count] = s
                count += 1
                for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
                    if not covered[element]:
                        covered[element] = True
                        for at in range(holders.starts[element], holders.starts[element + 1]):
                            gain[holders.members[at]] -= 1
            next_level = max(next_level, gain[s])
        level = next_level
    return chosen[:count]


def pruned(sets: Sets, cover: Ints) -> Ints:
    """The cover without the sets that it can spare, trying the last first."""
    return _without_spares(sets, cover, times_covered(sets, cover))


@compiled
def _without_spares(sets: Sets, cover: Ints, times: Ints) -> Ints:
    needed = np.zeros(len(cover), np.int64)
    first = len(cover)
    for s in cover[::-1]:
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        for element in members:
            if times[element] == 1:
                first -= 1
                needed[first] = s
                break
        else:
            for element in members:
                times[element] -= 1
    return needed[first:]
