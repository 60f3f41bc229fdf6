"""An area or routes as small squares, each with its share of the whole."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from rasterio import features as rasters
from rasterio.transform import Affine

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.propagation import whole
from dawn_service.domain.siting_ahead.questions import Demand, Scene
from dawn_service.domain.siting_ahead.study import Study, in_metres, outlines, reach_m_of
from dawn_service.domain.wording import distance
from dawn_service.errors import DawnError

MAX_REACHES_ACROSS = 100  # the side of the box around the area or routes

_USUAL_SQUARES, _MAX_SQUARES = 10_000, 250_000
_COARSEST, _FINEST = 40, 100  # squares along a relay's reach, for an area of a usual size
_STEPS_PER_SQUARE = 4  # along a route
_MAX_ROUTE_STEPS = 2_000_000


@dataclass(frozen=True)
class Sample:
    """What is to be covered. Arrays have one entry for each square."""

    study: Study
    squares: Ints
    shares: Floats
    priorities: Floats
    is_routes: bool

    @classmethod
    def of(cls, scene: Scene, demand: Demand) -> Self:
        shape, reach_m = _shape(scene, demand), reach_m_of(scene)
        top, left, bottom, right = shape.bounds
        if (across_m := max(bottom - top, right - left)) > MAX_REACHES_ACROSS * reach_m:
            raise DawnError(
                f"the ground to cover is {distance(across_m)} across, over the limit of"
                f" {MAX_REACHES_ACROSS} times a relay's reach of {distance(reach_m)};"
                " give a smaller area"
            )
        usual_m = math.sqrt(shape.area / _USUAL_SQUARES)
        side_m = min(max(usual_m, reach_m / _FINEST), reach_m / _COARSEST)
        side_m = math.ceil(max(side_m, math.sqrt(shape.area / _MAX_SQUARES)))
        squares, sizes = _along(shape, side_m) if demand.routes else _within(shape, side_m)
        # A trail often keeps to a gully, so the centre of a square that it crosses would flatter.
        study = Study.of(scene, side_m, by_centres=not demand.routes)
        priorities = _priorities(scene, demand, np.add(squares, 0.5) * side_m)
        return cls(study, squares, sizes / sizes.sum(), priorities, bool(demand.routes))

    @property
    def weights(self) -> Floats:
        return self.shares * self.priorities

    def heard(self, sites: list[Place]) -> Ints:
        """For each square, how many relays it hears that reach command: the fewest at any point."""
        coverage = self.study.coverage(sites)
        points = coverage.propagation.points(self.squares)
        counts = np.bincount(coverage.served(points).point, minlength=len(points))
        return np.asarray(counts.reshape(len(self.squares), -1).min(axis=1))

    def share(self, sites: list[Place]) -> float:
        return rounded_down(self.shares[self.heard(sites) > 0].sum())

    def weight(self, sites: list[Place]) -> float:
        return float(self.weights[self.heard(sites) > 0].sum())

    def unknown_share(self, sites: list[Place]) -> float:
        """That is dark, and lies on or behind ground with no elevation."""
        coverage = self.study.coverage(sites)
        propagation, nodes, relays = coverage.propagation, coverage.nodes, coverage.relays
        radios, points = [nodes.radios[node] for node in relays], propagation.points(self.squares)
        is_unknown = propagation.unverified(radios, nodes.sites[relays], points, actual=True)
        return float(self.shares[~whole(~is_unknown, propagation)].sum())


def rounded_down(share: float) -> float:
    """To four decimals, forgiving only the error of adding floats."""
    return math.floor(share * 10_000 + 1e-6) / 10_000


def _shape(scene: Scene, demand: Demand) -> Any:
    if demand.area:
        return in_metres(scene, demand.area.shape(), "the area")
    if demand.routes:
        lines = [[position[:2] for position in route.coordinates] for route in demand.routes]
        return in_metres(scene, shapely.MultiLineString(lines), "a route")
    grid = scene.incident.grid
    if scene.squares is None or not len(scene.squares):
        return shapely.box(0, 0, grid.rows * grid.square_m, grid.cols * grid.square_m)
    own = shapely.MultiPolygon(outlines(scene.squares - grid.origin))
    return shapely.transform(own, lambda units: units * grid.square_m)


def _within(area: Any, side_m: float) -> tuple[Ints, Floats]:
    """The squares whose centres it holds or, if it is too thin for that, those that it touches."""
    bounds = np.reshape(area.bounds, (2, 2)) // side_m
    top_m, left_m = bounds[0] * side_m
    size = tuple((bounds[1] - bounds[0] + 1).astype(int))
    placing = Affine(0, side_m, top_m, side_m, 0, left_m)
    mask = rasters.rasterize([area], size, transform=placing, dtype="uint8")
    if not mask.any():
        mask = rasters.rasterize([area], size, transform=placing, dtype="uint8", all_touched=True)
    squares = np.argwhere(mask) + bounds[0].astype(np.int64)
    if not len(squares):
        raise DawnError("the area is too small to cover")
    return squares, np.ones(len(squares))


def _along(routes: Any, side_m: float) -> tuple[Ints, Floats]:
    """The squares that they cross, and their length in each."""
    step_m = side_m / _STEPS_PER_SQUARE
    if not 0 < routes.length <= (most_m := _MAX_ROUTE_STEPS * step_m):
        raise DawnError(f"the routes must have some length, and at most {distance(most_m)}")
    lines = shapely.get_parts(shapely.segmentize(routes, step_m))
    points, line = shapely.get_coordinates(lines, return_index=True)
    is_step = line[1:] == line[:-1]
    starts, ends = points[:-1][is_step], points[1:][is_step]
    crossed = ((starts + ends) / 2 // side_m).astype(np.int64)
    squares, square = np.unique(crossed, axis=0, return_inverse=True)
    return squares, np.bincount(square, np.linalg.norm(ends - starts, axis=1)).astype(float)


def _priorities(scene: Scene, demand: Demand, centres_m: Floats) -> Floats:
    priorities, grid = np.ones(len(centres_m)), scene.incident.grid
    if scene.priorities:
        own = (centres_m // grid.square_m).astype(np.int64) + grid.origin
        priorities[:] = [scene.priorities.get((row, col), 1) for row, col in own.tolist()]
    for each in demand.priorities:
        shape = in_metres(scene, each.area.shape(), "a priority area")
        priorities[shapely.contains_xy(shape, *centres_m.T)] = each.priority
    return priorities
