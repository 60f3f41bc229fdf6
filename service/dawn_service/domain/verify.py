"""The last word on "covered". It shares no code with the solvers."""

import numpy as np
from numpy.typing import ArrayLike

from dawn_service.errors import DawnError

_ROUNDING = 1e-6


class CoverageError(DawnError):
    """An answer claims cover that it lacks. It must not be stored or shown."""


def check_in_units(squares: ArrayLike, positions: ArrayLike, radius: float) -> None:
    """Raises unless each square has all four corners within `radius` of one position."""
    from scipy.spatial import KDTree

    centres = np.reshape(squares, (-1, 2)) + 0.5
    relays = np.reshape(positions, (-1, 2))
    # The relay nearest a square's centre need not be the nearest to its farthest corner.
    for nearest in (1, 8, len(relays)):
        if len(centres) and len(relays):
            ranks = range(1, min(nearest, len(relays)) + 1)
            _, index = KDTree(relays).query(centres[:], list(ranks))
            farthest = np.linalg.norm(np.abs(relays[index] - centres[:, None]) + 0.5, axis=2)
            centres = centres[~(farthest <= radius + _ROUNDING).any(axis=1)]
    if len(centres):
        row, col = (centres[0] - 0.5).astype(int)
        raise CoverageError(f"the answer leaves square ({row}, {col}) uncovered")
