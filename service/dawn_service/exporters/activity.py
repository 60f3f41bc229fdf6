"""The activity log's rows."""

from datetime import datetime
from typing import Any

from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.usng import reference_of

COLUMNS = (
    "time",
    "kind",
    "who",
    "id",
    "what",
    "row",
    "col",
    "ci",
    "responders",
    "lat",
    "lon",
    "usng",
    "detail",
)


def row(at: datetime, kind: str, entry: dict[str, Any], grid: Grid) -> list[object]:
    match kind:
        case "undo":
            cells = entry | {"who": entry["team"], "what": entry["state"]}
        case "report" if entry["off_grid"]:
            detail = f"off the grid, at {entry['point']}"
            cells = entry | {"who": entry["team"], "what": entry["state"], "detail": detail}
        case "report":
            lat, lon = map(float, grid.to_degrees((entry["row"] + 0.5, entry["col"] + 0.5)))
            place = {
                "lat": round(lat, 6),
                "lon": round(lon, 6),
                "usng": reference_of(lat, lon, grid.square_m),
            }
            stamped = entry["claimed_at"] and f"stamped {entry['claimed_at']}"
            cells = (
                entry | place | {"who": entry["team"], "what": entry["state"], "detail": stamped}
            )
        case "reject":
            cells = {"who": entry["sender"], "what": entry["reason"], "detail": entry["payload"]}
        case "plan":
            quality = (
                "proven the fewest" if entry["optimal"] else f"at least {entry['lower_bound']}"
            )
            what = f"{entry['relays_needed']} relays for {entry['busy_count']} busy squares"
            detail = f"{entry['algorithm']}, {quality}, {entry['shortfall']} short"
            cells = {"id": entry["id"], "what": what, "detail": detail}
        case "order":
            order = entry["waypoint"]
            count = len(order["covers"]) + len(order.get("shares", ()))
            detail = f"plan {order['plan']}, covering {count} squares"
            cells = order | {
                "who": entry["vehicle"],
                "id": order["seq"],
                "what": order["action"],
                "detail": detail,
            }
        case _:  # as the log tells it
            who = entry.get("vehicle") or entry.get("team") or entry.get("by")
            cells = entry | {"who": who, "detail": entry["text"]}
            if entry.get("lat") is not None:
                cells["usng"] = reference_of(entry["lat"], entry["lon"])
    cells |= {"time": at, "kind": kind}
    return [cells.get(column) for column in COLUMNS]
