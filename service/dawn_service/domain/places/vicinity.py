"""How far from its incident a vehicle may be and still be sent."""

import math
from functools import lru_cache

from dawn_service.domain.places.grid import Grid, LatLon, Located
from dawn_service.domain.places.positions import distance_m

_MAX_DRIVE_H = 6
_ALWAYS_NEAR_M = 100_000
_NEVER_NEAR_M = 1_000_000


@lru_cache(maxsize=1024)
def _centre(grid: Grid) -> LatLon:
    return LatLon(*map(float, grid.to_degrees(grid.middle)))


def distance_beyond_m(place: Located, grid: Grid) -> float:
    """The distance from the circle that encloses the grid."""
    return _beyond_m(place.lat, place.lon, grid)


@lru_cache(maxsize=4096)  # each plan asks this of every vehicle, and most are parked
def _beyond_m(lat: float, lon: float, grid: Grid) -> float:
    radius_m = math.hypot(grid.rows, grid.cols) * grid.square_m / 2
    return distance_m(LatLon(lat, lon), _centre(grid)) - radius_m


def is_too_far(place: Located, speed_kmh: float, grid: Grid) -> bool:
    longest_drive_m = speed_kmh * 1000 * _MAX_DRIVE_H
    limit_m = min(max(longest_drive_m, _ALWAYS_NEAR_M), _NEVER_NEAR_M)
    return distance_beyond_m(place, grid) > limit_m


def likely_slip(place: Located, grid: Grid) -> str | None:
    """The typing error that would put a distant place near the grid."""
    lat, lon = place.lat, place.lon
    if (lat, lon) == (0, 0):
        return "0, 0 is what a receiver says with no fix"
    readings = {
        "the sign of its longitude looks wrong": LatLon(lat, -lon),
        "the sign of its latitude looks wrong": LatLon(-lat, lon),
        "the signs of its latitude and longitude look wrong": LatLon(-lat, -lon),
        "its latitude and longitude look swapped": LatLon(lon, lat),
    }
    for slip, meant in readings.items():
        if abs(meant.lat) <= 90 and distance_beyond_m(meant, grid) <= _ALWAYS_NEAR_M:
            return f"{slip}: {meant.lat:.5f}, {meant.lon:.5f} would be nearby"
    return None
