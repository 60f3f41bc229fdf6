"""All that restricts one decision: roads, no-go areas, and squares not yet entered."""

import zlib
from dataclasses import dataclass

import numpy as np

from dawn_service.domain.grid import Flags, Floats, Ints
from dawn_service.domain.radio.disc_sites import RAW_MARGIN, edge_sites
from dawn_service.domain.routing.no_go import NoGoAreas, no_go_areas
from dawn_service.domain.routing.open_ground import OpenGround, open_ground
from dawn_service.domain.routing.road_network import RoadNetwork, road_network
from dawn_service.domain.situation import Situation
from dawn_solver import candidate_sites

_EDGE = RAW_MARGIN * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


@dataclass(frozen=True)
class Ground:
    router: OpenGround | RoadNetwork
    no_go: NoGoAreas
    raw: Flags | None
    version: str  # changes with the roads and no-go areas

    @classmethod
    def of(cls, situation: Situation) -> "Ground":
        grid, roads = situation.incident.grid, situation.features.roads
        areas = tuple(area.geometry.model_dump_json() for area in situation.features.no_go.values())
        no_go = no_go_areas(grid, areas)
        router = road_network(roads, grid, no_go) if roads else open_ground(no_go)
        version = f"{roads.digest if roads else ''} {zlib.crc32(''.join(areas).encode())}"
        return cls(router, no_go, situation.raw, version)

    @property
    def has_roads(self) -> bool:
        return isinstance(self.router, RoadNetwork)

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
            squares = np.floor(points[:, None] + _EDGE).astype(np.int64)
            on_grid = np.asarray(((squares >= 0) & (squares < self.raw.shape)).all(axis=-1))
            is_raw = self.raw[tuple(np.moveaxis(squares * on_grid[..., None], -1, 0))] & on_grid
            allowed &= ~is_raw.any(axis=1)
        return allowed

    def sites(self, squares: Ints, radius: float) -> Floats:
        """The allowed places to choose from, near these squares."""
        sites = self.router.sites(squares, radius)
        return sites[self.allows(sites)]

    def all_sites(self, squares: Ints, radius: float, budget_s: float) -> tuple[Floats, bool]:
        """As `sites`, and whether no allowed place covers a group that none of these does."""
        usual = self.sites(squares, radius)
        if self.has_roads:
            return usual, True
        free = candidate_sites(squares, radius, budget_s)
        if free is None or (edge := edge_sites(squares, radius, self.no_go, self.raw)) is None:
            return usual, False
        tight = np.vstack([free, edge])
        return np.vstack([usual, tight[self.allows(tight)]]), True

    def within_reach(self, places: Floats, sites: Floats) -> Flags:
        """With no vehicles, every site counts: the plan says where they would go."""
        if len(places) and self.needs_routes:
            return self.router.within_reach(places, sites)
        return np.ones(len(sites), dtype=bool)
