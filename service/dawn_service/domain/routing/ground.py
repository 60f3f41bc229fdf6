"""All that restricts one decision: roads, closures, no-go areas, and squares not yet entered."""

import zlib
from dataclasses import dataclass

import numpy as np

from dawn_service.domain.ground.features import Features
from dawn_service.domain.places.grid import Flags, Floats, Grid, Ints
from dawn_service.domain.routing.closures import ClosedRoads, closed_roads
from dawn_service.domain.routing.no_go import NoGoAreas, no_go_areas
from dawn_service.domain.routing.open_ground import open_ground
from dawn_service.domain.routing.road_network import road_network
from dawn_service.domain.routing.router import Router

RAW_MARGIN = 0.01  # a place on the very edge of a raw square counts as in it

_EDGE = RAW_MARGIN * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


@dataclass(frozen=True)
class Ground:
    """Where vehicles may drive and park."""

    router: Router
    has_roads: bool
    no_go: NoGoAreas
    raw: Flags | None  # (rows, cols), where parking in such squares is forbidden
    origin: Ints  # the square at `raw[0, 0]`
    version: str  # changes with the roads, closures and no-go areas
    closed: ClosedRoads | None

    @classmethod
    def of(cls, grid: Grid, features: Features, raw: Flags | None = None) -> "Ground":
        areas = tuple(area.geometry.model_dump_json() for area in features.no_go.values())
        no_go = no_go_areas(grid, areas)
        roads = features.roads
        lines = tuple(closure.geometry.model_dump_json() for closure in features.closures.values())
        closed = closed_roads(roads, grid, lines) if roads and lines else None
        router = road_network(roads, grid, no_go, closed) if roads else open_ground(no_go)
        checksum = zlib.crc32("".join(areas + lines).encode())
        version = f"{roads.digest if roads else ''} {checksum}"
        return cls(router, roads is not None, no_go, raw, grid.origin, version, closed)

    @property
    def needs_routes(self) -> bool:
        return self.has_roads or self.no_go.count > 0

    @property
    def restricts(self) -> bool:
        return self.needs_routes or self.raw is not None

    def allows(self, points: Floats) -> Flags:
        """Whether each point is clear of no-go areas and forbidden squares."""
        allowed = ~self.no_go.bar_parking(points)
        if self.raw is not None:
            squares = np.floor(points[:, None] + _EDGE).astype(np.int64) - self.origin
            on_grid = np.asarray(((squares >= 0) & (squares < self.raw.shape)).all(axis=-1))
            indices = squares * on_grid[..., None]  # (0, 0) stands in for a square off the grid
            is_raw = self.raw[indices[..., 0], indices[..., 1]] & on_grid
            allowed &= ~is_raw.any(axis=1)
        return allowed

    def sites(self, squares: Ints, span: float) -> Floats:
        """The allowed places to choose from, near these squares."""
        sites = self.router.sites(squares, span)
        return sites[self.allows(sites)]

    def areas(self, places: Floats) -> Ints:
        return self.router.areas(places) if self.needs_routes else np.zeros(len(places), np.int64)

    def drivable(self, places: Floats, sites: Floats) -> Flags:
        """With no vehicles, every site counts: the plan says where they would go."""
        if len(places) and self.needs_routes:
            return self.router.drivable(places, sites)
        return np.ones(len(sites), dtype=bool)

    def is_usable(self, places: Floats, sites: Floats) -> Flags:
        return self.allows(sites) & self.drivable(places, sites)
