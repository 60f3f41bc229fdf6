"""The ground that a phone's page knows, cut down to what a phone can fetch and keep."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features, NoGo
from dawn_service.domain.places.grid import Located
from dawn_service.domain.values import LonAndLat

MAX_ROADS = 4000
_MAX_POINTS = 20_000  # of each kind of feature, as far as simplifying can make it so
_AROUND_DEGREES = 0.03  # of latitude: over 3 km
_TOLERANCES_DEGREES = [2e-5 * 2**step for step in range(8)]  # from 2 m
_DECIMALS = 5

Shapes = NDArray[Any]
Lines = list[list[LonAndLat]]


class Surroundings(BaseModel):
    """Simplified for a small map. Each point has the longitude first."""

    no_go: list[Lines] = Field(description="All of them: each polygon's outline, then its holes.")
    closures: Lines
    roads: Lines = Field(description=f"The {MAX_ROADS:,} nearest to the way, within about 3 km.")


class Chart:
    """An incident's roads, closures and no-go areas, ready to be cut out for any vehicle."""

    def __init__(self, features: Features) -> None:
        self._no_go = _polygons(features.no_go.values())
        self._dangerous = _polygons(area for area in features.no_go.values() if area.is_dangerous)
        closed = [shapely.LineString(c.geometry.coordinates) for c in features.closures.values()]
        self._closures = _lines(_simplified(np.array(closed, object)))
        self._roads: Shapes = np.empty(0, object)
        if roads := features.roads:
            owners = np.repeat(np.arange(len(roads.one_way)), np.diff(roads.starts))
            self._roads = np.asarray(shapely.linestrings(roads.points, indices=owners))
        self._index = shapely.STRtree(self._roads)

    def hazards(self) -> Surroundings:
        """With no roads, which a team does not need."""
        return Surroundings(no_go=self._dangerous, closures=self._closures, roads=[])

    def around(self, vehicle: Vehicle) -> Surroundings:
        places: list[Located] = [vehicle, vehicle]  # a line needs two points
        if (order := vehicle.order) and vehicle.has_waypoint:
            places += [*(order.route or ()), order.place]
        way = shapely.LineString([(place.lon, place.lat) for place in places])
        west, south, east, north = way.bounds
        high, wide = _AROUND_DEGREES, _AROUND_DEGREES / math.cos(math.radians(vehicle.lat))
        box = shapely.box(west - wide, south - high, east + wide, north + high)
        roads = self._roads[self._index.query(box)]
        if len(roads) > MAX_ROADS:
            away = shapely.distance(roads, way.simplify(_AROUND_DEGREES / 10))
            roads = roads[np.argsort(away)[:MAX_ROADS]]
        return Surroundings(
            no_go=self._no_go, closures=self._closures, roads=_lines(_simplified(roads))
        )


def _polygons(areas: Iterable[NoGo]) -> list[Lines]:
    shapes = np.array([area.geometry.shape() for area in areas], object)
    return [_lines(shapely.get_rings(each)) for each in shapely.get_parts(_simplified(shapes))]


def _simplified(shapes: Shapes) -> Shapes:
    for tolerance in _TOLERANCES_DEGREES:
        shapes = shapely.simplify(shapes, tolerance)
        if shapely.get_num_coordinates(shapes).sum() <= _MAX_POINTS:
            break
    return shapes


def _lines(shapes: Shapes) -> Lines:
    return [shapely.get_coordinates(shape).round(_DECIMALS).tolist() for shape in shapes]
