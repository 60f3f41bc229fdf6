"""A scene on squares of a size that suits the question, whatever the incident's own are.

Shapes here are in metres from the grid's north-west corner: x runs south and y east, so that
dividing by a square's side gives its row and column.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from rasterio import features as rasters
from rasterio.transform import Affine

from dawn_service.domain.ground.features import Features, Gateway, Mast, Place
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS, Incident
from dawn_service.domain.places.grid import Floats, Grid, Ints, LatLon
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import standard_radio
from dawn_service.domain.radio.propagation import Radio
from dawn_service.domain.siting_ahead.answers import Zone
from dawn_service.domain.siting_ahead.questions import Scene

_DB_PER_DECADE = 40  # of distance, between low antennas
_OUTLINE_DECIMALS = 6
_STRAIGHT_DEGREES = 0.01  # an edge no longer than this stays straight when it is projected
_MAX_SQUARES_IN_REACH = 400  # along a radius; a mast that reaches farther is cut down to it


def range_kept(scene: Scene) -> float:
    """The share of the stated range that radio checks bear out. Good news is not counted."""
    reach_m = scene.learned.reach_m
    return min(1, reach_m / scene.incident.settings.range_m) if reach_m else 1


def reach_m_of(scene: Scene) -> float:
    """The farthest that a new relay can serve."""
    settings = scene.incident.settings
    factor = settings.reach_factor if scene.features.elevation else 1
    return factor * settings.range_m * range_kept(scene)


def metre_grid(scene: Scene) -> Grid:
    return _with_side(scene.incident.grid, 1)


def in_metres(scene: Scene, shape: Any, what: str) -> Any:
    """Of a shape in degrees."""
    west, south, east, north = shape.bounds
    for corner in LatLon(south, west), LatLon(north, east):
        scene.incident.grid.check_near(corner, what)
    grid, divided = metre_grid(scene), shapely.segmentize(shape, _STRAIGHT_DEGREES)
    return shapely.transform(divided, lambda points: grid.to_units(points[:, 1], points[:, 0]))


def outlines(squares: Ints) -> list[Any]:
    """The polygons that squares make up, in square units."""
    if not len(squares):
        return []
    top, left = corner = squares.min(axis=0)
    mask = np.zeros(np.ptp(squares, axis=0) + 1, np.uint8)
    mask[tuple((squares - corner).T)] = 1
    found = rasters.shapes(mask, mask > 0, transform=Affine(0, 1, top, 1, 0, left))
    return [shapely.geometry.shape(polygon) for polygon, _ in found]


@dataclass(frozen=True)
class Study:
    """The incident and its features on the new squares, with ranges as checks have shown them."""

    scene: Scene
    incident: Incident
    features: Features
    by_centres: bool  # a square is judged at its centre, and not at all of its sample points

    @classmethod
    def of(cls, scene: Scene, square_m: float, *, by_centres: bool = True) -> Self:
        stated, kept = scene.incident.settings, range_kept(scene)

        def shortened(range_m: float | None) -> float | None:
            return range_m and range_m * kept

        ranges = {"range_m": stated.range_m * kept, "link_range_m": shortened(stated.link_range_m)}
        grid = _with_side(scene.incident.grid, square_m)
        incident = replace(scene.incident, grid=grid, settings=stated.model_copy(update=ranges))
        longest_m = _MAX_SQUARES_IN_REACH * square_m / stated.reach_factor

        def weakened(name: str, station: Mast | Gateway) -> dict[str, float | None]:
            own_kept = 10 ** (min(scene.learned.relay_db(name), 0) / _DB_PER_DECADE)
            range_m = station.range_m and min(station.range_m * kept * own_kept, longest_m)
            return {"range_m": range_m, "link_range_m": shortened(station.link_range_m)}

        masts = {
            name: mast.model_copy(update=weakened(name, mast))
            for name, mast in scene.features.masts.items()
        }
        gateways = {
            name: gateway.model_copy(update=weakened(name, gateway))
            for name, gateway in scene.features.gateways.items()
        }
        features = replace(scene.features, masts=masts, gateways=gateways)
        return cls(scene, incident, features, by_centres)

    @property
    def grid(self) -> Grid:
        return self.incident.grid

    @property
    def radio(self) -> Radio:
        return standard_radio(self.incident)

    @cached_property
    def stations(self) -> Coverage:
        """Of the masts and gateways alone."""
        return Coverage.fixed(
            self.incident, self.features, is_planned=False, by_centres=self.by_centres
        )

    def coverage(self, sites: Sequence[Place]) -> Coverage:
        for site in sites:
            self.scene.incident.grid.check_near(site, "a site")
        return self.stations.with_vehicles([self.radio] * len(sites), self.grid.places_of(sites))

    def places(self, units: Floats) -> list[Place]:
        lats, lons = np.round(self.grid.to_degrees(units), DEGREE_DECIMALS).tolist()
        return [Place(lat=lat, lon=lon) for lat, lon in zip(lats, lons, strict=True)]

    def zone(self, squares: Ints) -> Zone:
        def to_degrees(units: Floats) -> Floats:
            return np.column_stack(self.grid.to_degrees(units)[::-1]).round(_OUTLINE_DECIMALS)

        drawn = shapely.transform(shapely.MultiPolygon(outlines(squares)), to_degrees)
        return Zone(**shapely.geometry.mapping(shapely.orient_polygons(drawn)))


def _with_side(grid: Grid, square_m: float) -> Grid:
    corner, scale = grid.renumbered(), grid.square_m / square_m
    rows, cols = math.ceil(grid.rows * scale), math.ceil(grid.cols * scale)
    return replace(corner, rows=rows, cols=cols, square_m=square_m)
