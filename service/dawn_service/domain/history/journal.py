"""Journal entries: which changes are worth a line in the log, and what is kept of each."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from pydantic_core import from_json

from dawn_service.domain.access.devices import IssuedDevice, printable
from dawn_service.domain.fleet.vehicles import BREAKDOWNS, Vehicle
from dawn_service.domain.ground.features import Hazard
from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.monitoring.alerts import Alert
from dawn_service.domain.places.grid import Grid, Square

# The log lists entries of the same moment in this order. A kind's place is part of its entries'
# ids, so a new kind goes last.
Kind = Literal[
    "incident",
    "ground",
    "team",
    "fleet",
    "report",
    "undo",
    "breakdown",
    "dark",
    "order",
    "arrival",
    "emergency",
    "alert",
    "note",
    "radio_check",
    "message",
]

_NAMED_FEATURES = ("mast", "gateway", "closure", "no_go")
_MAX_MESSAGE = 500


class JournalEntry(NamedTuple):
    """One thing that happened, kept as facts and worded by `sentences` only when it is read.

    `kind` is what the log is filtered by, and `what` chooses the sentence.
    """

    kind: Kind
    what: str
    facts: dict[str, Any]
    by: str | None = None  # the operator who did it


def of_settings(before: Settings, after: Settings, by: str | None) -> Iterator[JournalEntry]:
    """One entry with the settings that differ, or none if all are the same."""
    changed = {name: value for name, value in after if value != getattr(before, name)}
    if changed:
        yield JournalEntry("incident", "settings", changed, by)


def of_growth(grid: Grid, by: str | None) -> JournalEntry:
    return JournalEntry("ground", "grown", {"rows": grid.rows, "cols": grid.cols}, by)


def of_priority(square: Square, priority: float, by: str | None) -> JournalEntry:
    row, col = square
    shown = int(priority) if priority % 1 == 0 else priority  # "5", not "5.0"
    return JournalEntry("ground", "priority", {"row": row, "col": col, "priority": shown}, by)


def of_feature(
    what: Literal["put", "removed"], kind: str, feature_id: str, content: bytes, by: str | None
) -> JournalEntry:
    """A feature goes by its name if it has one, and else by its id. `content` is as stored."""
    name = from_json(content).get("name") if kind in _NAMED_FEATURES else None
    return JournalEntry("ground", what, {"feature": kind, "name": name or feature_id}, by)


def of_hazard(hazard: Hazard) -> JournalEntry:
    facts = hazard.model_dump(include={"vehicle", "lat", "lon", "reason"})
    return JournalEntry("ground", hazard.cause, facts)


def of_emergency(alert: Alert) -> JournalEntry:
    return JournalEntry("emergency", "emergency", _facts_of(alert))


def of_emergency_ended(alert: Alert, by: str) -> JournalEntry:
    return JournalEntry("emergency", "emergency_ended", _facts_of(alert), by)


def of_message(device: IssuedDevice, text: str) -> JournalEntry:
    writer = {"team": device.team} if device.team else {"vehicle": device.vehicle}
    facts = {"device": device.id, "text": printable(" ".join(text.split()), _MAX_MESSAGE)}
    return JournalEntry("message", "team_wrote" if device.team else "driver_wrote", writer | facts)


def of_acknowledgement(alert: Alert, by: str) -> JournalEntry:
    return JournalEntry("alert", "acknowledged", _facts_of(alert), by)


def _facts_of(alert: Alert) -> dict[str, Any]:
    return alert.model_dump(include={"text", "team", "vehicle", "row", "col"})


def of_vehicle(before: Vehicle | None, after: Vehicle, by: str | None) -> Iterator[JournalEntry]:
    """An entry for each notable difference. `before` is None for a new vehicle."""
    facts = {"vehicle": after.id, "lat": after.lat, "lon": after.lon, "reason": after.reason}
    if before is None or (before.withdrawn and not after.withdrawn):
        yield JournalEntry("fleet", "registered", facts, by)
        return
    if after.withdrawn:
        if not before.withdrawn:
            yield JournalEntry("fleet", "withdrawn", facts, by)
        return
    if before.in_service != after.in_service:
        what = "in_service" if after.in_service else "out_of_service"
        yield JournalEntry("fleet", what, facts, by)
    elif before.absence != after.absence and after.absence in BREAKDOWNS:
        yield JournalEntry("breakdown", after.absence, facts)
    elif before.absence and not after.absence:
        yield JournalEntry("breakdown", "back", facts)
    if after.relief_asked_at and not before.relief_asked_at:
        yield JournalEntry("breakdown", "relief", facts)
    if after.is_relieved and not before.is_relieved:
        yield JournalEntry("breakdown", "relieved", facts)
    if (before.pin_lat, before.pin_lon) != (after.pin_lat, after.pin_lon):
        what = "pinned" if after.pin else "unpinned"
        pin = {"lat": after.pin_lat, "lon": after.pin_lon}
        yield JournalEntry("fleet", what, facts | pin, by)
    if _is_at_post(after) and not _is_at_post(before):
        yield JournalEntry("arrival", "arrived", facts)


def _is_at_post(vehicle: Vehicle) -> bool:
    """A status of "arrived" is not enough, since it may be about the previous waypoint."""
    return vehicle.activity == "arrived" and vehicle.has_waypoint and not vehicle.is_off_post
