"""Keeping dark spells. Each is written by the last statement of a change that is made anyway."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import bindparam, func, select, update

from dawn_service.domain.monitoring.dark_spells import Ending, Phase, Spell, following
from dawn_service.domain.teams.teams import TeamChange
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import dark_spells, notes
from dawn_service.store.db.transaction import Change

_NAMES = tuple(field.name for field in fields(Spell))
_insertion = bulk.insertion(dark_spells, _NAMES)
_old = dark_spells.c
_new = _insertion.excluded
# An assessment gives causes and a saved team gives ends. Neither undoes the other's work.
_PUT = _insertion.on_conflict_do_update(
    index_elements=list(dark_spells.primary_key),
    set_={
        "ended_at": func.coalesce(_old.ended_at, _new.ended_at),
        "ending": func.coalesce(_old.ending, _new.ending),
        "phases": func.coalesce(_new.phases, _old.phases),
        "responders": func.greatest(_old.responders, _new.responders),
    },
)
ALL = select(*(_old[name] for name in _NAMES)).where(_old.incident == bindparam("incident"))
_OPEN = ALL.where(_old.ended_at.is_(None))
_MOVE = (
    update(dark_spells)
    .where(_old.incident == bindparam("of_incident"), _old.subject == bindparam("team"))
    .where(_old.began_at == bindparam("was"))
    .values(began_at=bindparam("to"))
)
# An assessment that is under way would store a moved spell again. This keeps it from being saved.
_OUTDATE_ASSESSMENT = (
    update(notes)
    .where(notes.c.incident == bindparam("of_incident"))
    .values(review_at=func.clock_timestamp())
)


def from_row(row: Mapping[str, Any]) -> Spell:
    phases = tuple(Phase(*phase) for phase in from_json(row["phases"] or "[]"))
    return Spell(**{name: row[name] for name in _NAMES} | {"phases": phases})


async def still_open(connection: Connection, incident: str) -> list[Spell]:
    rows = await connection.execute(_OPEN, {"incident": incident})
    return [from_row(row) for row in rows]


def put(change: Change, spells: Iterable[Spell]) -> None:
    for spell in spells:
        phases = to_json(spell.phases).decode() if spell.phases else None
        change.gather(_PUT, vars(spell) | {"phases": phases}, (spell.subject, spell.began_at))


async def follow(change: Change, pairs: Sequence[TeamChange], ending: Ending | None = None) -> None:
    """Stores what the changes to these teams do to their spells."""
    spells, moves = following(pairs, ending)
    put(change, spells)
    if moves:
        incident = {"of_incident": change.incident.id}
        await change.connection.execute_each(_MOVE, [move._asdict() | incident for move in moves])
        await change.connection.execute(_OUTDATE_ASSESSMENT, incident)
