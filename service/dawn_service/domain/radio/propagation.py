"""What every model of radio propagation answers. Places are in square units."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dawn_service.domain.grid import Flags, Floats, Ints
from dawn_service.domain.routing.ground import Ground


class Radio(NamedTuple):
    """What a relay transmits with."""

    range_m: float


class Pairs(NamedTuple):
    """The entries of a coverage matrix: the relay at each `site` covers the `square` beside it."""

    site: Ints
    square: Ints

    def covered(self, squares: int) -> Flags:
        return np.bincount(self.square, minlength=squares) > 0


class Candidates(NamedTuple):
    """Allowed sites to choose from."""

    sites: Floats
    is_complete: bool  # no other allowed place covers more, so a proof over them holds for all


class Propagation(Protocol):
    """Who reaches whom. `radios` has one for each site."""

    def span(self, radio: Radio) -> float:
        """A distance that no waypoint may be beyond, from any square that it covers."""

    def covers(
        self, radios: Sequence[Radio], sites: Floats, squares: Ints, *, actual: bool = False
    ) -> Pairs:
        """With room for a vehicle to park off its waypoint, unless the sites are `actual`."""

    def tolerance_m(
        self, radios: Sequence[Radio], sites: Floats, squares: Ints, duties: Pairs
    ) -> Floats:
        """How far from each site a relay may park, and still cover the squares of its duties."""

    def candidates(
        self, radio: Radio, squares: Ints, ground: Ground, budget_s: float
    ) -> Candidates:
        """Between them they cover each of the squares that any allowed place does."""
