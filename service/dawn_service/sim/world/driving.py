"""A simulated vehicle's movement, in square units."""

import math
from collections import deque

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.routing.paths import ahead_of, path_length


class Driver:
    """Drives an order's route, or straight to its waypoint if it has none."""

    def __init__(self, grid: Grid, place: tuple[float, float]) -> None:
        self._grid = grid
        self.place = place
        self.driven = 0.0
        self._ahead: deque[tuple[float, float]] = deque()

    @property
    def is_parked(self) -> bool:
        return not self._ahead

    @property
    def to_go(self) -> float:
        return path_length(np.array([self.place, *self._ahead]))

    def obey(self, order: Order, miss: Floats | float = 0.0) -> None:
        """`miss` is how far off the waypoint it will park."""
        self._ahead.clear()
        if order.lat is None or order.lon is None:
            return
        path = self._grid.to_units([order.lat], [order.lon])
        if order.route:
            # It may have moved on since the route was made.
            path = ahead_of(np.array(self.place), self._grid.places_of(order.route))
        path[-1] += miss
        self._ahead.extend((row, col) for row, col in path.tolist())

    def stop(self) -> None:
        self._ahead.clear()

    def drive(self, distance: float) -> None:
        while self._ahead:
            leg = math.dist(self.place, self._ahead[0])
            self.driven += min(distance, leg)
            if distance < leg:
                row, col = self.place
                to_row, to_col = self._ahead[0]
                row += (to_row - row) * distance / leg
                col += (to_col - col) * distance / leg
                self.place = row, col
                return
            self.place = self._ahead.popleft()
            distance -= leg
