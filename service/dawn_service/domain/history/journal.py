"""What is worth a line in the log, and which changes to a vehicle are."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from dawn_service.domain.fleet.vehicles import BREAKDOWNS, Vehicle

# In the order in which those of one moment are told.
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
]


class JournalEntry(NamedTuple):
    """Something that happened. `domain/sentences.py` words it by its `kind` and `what`."""

    kind: Kind
    what: str
    facts: dict[str, Any]
    by: str | None = None  # the operator who did it


def of_vehicle(before: Vehicle | None, after: Vehicle, by: str | None) -> Iterator[JournalEntry]:
    facts = {"vehicle": after.id, "lat": after.lat, "lon": after.lon, "reason": after.reason}
    if before is None or (before.withdrawn and not after.withdrawn):
        yield JournalEntry("fleet", "registered", facts, by)
        return
    if after.withdrawn:
        if not before.withdrawn:
            yield JournalEntry("fleet", "withdrawn", facts, by)
        return
    if before.in_service != after.in_service:
        yield JournalEntry(
            "fleet", "in_service" if after.in_service else "out_of_service", facts, by
        )
    elif before.absence != after.absence and after.absence in BREAKDOWNS:
        yield JournalEntry("breakdown", after.absence, facts)
    elif before.absence and not after.absence:
        yield JournalEntry("breakdown", "back", facts)
    if after.relief_asked_at and not before.relief_asked_at:
        yield JournalEntry("breakdown", "relief", facts)
    if after.is_relieved and not before.is_relieved:
        yield JournalEntry("breakdown", "relieved", facts)
    if (before.pin_lat, before.pin_lon) != (after.pin_lat, after.pin_lon):
        place = {"lat": after.pin_lat, "lon": after.pin_lon}
        yield JournalEntry("fleet", "pinned" if after.pin else "unpinned", facts | place, by)
    if _is_at_post(after) and not _is_at_post(before):
        yield JournalEntry("arrival", "arrived", facts)


def _is_at_post(vehicle: Vehicle) -> bool:
    """Its word alone is not enough: it may still be saying so of its last waypoint."""
    return vehicle.activity == "arrived" and vehicle.has_waypoint and not vehicle.is_off_post
