"""Where a relay may rightly be believed to be, by what has arrived, and whom that would cover."""

from itertools import pairwise

from tests.simulation.checks.ledger import Station

# The manual's figures: how long a parked device may be quiet.
_QUIET_S = {"mqtt": 0, "traccar": 1200, "owntracks": 1200, "tak": 420, "meshtastic": 4200}
_REVIEW_S = 5  # the service may take this long to notice a silence
_ROUNDING_S = 1.5
SLACK_M = 0.2


def believable_relays(ledger):
    """A vehicle is listed once for each place at which it may count."""
    relays = list(ledger.stations.values())
    for name, vehicle in ledger.vehicles.items():
        if not why_no_cover(ledger, vehicle):
            range_m = vehicle.range_m or ledger.settings["range_m"]
            relays += [Station(at, range_m, vehicle.uplink) for at in fresh_points(ledger, name)]
    return relays


def why_no_cover(ledger, vehicle):
    if vehicle.is_withdrawn or not vehicle.in_service:
        return "out of service"
    if _is_offline(vehicle):
        return "offline"
    if _is_broken(vehicle):
        return "broken down"
    is_vouched_for = any(
        word.at_s + (word.valid_for_s or 0) > ledger.now_s - _REVIEW_S for word in vehicle.words
    )
    last_word_s = vehicle.words[-1].at_s
    if not is_vouched_for and has_broken_rhythm(ledger, vehicle, last_word_s):
        return "lost"
    return None


def _is_offline(vehicle):
    if not vehicle.arrivals:
        return False
    arrived_s, last = vehicle.arrivals[-1]
    return last.state == "offline" and arrived_s > vehicle.words[-1].at_s


def _is_broken(vehicle):
    said = [
        (arrived_s if message.is_chat else message.sent_s, message.cause)
        for arrived_s, message in vehicle.arrivals
        if message.state not in (None, "offline")
    ]
    said += [(word.at_s, word.cause) for word in vehicle.words if word.state]
    _, cause = max(said, key=lambda each: each[0], default=(0, None))
    return vehicle.is_in_known_order and cause == "breakdown"


def has_broken_rhythm(ledger, heard, last_word_s):
    """It sent only over MQTT, lately at even gaps and in one state, and has missed three."""
    recent = [each for each in heard.arrivals[-4:] if each[0] > ledger.reopened_s]
    if len(recent) < 4 or any(message.kind != "mqtt" for _, message in heard.arrivals):
        return False
    if len({(message.device, message.state) for _, message in recent}) > 1:
        return False
    if any(arrived_s - message.sent_s > 1 for arrived_s, message in recent):
        return False
    gaps_s = [later[0] - earlier[0] for earlier, later in pairwise(recent)]
    silent_s = ledger.now_s - max(recent[-1][0], last_word_s, ledger.stepped_s or 0)
    if last_word_s > recent[-1][0] + 3 * min(gaps_s):
        return False  # it was heard some other way, so the device is only off
    is_steady = min(gaps_s) > 5 and max(gaps_s) < 1.1 * min(gaps_s)
    return is_steady and silent_s > 4 * max(gaps_s) + _REVIEW_S and not ledger.is_closed


def fresh_points(ledger, name):
    vehicle, limit_s = ledger.vehicles[name], ledger.settings["silence_limit_s"]
    claims = [(word.at_s, word.point, word.valid_for_s or limit_s) for word in vehicle.words]
    for arrived_s, message in vehicle.arrivals:
        is_timed = vehicle.is_in_known_order and not message.is_chat
        at_s = message.sent_s if is_timed else arrived_s
        valid_s = max(limit_s, _QUIET_S[message.kind])
        if message.point:
            claims.append((at_s, message.point, valid_s))
        elif message.state == "arrived":
            claims.append((at_s, ledger.ground.point(ledger.issued[name, message.seq]), valid_s))

    since_s = 0
    if vehicle.is_in_known_order and (fixes := vehicle.near_fixes):
        since_s = max(fix.sent_s for fix in fixes) - _ROUNDING_S
    return {
        at
        for at_s, at, valid_s in claims
        if since_s <= at_s and ledger.now_s <= at_s + valid_s + _ROUNDING_S
    }


def joined(ledger, relays):
    """Those that a chain of links joins to command."""
    link_m = ledger.settings["link_range_m"]
    if link_m is None:
        return relays
    reached = [relay for relay in relays if relay.uplink]
    for near in reached:
        reached += [
            far
            for far in relays
            if far not in reached
            and ledger.ground.distance_m(near.point, far.point) <= link_m + SLACK_M
        ]
    return reached


def covers(ledger, relays, square):
    """On hills, corners may be shared out. Only their range is judged there, not the path loss."""
    ground = ledger.ground
    in_range = [
        [
            ground.distance_m(relay.point, corner) <= relay.range_m + SLACK_M
            for corner in ground.corners(square)
        ]
        for relay in relays
        if relay.range_m
    ]
    if ledger.scenario.relief_m and in_range:
        return all(map(any, zip(*in_range, strict=True)))
    return any(map(all, in_range))
