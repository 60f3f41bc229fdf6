"""Where messages go by radio, hearing a team and losing it are radio checks that nobody made."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Located
from dawn_service.domain.radio.checks import RadioCheck
from dawn_service.domain.teams.contact import is_heard_by_radio
from dawn_service.domain.teams.teams import Team

_EVERY_S = 30
_MAX_TEAMS = 200  # in one round; those of a larger roster take turns
_FRESH = timedelta(seconds=_EVERY_S)
# After that its place is a guess, and a flat battery is as likely as a shadow.
_LOST_FOR = timedelta(seconds=150)


def round_of(now: datetime) -> int:
    """Teams are sampled once in each round, heard or lost, so that neither is favoured."""
    return int(now.timestamp() // _EVERY_S)


def overheard_checks(teams: Sequence[Team], incident: Incident, now: datetime) -> list[RadioCheck]:
    number, turns = round_of(now), len(teams) // _MAX_TEAMS + 1
    checks = []
    for team in teams[number % turns :: turns]:
        place = _place_of(team, incident, now)
        if place and incident.grid.is_near(place.lon, place.lat, place.lon, place.lat):
            said = {"lat": place.lat, "lon": place.lon, "heard": team.loss is None}
            checks.append(
                RadioCheck.model_validate(said | {"team": team.id, "id": f"round {number}"})
            )
    return checks


def _place_of(team: Team, incident: Incident, now: datetime) -> Located | None:
    """Where it is being heard, or missed. None if it shows nothing about the relays."""
    position = team.position
    if position is None or position.source != "measured":
        return None
    if team.loss:
        is_telling = team.loss.by_radio and now - position.at <= _LOST_FOR
        return team.loss.area(position, now) if is_telling else None
    # A mesh passes messages on, so hearing a node does not show that a relay reaches it.
    if team.mesh_heard_at or now - position.at > _FRESH:
        return None
    return position if is_heard_by_radio(team, incident.settings, now) else None
