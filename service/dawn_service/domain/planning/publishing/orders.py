"""From a plan to the orders that change."""

from collections.abc import Iterator, Sequence, Set
from datetime import datetime, timedelta

import numpy as np
import shapely

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Place
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.planning.publishing.posts import room_clear_of_no_go_m
from dawn_service.domain.planning.publishing.reasons import Reasons
from dawn_service.domain.plans.plan import Plan, Post, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.routing.paths import ahead_of, path_length

_ROUTE_ERROR_M = 0.01


def changed_orders(
    plan: Plan, situation: Situation, kept_on: Set[str], *, ground_changed: bool
) -> dict[str, Order]:
    """Those that are `kept_on` keep their orders, though the plan has no post for them, unless
    the way there may no longer be safe."""
    relays = {relay.vehicle: relay for relay in plan.sent}
    bridges = {bridge.vehicle for bridge in plan.bridges}
    closed = situation.incident.closed_at is not None
    drafts: list[tuple[Vehicle, Relay | None, bool]] = []  # and whether only the route may differ
    for vehicle in situation.vehicles:
        relay, old = relays.get(vehicle.id), vehicle.order
        is_same = (
            old is not None
            and _serves(old, relay)
            and (old.bridge, old.closed) == (vehicle.id in bridges, closed)
            and not vehicle.needs_order_again
        )
        may_need_new_route = vehicle.is_off_post and (
            ground_changed or _is_way_forbidden(vehicle, situation)
        )
        is_kept_on = vehicle.id in kept_on and not relay
        if may_need_new_route or not (is_same or is_kept_on):
            drafts.append((vehicle, relay, is_same))
        elif is_kept_on and (narrowed := _narrowed(vehicle, situation)):
            drafts.append((vehicle, narrowed, False))

    drives = _drives([(vehicle, relay) for vehicle, relay, _ in drafts if relay], situation)
    orders = {}
    for vehicle, relay, is_same in drafts:
        if relay:
            route, arrive_at = next(drives)
            how = {"usng": relay.usng, "route": route, "arrive_at": arrive_at}
            is_bridge = vehicle.id in bridges
            order = Order(
                seq=vehicle.next_seq, action="goto", bridge=is_bridge, **vars(relay), **how
            )
        else:
            why = Reasons(situation).for_standby(vehicle, is_any_dark=bool(plan.uncovered))
            order = Order(seq=vehicle.next_seq, action="standby", closed=closed, why=why)
        if not (is_same and _still_leads_there(order, vehicle, situation)):
            orders[vehicle.id] = order
    return orders


def _narrowed(vehicle: Vehicle, situation: Situation) -> Relay | None:
    """The post that it keeps, with less room, if its tolerance now reaches a no-go area."""
    order = vehicle.order
    assert order and order.tolerance_m is not None
    room_m = room_clear_of_no_go_m(situation.incident.grid.places_of([order.place]), situation)[0]
    if order.tolerance_m <= room_m:
        return None
    work = {"covers": order.covers, "shares": order.shares, "why": order.why}
    return Relay(vehicle=vehicle.id, tolerance_m=room_m, **dict(order.place), **work)


def _serves(order: Order, post: Post | None) -> bool:
    """Whether a vehicle that obeys the order does all that the post asks."""
    if post is None:
        return order.action == "standby"
    is_same_place = (order.lat, order.lon) == (post.lat, post.lon)
    is_same_work = (order.covers, order.shares) == (post.covers, post.shares)
    return is_same_place and is_same_work and (order.tolerance_m or 0) <= post.tolerance_m


def _drives(
    sent: Sequence[tuple[Vehicle, Relay]], situation: Situation
) -> Iterator[tuple[list[Place] | None, datetime]]:
    """The route of each, if the ground calls for routes, and when it will be there."""
    incident, ground = situation.incident, situation.ground
    legs = incident.grid.places_of([place for pair in sent for place in pair]).reshape(-1, 2, 2)
    is_bent = ground.no_go.block(legs[:, 0], legs[:, 1]) | ground.has_roads
    for (vehicle, relay), points, bends in zip(sent, legs, is_bent.tolist(), strict=True):
        via = []
        if bends:
            line = shapely.LineString(ground.router.route(*points))
            plain = line.simplify(_ROUTE_ERROR_M / incident.unit_m, preserve_topology=False)
            points = points if plain.is_empty else shapely.get_coordinates(plain)
            via = np.transpose(incident.grid.to_degrees(points[1:-1])).tolist()
        route = [
            Place(lat=round(lat, DEGREE_DECIMALS), lon=round(lon, DEGREE_DECIMALS))
            for lat, lon in [(vehicle.lat, vehicle.lon), *via, (relay.lat, relay.lon)]
            if ground.needs_routes
        ]
        travel_s = path_length(points) * incident.unit_m * 3.6 / vehicle.speed_kmh
        yield route or None, situation.now + timedelta(seconds=min(travel_s, 1e9))


def _way_left(vehicle: Vehicle, order: Order, grid: Grid) -> Floats:
    if not order.route:
        return grid.places_of([vehicle, order.place])
    return ahead_of(grid.places_of([vehicle])[0], grid.places_of(order.route))


def _is_way_forbidden(vehicle: Vehicle, situation: Situation) -> bool:
    """Ground may have been forbidden behind it while it was at its post, which it has now left."""
    ground, grid = situation.ground, situation.incident.grid
    if not (vehicle.order and (ground.no_go.count or ground.closed)):
        return False
    if ground.no_go.hold(grid.places_of([vehicle]))[0]:
        return False  # any way out begins inside
    left = _way_left(vehicle, vehicle.order, grid)
    is_closed = ground.closed is not None and ground.closed.driven_m(left) > 1
    return is_closed or bool(ground.no_go.block(left[:-1], left[1:]).any())


def _still_leads_there(new: Order, vehicle: Vehicle, situation: Situation) -> bool:
    """Whether what is left of the old route is open, and about as long as the new one."""
    old = vehicle.order
    if old is None or new.action == "standby":
        return True
    grid = situation.incident.grid
    ends = grid.places_of([vehicle, Place(lat=new.lat, lon=new.lon)])
    if situation.ground.has_roads and not old.route:
        return False
    left = _way_left(vehicle, old, grid)
    fresh = grid.places_of(new.route) if new.route else ends
    closed = situation.ground.closed
    if closed and closed.driven_m(left) > closed.driven_m(fresh) + 1:
        return False
    is_open = not situation.ground.no_go.block(left[:-1], left[1:]).any()
    return is_open and abs(path_length(left) - path_length(fresh)) <= 0.1 * path_length(fresh)
