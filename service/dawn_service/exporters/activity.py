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


Cells = dict[str, Any]  # by column; any other key is ignored


def row(at: datetime, kind: str, entry: dict[str, Any], grid: Grid) -> list[object]:
    match kind:
        case "report":
            cells = _of_report(entry) | _place_of_report(entry, grid)
        case "undo":
            cells = _of_report(entry)
        case "reject":
            cells = {"who": entry["sender"], "what": entry["reason"], "detail": entry["payload"]}
        case "plan":
            cells = _of_plan(entry)
        case "order":
            cells = _of_order(entry["vehicle"], entry["waypoint"])
        case _:
            cells = _of_log_entry(entry)
    cells |= {"time": at, "kind": kind}
    return [cells.get(column) for column in COLUMNS]


def _of_report(report: dict[str, Any]) -> Cells:
    return report | {"who": report["team"], "what": report["state"]}


def _place_of_report(report: dict[str, Any], grid: Grid) -> Cells:
    if report["off_grid"]:
        return {"detail": f"off the grid, at {report['point']}"}
    middle = report["row"] + 0.5, report["col"] + 0.5
    lat, lon = map(float, grid.to_degrees(middle))
    return {
        "lat": round(lat, 6),
        "lon": round(lon, 6),
        "usng": reference_of(lat, lon, grid.square_m),
        "detail": f"stamped {report['claimed_at']}" if report["claimed_at"] else None,
    }


def _of_plan(plan: dict[str, Any]) -> Cells:
    quality = "proven the fewest" if plan["optimal"] else f"at least {plan['lower_bound']}"
    if plan.get("bound_over_sites"):
        quality += " over the sites tried"
    return {
        "id": plan["id"],
        "what": f"{plan['relays_needed']} relays for {plan['busy_count']} busy squares",
        "detail": f"{plan['algorithm']}, {quality}, {plan['shortfall']} short",
    }


def _of_order(vehicle: str, order: dict[str, Any]) -> Cells:
    count = len(order["covers"]) + len(order.get("shares", ()))
    why = f". {order['why']}" if order.get("why") else ""
    return order | {
        "who": vehicle,
        "id": order["seq"],
        "what": order["action"],
        "detail": f"plan {order['plan']}, covering {count} squares{why}",
    }


def _of_log_entry(entry: dict[str, Any]) -> Cells:
    who = entry.get("vehicle") or entry.get("team") or entry.get("by")
    cells = entry | {"who": who, "detail": entry["text"]}
    if entry.get("lat") is not None:
        cells["usng"] = reference_of(entry["lat"], entry["lon"])
    return cells
