"""A team as it is stored. No SQL is here, so a worker process can import it cheaply."""

import struct
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pydantic import TypeAdapter

from dawn_service.domain.teams.teams import MAX_TEAMS, Team

Record = tuple[str, bytes]  # its state as JSON, and its recent fixes

_TEAM = TypeAdapter(Team)
_POINT = struct.Struct("<3d")


@lru_cache(maxsize=MAX_TEAMS)  # most teams are unchanged from one assessment to the next
def without_recent(state: str) -> Team:
    return _TEAM.validate_json(state)


def whole(state: str, recent: bytes) -> Team:
    return replace(without_recent(state), recent=tuple(_POINT.iter_unpack(recent)))


def state_of(team: Team) -> str:
    return _TEAM.dump_json(team, exclude={"recent"}, exclude_defaults=True).decode()


def as_row(team: Team) -> dict[str, Any]:
    return {
        "id": team.id,
        "checked_out": False,
        "contact_at": team.heard_at or team.listed_at,
        "state": state_of(team),
        "recent": b"".join(_POINT.pack(*point) for point in team.recent),
    }
