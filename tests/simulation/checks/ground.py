"""The map, worked out from the grid's definition. A point is metres (south, east) of its corner."""

import math
from functools import cache

from pyproj import Proj


@cache
def _utm(zone, is_south):
    return Proj(proj="utm", zone=zone, south=is_south, ellps="WGS84")


class Ground:
    def __init__(self, zone, is_south, west_m, north_m, size, square_m):
        self.west_m, self.north_m, self.size, self.square_m = west_m, north_m, size, square_m
        self.side_m = size * square_m
        self._utm = _utm(zone, is_south)
        lat, lon = self.degrees((self.side_m / 2, self.side_m / 2))
        self._scale = self._utm.get_factors(lon, lat).meridional_scale

    def degrees(self, point):
        lon, lat = self._utm(self.west_m + point[1], self.north_m - point[0], inverse=True)
        return lat, lon

    def place(self, point):
        return dict(zip(("lat", "lon"), self.degrees(point), strict=True))

    def point(self, place):
        easting, northing = self._utm(place["lon"], place["lat"])
        return self.north_m - northing, easting - self.west_m

    def distance_m(self, one, other):
        return math.dist(one, other) / self._scale

    def square(self, point):
        return math.floor(point[0] / self.square_m), math.floor(point[1] / self.square_m)

    def holds(self, square):
        return 0 <= square[0] < self.size and 0 <= square[1] < self.size

    def within(self, square, down=0.5, across=0.5):
        """A point of a square: by default its middle."""
        return (square[0] + down) * self.square_m, (square[1] + across) * self.square_m

    def corners(self, square):
        return [self.within(square, down, across) for down in (0, 1) for across in (0, 1)]

    def to_farthest_corner_m(self, point, square):
        return max(self.distance_m(point, corner) for corner in self.corners(square))
