"""What every model of radio propagation answers. Places are in square units.

A square is judged at its sample points, and is covered when some relay serves each of them.
A sample point is a row of an array: the square's row and column, then whatever the model adds.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.routing.ground import Ground


class Radio(NamedTuple):
    """What a relay or a gateway transmits with."""

    range_m: float
    antenna_m: float = 3
    link_range_m: float = np.inf  # to another relay
    uplink: bool = False  # it has its own way to command


class Pairs(NamedTuple):
    """The entries of a coverage matrix: the relay at each `site` serves the `point` beside it."""

    site: Ints
    point: Ints

    def covered(self, points: int) -> Flags:
        return np.bincount(self.point, minlength=points) > 0


class Candidates(NamedTuple):
    """Allowed sites to choose from."""

    sites: Floats
    is_complete: bool  # no other allowed place covers more, so a proof over them holds for all


class Propagation(Protocol):
    """Who reaches whom. `radios` has one for each site."""

    @property
    def points_per_square(self) -> int: ...

    def points(self, squares: Ints) -> Ints:
        """The sample points of the first square, then those of the second, and so on."""

    def span(self, radio: Radio) -> float:
        """A distance that no waypoint may be beyond, from any point that it serves."""

    def covers(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Pairs:
        """With room for a vehicle to park off its waypoint, unless the sites are `actual`."""

    def unverified(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Flags:
        """Whether each point lies on unknown ground, or is unserved and behind some."""

    def tolerance_m(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, duties: Pairs
    ) -> Floats:
        """How far from each site a relay may park, and still serve the points of its duties."""

    def links(self, radios: Sequence[Radio], sites: Floats, ends: Ints, room_m: Floats) -> Flags:
        """Whether each of the (n, 2) pairs of sites is linked, wherever within its `room_m` each
        end parks. No link is longer than the lesser `link_range_m` of its ends."""

    def candidates(
        self, radio: Radio, squares: Ints, ground: Ground, budget_s: float
    ) -> Candidates:
        """Between them they serve each point of the squares that any allowed place does."""


def whole(served: Flags, propagation: Propagation) -> Flags:
    """For each square, whether all of its points are served."""
    return np.asarray(served.reshape(-1, propagation.points_per_square).all(axis=1))
