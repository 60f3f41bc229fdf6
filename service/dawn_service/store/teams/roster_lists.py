"""Puts a list of teams on the roster."""

from dawn_service.domain.teams.roster_lists import ListedTeam, ids_for
from dawn_service.domain.teams.team_messages import TeamView
from dawn_service.domain.teams.teams import MAX_TEAMS, Team
from dawn_service.errors import Conflict
from dawn_service.store.db.transaction import Change
from dawn_service.store.teams import teams


async def add(change: Change, listed: list[ListedTeam]) -> list[TeamView]:
    now = change.wall_time
    known = await teams.load(change.connection, change.incident.id)
    ids = ids_for(listed, {team.id: team.name for team in known.values()})
    if len({*known, *ids}) > MAX_TEAMS:
        raise Conflict(f"the list would take the roster over its limit of {MAX_TEAMS:,} teams")
    pairs = []
    for team_id, line in zip(ids, listed, strict=True):
        before = known.get(team_id)
        team = before or Team(id=team_id, name=team_id, responders=None, listed_at=now)
        pairs.append((before, line.applied_to(team, now, change.incident.grid)))
    return [TeamView.of(team, now) for team in await teams.save(change, pairs)]
