"""From a plan to the orders that change."""

from datetime import timedelta

import numpy as np
import shapely

from dawn_service.domain.features import Place
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.incident import DEGREE_DECIMALS
from dawn_service.domain.orders import Order
from dawn_service.domain.planning.plan import Plan, Post
from dawn_service.domain.routing.paths import ahead_of, path_length
from dawn_service.domain.situation import Situation

_ROUTE_ERROR_M = 0.01


def changed_orders(plan: Plan, situation: Situation, *, ground_changed: bool) -> dict[str, Order]:
    relays = {relay.vehicle: relay for relay in plan.relays + plan.staged}
    orders = {}
    for vehicle in situation.vehicles:
        relay, old = relays.get(vehicle.id), vehicle.order
        is_same = old is not None and _serves(old, relay) and not vehicle.needs_order_again
        if is_same and not (ground_changed and vehicle.is_off_post):
            continue
        order = Order(seq=vehicle.next_seq, action="standby")
        if relay:
            order = Order(seq=order.seq, action="goto", **relay.model_dump(exclude={"vehicle"}))
            order = _with_route(order, vehicle, situation)
        if not (is_same and old and _still_leads_there(old, order, vehicle, situation)):
            orders[vehicle.id] = order
    return orders


def _serves(order: Order, post: Post | None) -> bool:
    """Whether a vehicle that obeys the order does all that the post asks."""
    if post is None:
        return order.action == "standby"
    same = (order.lat, order.lon, order.covers) == (post.lat, post.lon, post.covers)
    return same and (order.tolerance_m or 0) <= post.tolerance_m


def _with_route(order: Order, vehicle: Vehicle, situation: Situation) -> Order:
    incident, route = situation.incident, None
    points = incident.grid.places_of([vehicle, Place(lat=order.lat, lon=order.lon)])
    if situation.ground.needs_routes:
        line = shapely.LineString(situation.ground.router.route(*points))
        plain = line.simplify(_ROUTE_ERROR_M / incident.unit_m, preserve_topology=False)
        points = points if plain.is_empty else shapely.get_coordinates(plain)
        lats, lons = np.round(incident.grid.to_degrees(points), DEGREE_DECIMALS).tolist()
        # A wild fix may lie beyond the projection.
        lats[0], lons[0] = round(vehicle.lat, DEGREE_DECIMALS), round(vehicle.lon, DEGREE_DECIMALS)
        route = [Place(lat=lat, lon=lon) for lat, lon in zip(lats, lons, strict=True)]
    travel_s = path_length(points) * incident.unit_m * 3.6 / vehicle.speed_kmh
    arrive_at = situation.now + timedelta(seconds=min(travel_s, 1e9))
    return order.model_copy(update={"route": route, "arrive_at": arrive_at})


def _still_leads_there(old: Order, new: Order, vehicle: Vehicle, situation: Situation) -> bool:
    """Whether what is left of the old route is open, and about as long as the new one."""
    if new.action == "standby":
        return True
    grid = situation.incident.grid
    ends = grid.places_of([vehicle, Place(lat=new.lat, lon=new.lon)])
    if situation.ground.has_roads and not old.route:
        return False
    left = ahead_of(ends[0], grid.places_of(old.route)) if old.route else ends
    fresh = grid.places_of(new.route) if new.route else ends
    is_open = not situation.ground.no_go.block(left[:-1], left[1:]).any()
    return is_open and abs(path_length(left) - path_length(fresh)) <= 0.1 * path_length(fresh)
