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
from dawn_service.domain.radio.terrain_sites import Summits, candidates, heights_at
from dawn_service.domain.routing.ground import Ground

_HALVES = np.argwhere(np.ones((3, 3)))  # a square's corners, the middles of its sides, its centre
_MIN_STEP_M, _USUAL_STEP_M, _MAX_STEPS_PER_CELL = 10, 30, 3
_MAX_LINKS, _MAX_ROOMS = 200_000, 5000  # that are remembered
_RIVALS_PROBED = 2
_FEW_LINKS = 100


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
        self.land = paths.Land(
            np.ascontiguousarray(np.pad(elevation.heights_m, 1, mode="edge"), np.float32),
            top=float(grid.north_m - elevation.north_m - cell_m / 2) / square_m,
            left=float(elevation.west_m - grid.west_m - cell_m / 2) / square_m,
            cell=float(cell_m / square_m),
            unit_m=square_m / grid.least_scale(physics.reach_factor * physics.range_m),
            step_m=float(
                max(min(cell_m, _USUAL_STEP_M), cell_m / _MAX_STEPS_PER_CELL, _MIN_STEP_M)
            ),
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
        return len(_HALVES)

    def points(self, squares: Ints) -> Ints:
        halves = np.tile(_HALVES, (len(squares), 1))
        return np.hstack([np.repeat(squares, len(_HALVES), axis=0), halves])

    def places(self, points: Ints) -> Floats:
        return np.asarray(points[:, :2] + points[:, 2:] / 2)

    def span(self, radio: Radio) -> float:
        return (self.budget(radio).reach_m - self.physics.margin_m) / self.land.unit_m

    def budget(self, radio: Radio) -> paths.Budget:
        ends_m = float(radio.antenna_m), float(self.physics.handheld_m)
        reach_m = float(self.physics.reach_factor * radio.range_m)
        return paths.Budget(*ends_m, self._allowed_db(float(radio.range_m), *ends_m), reach_m)

    def covers(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Pairs:
        return self._judged(paths.SERVED, radios, sites, points, actual=actual)

    def unverified(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool = False
    ) -> Flags:
        served, doubted = (
            self._judged(verdict, radios, sites, points, actual=actual).covered(len(points))
            for verdict in (paths.SERVED, paths.UNVERIFIED)
        )
        return np.asarray(
            np.isnan(heights_at(self.land, self.places(points))) | (doubted & ~served)
        )

    def tolerance_m(
        self, radios: Sequence[Radio], sites: Floats, points: Ints, duties: Pairs
    ) -> Floats:
        """For duties that `covers` gave. Probing is dear, so of sites with the very same duties
        only those with the strongest signal get more than 0."""
        order = np.lexsort((duties.point, duties.site))
        starts = np.searchsorted(duties.site[order], np.arange(len(sites) + 1)).tolist()
        listed, places = duties.point[order], self.places(points)
        rivals = defaultdict(list)
        for site, radio in enumerate(radios):
            rivals[radio, listed[starts[site] : starts[site + 1]].tobytes()].append(site)
        spots = [(row, col) for row, col in sites.astype(float).tolist()]
        tolerance_m = np.zeros(len(sites))
        for (radio, _), alike in rivals.items():
            own = places[listed[starts[alike[0]] : starts[alike[0] + 1]]]
            own = np.unique(own.view(np.complex128)).view(float).reshape(-1, 2)
            budget = self.budget(radio)
            if len(own) and len(alike) > _RIVALS_PROBED:
                losses = [paths.most_loss_db(self.land, budget, spots[s], own) for s in alike]
                alike = [alike[index] for index in np.argsort(losses)[:_RIVALS_PROBED]]
            for site in alike:
                tolerance_m[site] = self._room_m(budget, spots[site], own.tobytes())
        return tolerance_m

    def links(self, radios: Sequence[Radio], sites: Floats, ends: Ints, room_m: Floats) -> Flags:
        linked = self._flat.links(radios, sites, ends, room_m)
        ranges_m = np.array([radio.link_range_m for radio in radios], float)[ends].min(axis=1)
        asked = np.flatnonzero(linked & np.isfinite(ranges_m))
        if not len(asked):
            return linked
        stations = np.column_stack([sites, [radio.antenna_m for radio in radios], room_m])
        # Always from the same end, so that a link is the same both ways.
        rank = np.argsort(np.lexsort(stations.T))
        pairs = np.take_along_axis(ends[asked], np.argsort(rank[ends[asked]], axis=1), axis=1)
        links = np.column_stack([stations[pairs].reshape(-1, 8), ranges_m[asked]])
        keys = np.ascontiguousarray(links).view(f"V{links[0].nbytes}").ravel().tolist()
        with self._lock:
            known = np.array([self._links.get(key, -1) for key in keys], np.int8)
            if len(new := np.flatnonzero(known < 0)):
                known[new] = self._are_linked(links[new])
                if len(self._links) + len(new) > _MAX_LINKS:
                    self._links.clear()
                self._links.update((keys[i], bool(known[i])) for i in new[:_MAX_LINKS].tolist())
        linked[asked] = known
        return linked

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

    def _judged(
        self, verdict: int, radios: Sequence[Radio], sites: Floats, points: Ints, *, actual: bool
    ) -> Pairs:
        if not len(sites) or not len(points):
            return Pairs(np.empty(0, np.int64), np.empty(0, np.int64))
        halves = 2 * points[:, :2] + points[:, 2:]
        keys = halves[:, 0] * paths.ROW_KEY + halves[:, 1]
        order = np.argsort(keys, kind="stable")
        # A waypoint is rounded after it is placed, and must still count as covering.
        room_m = 0.0 if actual else self.physics.margin_m + ROUNDING_M
        alike = defaultdict(list)
        for index, radio in enumerate(radios):
            alike[radio].append(index)
        found = []
        for radio, members in alike.items():
            which, question = np.array(members), (self.budget(radio), room_m)
            with self._lock:
                verdicts = self._verdicts.pop(question, None) or Verdicts(self.land, *question)
                site, at = verdicts.find(sites[which].astype(float, "C"), keys[order], verdict)
                self._verdicts[question] = verdicts  # the last to be forgotten
                while sum(each.bytes for each in self._verdicts.values()) > MAX_BYTES:
                    del self._verdicts[next(iter(self._verdicts))]
            found.append(Pairs(which[site] if len(alike) > 1 else site, order[at]))
        return Pairs(*map(np.concatenate, zip(*found, strict=True))) if found[1:] else found[0]

    def _are_linked(self, links: Floats) -> Flags:
        """Each row has both ends' row, column, antenna and room, and then the range."""
        allowed_db = np.array([self._allowed_db(*each) for each in links[:, [8, 2, 6]].tolist()])
        ends = np.ascontiguousarray(links[:, :8]).reshape(-1, 2, 4)
        return on_all_cores(
            lambda part: paths.are_linked(self.land, ends[part], allowed_db[part]),
            len(links),
            is_small=len(links) < _FEW_LINKS,
        )

    def _flat_loss_less_fade_db(self, range_m: float, tx_m: float, rx_m: float) -> float:
        steps = paths.steps_along(self.land, range_m)
        flat_db = path_loss_db(
            np.zeros(steps + 1), steps, range_m, tx_m, rx_m, self.land.mhz, np.inf
        )
        return flat_db - self.physics.fade_margin_db

    def _widest_room_m(self, budget: paths.Budget, site: paths.Place, packed: bytes) -> float:
        places = np.frombuffer(packed).reshape(-1, 2)
        # The farthest are the likeliest to end the search.
        places = places[np.argsort(-np.linalg.norm(places - site, axis=1))]
        return paths.widest_room_m(self.land, budget, site, places, float(self.physics.margin_m))


@lru_cache(maxsize=6)
def terrain_of(grid: Grid, elevation: Elevation, physics: Physics, flat: Propagation) -> Terrain:
    """The same object each time, so that what it has worked out is kept."""
    return Terrain(grid, elevation, physics, flat)
