"""Traccar Client and OsmAnd, which share a protocol and only send."""

from collections.abc import Mapping
from typing import Any

from dawn_service.devices.trackers.fixes import reading_of
from dawn_service.domain.access.devices import Reading
from dawn_service.errors import DawnError

MAX_FIXES = 1000  # in one request


def read_fields(fields: Mapping[str, Any]) -> Reading:
    """From a query (Client 7, OsmAnd) or a form (Client 10)."""
    if fields.keys().isdisjoint({"id", "lat", "lon", "timestamp"}):
        raise DawnError("not from a tracker: it has none of id, lat, lon and timestamp")
    return reading_of(
        str(fields.get("id", "")),
        lat=fields.get("lat"),
        lon=fields.get("lon"),
        time=fields.get("timestamp"),
        accuracy=fields.get("accuracy", fields.get("hdop")),  # OsmAnd's hdop is in metres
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
    return reading_of(
        sender,
        lat=coords.get("latitude"),
        lon=coords.get("longitude"),
        time=location.get("timestamp"),
        accuracy=coords.get("accuracy"),
    )


def client_link(url: str) -> str:
    """The query becomes the app's settings. It sets no `id`, so that each phone keeps its own."""
    return f"{url}?accuracy=high&distance=25&interval=30&heartbeat=300"


def osmand_template(url: str) -> str:
    return url + "?lat={0}&lon={1}&timestamp={2}&hdop={3}"
