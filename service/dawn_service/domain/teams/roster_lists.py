"""Teams that come as a list of names, and the ids that they get."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field

from dawn_service.domain.names import name_key, new_id
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import Position
from dawn_service.domain.places.presence import square_of
from dawn_service.domain.teams.teams import Device, Team
from dawn_service.domain.values import PRINTABLE, Lat, Lon

MAX_NAME = 200


class ListedTeam(BaseModel):
    """One line of a list. What it leaves out stays as it was."""

    id: str | None = None
    name: Annotated[str, Field(min_length=1, max_length=MAX_NAME), PRINTABLE]
    responders: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    lat: Lat | None = None
    lon: Lon | None = None

    def applied_to(self, team: Team, now: datetime, grid: Grid) -> Team:
        """The team as this line has it. Its place counts only for a team with no position."""
        if self.name != self.id:
            team = replace(team, name=self.name)
        if self.responders not in (None, team.responders):
            team = replace(team, responders=self.responders, counted_by=None)
        if team.position or self.lat is None or self.lon is None:
            return team
        position = Position(self.lat, self.lon, now, "voice")
        return replace(team, reported=Device(position, (square_of(position, grid),))).on(grid)


def ids_for(listed: Sequence[ListedTeam], roster: Mapping[str, str]) -> list[str]:
    """Each team's own id, or that of its namesake on the roster, or a new one from its name.

    `roster` gives the name of each id.
    """
    given = {team.id for team in listed if team.id}
    by_name = {name_key(name): id_ for id_, name in sorted(roster.items()) if id_ not in given}
    taken = given | set(roster)
    ids = []
    for team in listed:
        team_id = team.id or by_name.get(name_key(team.name)) or new_id(team.name, taken)
        ids.append(team_id)
        taken.add(team_id)
    return ids
