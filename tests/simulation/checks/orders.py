"""No order enters forbidden ground, and no `seq` falls."""

import shapely
from shapely.ops import substring

from tests.simulation.checks.ledger import UNSAFE_M
from tests.simulation.checks.violation import Check

GROUND_CHECK, SEQ_CHECK = Check("no forbidden ground"), Check("no seq falls")
_SLACK_M = 0.5
_CROSSING_M = 15  # a route may cross a closed road, which takes less of it than this
_BESIDE_M = 30
_CLEARANCE_M = 6  # nobody parks nearer to a no-go area


def check_new(ledger, name, order, hazards):
    """For an order as it is issued, before the ledger has it. `hazards` are those on the map."""
    if before := ledger.orders.get(name):
        text = f"{name}'s order {order['seq']} follows its order {before['seq']}"
        SEQ_CHECK.require(ledger, "an order follows another", order["seq"] > before["seq"], text)
    if order["action"] != "goto":
        return
    forbidden = forbidden_ground(ledger, hazards)
    route = [ledger.ground.point(place) for place in order["route"] or ()]
    _check_waypoint(ledger, name, order, forbidden, "new")
    if route:
        _check_way(ledger, name, shapely.LineString(route), forbidden, "new")
    is_new_post = not before or (before["lat"], before["lon"]) != (order["lat"], order["lon"])
    if is_new_post and not ledger.settings["park_in_raw"]:
        _check_not_raw(ledger, name, order, forbidden)


def check_standing(ledger, view):
    """Once the plan has caught up, what is left of each order is clear too."""
    if not view["is_plan_in_force"]:
        return
    forbidden = forbidden_ground(ledger, view["hazards"])
    for name, shown in view["vehicles"].items():
        order = ledger.orders.get(name)
        if order and order["action"] == "goto":
            _check_waypoint(ledger, name, order, forbidden, "standing")
            if way := _way_left(ledger, order, shown):
                _check_way(ledger, name, way, forbidden, "standing")


def forbidden_ground(ledger, hazards):
    areas = [*ledger.no_go.values(), *map(ledger.area_of, hazards.values())]
    areas += [shapely.Point(point).buffer(UNSAFE_M) for point in ledger.unsafe]
    return shapely.union_all(areas).buffer(-_SLACK_M) if areas else None


def _way_left(ledger, order, shown):
    here, post = ledger.ground.point(shown), ledger.ground.point(order)
    if ledger.ground.distance_m(here, post) <= order["tolerance_m"] + _SLACK_M:
        return None
    if not order["route"]:
        return shapely.LineString([here, post])
    route = shapely.LineString([ledger.ground.point(place) for place in order["route"]])
    ahead = substring(route, route.project(shapely.Point(here)), route.length)
    return ahead if ahead.length else None


def _check_waypoint(ledger, name, order, forbidden, age):
    post = shapely.Point(ledger.ground.point(order))
    what = f"{name}'s order {order['seq']} parks it"
    if forbidden:
        is_clear = forbidden.distance(post) > order["tolerance_m"]
        text = f"{what} in a no-go area"
        GROUND_CHECK.require(ledger, f"a {age} waypoint, with no-go areas", is_clear, text)
    if ledger.closures and not _is_pin(ledger, name, post):
        under = [
            road for road in ledger.closures.values() if _inner(road).distance(post) < _SLACK_M
        ]
        is_clear = all(_is_hemmed_in(ledger, post, road, forbidden) for road in under)
        text = f"{what} on a closed road"
        GROUND_CHECK.require(ledger, f"a {age} waypoint, with closures", is_clear, text)


def _is_hemmed_in(ledger, post, road, forbidden):
    """A vehicle that cannot get off a closed road at either end may work where it stands."""
    for end_m in (0, road.length):
        is_blocked = (
            forbidden
            and substring(road, road.project(post), end_m).distance(forbidden) < _CLEARANCE_M
        )
        end = road.interpolate(end_m)
        if not is_blocked and any(each.distance(end) < _SLACK_M for each in ledger.open_roads):
            return False
    return True


def _check_way(ledger, name, way, forbidden, age):
    """One that starts on forbidden ground has to leave it, but may not go back."""
    way_out = _way_out(way, forbidden)
    if forbidden:
        is_clear = not substring(way, way_out.length, way.length).intersects(forbidden)
        text = f"{name}'s way enters a no-go area: {shapely.to_wkt(way, 0)}"
        GROUND_CHECK.require(ledger, f"a {age} route, with no-go areas", is_clear, text)
    for closure, road in ledger.closures.items():
        # A closed road may be driven only to get off it, or out of a no-go area.
        driven_m = way.intersection(road.buffer(_SLACK_M)).length
        is_clear = driven_m < _CROSSING_M or _is_only_way_off(ledger, way, way_out, road)
        text = f"{name}'s way follows {closure}: {shapely.to_wkt(way, 0)}"
        GROUND_CHECK.require(ledger, f"a {age} route, with closures", is_clear, text)


def _is_only_way_off(ledger, way, way_out, road):
    """Whether it starts on closed ground, and meets no open road before this closed one."""
    closed = list(ledger.closures.values())
    if road.distance(way_out) < _BESIDE_M:
        return True
    if all(each.distance(way_out) > _BESIDE_M for each in closed):
        return False
    met_m = min(way.project(end) for end in shapely.points([road.coords[0], road.coords[-1]]))
    before = substring(way, way_out.length, met_m)
    return all(each.distance(before) > _SLACK_M for each in ledger.open_roads)


def _way_out(way, forbidden):
    """From its start until it is clear. Areas with no room to park between them count as one."""
    start = shapely.Point(way.coords[0])
    if not (forbidden and forbidden.contains(start)):
        return start
    near = forbidden.buffer(_BESIDE_M / 2)
    length_m = 0
    while length_m < way.length and near.contains(way.interpolate(length_m)):
        length_m += 5
    return substring(way, 0, length_m)


def _check_not_raw(ledger, name, order, forbidden):
    post = shapely.Point(ledger.ground.point(order))
    is_way_out = forbidden and _ends_a_way_out(ledger, order, forbidden)
    square = ledger.ground.square(post.coords[0])
    if ledger.ground.holds(square) and not (is_way_out or _is_pin(ledger, name, post)):
        text = f"{name} is sent to {square}, where nobody has been"
        GROUND_CHECK.require(
            ledger, "a waypoint, with raw squares barred", square in ledger.entered, text
        )


def _ends_a_way_out(ledger, order, forbidden):
    """Beside a no-go area, or where a vehicle that is led out of one first meets an open road."""
    if forbidden.distance(shapely.Point(ledger.ground.point(order))) < _BESIDE_M:
        return True
    if not order["route"]:
        return False
    route = shapely.LineString([ledger.ground.point(place) for place in order["route"]])
    starts_inside = forbidden.distance(shapely.Point(route.coords[0])) < _CLEARANCE_M
    clear_roads = shapely.union_all(list(ledger.open_roads)).difference(forbidden.buffer(_BESIDE_M))
    before_its_end = substring(route, 0, max(route.length - _BESIDE_M, 0))
    return starts_inside and not clear_roads.dwithin(before_its_end, _SLACK_M)


def _is_pin(ledger, name, post):
    return any(
        post.distance(shapely.Point(pin)) < _SLACK_M for whose, pin in ledger.pins if whose == name
    )


def _inner(road):
    """Without its ends, which are junctions with open roads."""
    return substring(road, 1, road.length - 1)
