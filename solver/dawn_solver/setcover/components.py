"""Groups of elements that share no set, and so can be solved apart."""

from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Ints, compiled
from dawn_solver.setcover.matrix import Sets


class Components(NamedTuple):
    """Component `c` is `order[starts[c] : starts[c + 1]]`, listed from one end to the other."""

    starts: Ints
    order: Ints
    of_element: Ints

    def elements(self, component: int) -> Ints:
        return np.sort(self.order[self.starts[component] : self.starts[component + 1]])

    def of_sets(self, sets: Sets) -> Ints:
        """The component of each set. None may be empty."""
        return self.of_element[sets.members[sets.starts[:-1]]]


@compiled
def _flood(sets: Sets, holders: Sets, root: int, seen: Flags, queue: Ints) -> int:
    """Queue the root's component breadth first. `seen` has the elements, then the sets."""
    queue[0], seen[root] = root, True
    head, tail = 0, 1
    while head < tail:
        element = queue[head]
        head += 1
        for s in holders.members[holders.starts[element] : holders.starts[element + 1]]:
            if not seen[sets.elements + s]:
                seen[sets.elements + s] = True
                for other in sets.members[sets.starts[s] : sets.starts[s + 1]]:
                    if not seen[other]:
                        queue[tail], seen[other] = other, True
                        tail += 1
    return tail


@compiled
def components(sets: Sets, holders: Sets) -> Components:
    scouted = np.zeros(sets.elements + holders.elements, np.bool_)
    listed = np.zeros(sets.elements + holders.elements, np.bool_)
    starts = np.zeros(sets.elements + 1, np.int64)
    order = np.zeros(sets.elements, np.int64)
    of_element = np.zeros(sets.elements, np.int64)
    count = 0
    for root in range(sets.elements):
        if not listed[root]:
            queue = order[starts[count] :]
            size = _flood(sets, holders, root, scouted, queue)
            # Starting again from the farthest element keeps the members of a set close in order.
            _flood(sets, holders, queue[size - 1], listed, queue)
            for element in queue[:size]:
                of_element[element] = count
            starts[count + 1] = starts[count] + size
            count += 1
    return Components(starts[: count + 1], order, of_element)
