"""The public functions. They import the compiled code late, to keep `import dawn_solver` quick."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dawn_solver import clock
from dawn_solver.arguments import checked, checked_relays, checked_weights
from dawn_solver.placement import Placement


def solve(
    squares: ArrayLike,
    radius: float,
    budget_s: float = 1.0,
    algorithm: str = "auto",
    seed: int = 0,
    *,
    parked: ArrayLike | None = None,
    previous: Placement | None = None,
    sites: ArrayLike | None = None,
) -> Placement:
    """Place the fewest relays, such that each square has all four corners in range of one.

    Args:
        squares: `(row, col)` pairs. Square `(row, col)` spans `[row, row+1] × [col, col+1]`.
        radius: The range in square sides, from √2/2 to 100.
        budget_s: A deadline for the whole call. It does not count `warm_up`.
        algorithm: "auto" for the ladder, or one of "bip", "tvsc" and "circle".
        seed: Chooses the path of the search.
        parked: Places where relays stand or are headed. Among covers of one size, the answer
            keeps as many as it can, and puts its other relays near the rest.
        previous: The last placement for this incident. What has not changed is not solved
            again. Its positions count as parked when `parked` is None.
        sites: The only places, besides `parked`, where relays may stand. `optimal` and
            `lower_bound` then speak of these, and a square that none covers is assigned -1.

    Raises:
        ValueError: An argument is not valid; the message says which and why.
    """
    started = clock.now()
    request = checked(squares, radius, budget_s, algorithm, seed, parked, previous, sites)
    deadline = _after_warming_up(started + request.budget_s)
    from dawn_solver.disc.pipeline import place

    return place(request, deadline)


def cover_most(
    squares: ArrayLike,
    radius: float,
    relays: int,
    weights: ArrayLike | None = None,
    budget_s: float = 1.0,
    seed: int = 0,
    *,
    parked: ArrayLike | None = None,
    sites: ArrayLike | None = None,
) -> Placement:
    """Place at most `relays` relays, to cover squares of the most weight.

    `weights` has a positive number for each square, 1 by default. The other arguments are as
    for `solve`. In the answer, a square that is left out is assigned -1, and `optimal` means
    that no placement covers more weight.
    """
    started = clock.now()
    request = checked(squares, radius, budget_s, "auto", seed, parked, None, sites)
    most = checked_relays(relays)
    worth = checked_weights(weights, len(request.squares))
    deadline = _after_warming_up(started + request.budget_s)
    from dawn_solver.disc.maximal_covering import place_most

    return place_most(request, most, worth, deadline)


def candidate_sites(
    squares: ArrayLike, radius: float, budget_s: float = 1.0
) -> NDArray[np.float64] | None:
    """Sites such that whatever one relay can cover, one of them covers.

    They are a start for a list of `sites` that loses nothing. None if they do not fit the budget.
    """
    started = clock.now()
    request = checked(squares, radius, budget_s, "auto", 0)
    if not len(request.squares):
        return np.empty((0, 2))
    deadline = _after_warming_up(started + request.budget_s)
    from dawn_solver.disc.candidates import allowance, complete_if_affordable
    from dawn_solver.disc.geometry.index import Index, Reach

    index = Index.of(request.squares, request.radius)[0]
    reach = Reach.whole_square(request.radius)
    found = complete_if_affordable(index, reach, allowance(request.budget_s), deadline)
    return None if found is None else found.sites


def _after_warming_up(deadline: float) -> float:
    started = clock.now()
    warm_up()
    return deadline + clock.now() - started


@cache
def warm_up() -> None:
    """Compile or load all compiled code and import OR-Tools, so that no later call waits."""
    from dawn_solver.deadline import passed
    from dawn_solver.disc.maximal_covering import place_most
    from dawn_solver.disc.pipeline import place

    # numba and NumPy both leave some work for the first call.
    block = [(row, col) for row in range(12) for col in range(12)]
    request = checked(block, 1.7, 0.05, "auto", 0, [(1, 1), (20, 20)])
    with clock.counting(None):  # a caller's count must not depend on whether it came first
        passed(0.0)
        place(request, clock.now() + 0.05)
        place_most(request, 1, checked_weights(None, len(block)), clock.now())
