"""Who and what is where, as the next shift is told it. Every list has the worst first."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import chain, zip_longest

from pydantic import BaseModel, Field

from dawn_service.domain.fleet.vehicles import BREAKDOWNS, Vehicle
from dawn_service.domain.ground.features import Features, Place
from dawn_service.domain.history.journal import Kind
from dawn_service.domain.history.log import LogEntry
from dawn_service.domain.history.sentences import CAUSES
from dawn_service.domain.monitoring.alerts import Facts
from dawn_service.domain.monitoring.dark_spells import Spell
from dawn_service.domain.places.grid import Square
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.teams.teams import Team
from dawn_service.domain.wording import distance, duration

# The kinds of change, from those that the next shift most needs to those that it least does.
TIERS: tuple[tuple[Kind, ...], ...] = (
    ("emergency", "note", "breakdown", "dark", "ground", "incident"),
    ("alert", "team", "fleet", "undo"),
    ("order", "arrival"),
    ("report",),
)

_WHEN_CLOSED = {"dark": False, "overdue": False, "status": "Last known"}
_ABSENCES = {
    "out_of_service": "Out of service",
    "offline": "Link lost",
    "silent": "Silent",
    "unable": "Broken down",
    "relieved": "Relieved",
}


class Party(BaseModel):
    """A team, or the people in a square who belong to none."""

    team: str | None
    name: str
    responders: int | None
    lat: float | None
    lon: float | None
    usng: str | None
    squares: list[Square]
    dark: bool = Field(description="It has no cover or no position, in an open incident.")
    overdue: bool = False
    status: str


class Station(BaseModel):
    """A vehicle, a mast or a command post."""

    id: str
    is_fixed: bool
    lat: float
    lon: float
    usng: str = Field(description="Where it last was.")
    waypoint: Place | None = Field(default=None, description="If it is not there yet.")
    waypoint_usng: str | None = None
    in_trouble: bool = False
    status: str


def parties(facts: Facts, spells: Iterable[Spell]) -> list[Party]:
    """The dark, longest first; then those with no position, the overdue and the rest."""
    by_subject = {spell.subject: spell for spell in spells}
    dark_since = {(square.row, square.col): square.since for square in facts.dark}
    grid, ranked = facts.incident.grid, []
    for team in facts.teams.values():
        party = _of_team(team, by_subject.get(team.id), facts.now)
        ranked.append((team.dark_since, party))
    for square in facts.busy:
        others = (square.responders or 0) - sum(n or 0 for n in (square.teams or {}).values())
        if square.teams and others <= 0:
            continue
        since = dark_since.get((square.row, square.col))
        spell = by_subject.get(f"{square.row},{square.col}")
        lat, lon = map(float, grid.to_degrees((square.row + 0.5, square.col + 0.5)))
        party = Party(
            team=None,
            name=f"Square {square.row}, {square.col}",
            responders=others or None,
            lat=lat,
            lon=lon,
            usng=reference_of(lat, lon, grid.square_m),
            squares=[(square.row, square.col)],
            dark=since is not None,
            status=_cover(since, spell, facts.now),
        )
        ranked.append((since, party))

    def badness(each: tuple[datetime | None, Party]) -> tuple[object, ...]:
        since, party = each
        return not since, since, not party.dark, not party.overdue, not party.team, party.name

    found = [party for _, party in sorted(ranked, key=badness)]
    if facts.incident.closed_at:
        return [party.model_copy(update=_WHEN_CLOSED) for party in found]
    return found


def _cover(dark_since: datetime | None, spell: Spell | None, now: datetime) -> str:
    if not dark_since:
        return "Covered"
    why = f": {CAUSES[spell.phases[-1].cause]}" if spell and spell.phases else ""
    return f"Dark {duration(max((now - dark_since).total_seconds(), 1))}{why}"


def _of_team(team: Team, spell: Spell | None, now: datetime) -> Party:
    position = team.position
    status = _cover(team.dark_since, spell, now) if position else "No position"
    if team.overdue:
        quiet = duration((now - (team.heard_at or team.listed_at)).total_seconds())
        is_covered = position and not team.dark_since
        status = f"Not heard for {quiet}" if is_covered else f"{status}; not heard for {quiet}"
    return Party(
        team=team.id,
        name=team.name,
        responders=team.responders,
        lat=position.lat if position else None,
        lon=position.lon if position else None,
        usng=reference_of(position.lat, position.lon) if position else None,
        squares=list(team.squares),
        dark=position is None or team.dark_since is not None,
        overdue=team.overdue,
        status=status,
    )


def stations(fleet: Iterable[Vehicle], ground: Features) -> list[Station]:
    """Those in trouble, then those with a post, masts and command posts, and last the spares."""
    listed = sorted((v for v in fleet if not v.withdrawn), key=lambda v: (len(v.id), v.id))
    broken = [_of_vehicle(v) for v in listed if v.absence in BREAKDOWNS]
    listed = [v for v in listed if v.absence not in BREAKDOWNS]
    posted = [_of_vehicle(v) for v in listed if v.has_waypoint]
    spare = [_of_vehicle(v) for v in listed if not v.has_waypoint]
    fixed = [*_fixed(ground.gateways, "Command post"), *_fixed(ground.masts, "Mast")]
    return sorted([*broken, *posted, *fixed, *spare], key=lambda station: not station.in_trouble)


def _fixed(places: Mapping[str, Place], status: str) -> Iterable[Station]:
    for name, at in places.items():
        usng = reference_of(at.lat, at.lon)
        yield Station(id=name, is_fixed=True, lat=at.lat, lon=at.lon, usng=usng, status=status)


def _of_vehicle(vehicle: Vehicle) -> Station:
    away_m = None if vehicle.absence else vehicle.off_post_m
    waypoint = vehicle.order.place if vehicle.order and away_m else None
    is_unseen = vehicle.has_waypoint and not vehicle.is_fresh
    is_late = bool(away_m and vehicle.delay_s)
    if vehicle.absence:
        status = _ABSENCES[vehicle.absence]
    elif away_m:
        status = f"{'Late, ' if is_late else ''}{distance(away_m)} to go"
    elif is_unseen:
        status = "Position too old"
    else:
        status = "At its post" if vehicle.has_waypoint else "Standing by"
    wants_relief = bool(vehicle.relief_asked_at) and not vehicle.absence
    return Station(
        id=vehicle.id,
        is_fixed=False,
        lat=vehicle.lat,
        lon=vehicle.lon,
        usng=reference_of(vehicle.lat, vehicle.lon),
        waypoint=waypoint,
        waypoint_usng=reference_of(waypoint.lat, waypoint.lon) if waypoint else None,
        in_trouble=vehicle.absence in BREAKDOWNS or is_unseen or is_late or wants_relief,
        status=f"{status}; needs relief" if wants_relief else status,
    )


def by_weight(changes: Mapping[Kind, list[LogEntry]]) -> list[LogEntry]:
    """Within a tier the kinds take turns, so that a flood of one hides none of the others."""
    turns = (zip_longest(*(changes[kind] for kind in tier)) for tier in TIERS)
    return [entry for turn in chain.from_iterable(turns) for entry in turn if entry]
