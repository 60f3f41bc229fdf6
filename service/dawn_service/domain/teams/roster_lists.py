"""Teams that come as a list of names, and the ids that they get."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field

from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import Position
from dawn_service.domain.places.presence import square_of
from dawn_service.domain.teams.teams import Device, Team
from dawn_service.domain.values import PRINTABLE, Lat, Lon

MAX_NAME = 200
_MAX_SLUG = 48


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


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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


def new_id(name: str, taken: set[str]) -> str:
    """`comm-1` for Comm 1. A digest is added if that is taken, or loses letters of the name."""
    key = name_key(name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", key) if not unicodedata.combining(c))
    slug = "-".join(re.findall("[a-z0-9_]+", plain))
    loses_letters = re.search(r"[^\Wa-z0-9_]", plain)
    found = "" if loses_letters or len(slug) > _MAX_SLUG else slug
    digest = key
    while not found or found in taken:
        digest = hashlib.sha256(digest.encode()).hexdigest()
        found = f"{slug[:_MAX_SLUG] or 'team'}-{digest[:6]}"
    return found
