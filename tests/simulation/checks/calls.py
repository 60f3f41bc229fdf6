"""Every call for help is an alert, until it is cancelled or an operator ends it."""

from tests.simulation.checks.violation import Check

CHECK = Check("every call is an alert")


def check(ledger, view):
    if ledger.is_closed:
        return
    emergencies = [alert for alert in view["alerts"] if alert["kind"] == "emergency"]
    for (device, call), holder in ledger.calls.items():
        own = [alert for alert in emergencies if holder in (alert["team"], alert["vehicle"])]
        is_alert = any(device in alert["text"] for alert in own)
        CHECK.require(ledger, f"an open call by {call}", is_alert, f"{device}'s {call} is no alert")
