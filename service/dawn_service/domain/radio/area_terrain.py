"""Real ground, sampled to tell what share of an area is covered by relays at exact sites."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.propagation import Pairs, Radio
from dawn_service.domain.radio.terrain import Terrain


class AreaTerrain(Terrain):
    """A `Propagation` that judges a square at its centre, and leaves a relay no room to park.

    It promises no square to a team. Over many small squares it gives an unbiased share, for about
    a twentieth of the paths.
    """

    @property
    def points_per_square(self) -> int:
        return 1

    def points(self, squares: Ints) -> Ints:
        return np.hstack([squares, np.ones_like(squares)])

    def covers(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Pairs:
        return super().covers(radios, sites, points, actual=True)


area_terrain_of = lru_cache(maxsize=3)(AreaTerrain)
