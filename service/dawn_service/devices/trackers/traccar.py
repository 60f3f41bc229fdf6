"""Traccar Client and OsmAnd, which share a protocol and only send."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from dawn_service.devices.trackers.fixes import reading_of
from dawn_service.domain.access.devices import MAX_SENDER, Reading, battery_percent, printable
from dawn_service.domain.monitoring.emergencies import Call
from dawn_service.errors import DawnError

MAX_FIXES = 1000  # in one request

_MAX_ALARM = 40


def read_fields(fields: Mapping[str, Any]) -> Reading:
    """From a query (Client 7, OsmAnd) or a form (Client 10)."""
    if fields.keys().isdisjoint({"id", "lat", "lon", "timestamp", "alarm"}):
        raise DawnError("not from a tracker: it has none of id, lat, lon and timestamp")
    return reading_of(
        str(fields.get("id", "")),
        lat=fields.get("lat"),
        lon=fields.get("lon"),
        time=fields.get("timestamp"),
        accuracy=fields.get("accuracy", fields.get("hdop")),  # OsmAnd's hdop is in metres
        battery=battery_percent(fields.get("batt")),
    )


def read_json(document: Mapping[str, Any]) -> tuple[list[Reading], DawnError | None]:
    """From Client 9, whose `location` is one fix or a batch. Also returns why any was left out."""
    sent = document["location"]
    batch = sent if isinstance(sent, list) else [sent]
    if len(batch) > MAX_FIXES:
        raise DawnError(f"{len(batch):,} fixes at once; the limit is {MAX_FIXES:,}")
    readings, flaw = [], None
    for each in batch:
        try:
            readings.append(_read_location(each, str(document.get("device_id", ""))))
        except DawnError as error:
            flaw = flaw or error
    if flaw and not readings:
        raise flaw
    return readings, flaw


def _read_location(location: Any, sender: str) -> Reading:
    if not isinstance(location, dict) or not isinstance(coords := location.get("coords", {}), dict):
        raise DawnError("location and its coords must be JSON objects")
    battery = location.get("battery")
    return reading_of(
        sender,
        lat=coords.get("latitude"),
        lon=coords.get("longitude"),
        time=location.get("timestamp"),
        accuracy=coords.get("accuracy"),
        battery=battery_percent(battery.get("level"), 1) if isinstance(battery, dict) else None,
    )


def call_in(document: Mapping[str, Any]) -> Call | None:
    """The last alarm of a request, if any. It never refuses: a bad fix costs only the place."""
    sent = document.get("location", [])
    for each in reversed(sent if isinstance(sent, list) else [sent]):
        extras = each.get("extras") if isinstance(each, dict) else None
        if isinstance(extras, dict) and (alarm := extras.get("alarm")):
            sender = str(document.get("device_id", ""))
            return _call(sender, alarm, partial(_read_location, each, sender))
    if alarm := document.get("alarm"):
        return _call(str(document.get("id", "")), alarm, partial(read_fields, document))
    return None


def _call(sender: str, alarm: Any, read_fix: Callable[[], Reading]) -> Call:
    fix = Reading()
    with suppress(DawnError):
        fix = read_fix()
    caller = printable(sender, MAX_SENDER)
    return Call(caller, caller, printable(str(alarm).upper(), _MAX_ALARM), fix.place)


def client_link(url: str) -> str:
    """The query becomes the app's settings. It sets no `id`, so that each phone keeps its own."""
    return f"{url}?accuracy=high&distance=25&interval=30&heartbeat=300"


def osmand_template(url: str) -> str:
    return url + "?lat={0}&lon={1}&timestamp={2}&hdop={3}"
