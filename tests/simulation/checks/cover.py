"""Nothing stale or cut off is shown as cover: on the map, on a phone, or in the plan."""

from itertools import pairwise

from tests.simulation.checks import relays as radio
from tests.simulation.checks.ledger import Station
from tests.simulation.checks.violation import Check

CHECK = Check("no false cover")
_MAX_HEARD_FOR_S, _MIN_HEARD_FOR_S = 300, 20
_ROUNDING_S = 3
_APART_SQUARES = 2.8  # a device near an edge is in the squares on both sides


def check(ledger, view):
    if ledger.is_closed:
        return
    _check_vehicles(ledger, view)
    believable = radio.believable_relays(ledger)
    relays = radio.joined(ledger, believable)
    for square in view["busy"]:
        if not radio.covers(ledger, relays, square):
            case = "cut off" if radio.covers(ledger, believable, square) else "out of range"
            _check_uncovered_square(ledger, view, square, case)
    for name, team in ledger.teams.items():
        last_report_s = max(
            (each.arrived_s for each in ledger.reports if each.report.sender == name), default=0
        )
        if radio.has_broken_rhythm(ledger, team, max(last_report_s, team.undone_arrived_s)):
            is_lost = view["teams"][name]["contact"] == "lost"
            CHECK.require(ledger, "a team that fell silent", is_lost, f"{name} is not shown lost")
    if view["is_plan_in_force"]:
        _check_plan(ledger, view)


def check_phone(ledger, name, outlook):
    if not outlook["covered"]:
        return
    square = outlook["place"]["row"], outlook["place"]["col"]
    is_lit = radio.covers(ledger, radio.joined(ledger, radio.believable_relays(ledger)), square)
    is_right = is_lit or _is_heard_in(ledger, name, square)
    CHECK.require(
        ledger, "a phone says covered", is_right, f"{name}'s phone says that {square} is covered"
    )


def counts_as_cover(shown):
    return shown["available"] and shown["position_is_fresh"] and not shown["lost"]


def _check_vehicles(ledger, view):
    for name, shown in view["vehicles"].items():
        why = radio.why_no_cover(ledger, ledger.vehicles[name])
        points = radio.fresh_points(ledger, name)
        if why or not points:
            why = why or "stale"
            text = f"{name} counts, but is {why}"
            CHECK.require(ledger, f"a relay is {why}", not counts_as_cover(shown), text)
        elif counts_as_cover(shown):
            at = ledger.ground.point(shown)
            is_fresh = any(ledger.ground.distance_m(at, point) < 1 for point in points)
            text = f"{name} counts at an old place, {at}"
            CHECK.require(ledger, "a relay is where it last was", is_fresh, text)


def _check_uncovered_square(ledger, view, square, case):
    """Only a team that is being heard there by radio may be shown in contact."""
    present = [name for name, shown in view["teams"].items() if square in shown["squares"]]
    unheard = [name for name in present if not _is_heard_in(ledger, name, square)]
    for name in unheard:
        text = f"{name} is shown covered, but nothing reaches it in {square}"
        CHECK.require(
            ledger, f"a team is {case}", view["teams"][name]["contact"] != "covered", text
        )
    if unheard or not present or square in ledger.reported_busy():
        alerted = [(each["row"], each["col"]) for each in view["alerts"] if each["kind"] == "dark"]
        is_dark = square in view["dark"] and square in alerted
        CHECK.require(ledger, f"a square is {case}", is_dark, f"{square} is {case}, but not dark")
    else:
        CHECK.count(ledger, "a team is heard beyond the model")


def _is_heard_in(ledger, name, square):
    """Whether a message came lately by radio, and not only from another part of a split team."""
    team, by_radio = ledger.teams[name], ledger.settings["reports_by_radio"]
    since_s = ledger.now_s - _heard_for_s(ledger, team)
    heard = {
        message.device
        for arrived_s, message in team.arrivals
        if arrived_s >= since_s and (by_radio or message.kind == "meshtastic")
    }
    reported_s = max([team.undone_arrived_s, *(each.arrived_s for each in team.reports)])
    if not heard and not (by_radio and reported_s >= since_s):
        return False

    fixes = team.near_fixes
    if not team.is_in_known_order or fixes is None or team.undone_arrived_s:
        return True  # where its parts are is in doubt
    newest = {fix.device: fix for fix in sorted(fixes, key=lambda fix: fix.sent_s)}.values()
    placed_s = max((each.at_s for each in team.reports if each.is_placing), default=-_ROUNDING_S)
    if any(fix.sent_s < placed_s + _ROUNDING_S for fix in newest):
        return True  # a report has since put all of it in one place
    ground, middle = ledger.ground, ledger.ground.within(square)
    apart_m = _APART_SQUARES * ground.square_m
    apart = [fix.device for fix in newest if ground.distance_m(fix.point, middle) > apart_m]
    if apart:
        CHECK.count(ledger, "a split team is heard")
    return not heard or not heard.issubset(apart)


def _heard_for_s(ledger, team):
    by_device = {}
    for arrived_s, message in team.arrivals:
        by_device.setdefault(message.device, []).append(arrived_s)
    gaps_s = [later - earlier for times in by_device.values() for earlier, later in pairwise(times)]
    longest_s = max(1.5 * max(gaps_s, default=0) + 1, _MIN_HEARD_FOR_S)
    return min(longest_s, _MAX_HEARD_FOR_S, ledger.settings["silence_limit_s"])


def _check_plan(ledger, view):
    plan, ground = view["plan"], ledger.ground
    posts = {each["vehicle"]: each for each in plan["relays"] + plan["bridges"] + plan["staged"]}
    stations = {name: _station(ledger, name, post) for name, post in posts.items()}
    joined = radio.joined(ledger, [*ledger.stations.values(), *stations.values()])
    for relay in plan["relays"]:
        name = relay["vehicle"]
        why = radio.why_no_cover(ledger, ledger.vehicles[name])
        text = f"the plan counts on {name}, which is {why}"
        CHECK.require(ledger, "a planned relay can work", why in (None, "lost"), text)
        text = f"{name}'s post is cut off"
        CHECK.require(ledger, "a planned relay is linked", stations[name] in joined, text)
        order = ledger.orders[name]
        for square in order["covers"]:
            farthest_m = (
                ground.to_farthest_corner_m(ground.point(order), square) + order["tolerance_m"]
            )
            text = f"{name} may park {farthest_m:.1f} m from a corner of {square}"
            CHECK.require(
                ledger,
                "an order's square is in range",
                farthest_m <= stations[name].range_m + radio.SLACK_M,
                text,
            )


def _station(ledger, name, post):
    vehicle = ledger.vehicles[name]
    return Station(
        ledger.ground.point(post), vehicle.range_m or ledger.settings["range_m"], vehicle.uplink
    )
