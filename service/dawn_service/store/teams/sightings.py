"""Applies teams' positions. Every kind of device comes through here."""

from collections.abc import Sequence

from dawn_service.domain.teams.roster import HeardSighting, after_sightings
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import Conflict, DawnError
from dawn_service.store.db.transaction import Change
from dawn_service.store.teams import teams


async def take(change: Change, batch: Sequence[HeardSighting]) -> list[Team | DawnError]:
    """Applies positions in order. For each: its team as it now is, or why it was refused."""
    incident = change.incident
    if incident.closed_at:
        return [Conflict("the incident is closed") for _ in batch]

    known = await teams.load(change.connection, incident.id, [heard.team for heard in batch])
    latest, steps = after_sightings(known, batch, change.wall_time, incident.grid)
    pairs = [(before, latest[before.id]) for before in known.values()]
    saved = {team.id: team for team in await teams.save(change, pairs, steps=steps)}
    return [saved.get(heard.team) or teams.unknown(heard.team) for heard in batch]
