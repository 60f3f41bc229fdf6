"""A simulated vehicle's movement, in square units."""

import math
from collections import deque

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import Activity
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.routing.paths import ahead_of, path_length

_LEAST_MOVE_M = 10  # a waypoint nearer than this to the last is no new move


class Driver:
    """Drives an order's route, or straight to its waypoint if it has none."""

    def __init__(self, grid: Grid, place: tuple[float, float]) -> None:
        self._grid = grid
        self.place = place
        self.driven = 0.0
        self.order: Order | None = None  # the last that it obeyed
        self.moves = 0
        self._waypoint = place
        self._ahead: deque[tuple[float, float]] = deque()

    @property
    def is_parked(self) -> bool:
        return not self._ahead

    @property
    def seq(self) -> int:
        return self.order.seq if self.order else 0

    @property
    def activity(self) -> Activity:
        if self.order is None or self.order.action != "goto":
            return "idle"
        return "arrived" if self.is_parked else "moving"

    @property
    def to_go(self) -> float:
        return path_length(np.array([self.place, *self._ahead]))

    def obey(self, order: Order, miss: Floats | float = 0.0) -> None:
        """`miss` is how far off the waypoint it will park."""
        self.order = order
        self._ahead.clear()
        if order.lat is None or order.lon is None:
            return
        path = self._grid.to_units([order.lat], [order.lon])
        row, col = path[0].tolist()
        self.moves += math.dist(self._waypoint, (row, col)) * self._grid.square_m > _LEAST_MOVE_M
        self._waypoint = row, col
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


def moves_per_vehicle_h(moves: int, vehicles: int, duration_s: float) -> float:
    return round(moves * 3600 / (vehicles * duration_s), 3) if moves and duration_s else 0.0
