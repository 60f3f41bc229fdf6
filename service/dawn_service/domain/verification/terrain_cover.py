"""The check of cover on terrain. It shares no code with the planner's model or the solver."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from pyproj import Geod

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Grid, Square
from dawn_service.domain.verification.path_loss import (
    EXTRA_STEPS,
    RIM_DB,
    basic_loss_db,
    compiled,
    profile_step_m,
    step_count,
)

_WGS84 = Geod(ellps="WGS84")
_SAMPLE_POINTS = np.array([(down, across) for down in (0, 0.5, 1) for across in (0, 0.5, 1)])
# A relay is tried at its post, and then at four spots on the rim of its tolerance.
_SPOTS = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
_ROUNDING_DB = 0.05
_ROUNDING_M = 0.01
_MAX_CACHED_ANSWERS = 5000


class Claim(NamedTuple):
    """What a relay or a mast says that it serves, from anywhere within `room_m`."""

    lat: float
    lon: float
    range_m: float
    antenna_m: float
    room_m: float
    covers: tuple[Square, ...]  # alone
    shares: tuple[Square, ...] = ()  # together with other relays


class _Physics(NamedTuple):
    """The incident's settings that decide whether a path holds."""

    ghz: float
    handheld_m: float
    fade_margin_db: float
    reach_factor: float


def first_unserved(
    claims: Sequence[Claim], incident: Incident, elevation: Elevation
) -> Square | None:
    """A square that its relay does not cover alone, or that its relays do not between them."""
    settings = incident.settings
    physics = _Physics(
        ghz=settings.frequency_mhz / 1000,
        handheld_m=float(settings.handheld_m),
        fade_margin_db=settings.fade_margin_db,
        reach_factor=settings.reach_factor,
    )
    shared: dict[Square, Flags] = {}
    for claim in claims:
        if not claim.covers and not claim.shares:
            continue
        served = _raster_of(elevation).served(claim, incident.grid, physics)
        own_count = len(claim.covers)
        is_covered = served[:own_count].all(axis=1)
        if not is_covered.all():
            return claim.covers[is_covered.argmin()]
        for square, points in zip(claim.shares, served[own_count:], strict=True):
            shared[square] = shared.get(square, points) | points
    for square, points in shared.items():
        if not points.all():
            return square
    return None


class _Raster:
    """An elevation as the compiled code needs it, and the claims already checked on it."""

    def __init__(self, elevation: Elevation) -> None:
        self.heights = np.array(elevation.heights_m, np.float32, order="C")
        self.north_m = elevation.north_m
        self.west_m = elevation.west_m
        self.cell_m = elevation.cell_m
        self._answers: dict[tuple[Claim, Grid, _Physics], Flags] = {}

    def served(self, claim: Claim, grid: Grid, physics: _Physics) -> Flags:
        """(squares, 9): whether each sample point of each claimed square is served."""
        question = claim, grid, physics
        known = self._answers.get(question)
        if known is not None:
            return known
        squares = np.array(claim.covers + claim.shares)
        points = (squares[:, None] + _SAMPLE_POINTS).reshape(-1, 2)
        # Neighbouring squares share points. As complex numbers, they are quick to tell apart.
        as_complex, index = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        distinct = np.column_stack([as_complex.real, as_complex.imag])
        holds = _are_in_reach(claim, distinct, grid, physics)
        holds &= _have_signal(claim, distinct, grid, self, physics)
        answer: Flags = holds[index].reshape(-1, len(_SAMPLE_POINTS))
        if len(self._answers) >= _MAX_CACHED_ANSWERS:
            self._answers.clear()
        self._answers[question] = answer
        return answer


@lru_cache(maxsize=4)
def _raster_of(elevation: Elevation) -> _Raster:
    return _Raster(elevation)


def _are_in_reach(claim: Claim, points: Floats, grid: Grid, physics: _Physics) -> Flags:
    lat, lon = grid.to_degrees(points)
    relay_lat = np.full_like(lat, claim.lat)
    relay_lon = np.full_like(lon, claim.lon)
    _, _, away_m = _WGS84.inv(relay_lon, relay_lat, lon, lat)
    reach_m = physics.reach_factor * claim.range_m
    return np.asarray(away_m + claim.room_m <= reach_m + _ROUNDING_M)


def _have_signal(
    claim: Claim, points: Floats, grid: Grid, raster: _Raster, physics: _Physics
) -> Flags:
    """A path may lose what the radio's range loses on level ground, less the fade margin."""
    corner_m = np.array([raster.north_m - grid.north_m, grid.west_m - raster.west_m])

    def in_cells(places: Floats) -> Floats:
        return np.asarray((corner_m + places * grid.square_m) / raster.cell_m)

    site = in_cells(grid.to_units(claim.lat, claim.lon))
    ends = in_cells(points)
    cell_km = raster.cell_m / grid.least_scale(claim.range_m) / 1000
    step_km = profile_step_m(raster.cell_m) / 1000
    range_km = claim.range_m / 1000
    radio = float(claim.antenna_m), physics.handheld_m, physics.ghz
    level_ground = np.zeros(step_count(range_km, step_km, 0) + 1)
    allowed_db = basic_loss_db(level_ground, range_km, *radio) - physics.fade_margin_db

    holds = np.ones(len(points), dtype=bool)
    for spot in _SPOTS if claim.room_m else _SPOTS[:1]:
        start = site + spot * claim.room_m / 1000 / cell_km
        limit_db = allowed_db + (RIM_DB if spot.any() else _ROUNDING_DB)
        holds &= _paths_hold(raster.heights, start, ends, cell_km, step_km, *radio, limit_db)
    return holds


@compiled
def _paths_hold(
    heights: NDArray[np.float32],
    start: Floats,
    ends: Floats,
    cell_km: float,
    step_km: float,
    antenna_m: float,
    handheld_m: float,
    ghz: float,
    limit_db: float,
) -> Flags:
    """Whether the path to each end is known and loses no more than `limit_db`.

    Places are in cells from the raster's corner.
    """
    holds = np.zeros(len(ends), np.bool_)
    for path in range(len(ends)):
        down = ends[path, 0] - start[0]
        across = ends[path, 1] - start[1]
        length_km = max(math.hypot(down, across) * cell_km, 0.001)
        for extra in EXTRA_STEPS:
            steps = step_count(length_km, step_km, extra)
            profile = np.empty(steps + 1)
            is_known = True
            for step in range(steps + 1):
                y = start[0] + down * step / steps
                x = start[1] + across * step / steps
                profile[step] = _height(heights, y, x)
                is_known &= not math.isnan(profile[step])
            if (
                is_known
                and basic_loss_db(profile, length_km, antenna_m, handheld_m, ghz) <= limit_db
            ):
                holds[path] = True
                break
    return holds


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _height(heights: NDArray[np.float32], y: float, x: float) -> float:
    """Bilinear, from the known ones of the four cells around. NaN if those weigh too little."""
    top = math.floor(y - 0.5)
    left = math.floor(x - 0.5)
    if 0 <= top < heights.shape[0] - 1 and 0 <= left < heights.shape[1] - 1:
        down = y - 0.5 - top
        across = x - 0.5 - left
        upper = (1 - across) * heights[top, left] + across * heights[top, left + 1]
        lower = (1 - across) * heights[top + 1, left] + across * heights[top + 1, left + 1]
        height = (1 - down) * upper + down * lower
        if not math.isnan(height):
            return float(height)
    # The place is beside a void, or at the raster's edge.
    total = weights = 0.0
    for row in range(max(top, 0), min(top + 2, heights.shape[0])):
        for col in range(max(left, 0), min(left + 2, heights.shape[1])):
            if not math.isnan(heights[row, col]):
                weight = (1 - abs(y - 0.5 - row)) * (1 - abs(x - 0.5 - col))
                total += weight * heights[row, col]
                weights += weight
    return total / weights if weights > 0.24 else math.nan  # a quarter, at the raster's corner
