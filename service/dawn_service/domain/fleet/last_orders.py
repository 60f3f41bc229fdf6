"""What a vehicle is told when its incident is deleted."""

from datetime import datetime

from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.fleet.vehicles import Vehicle


def standby_owed(vehicle: Vehicle, plan: int, now: datetime, *, exercise: bool) -> Waypoint | None:
    """The order that says the incident is over, unless the vehicle has acknowledged one.

    Deletion may come so soon after the closing that no such order has been issued yet.
    """
    order = vehicle.order
    if isinstance(order, Waypoint) and order.closed:
        return None if vehicle.is_acknowledged else order
    return Waypoint(
        seq=vehicle.next_seq,
        action="standby",
        closed=True,
        plan=plan,
        issued_at=now,
        exercise=exercise,
    )
