"""Applies teams' positions. Every kind of device comes through here."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from dawn_service.domain.teams.teams import Sighting, Team
from dawn_service.errors import Conflict, DawnError
from dawn_service.store.db.transaction import Change
from dawn_service.store.teams import teams


class Heard(NamedTuple):
    """A position, and the team that it is of."""

    team: str
    sighting: Sighting
    redelivered: bool = False


async def take(change: Change, sent: Sequence[Heard]) -> list[Team | DawnError]:
    """Applies positions in order. For each: its team as it now is, or why it was refused."""
    if change.incident.closed_at:
        return [Conflict("the incident is closed") for _ in sent]
    grid, now = change.incident.grid, change.wall_time
    known = await teams.load(change.connection, change.incident.id, [each.team for each in sent])
    latest, steps = dict(known), []
    for name, sighting, redelivered in sent:
        if before := latest.get(name):
            now += timedelta.resolution
            latest[name] = before.after(sighting, now, grid, redelivered=redelivered)
            steps.append((before, latest[name]))
    pairs = [(before, latest[name]) for name, before in known.items()]
    saved = {team.id: team for team in await teams.save(change, pairs, steps=steps)}
    return [saved.get(each.team) or teams.unknown(each.team) for each in sent]
