"""How much more, or less, an operator says that a square's people count."""

from dataclasses import replace

from dawn_service.domain.grid import Square
from dawn_service.store import bulk
from dawn_service.store.change import Change
from dawn_service.store.squares import known
from dawn_service.store.tables import squares


async def set_priority(change: Change, square: Square, priority: float) -> None:
    changed = replace((await known(change, [square]))[square], priority=priority)
    await bulk.put(change.connection, squares, change.incident.id, [vars(changed)], replace=True)
    change.emit("squares", [changed])
    if changed.state == "busy":
        change.replan()
