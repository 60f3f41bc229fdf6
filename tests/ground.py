"""The grid worked out from its published fields, apart from the service's own geometry."""

from geographiclib.geodesic import Geodesic
from pyproj import Transformer


class Ground:
    def __init__(self, grid):
        self.grid = grid
        self._to_degrees = Transformer.from_crs(grid["epsg"], 4326)

    def degrees(self, row, col):
        side = self.grid["square_m"]
        return self._to_degrees.transform(
            self.grid["west_m"] + col * side, self.grid["north_m"] - row * side
        )

    def distance_m(self, place, row, col):
        return Geodesic.WGS84.Inverse(place["lat"], place["lon"], *self.degrees(row, col))["s12"]

    def farthest_corner_m(self, place, squares):
        return max(
            self.distance_m(place, row + down, col + right)
            for row, col in squares
            for down in (0, 1)
            for right in (0, 1)
        )

    def covered_by(self, waypoints, range_m, margin_m=10):
        """The squares that these waypoints claim, having checked every claim by geodesic."""
        for waypoint in waypoints:
            farthest_m = self.farthest_corner_m(waypoint, waypoint["covers"])
            assert farthest_m <= range_m - margin_m
            assert farthest_m + waypoint["tolerance_m"] <= range_m
        return {tuple(square) for waypoint in waypoints for square in waypoint["covers"]}
