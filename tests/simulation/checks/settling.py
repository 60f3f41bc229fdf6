"""Once the faults stop, orders settle and the map is true. And idle vehicles are put to use."""

import shapely

from tests.simulation.checks import people
from tests.simulation.checks import relays as radio
from tests.simulation.checks.cover import counts_as_cover
from tests.simulation.checks.ledger import Station
from tests.simulation.checks.orders import forbidden_ground
from tests.simulation.checks.violation import Check, Violation

CHECK, USE_CHECK = Check("orders settle"), Check("idle vehicles are used")
_CLEAR_M = 30  # more than the service keeps from a no-go area, or holds back from a range


def check_settled(ledger, view, is_still, team_points, vehicles):
    """`team_points` pairs a team with each device's point. A broken vehicle's point is None."""
    if not (is_still and view["is_plan_in_force"]):
        raise Violation(CHECK, "orders still change, long after the last fault")
    CHECK.count(ledger, "all is still")
    for name, point in team_points:
        people.check_at(
            ledger,
            view,
            name,
            ledger.ground.square(point),
            "in the end a team is where it truly is",
        )
    for name, point in vehicles.items():
        shown = view["vehicles"][name]
        if counts_as_cover(shown):
            is_true = point and ledger.ground.distance_m(point, ledger.ground.point(shown)) < 1
            text = f"{name} counts at {ledger.ground.point(shown)}, but is {point or 'broken down'}"
            CHECK.require(ledger, "a relay is where it truly is", is_true, text)
        if point and ledger.orders.get(name, {}).get("action") == "goto":
            is_working = counts_as_cover(shown) and shown["acknowledged"]
            CHECK.require(ledger, "a relay at its post counts", is_working, f"{name} is {shown}")
    for relay in view["plan"]["relays"]:
        for square in relay["covers"]:
            text = f"{square} is still dark, though {relay['vehicle']} is at its post"
            CHECK.require(ledger, "a planned square is lit", square not in view["dark"], text)


def check_use(ledger, view):
    """No square is left to nobody, or to a lost relay, while a spare could plainly cover it."""
    if not view["is_plan_in_force"] or ledger.is_closed or ledger.scenario.relief_m:
        return
    plan = view["plan"]
    sent = {each["vehicle"] for each in plan["relays"] + plan["bridges"] + plan["staged"]}
    spares = [
        name
        for name, shown in view["vehicles"].items()
        if name not in sent and counts_as_cover(shown) and not shown["wants_relief"]
    ]
    wanting = dict.fromkeys(plan["uncovered"], "an uncovered square")
    for relay in plan["relays"]:
        if view["vehicles"][relay["vehicle"]]["lost"]:
            wanting |= dict.fromkeys(relay["covers"], "a square of a lost relay")
    for square, case in wanting.items():
        able = [name for name in spares if _could_cover(ledger, view, name, square)]
        text = f"{square} is {case}, while {able} could cover it"
        USE_CHECK.require(ledger, case, not able, text)


def _could_cover(ledger, view, name, square):
    """By a straight drive to its middle or, with roads, from the junctions that it can reach."""
    ground, vehicle = ledger.ground, ledger.vehicles[name]
    here, forbidden = (
        ground.point(view["vehicles"][name]),
        forbidden_ground(ledger, view["hazards"]),
    )
    if not ground.holds(ground.square(here)):
        return False

    def is_clear(start, end):
        return not forbidden or forbidden.distance(shapely.LineString([start, end])) > _CLEAR_M

    if ledger.scenario.roads:
        sites = _junctions_reached(ledger, here, is_clear)
    else:
        sites = [ground.within(square)] if is_clear(here, ground.within(square)) else []
    range_m = (vehicle.range_m or ledger.settings["range_m"]) - _CLEAR_M
    return any(
        ground.to_farthest_corner_m(site, square) < range_m
        and (ledger.settings["park_in_raw"] or site == ground.within(square))
        and _has_direct_link(ledger, Station(site, range_m, vehicle.uplink))
        for site in sites
    )


def _junctions_reached(ledger, here, is_clear):
    def is_open(road):
        return not any(each.covers(shapely.LineString(road)) for each in ledger.closures.values())

    roads = [road for road in ledger.scenario.roads if is_clear(*road) and is_open(road)]
    underfoot = [
        road for road in roads if shapely.LineString(road).distance(shapely.Point(here)) < 1
    ]
    reached = [end for road in underfoot for end in road]
    for junction in reached:
        reached += [end for road in roads if junction in road for end in road if end not in reached]
    return reached


def _has_direct_link(ledger, relay):
    link_m = ledger.settings["link_range_m"]
    if link_m is None or relay.uplink:
        return True
    fixed = radio.joined(ledger, list(ledger.stations.values()))
    return any(
        ledger.ground.distance_m(relay.point, each.point) < link_m - _CLEAR_M for each in fixed
    )
