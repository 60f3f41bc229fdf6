"""Flat ground: a relay covers the squares that have all four corners within its range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from dawn_service.domain.incidents.incident import MAX_RADIUS, ROUNDING_M
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.radio.disc_sites import candidates
from dawn_service.domain.radio.propagation import Candidates, Pairs, Radio, one_to_a_cell
from dawn_service.domain.routing.ground import Ground

_HALF_DIAGONAL = math.sqrt(0.5)
_MAX_LINK_M = 200_000
_DB_PER_DECADE = 40  # of distance, between low antennas over flat ground
_MAX_DENSE_PAIRS = 5000  # up to here, trying every pair is quicker than building trees


@dataclass(frozen=True)
class Disc:
    """A `Propagation`. Distances are converted so that cover is never overstated."""

    grid: Grid
    margin_m: float

    @property
    def points_per_square(self) -> int:
        return 1

    def points(self, squares: Ints) -> Ints:
        """One relay must cover all of a square, so the square is its own sample point."""
        return squares

    def span(self, radio: Radio) -> float:
        return min(self._radius(radio, self.margin_m + 2 * ROUNDING_M), MAX_RADIUS)

    def covers(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Pairs:
        # A waypoint is rounded after it is placed, and must still count as covering.
        radii = self.radii(radios, 0 if actual else self.margin_m + ROUNDING_M)
        if len(sites) * len(points) <= _MAX_DENSE_PAIRS:
            distances = _farthest_corner(sites[:, None], points)
            return Pairs(*np.nonzero(distances <= radii[:, None]))
        tree = KDTree(points + 0.5)
        # Radii within a factor of two are searched together, so one long radio slows no other.
        octaves = np.ceil(np.log2(np.maximum(radii, 1)))
        found = []
        for octave in np.unique(octaves):
            alike = np.flatnonzero(octaves == octave)
            near = KDTree(sites[alike]).sparse_distance_matrix(
                tree, max(radii[alike].max() - 0.5, 0), output_type="ndarray"
            )
            site, square = alike[near["i"]], near["j"]
            is_whole = _farthest_corner(sites[site], points[square]) <= radii[site]
            found.append(Pairs(site, square).where(is_whole))
        return Pairs.joined(found)

    def unverified(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Flags:
        return np.zeros(len(points), dtype=bool)

    def tolerance_m(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, duties: Pairs
    ) -> Floats:
        farthest = np.full(len(sites), _HALF_DIAGONAL)
        distances = _farthest_corner(sites[duties.site], points[duties.point])
        np.maximum.at(farthest, duties.site, distances)
        ranges_m = np.array([radio.range_m for radio in radios], dtype=float)
        return ranges_m * (1 - farthest / self.radii(radios, 0))

    def links(self, radios: Sequence[Radio], sites: Floats, ends: Ints, room_m: Floats) -> Flags:
        ranges_m = np.array([radio.link_range_m for radio in radios], dtype=float)
        beyond_m = min(ranges_m.max(initial=0), _MAX_LINK_M)
        unit_m = self.grid.square_m / self.grid.least_scale(beyond_m=beyond_m)
        one, other = ends.T
        lengths_m = np.linalg.norm(sites[one] - sites[other], axis=1) * unit_m
        longest_m = lengths_m + room_m[ends].sum(axis=1)  # if both park away from each other
        return np.asarray(longest_m <= ranges_m[ends].min(axis=1))

    def margins_db(self, radio: Radio, sites: Floats, places: Floats) -> Floats:
        return self._margins_db(radio.range_m, sites, places)

    def link_margins_db(self, one: Radio, other: Radio, sites: Floats, places: Floats) -> Floats:
        return self._margins_db(min(one.link_range_m, other.link_range_m), sites, places)

    def vantage_points(self, squares: Ints, span: float, spacing: float, ground: Ground) -> Floats:
        if ground.has_roads:
            sites = ground.sites(squares, span)
            return sites[one_to_a_cell(sites, spacing / 2)]  # most cells hold no road
        # A lattice is laid over the tiles that hold squares, and over those beside them.
        steps = math.ceil(span / spacing)
        tiles = np.unique((squares + 0.5) // (steps * spacing), axis=0)
        around = np.argwhere(np.ones((3, 3))) - 1
        tiles = np.unique((tiles[:, None] + around).reshape(-1, 2), axis=0)
        in_tile = np.argwhere(np.ones((steps, steps)))
        lattice = (steps * tiles[:, None] + in_tile).reshape(-1, 2) * spacing
        gaps = KDTree(squares + 0.5).query(lattice, distance_upper_bound=span)[0]
        sites = np.asarray(lattice[gaps < np.inf], dtype=float)
        return np.asarray(sites[ground.allows(sites)])

    def candidates(
        self, radio: Radio, squares: Ints, ground: Ground, budget_s: float
    ) -> Candidates:
        if self.span(radio) < _HALF_DIAGONAL or not len(squares):
            return Candidates(np.empty((0, 2)), is_complete=True)
        return candidates(squares, self.span(radio), ground, budget_s)

    def radii(self, radios: Sequence[Radio], held_back_m: float) -> Floats:
        """In square sides."""
        of_each = {radio: self._radius(radio, held_back_m) for radio in set(radios)}
        return np.array([of_each[radio] for radio in radios], dtype=float)

    def _margins_db(self, range_m: float, sites: Floats, places: Floats) -> Floats:
        lengths_m = np.hypot(*(sites - places).T) * self.grid.square_m
        return np.asarray(_DB_PER_DECADE * np.log10(range_m / np.maximum(lengths_m, 1)))

    def _radius(self, radio: Radio, held_back_m: float) -> float:
        unit_m = self.grid.square_m / self.grid.least_scale(beyond_m=radio.range_m)
        return (radio.range_m - held_back_m) / unit_m


def _farthest_corner(points: Floats, squares: Ints) -> Floats:
    offset = np.abs(points - (squares + 0.5)) + 0.5
    return np.asarray(np.hypot(offset[..., 0], offset[..., 1]))
