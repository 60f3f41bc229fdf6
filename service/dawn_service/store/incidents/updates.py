"""A new perimeter or survey in a running incident, and the imported CI that it replaces."""

import asyncio
import io
import math
from datetime import datetime
from typing import Any

import numpy as np
from sqlalchemy import bindparam, case, delete, func, select

from dawn_service.domain.ground.updates import Findings, Revision, Standing, revise
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.places.grid import Square
from dawn_service.store.db import bulk, journal, tables
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import squares
from dawn_service.store.db.transaction import Change
from dawn_service.store.ground import features, versions
from dawn_service.store.ground.squares import IS_BUSY
from dawn_service.store.incidents import growth

_KIND = "imported_ci"
_SQUARES_AT_ONCE = 20_000  # so that a large update does not hold up the event loop

_square = squares.c
_IS_REPORTED = func.coalesce(_square.state_at, _square.ci_at, _square.responders_at).is_not(None)
_STANDING = select(
    func.array_agg(_square.row),
    func.array_agg(_square.col),
    func.array_agg(_square.imported_ci),
    func.array_agg(_square.ci_at.is_not(None)),
    func.array_agg(_IS_REPORTED | IS_BUSY | (_square.priority != 1)),
).where(_square.incident == bindparam("incident"))
_NAMES = ("row", "col", "state", "ci", "priority", "imported_ci")
_new = bulk.insertion(squares, _NAMES)
_SET_IMPORTED_CI = _new.on_conflict_do_update(
    index_elements=list(squares.primary_key),
    set_={
        "imported_ci": _new.excluded.imported_ci,
        "ci": case((_square.ci_at.is_(None), _new.excluded.ci), else_=_square.ci),
    },
)
# The squares of which nothing is left to keep: no imported CI, report, team or priority.
_DELETE_EMPTY = delete(squares).where(
    _square.incident == bindparam("of_incident"),
    _square.imported_ci.is_(None),
    ~(_IS_REPORTED | IS_BUSY),
    _square.priority == 1,
)


async def foresee(connection: Connection, incident: str, findings: Findings) -> Revision:
    """What `apply` would change. It writes nothing."""
    arrays = (await connection.execute(_STANDING, {"incident": incident})).one()
    rows, cols, ci, has_reported_ci, is_attended = (array or [] for array in arrays)
    standing = Standing(
        np.array([rows, cols], np.int64).T,
        np.array(ci, float),
        np.array(has_reported_ci, bool),
        np.array(is_attended, bool),
    )
    return await asyncio.to_thread(revise, standing, findings)


async def apply(change: Change, findings: Findings, perimeter: dict[str, Any] | None) -> Revision:
    """Stores the new imported CI, and keeps the old for looking back. Reported CI stays."""
    connection, incident = change.connection, {"of_incident": change.incident.id}
    revision = await foresee(connection, change.incident.id, findings)
    change.log(JournalEntry("ground", "updated", {}, journal.operator()))
    await growth.grow(change, revision.squares)
    if perimeter:
        await features.put(change, "perimeter", perimeter)
    if not len(revision.squares):
        return revision
    replaced = io.BytesIO()
    np.savez(replaced, squares=revision.squares, ci=revision.before)
    await versions.keep(change, _KIND, "", replaced.getvalue())
    for start in range(0, len(revision.squares), _SQUARES_AT_ONCE):
        part = slice(start, start + _SQUARES_AT_ONCE)
        estimates = zip(revision.squares[part].tolist(), revision.after[part].tolist(), strict=True)
        rows = [_raw(row, col, _or_none(ci)) for (row, col), ci in estimates]
        await connection.execute(_SET_IMPORTED_CI, incident | bulk.arrays(squares, rows, _NAMES))
    if revision.is_removed.any():
        await connection.execute(_DELETE_EMPTY, incident)
    change.emit("reset", {})  # a `squares` event could be huge, and cannot say that one is gone
    change.replan()
    return revision


async def replaced_since(connection: Connection, incident: str, at: datetime) -> list[bytes]:
    """What each later update replaced, newest first, for `imported_before`."""
    old = tables.versions.c
    later = select(old.content).where(old.incident == incident, old.kind == _KIND, old.at > at)
    return await connection.scalars(later.order_by(old.at.desc()))


def imported_before(replaced: list[bytes]) -> dict[Square, float | None]:
    """The imported CI that each square had before the first of these updates to change it."""
    found = {}
    for packed in replaced:
        with np.load(io.BytesIO(packed)) as old:
            for (row, col), ci in zip(old["squares"].tolist(), old["ci"].tolist(), strict=True):
                found[row, col] = _or_none(ci)
    return found


def _raw(row: int, col: int, ci: float | None) -> dict[str, Any]:
    return {"row": row, "col": col, "state": "raw", "ci": ci, "priority": 1, "imported_ci": ci}


def _or_none(ci: float) -> float | None:
    return None if math.isnan(ci) else ci
