"""What every model of radio propagation answers. Places are in square units.

A square is judged at its sample points, and is covered when some relay serves each of them.
A sample point is a row of an array: the square's row and column, then whatever the model adds.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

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

    def matrix(self, sites: int, points: int) -> csr_array:
        return csr_array((np.ones(len(self.site), np.int32), self), shape=(sites, points))

    def where(self, is_kept: Flags) -> "Pairs":
        return Pairs(self.site[is_kept], self.point[is_kept])

    def of_whole_squares(self, propagation: "Propagation") -> "Pairs":
        """Only where a site serves every point of the square."""
        each = propagation.points_per_square
        if each == 1 or not len(self.site):
            return self
        keys = self.site * (self.point.max() + 1) + self.point // each
        _, key, counts = np.unique(keys, return_inverse=True, return_counts=True)
        return self.where(counts[key] == each)

    @classmethod
    def joined(cls, parts: Sequence["Pairs"]) -> "Pairs":
        none = np.empty(0, np.int64)
        sites, points = zip((none, none), *parts, strict=True)
        return cls(np.concatenate(sites), np.concatenate(points))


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

    def margins_db(self, radio: Radio, sites: Floats, places: Floats) -> Floats:
        """From each site to a handheld at the place beside it: how much less the path loses than
        `range_m` of flat ground does. It is not cut off at any range, and is NaN over a void."""

    def link_margins_db(self, one: Radio, other: Radio, sites: Floats, places: Floats) -> Floats:
        """The same, from one radio at each site to the other at the place beside it."""

    def vantage_points(self, squares: Ints, span: float, spacing: float, ground: Ground) -> Floats:
        """Good allowed sites within `span` of the squares, about `spacing` apart."""

    def candidates(
        self, radio: Radio, squares: Ints, ground: Ground, budget_s: float
    ) -> Candidates:
        """Between them they serve each point of the squares that any allowed place does."""


def whole(served: Flags, propagation: Propagation) -> Flags:
    """For each square, whether all of its points are served."""
    return np.asarray(served.reshape(-1, propagation.points_per_square).all(axis=1))


def one_to_a_cell(sites: Floats, side: float) -> Ints:
    """The numbers of the first in each cell of a lattice."""
    cells = np.floor(sites / side)
    return np.sort(np.unique(cells[:, 0] * 2**26 + cells[:, 1], return_index=True)[1])
