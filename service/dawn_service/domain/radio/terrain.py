"""Real ground: a relay serves a point within reach if the path loses no more than is allowed."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.incidents.incident import ROUNDING_M
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.radio import terrain_paths as paths
from dawn_service.domain.radio.path_loss import path_loss_db
from dawn_service.domain.radio.propagation import Candidates, Pairs, Propagation, Radio
from dawn_service.domain.radio.terrain_cache import MAX_BYTES, Verdicts, on_all_cores
from dawn_service.domain.radio.terrain_sites import Summits, candidates, heights_at, high_points
from dawn_service.domain.routing.ground import Ground

# In half squares: a square's corners, the middles of its sides, and its centre.
_SAMPLE_POINTS = np.argwhere(np.ones((3, 3)))
_MIN_STEP_M, _USUAL_STEP_M, _MAX_STEPS_PER_CELL = 10, 30, 3
_MAX_LINKS, _MAX_ROOMS = 200_000, 5000  # that are remembered
_MAX_PROBED_PER_DUTY = 2
_FEW_LINKS, _FEW_PATHS = 100, 5000  # are not worth sharing between threads
_HOPELESS_DB = 20  # beyond the allowed loss, where a path need not be traced exactly


class Physics(NamedTuple):
    """The settings that cover on terrain depends on."""

    frequency_mhz: float
    handheld_m: float
    fade_margin_db: float
    reach_factor: float
    margin_m: float
    range_m: float


class Terrain:
    """A `Propagation`. A sample point is a square, then how many halves down and across it.

    A path that touches a void is unverified, and is never cover. No link is longer than it could
    be in `flat`.
    """

    def __init__(
        self, grid: Grid, elevation: Elevation, physics: Physics, flat: Propagation
    ) -> None:
        self.physics, self._flat = physics, flat
        cell_m, square_m = elevation.cell_m, grid.square_m
        padded_m = np.pad(elevation.heights_m, 1, mode="edge")
        step_m = max(min(cell_m, _USUAL_STEP_M), cell_m / _MAX_STEPS_PER_CELL, _MIN_STEP_M)
        self.land = paths.Land(
            np.ascontiguousarray(padded_m, np.float32),
            top=float(grid.north_m - elevation.north_m - cell_m / 2) / square_m,
            left=float(elevation.west_m - grid.west_m - cell_m / 2) / square_m,
            cell=float(cell_m / square_m),
            unit_m=square_m / grid.least_scale(physics.reach_factor * physics.range_m),
            step_m=float(step_m),
            mhz=float(physics.frequency_mhz),
        )
        self._summits = Summits(self.land)
        self._lock = threading.Lock()
        self._verdicts: dict[tuple[paths.Budget, float], Verdicts] = {}
        self._links: dict[bytes, bool] = {}
        self._allowed_db = lru_cache(1024)(self._flat_loss_less_fade_db)
        self._room_m = lru_cache(_MAX_ROOMS)(self._widest_room_m)

    @property
    def points_per_square(self) -> int:
        return len(_SAMPLE_POINTS)

    def points(self, squares: Ints) -> Ints:
        halves = np.tile(_SAMPLE_POINTS, (len(squares), 1))
        return np.hstack([np.repeat(squares, len(_SAMPLE_POINTS), axis=0), halves])

    def places(self, points: Ints) -> Floats:
        return np.asarray(points[:, :2] + points[:, 2:] / 2)

    def span(self, radio: Radio) -> float:
        return (self.budget(radio).reach_m - self.physics.margin_m) / self.land.unit_m

    def budget(self, radio: Radio) -> paths.Budget:
        tx_m = float(radio.antenna_m)
        rx_m = float(self.physics.handheld_m)
        allowed_db = self._allowed_db(float(radio.range_m), tx_m, rx_m)
        reach_m = float(self.physics.reach_factor * radio.range_m)
        return paths.Budget(tx_m, rx_m, allowed_db, reach_m)

    def link_budget(self, one: Radio, other: Radio) -> paths.Budget:
        range_m = float(min(one.link_range_m, other.link_range_m))
        antennas_m = float(one.antenna_m), float(other.antenna_m)
        return paths.Budget(*antennas_m, self._allowed_db(range_m, *antennas_m), range_m)

    def covers(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Pairs:
        return self._pairs_with(paths.SERVED, radios, sites, points, actual=actual)

    def unverified(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Flags:
        served = self._pairs_with(paths.SERVED, radios, sites, points, actual=actual)
        unverified = self._pairs_with(paths.UNVERIFIED, radios, sites, points, actual=actual)
        is_on_void = np.isnan(heights_at(self.land, self.places(points)))
        is_behind_void = unverified.covered(len(points)) & ~served.covered(len(points))
        return np.asarray(is_on_void | is_behind_void)

    def tolerance_m(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, duties: Pairs
    ) -> Floats:
        """For duties that `covers` gave.

        Probing is slow. So among sites with the same radio and duties, only those with the
        strongest signal are probed, and the others get 0.
        """
        order = np.lexsort((duties.point, duties.site))
        starts = np.searchsorted(duties.site[order], np.arange(len(sites) + 1)).tolist()
        sorted_points = duties.point[order]

        def duty_of(site: int) -> Ints:
            return sorted_points[starts[site] : starts[site + 1]]

        sites_by_duty = defaultdict(list)
        for site, radio in enumerate(radios):
            sites_by_duty[radio, duty_of(site).tobytes()].append(site)

        places = self.places(points)
        spots = [(row, col) for row, col in sites.astype(float).tolist()]
        tolerance_m = np.zeros(len(sites))
        for (radio, _), alike in sites_by_duty.items():
            served = _distinct(places[duty_of(alike[0])])
            budget = self.budget(radio)
            if len(served) and len(alike) > _MAX_PROBED_PER_DUTY:
                losses = [paths.most_loss_db(self.land, budget, spots[s], served) for s in alike]
                strongest = np.argsort(losses)[:_MAX_PROBED_PER_DUTY]
                alike = [alike[index] for index in strongest]
            for site in alike:
                tolerance_m[site] = self._room_m(budget, spots[site], served.tobytes())
        return tolerance_m

    def links(self, radios: Sequence[Radio], sites: Floats, ends: Ints, room_m: Floats) -> Flags:
        linked = self._flat.links(radios, sites, ends, room_m)
        own_ranges_m = np.array([radio.link_range_m for radio in radios], float)
        ranges_m = own_ranges_m[ends].min(axis=1)
        in_range = np.flatnonzero(linked & np.isfinite(ranges_m))
        if not len(in_range):
            return linked
        antennas_m = [radio.antenna_m for radio in radios]
        stations = np.column_stack([sites, antennas_m, room_m])
        # A path is always traced from the same end, so that a link is the same both ways.
        rank = np.argsort(np.lexsort(stations.T))
        pairs = ends[in_range]
        pairs = np.take_along_axis(pairs, np.argsort(rank[pairs], axis=1), axis=1)
        links = np.column_stack([stations[pairs].reshape(-1, 8), ranges_m[in_range]])
        linked[in_range] = self._cached_links(links)
        return linked

    def margins_db(self, radio: Radio, sites: Floats, places: Floats) -> Floats:
        antennas_m = radio.antenna_m, self.physics.handheld_m
        return self._margins_db(radio.range_m, *antennas_m, sites, places)

    def link_margins_db(self, one: Radio, other: Radio, sites: Floats, places: Floats) -> Floats:
        range_m = min(one.link_range_m, other.link_range_m)
        return self._margins_db(range_m, one.antenna_m, other.antenna_m, sites, places)

    def vantage_points(self, squares: Ints, span: float, spacing: float, ground: Ground) -> Floats:
        sites = high_points(self._summits, squares, span, spacing, ground)
        off_the_map = squares[np.isnan(heights_at(self.land, np.add(squares, 0.5)))]
        if not len(off_the_map):
            return sites
        return np.vstack([sites, self._flat.vantage_points(off_the_map, span, spacing, ground)])

    def candidates(
        self, radio: Radio, squares: Ints, ground: Ground, budget_s: float
    ) -> Candidates:
        if not len(squares) or self.span(radio) <= 0:
            return Candidates(np.empty((0, 2)), is_complete=True)
        points = self.points(squares)
        sites = candidates(
            self._summits,
            squares,
            self.places(points),
            self.span(radio),
            ground,
            lambda sites, which: self.covers([radio] * len(sites), sites, points[which]),
        )
        return Candidates(sites, is_complete=False)

    def _margins_db(
        self, range_m: float, tx_m: float, rx_m: float, sites: Floats, places: Floats
    ) -> Floats:
        antennas_m = float(tx_m), float(rx_m)
        flat_db = self._allowed_db(float(range_m), *antennas_m) + self.physics.fade_margin_db
        budget = paths.Budget(*antennas_m, flat_db + _HOPELESS_DB, np.inf)
        starts, ends = np.array(sites, float, order="C"), np.array(places, float, order="C")
        losses_db = on_all_cores(
            lambda part: paths.losses_db(self.land, budget, starts[part], ends[part]),
            len(sites),
            is_small=len(sites) < _FEW_PATHS,
        )
        return np.asarray(flat_db - losses_db)

    def _pairs_with(
        self, verdict: int, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool
    ) -> Pairs:
        """The pairs of a site and a point whose path has this verdict."""
        if not len(sites) or not len(points):
            return Pairs(np.empty(0, np.int64), np.empty(0, np.int64))
        halves = 2 * points[:, :2] + points[:, 2:]
        keys = halves[:, 0] * paths.ROW_KEY + halves[:, 1]
        order = np.argsort(keys, kind="stable")
        # A waypoint is rounded after it is placed, and must still count as covering.
        room_m = 0.0 if actual else self.physics.margin_m + ROUNDING_M
        sites_by_radio = defaultdict(list)
        for index, radio in enumerate(radios):
            sites_by_radio[radio].append(index)
        found = []
        for radio, indices in sites_by_radio.items():
            own_sites = sites[indices].astype(float, "C")
            site, point = self._find(self.budget(radio), room_m, own_sites, keys[order], verdict)
            if len(sites_by_radio) == 1:
                return Pairs(site, order[point])
            found.append(Pairs(np.array(indices)[site], order[point]))
        return Pairs.joined(found)

    def _find(
        self, budget: paths.Budget, room_m: float, sites: Floats, keys: Ints, verdict: int
    ) -> Pairs:
        """Asks one radio's verdicts. When memory is short, the least recently used are dropped."""
        with self._lock:
            verdicts = self._verdicts.pop((budget, room_m), None)
            verdicts = verdicts or Verdicts(self.land, budget, room_m)
            pairs = verdicts.find(sites, keys, verdict)
            self._verdicts[budget, room_m] = verdicts
            while sum(each.bytes for each in self._verdicts.values()) > MAX_BYTES:
                oldest = next(iter(self._verdicts))
                del self._verdicts[oldest]
        return pairs

    def _cached_links(self, links: Floats) -> Flags:
        """As `_are_linked`, but only those that have not been asked before are traced."""
        row_as_bytes = f"V{links[0].nbytes}"
        keys = np.ascontiguousarray(links).view(row_as_bytes).ravel().tolist()
        with self._lock:
            answers = np.array([self._links.get(key, -1) for key in keys], np.int8)
            new = np.flatnonzero(answers < 0)
            if len(new):
                answers[new] = self._are_linked(links[new])
                if len(self._links) + len(new) > _MAX_LINKS:
                    self._links.clear()
                for index in new[:_MAX_LINKS].tolist():
                    self._links[keys[index]] = bool(answers[index])
        return answers.astype(bool)

    def _are_linked(self, links: Floats) -> Flags:
        """Each row has both ends' row, column, antenna and room, and then the range."""
        ranges_and_antennas_m = links[:, [8, 2, 6]].tolist()
        allowed_db = np.array([self._allowed_db(*each) for each in ranges_and_antennas_m])
        ends = np.ascontiguousarray(links[:, :8]).reshape(-1, 2, 4)
        return on_all_cores(
            lambda part: paths.are_linked(self.land, ends[part], allowed_db[part]),
            len(links),
            is_small=len(links) < _FEW_LINKS,
        )

    def _flat_loss_less_fade_db(self, range_m: float, tx_m: float, rx_m: float) -> float:
        """The loss allowed: what a path of the radio's range loses on level ground, less fade."""
        steps = paths.steps_along(self.land, range_m)
        flat_db = path_loss_db(
            np.zeros(steps + 1), steps, range_m, tx_m, rx_m, self.land.mhz, np.inf
        )
        return flat_db - self.physics.fade_margin_db

    def _widest_room_m(self, budget: paths.Budget, site: paths.Place, packed: bytes) -> float:
        """The places come packed as bytes, so that they can be part of a cache's key."""
        places = np.frombuffer(packed).reshape(-1, 2)
        # The farthest are the likeliest to end the search.
        places = places[np.argsort(-np.linalg.norm(places - site, axis=1))]
        return paths.widest_room_m(self.land, budget, site, places, float(self.physics.margin_m))


def _distinct(places: Floats) -> Floats:
    """Seen as complex numbers, rows are quicker to sort than with `axis=0`."""
    return np.unique(places.view(np.complex128)).view(float).reshape(-1, 2)


@lru_cache(maxsize=6)
def terrain_of(grid: Grid, elevation: Elevation, physics: Physics, flat: Propagation) -> Terrain:
    """The same object each time, so that what it has worked out is kept."""
    return Terrain(grid, elevation, physics, flat)
