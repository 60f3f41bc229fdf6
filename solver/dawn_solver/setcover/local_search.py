"""Row weighting local search (RWLS) for the fewest sets, after Gao, Yao, Weise and Li.

It holds one set fewer than the best cover so far and swaps one at a time. Elements that stay
uncovered grow heavier, until covering them is worth uncovering others.
"""

from typing import NamedTuple

import numpy as np

from dawn_solver.compiled import Flags, Floats, Ints, compiled
from dawn_solver.deadline import STEPS_PER_LOOK, passed
from dawn_solver.setcover.matrix import Limits, Sets, transposed

# Scalars that last from one run to the next.
_UNCOVERED, _SWAPS, _RANDOM, _NEWEST, _BEST_SIZE, _STEPS, _BEST_AT = range(7)

# Weights grow by 1 a turn. In a large problem they must start higher, or the search undoes
# good sets faster than it mends them.
_ELEMENTS_PER_FIRST_WEIGHT = 20
_MAX_FIRST_WEIGHT = 500

# Added to a whole-number score per swap, so that a tie goes to the set left alone the longest.
_AGE = 2.0**-32
# Counted against a move that would undo a recent one, so that it is the last resort.
_TABU = 1e12


class _State(NamedTuple):
    """The arrays of a search, which compiled code changes in place."""

    slots: Ints  # The sets held; -1 in an empty slot.
    best: Ints  # The slots as they were at the smallest cover.
    loss: Ints  # Per slot: the weight that only its set covers.
    cheapest: Floats  # A tournament tree over the slots' losses.
    gain: Ints  # Per set: the uncovered weight that it holds.
    moved_at: Ints
    may_enter: Flags  # False from a set's removal until one of its elements changes.
    weight: Ints
    times: Ints  # Per element: how many held sets cover it,
    slot_sum: Ints  # and the sum of their slots, which names the slot when there is one.
    uncovered: Ints
    uncovered_at: Ints
    scalars: Ints


class LocalSearch:
    """A search that can be resumed. Its path depends on the seed alone, not on the pauses."""

    def __init__(self, sets: Sets, cover: Ints, seed: int) -> None:
        self._sets, self._holders = sets, transposed(sets)
        first_weight = min(_MAX_FIRST_WEIGHT, 1 + sets.elements // _ELEMENTS_PER_FIRST_WEIGHT)
        self._state = _State(
            slots=cover.copy(),
            best=cover.copy(),
            loss=np.zeros(len(cover), np.int64),
            cheapest=np.full(2 * len(cover), np.inf),
            gain=sets.sizes * first_weight,
            moved_at=np.zeros(sets.total, np.int64),
            may_enter=np.ones(sets.total, np.bool_),
            weight=np.full(sets.elements, first_weight),
            times=np.zeros(sets.elements, np.int64),
            slot_sum=np.zeros(sets.elements, np.int64),
            uncovered=np.arange(sets.elements),
            uncovered_at=np.arange(sets.elements),
            scalars=np.array([sets.elements, 0, seed, -1, len(cover), 0, 0]),
        )
        _fill(sets, self._holders, self._state)

    @property
    def size(self) -> int:
        return int(self._state.scalars[_BEST_SIZE])

    @property
    def steps(self) -> int:
        return int(self._state.scalars[_STEPS])

    @property
    def steps_to_best(self) -> int:
        return int(self._state.scalars[_BEST_AT])

    @property
    def cover(self) -> Ints:
        return self._state.best[self._state.best >= 0]

    def run(self, steps: int, target: int) -> None:
        """Search for about `steps` memory accesses, or until a cover has `target` sets."""
        _swap(self._sets, self._holders, self._state, steps, target)


class LimitedSearch(LocalSearch):
    """The same search within the groups' limits. `start` need not be a cover."""

    def __init__(self, sets: Sets, start: Ints, seed: int) -> None:
        # Empty slots, since several small sets may have to replace a large one.
        empty_slots = np.full(len(start) + 8, -1)
        super().__init__(sets, np.append(start, empty_slots), seed)

    def fit(self, limits: Limits, most: int | None, patience: int, deadline: float) -> bool:
        """Look for a cover of `most` sets at most, until `patience` steps bring it no nearer.

        Returns whether it found one. Either way, `cover` is then the choice that came nearest.
        """
        sets, state = self._sets, self._state
        capacity = len(state.slots) - 1
        most = capacity if most is None else min(most, capacity)
        least = sets.elements + 1
        wasted = 0
        steps = min(patience, STEPS_PER_LOOK)
        while least and wasted < patience and not passed(deadline):
            now = _swap_within(sets, self._holders, state, limits, most, least, steps)
            least, wasted = now, wasted + steps if now == least else 0
        return not least


@compiled
def _set_score(tree: Floats, slot: int, score: float) -> None:
    """Puts a slot's score in the tournament tree, where a node is the least of its children."""
    node = len(tree) // 2 + slot
    while node and tree[node] != score:
        tree[node] = score
        score = min(score, tree[node ^ 1])
        node >>= 1


@compiled
def _lowest_slot(tree: Floats) -> int:
    node = 1
    while 2 * node < len(tree):
        node = 2 * node + (tree[2 * node] != tree[node])
    return node - len(tree) // 2


@compiled
def _move(sets: Sets, holders: Sets, state: _State, slot: int, change: int) -> int:
    """Count the slot's set in (+1) or out (-1). Returns the steps taken."""
    s, steps = state.slots[slot], 0
    for member in range(sets.starts[s], sets.starts[s + 1]):
        element = sets.members[member]
        weight = change * state.weight[element]
        others = state.times[element] - (change < 0)
        if others == 0:
            state.loss[slot] += weight
            for holder in holders.members[holders.starts[element] : holders.starts[element + 1]]:
                state.gain[holder] -= weight
                state.may_enter[holder] = True
            steps += holders.starts[element + 1] - holders.starts[element]
            count = state.scalars[_UNCOVERED]
            if change < 0:
                state.uncovered[count], state.uncovered_at[element] = element, count
            else:
                last = state.uncovered[count - 1]
                gap = state.uncovered_at[element]
                state.uncovered[gap], state.uncovered_at[last] = last, gap
            state.scalars[_UNCOVERED] -= change
        elif others == 1:
            other = state.slot_sum[element] - (slot if change < 0 else 0)
            state.loss[other] -= weight
            if other != state.scalars[_NEWEST]:
                age = state.moved_at[state.slots[other]] * _AGE
                _set_score(state.cheapest, other, state.loss[other] + age)
        state.times[element] += change
        state.slot_sum[element] += change * slot
        steps += 20
    state.moved_at[s], state.may_enter[s] = state.scalars[_SWAPS], False
    return steps


@compiled
def _fill(sets: Sets, holders: Sets, state: _State) -> None:
    for slot in range(len(state.slots)):
        if state.slots[slot] >= 0:
            _move(sets, holders, state, slot, 1)
            _set_score(state.cheapest, slot, state.loss[slot])


@compiled
def _any_uncovered(state: _State) -> int:
    """A random uncovered element, by a linear congruential generator."""
    scalars = state.scalars
    scalars[_RANDOM] = scalars[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return int(state.uncovered[(scalars[_RANDOM] >> 33) % scalars[_UNCOVERED]])


@compiled
def _weigh_uncovered(holders: Sets, state: _State) -> int:
    """Make each uncovered element heavier. Returns the steps taken."""
    steps = 0
    for i in range(state.scalars[_UNCOVERED]):
        element = state.uncovered[i]
        state.weight[element] += 1
        for s in holders.members[holders.starts[element] : holders.starts[element + 1]]:
            state.gain[s] += 1
        steps += 5 + holders.starts[element + 1] - holders.starts[element]
    return steps


@compiled
def _swap(sets: Sets, holders: Sets, state: _State, allowed: int, target: int) -> None:
    """Swaps sets for `allowed` steps, or until the best cover has `target` sets.

    Each turn removes the set whose loss is least, and adds the best set for one uncovered element.
    """
    scalars = state.scalars
    gain = state.gain
    moved_at = state.moved_at
    steps = 0
    while steps < allowed and scalars[_BEST_SIZE] > target:
        scalars[_SWAPS] += 1
        shrinking = scalars[_UNCOVERED] == 0
        newest = scalars[_NEWEST]
        # The newest set is kept out of the tree for one turn, or it would leave at once.
        slot = _lowest_slot(state.cheapest) if state.cheapest[1] < np.inf else newest
        steps += 50 + _move(sets, holders, state, slot, -1)
        state.slots[slot], scalars[_NEWEST] = -1, -1
        _set_score(state.cheapest, slot, np.inf)
        if newest >= 0 and newest != slot:
            age = moved_at[state.slots[newest]] * _AGE
            _set_score(state.cheapest, newest, state.loss[newest] + age)
        if not shrinking:
            element = _any_uncovered(state)
            entrant = holders.members[holders.starts[element]]
            top = -np.inf
            for s in holders.members[holders.starts[element] : holders.starts[element + 1]]:
                if gain[s] >= top and state.may_enter[s] and gain[s] - moved_at[s] * _AGE > top:
                    entrant = s
                    top = gain[s] - moved_at[s] * _AGE
            state.slots[slot], scalars[_NEWEST] = entrant, slot
            steps += _move(sets, holders, state, slot, 1)
            steps += _weigh_uncovered(holders, state)
        if scalars[_UNCOVERED] == 0:
            scalars[_BEST_SIZE] -= 1
            for slot in range(len(state.slots)):
                state.best[slot] = state.slots[slot]
            steps += len(state.slots) // 4
            scalars[_BEST_AT] = scalars[_STEPS] + steps
    scalars[_STEPS] += steps


@compiled
def _swap_within(
    sets: Sets, holders: Sets, state: _State, limits: Limits, most: int, least: int, allowed: int
) -> int:
    """Each turn adds or removes one set. Returns the fewest uncovered so far, from `least` down."""
    scalars = state.scalars
    slots = state.slots
    group = limits.group
    groups = len(limits.available)
    # For each group, and lastly for all: the room, and the slot that is cheapest to empty.
    room = np.zeros(groups + 1, np.int64)
    weakest = np.zeros(groups + 1, np.int64)
    price = np.zeros(groups + 1)
    steps = 0
    has_added = False
    while steps < allowed:
        for g in range(groups + 1):
            room[g], price[g] = limits.available[g] if g < groups else most, np.inf
        vacant, crowded = 0, -1
        for slot, s in enumerate(slots):
            if s < 0:
                vacant = slot
                continue
            loss = state.loss[slot] + state.moved_at[s] * _AGE + _TABU * (slot == scalars[_NEWEST])
            for g in (groups, group[s]):
                room[g] -= 1
                if room[g] < 0 and (crowded < 0 or g < groups):
                    crowded = g
                if loss < price[g]:
                    price[g], weakest[g] = loss, slot
        steps += 50 + 4 * len(slots)
        scalars[_SWAPS] += 1
        if crowded < 0:
            if scalars[_UNCOVERED] < least:
                least = scalars[_UNCOVERED]
                for slot, s in enumerate(slots):
                    state.best[slot] = s
            if not least:
                break
            if has_added:
                steps += _weigh_uncovered(holders, state)
        has_added = crowded < 0 and room[groups] > 0
        if not has_added:
            slot = weakest[groups if crowded < 0 else crowded]
            steps += _move(sets, holders, state, slot, -1)
            slots[slot] = -1
            continue
        element, top = _any_uncovered(state), -np.inf
        for s in holders.members[holders.starts[element] : holders.starts[element + 1]]:
            # A set of a full group may enter too, and then pushes out that group's weakest.
            score = state.gain[s] - (price[group[s]] if room[group[s]] == 0 else 0.0)
            score -= state.moved_at[s] * _AGE + _TABU * (not state.may_enter[s])
            if score > top:
                slots[vacant], top = s, score
        if slots[vacant] >= 0:
            scalars[_NEWEST] = vacant
            steps += _move(sets, holders, state, vacant, 1)
    return least
