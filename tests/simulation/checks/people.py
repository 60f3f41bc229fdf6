"""Nobody vanishes: whoever has been heard of is in a busy square, or in an alert."""

from tests.simulation.checks.violation import Check

CHECK = Check("nobody vanishes")
_ROUNDING_S = 3  # two times that are nearer than this may count in either order


def check(ledger, view):
    for name, team in ledger.teams.items():
        CHECK.require(ledger, "a team is listed", name in view["teams"], f"{name} is not listed")
        _check_team(ledger, view, name, team)
    _check_reported_squares(ledger, view)
    _check_last_reports(ledger, view)
    if view["is_plan_in_force"] and not ledger.is_closed:
        _check_plan(ledger, view)


def check_at(ledger, view, name, square, case):
    shown = view["teams"][name]
    if ledger.ground.holds(square):
        is_there = square in shown["squares"]
    else:
        is_there = shown["off_grid"] and (ledger.is_closed or has_alert(view, "off_grid", name))
    text = f"{name} is in {square}, but is shown in {shown['squares']}"
    CHECK.require(ledger, case, is_there, text)


def has_alert(view, kind, team):
    return any((alert["kind"], alert["team"]) == (kind, team) for alert in view["alerts"])


def _check_team(ledger, view, name, team):
    shown = view["teams"][name]
    for square in shown["squares"]:
        is_counted = (view["busy"].get(square) or 0) >= team.responders
        CHECK.require(ledger, "a team is counted", is_counted, f"{name} is not counted in {square}")

    placings = [each for each in team.reports if each.is_placing]
    fixes = team.near_fixes
    if team.has_lost_places:
        return
    if team.is_in_known_order and fixes is not None:
        for square in _newest_squares(ledger, fixes, placings):
            check_at(ledger, view, name, square, "a team is at its newest place")
    elif placings or any(fix.has_right_time and fix.kind != "mqtt" for fix in team.fixes):
        is_placed = shown["squares"] or shown["off_grid"]
        CHECK.require(ledger, "a team in doubt is somewhere", is_placed, f"{name} is nowhere")


def _newest_squares(ledger, fixes, placings):
    """Of each device that has spoken since the last busy report, or else of that report."""
    newest = {fix.device: fix for fix in sorted(fixes, key=lambda fix: fix.sent_s)}.values()
    if not placings:
        return [ledger.ground.square(fix.point) for fix in newest]
    *earlier, last = sorted(placings, key=lambda each: each.at_s)
    rivals_s = [fix.sent_s for fix in newest] + [each.at_s for each in earlier]
    if all(at_s < last.at_s - _ROUNDING_S for at_s in rivals_s):
        return [last.report.square]
    return [ledger.ground.square(f.point) for f in newest if f.sent_s > last.at_s + _ROUNDING_S]


def _check_reported_squares(ledger, view):
    for square in ledger.reported_busy():
        text = f"{square} was last reported busy, and is not shown so"
        CHECK.require(ledger, "a reported square is busy", square in view["busy"], text)


def _check_last_reports(ledger, view):
    for sender, last in ledger.last_reports.items():
        square = last.report.square
        is_missing = last.report.state == "busy" and square not in view["busy"]
        if is_missing and sender not in ledger.teams and not ledger.is_closed:
            text = f"{sender} last said that it is in {square}, which is not busy, with no alert"
            CHECK.require(
                ledger,
                "an overruled sender is an alert",
                has_alert(view, "unaccounted", sender),
                text,
            )


def _check_plan(ledger, view):
    plan = view["plan"]
    listed = set(plan["uncovered"])
    for post in plan["relays"] + plan["masts"] + plan["gateways"]:
        listed.update(post["covers"], post.get("shares", ()))
    for square in view["busy"]:
        text = f"the plan neither covers {square} nor lists it as uncovered"
        CHECK.require(ledger, "a busy square is in the plan", square in listed, text)
