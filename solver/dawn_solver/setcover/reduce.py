"""Kernelisation by dominance: shrinks a problem without changing the cost of its best cover.

A set goes when one that is no dearer holds all its elements. An element goes when covering
another implies it. An element with one set left forces that set. Each removal queues the
neighbours that it affects, so reaching the fixed point takes no repeated passes.
"""

from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Ids, Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.setcover.matrix import Sets, picked, restricted, transposed


class Kernel(NamedTuple):
    """What is left to solve. Any cover of `sets`, with `forced`, covers the whole problem."""

    sets: Sets
    set_origin: Ints
    element_origin: Ints
    forced: Ints
    forced_by: Ints  # For each forced set, the element that had no other.
    heirs: Ints  # For each original set, the kernel set that stands in for it, or -1.

    def inherited(self, cover: Ints) -> Ints:
        """A cover of the kernel that, with `forced`, costs no more than `cover`."""
        heirs = self.heirs[cover]
        return np.flatnonzero(np.bincount(heirs[heirs >= 0]))


class _Graph(NamedTuple):
    """Sets, then elements, as the nodes of one graph: both rules look for a superset."""

    starts: Ints
    ends: Ints
    neighbours: Ids  # May still list removed nodes.
    degree: Ints  # Counts live neighbours only.
    signature: Ints  # One bit per neighbour, modulo 64: rules out most supersets at once.
    alive: Flags


def reduce(sets: Sets, costs: Ints, deadline: float) -> Kernel:
    """Apply all the rules until none applies or the deadline passes."""
    graph = _graph(sets)
    heirs, forces = _shrink(graph, costs, len(graph.alive), deadline)
    live_sets = graph.alive[: sets.total]
    live_elements = graph.alive[sets.total :]
    origin = np.flatnonzero(live_sets & (graph.degree[: sets.total] > 0))
    number = np.full(sets.total, -1)
    number[origin] = np.arange(len(origin))
    forced_by = np.flatnonzero(forces >= 0)
    return Kernel(
        restricted(picked(sets, origin), live_elements),
        origin,
        np.flatnonzero(live_elements),
        forces[forced_by],
        forced_by,
        number[heirs],
    )


def maximal(sets: Sets, deadline: float, costs: Ints | None = None) -> Ints:
    """The sets that none as cheap contains, and any that there was no time to test."""
    graph = _graph(sets)
    _shrink(graph, np.ones(sets.total, np.int64) if costs is None else costs, sets.total, deadline)
    return np.flatnonzero(graph.alive[: sets.total])


def _graph(sets: Sets) -> _Graph:
    holders = transposed(sets)
    bounds = np.concatenate([sets.starts, holders.starts[1:] + sets.starts[-1]])
    neighbours = np.concatenate([sets.members, holders.members])
    neighbours[: len(sets.members)] += sets.total
    degree = bounds[1:] - bounds[:-1]
    signature = np.full(len(degree), -1)
    alive = np.ones(len(degree), np.bool_)
    return _Graph(bounds[:-1], bounds[1:].copy(), neighbours, degree, signature, alive)


@compiled
def _tidy(graph: _Graph, node: int) -> int:
    """Forget a node's removed neighbours. Returns the live one of least degree, or -1."""
    end = graph.starts[node]
    signature = 0
    rarest = -1
    least = len(graph.alive)
    for at in range(graph.starts[node], graph.ends[node]):
        other = graph.neighbours[at]
        if graph.alive[other]:
            graph.neighbours[end] = other
            end += 1
            signature |= 1 << (other & 63)
            if graph.degree[other] < least:
                rarest, least = other, graph.degree[other]
    graph.ends[node], graph.signature[node] = end, signature
    return rarest


@compiled
def _shrink(graph: _Graph, costs: Ints, examined: int, deadline: float) -> tuple[Ints, Ints]:
    """Examine the nodes below `examined`. Returns each set's heir and each element's forced set."""
    starts, ends, neighbours, degree, signature, alive = graph
    set_count = len(costs)
    heirs = np.arange(set_count)
    forces = np.full(len(alive) - set_count, -1)
    removals = np.zeros(len(alive), np.int64)
    queued = np.ones(len(alive), np.bool_)
    queue = np.arange(examined)
    for node in range(set_count):
        queue[node] = set_count - 1 - node  # Of equal sets, the first is the one that stays.
        _tidy(graph, node)
    head, tail, steps = 0, examined, 0
    while head < tail:
        if steps > STEPS_PER_LOOK:
            if passed(deadline):
                break
            steps = 0
        node = queue[head % examined]
        head += 1
        queued[node] = False
        if not alive[node]:
            continue
        pivot, removal_count = _tidy(graph, node), 0
        is_set = node < set_count
        if pivot < 0:
            alive[node] = False
            continue
        if ends[pivot] - starts[pivot] > degree[pivot] * 1.25:
            _tidy(graph, pivot)
        is_forcing = not is_set and degree[node] == 1
        if is_forcing:
            forces[node - set_count], removals[0], removals[1], removal_count = (
                pivot,
                pivot,
                node,
                2,
            )
        # Whatever has all of this node's neighbours has the pivot among them.
        steps += 20 + degree[node] + degree[pivot]
        for at in range(starts[pivot], ends[pivot]):
            other = neighbours[at]
            if signature[node] & ~signature[other] or other == node or not alive[other]:
                continue
            if degree[other] < degree[node] or (is_set and costs[other] > costs[node]):
                continue
            mine, theirs = starts[node], starts[other]
            while mine < ends[node] and theirs < ends[other]:
                if neighbours[theirs] > neighbours[mine]:
                    break
                mine += neighbours[theirs] == neighbours[mine]
                theirs += 1
            steps += 4 * (theirs - starts[other])
            if mine == ends[node]:
                removals[removal_count] = node if is_set else other
                removal_count += 1
                if is_set:
                    heirs[node] = other
                    break
        for gone in removals[:removal_count]:
            alive[gone] = False
            steps += ends[gone] - starts[gone]
            for at in range(starts[gone], ends[gone]):
                other = neighbours[at]
                degree[other] -= 1
                if alive[other] and not queued[other]:
                    queue[tail % examined], queued[other] = other, True
                    tail += 1
    for node in range(set_count):
        while heirs[node] != heirs[heirs[node]]:
            heirs[node] = heirs[heirs[node]]
    return heirs, forces
