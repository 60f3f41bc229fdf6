"""How much more, or less, an operator says that a square's people count."""

from dataclasses import replace
from datetime import datetime

from dawn_service.domain.history.journal import of_priority
from dawn_service.domain.places.grid import Square
from dawn_service.store.db import bulk, journal
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import squares
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import versions
from dawn_service.store.ground.squares import known


async def set_priority(change: Change, square: Square, priority: float) -> None:
    before = (await known(change, [square]))[square]
    changed = replace(before, priority=priority)
    await versions.keep(change, "priority", f"{before.row}/{before.col}", b"%r" % before.priority)
    await bulk.put(change.connection, squares, change.incident.id, [vars(changed)], replace=True)
    change.log(of_priority(square, priority, journal.operator()))
    change.emit("squares", [changed.shown()])
    if changed.is_busy:
        change.replan()


async def replaced_since(
    connection: Connection, incident: str, at: datetime
) -> dict[Square, float]:
    """The priority at that time of each square whose priority has changed since."""
    replaced = await versions.replaced_since(connection, incident, ["priority"], at)
    priorities = {}
    for (_, name), content in replaced.items():
        row, col = name.split("/")
        priorities[int(row), int(col)] = float(content or 1)
    return priorities
