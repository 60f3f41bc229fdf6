"""The available vehicles as arrays, in square units."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from dawn_service.domain.coverage import places_of
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.plan import Situation

# Stands in for a place so far off that the projection does not reach it.
_FAR_AWAY = 1e8


@dataclass(frozen=True)
class Muster:
    vehicles: list[Vehicle]
    places: Floats
    anchors: Floats  # where each ends up if left alone: its waypoint, or else its place
    ordered: NDArray[np.bool_]  # it has a waypoint
    seconds_per_unit: Floats
    remaining_s: Floats  # until it is within tolerance of its anchor
    holder: Ints  # for each busy square, the vehicle whose order covers it, or -1

    @classmethod
    def of(cls, situation: Situation) -> "Muster":
        incident = situation.incident
        # Of equally good places the solver keeps the first, so those at work come first.
        vehicles = sorted(situation.available, key=lambda v: not (v.order and v.order.covers))
        places = np.nan_to_num(
            places_of(vehicles, incident.grid), posinf=_FAR_AWAY, neginf=_FAR_AWAY
        )
        orders = {
            i: v.order for i, v in enumerate(vehicles) if v.order and v.order.action == "goto"
        }
        ordered = np.zeros(len(vehicles), dtype=bool)
        ordered[list(orders)] = True
        lat, lon, tolerance_m = np.reshape(
            [(order.lat, order.lon, order.tolerance_m) for order in orders.values()], (-1, 3)
        ).T
        anchors = places.copy()
        anchors[ordered] = incident.grid.to_units(lat, lon)
        remaining = np.linalg.norm(anchors - places, axis=1)
        remaining[ordered] = np.maximum(remaining[ordered] - tolerance_m / incident.unit_m, 0)
        seconds_per_unit = incident.unit_m * 3.6 / np.array([v.speed_kmh for v in vehicles])
        holders = {square: i for i, order in orders.items() for square in order.covers}
        holder = [holders.get((row, col), -1) for row, col in situation.busy.tolist()]
        return cls(
            vehicles,
            places,
            anchors,
            ordered,
            seconds_per_unit,
            remaining * seconds_per_unit,
            np.array(holder, dtype=np.int64),
        )

    def travel_s(self, sites: Floats) -> Floats:
        """(vehicles, sites) driving times."""
        times: Floats = cdist(self.places, sites) * self.seconds_per_unit[:, None]
        return times
