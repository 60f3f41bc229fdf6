"""Maximal covering in which a square counts only once all of its sample points are served.

The search is greedy adding with substitution, after Church and ReVelle, from a few starts.
"""

import numpy as np
from scipy.sparse import csr_array

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_solver import clock

_WORTH_A_MOVE = 0.025  # of the weight that the average option covers, for each unit of move cost


class Completion:
    """What each option of a coverage matrix would add to the points that are served."""

    def __init__(self, serves: csr_array, points_per_square: int) -> None:
        option, point = serves.nonzero()
        self._options, self._bits = serves.shape[0], 1 << np.arange(points_per_square)
        shape = serves.shape[1] // points_per_square, self._options
        entries = point // points_per_square, option
        # For each square and option, a bit for each point that it serves.
        self._masks = csr_array((self._bits[point % points_per_square], entries), shape=shape)

    def gains(self, served: Flags, weights: Floats) -> Floats:
        """The weight of the squares that each would make whole."""
        option, weight, added, missing = self._entries(served, weights)
        return self._summed(option, weight * (added == missing))

    def progress(self, served: Flags, weights: Floats) -> Floats:
        """As `gains`, with a little for part of a square, since some take two relays."""
        option, weight, added, missing = self._entries(served, weights)
        share = np.bitwise_count(added) / np.bitwise_count(missing)
        return self._summed(option, weight * np.where(added == missing, 1, share / 3))

    def _summed(self, option: Ints, values: Floats) -> Floats:
        return np.bincount(option, values, self._options).astype(np.float64)

    def _entries(self, served: Flags, weights: Floats) -> tuple[Ints, Floats, Ints, Ints]:
        """For each pair of an option and a square that is not whole yet: the option, the square's
        weight, and masks of the points that the option adds and that the square lacks."""
        missing = ~served.reshape(-1, len(self._bits)) @ self._bits
        squares, starts = np.flatnonzero(missing * weights), self._masks.indptr
        sizes = starts[squares + 1] - starts[squares]
        offsets = starts[squares] - (sizes.cumsum() - sizes)
        at = np.repeat(offsets, sizes) + np.arange(sizes.sum())
        square = np.repeat(squares, sizes)
        lacks = missing[square]
        return self._masks.indices[at], weights[square], self._masks.data[at] & lacks, lacks


def most_whole_squares(
    serves: csr_array,
    weights: Floats,
    group: Ints,
    available: Ints,
    move_cost: Ints,
    by_points: Ints,
    deadline: float,
) -> tuple[Ints, bool]:
    """The options chosen, and whether it is proven that none cover more. The starts are the
    choice `by_points`, the options at work, and nothing."""
    each = serves.shape[1] // len(weights)
    completion = Completion(serves, each)

    def times_served(chosen: list[int]) -> Ints:
        rows = [serves.indices[serves.indptr[o] : serves.indptr[o + 1]] for o in chosen]
        return np.bincount(np.concatenate([serves.indices[:0], *rows]), minlength=serves.shape[1])

    def weight_of(chosen: list[int]) -> float:
        return float(weights[times_served(chosen).reshape(-1, each).all(axis=1)].sum())

    def best_addition(chosen: list[int], values: Floats) -> list[int]:
        has_room = np.bincount(group[chosen], minlength=len(available)) < available
        able = np.flatnonzero(has_room[group] & (values > 0))
        net = values[able] - price * move_cost[able]
        return [int(able[net.argmax()])] if len(able) else []

    def merit(chosen: list[int]) -> float:
        return weight_of(chosen) - price * float(move_cost[chosen].sum())

    def swapped(chosen: list[int]) -> list[int]:
        """Fills the choice, then tries to replace each member in turn until none gains."""
        while more := best_addition(chosen, completion.progress(times_served(chosen) > 0, weights)):
            chosen = chosen + more
        fruitless = 0
        while fruitless < len(chosen) and (len(chosen) == 1 or clock.now() < deadline):
            rest = chosen[1:]
            trial = rest + best_addition(rest, completion.gains(times_served(rest) > 0, weights))
            is_better = merit(trial) > merit(chosen) + 1e-9
            chosen, fruitless = (trial, 0) if is_better else (rest + chosen[:1], fruitless + 1)
        return chosen

    at_work = np.flatnonzero(move_cost == 0)
    is_lone = available.sum() == 1
    # With nobody at work, the price only breaks ties.
    share = _WORTH_A_MOVE if len(at_work) and not is_lone else 1e-9
    price = share * weight_of(by_points.tolist()) / max(1, len(by_points))
    found = [swapped(by_points.tolist())]
    if len(at_work):
        found.append(swapped(at_work.tolist()))
    if clock.now() < deadline:
        found.append(swapped([]))
    best = max(found, key=merit)
    for option in list(best):  # drops those that add nothing
        rest = [other for other in best if other != option]
        best = rest if weight_of(rest) == weight_of(best) else best
    is_all = weight_of(best) == weight_of(np.flatnonzero(available[group] > 0).tolist())
    return np.array(sorted(best), np.int64), bool(is_lone or is_all)
