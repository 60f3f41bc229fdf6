"""A family of sets as a sparse matrix, and ways to cut it up."""

from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Ids, Ints, compiled


class Sets(NamedTuple):
    """Set `s` holds `members[starts[s] : starts[s + 1]]`, rising, all below `elements`."""

    starts: Ints
    members: Ids
    elements: int

    @property
    def total(self) -> int:
        return len(self.starts) - 1

    @property
    def sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]


class Limits(NamedTuple):
    """Each set is in a group, and a choice may hold only so many of each group."""

    group: Ints
    available: Ints

    def of(self, which: Ints) -> "Limits":
        return Limits(self.group[which], self.available)

    def after(self, chosen: Ints) -> "Limits":
        used = np.bincount(self.group[chosen], minlength=len(self.available))
        return Limits(self.group, self.available - used)

    def allow(self, chosen: Ints) -> bool:
        return bool(self.after(chosen).available.min() >= 0)

    def admitted(self, chosen: Ints) -> Ints:
        """`chosen` without the last ones of each group that is over its limit."""
        order = np.argsort(self.group[chosen], kind="stable")
        groups = self.group[chosen[order]]
        place_in_group = np.arange(len(groups)) - np.searchsorted(groups, groups)
        return chosen[np.sort(order[place_in_group < self.available[groups]])]


def joined(*families: Sets) -> Sets:
    starts = np.concatenate([[0], *(family.sizes for family in families)]).cumsum()
    members = np.concatenate([family.members for family in families])
    return Sets(starts, members, families[0].elements)


@compiled
def transposed(sets: Sets) -> Sets:
    """For each element, the sets that hold it."""
    starts = np.zeros(sets.elements + 2, np.int64)
    for element in sets.members:
        starts[element + 2] += 1
    for element in range(sets.elements):
        starts[element + 2] += starts[element + 1]
    holders = np.empty(len(sets.members), np.uint32)
    for s in range(len(sets.starts) - 1):
        for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
            holders[starts[element + 1]] = s
            starts[element + 1] += 1
    return Sets(starts[:-1], holders, len(sets.starts) - 1)


@compiled
def picked(sets: Sets, which: Ints) -> Sets:
    """The sets numbered `which`, in that order."""
    starts = np.zeros(len(which) + 1, np.int64)
    for i, s in enumerate(which):
        starts[i + 1] = starts[i] + sets.starts[s + 1] - sets.starts[s]
    members = np.empty(starts[-1], np.uint32)
    for i, s in enumerate(which):
        for offset in range(starts[i + 1] - starts[i]):
            members[starts[i] + offset] = sets.members[sets.starts[s] + offset]
    return Sets(starts, members, sets.elements)


@compiled
def restricted(sets: Sets, wanted: Flags) -> Sets:
    """The same sets over the wanted elements only, which are numbered anew."""
    number = np.zeros(sets.elements + 1, np.int64)
    for element in range(sets.elements):
        number[element + 1] = number[element] + wanted[element]
    starts = np.zeros(len(sets.starts), np.int64)
    members = np.empty(len(sets.members), np.uint32)
    filled = 0
    for s in range(len(sets.starts) - 1):
        for element in sets.members[sets.starts[s] : sets.starts[s + 1]]:
            members[filled] = number[element]
            filled += wanted[element]
        starts[s + 1] = filled
    return Sets(starts, members[:filled], number[-1])


def compacted(sets: Sets) -> Sets:
    """The same sets, without the elements that none of them holds."""
    return restricted(sets, np.bincount(sets.members, minlength=sets.elements) > 0)


def times_covered(sets: Sets, chosen: Ints) -> Ints:
    return np.bincount(picked(sets, chosen).members, minlength=sets.elements)


@compiled
def around(holders: Sets, elements: Ints) -> tuple[Sets, Ints]:
    """The problem of covering `elements` alone, and the old number of each of its sets."""
    rows = picked(holders, elements)
    origin = np.zeros(len(rows.members), np.int64)
    count = 0
    # Left unfilled, so that a small problem does not pay for the size of the large one.
    number = np.empty(holders.elements, np.int64)
    for s in rows.members:
        number[s] = -1
    for at, s in enumerate(rows.members):
        if number[s] < 0:
            number[s], origin[count] = count, s
            count += 1
        rows.members[at] = number[s]
    return transposed(Sets(rows.starts, rows.members, count)), origin[:count]
