"""Who and what is where, as the next shift is told it. Every list has the worst first."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import zip_longest

from pydantic import BaseModel, Field

from dawn_service.domain.fleet.lateness import way_left_m
from dawn_service.domain.fleet.vehicles import BREAKDOWNS, Vehicle
from dawn_service.domain.ground.features import Features, Gateway, Mast, Place
from dawn_service.domain.history.journal import Kind
from dawn_service.domain.history.log import LogEntry
from dawn_service.domain.history.sentences import CAUSES
from dawn_service.domain.monitoring.alerts import Facts
from dawn_service.domain.monitoring.dark_spells import Spell
from dawn_service.domain.places.grid import Square
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.radio.dark_squares import BusySquare
from dawn_service.domain.teams.teams import Contact, Team
from dawn_service.domain.wording import distance, duration

# The kinds of change, from those that the next shift most needs to those that it least does.
TIERS: tuple[tuple[Kind, ...], ...] = (
    ("emergency", "note", "breakdown", "dark", "ground", "incident"),
    ("message", "alert", "team", "fleet", "undo"),
    ("order", "arrival"),
    ("report",),
)

_WHEN_CLOSED = {"dark": False, "overdue": False, "contact": None, "status": "Last known"}
_ABSENCES = {
    "out_of_service": "Out of service",
    "offline": "Link lost",
    "silent": "Silent",
    "unable": "Broken down",
    "relieved": "Relieved",
}


class TeamLine(BaseModel):
    """A team, or the people in a square who belong to none."""

    team: str | None
    name: str
    responders: int | None
    lat: float | None
    lon: float | None
    usng: str | None
    squares: list[Square]
    dark: bool = Field(description="It is out of contact or has no position, while open.")
    contact: Contact | None = Field(default=None, description="Of a team, in an open incident.")
    overdue: bool = False
    status: str


class Station(BaseModel):
    """A vehicle, a mast or a command post."""

    id: str
    name: str
    is_fixed: bool
    lat: float
    lon: float
    usng: str = Field(description="Where it last was.")
    waypoint: Place | None = Field(default=None, description="If it is not there yet.")
    waypoint_usng: str | None = None
    in_trouble: bool = False
    status: str


def team_lines(facts: Facts, spells: Iterable[Spell]) -> list[TeamLine]:
    """The lost and the dark, longest first; then those with no position, and the overdue."""
    spell_of = {spell.subject: spell for spell in spells}
    dark_since = {(square.row, square.col): square.since for square in facts.dark}
    timed = [
        (team.dark_since, _of_team(team, spell_of.get(team.id), facts.now))
        for team in facts.teams.values()
    ]
    for square in facts.busy:
        since = dark_since.get((square.row, square.col))
        spell = spell_of.get(f"{square.row},{square.col}")
        if line := _of_square(square, since, spell, facts):
            timed.append((since, line))

    lines = [line for _, line in sorted(timed, key=lambda each: _worst_first(*each))]
    if facts.incident.closed_at:
        return [line.model_copy(update=_WHEN_CLOSED) for line in lines]
    return lines


def _worst_first(dark_since: datetime | None, line: TeamLine) -> tuple[object, ...]:
    """A key to sort by, in which False comes before True."""
    return (
        line.contact != "lost",
        dark_since is None,
        dark_since,
        not line.dark,
        not line.overdue,
        line.team is None,
        line.name,
    )


def _of_square(
    square: BusySquare, dark_since: datetime | None, spell: Spell | None, facts: Facts
) -> TeamLine | None:
    """The line of the square's people who belong to no team, if it has any."""
    in_teams = sum(count or 0 for count in (square.teams or {}).values())
    others = (square.responders or 0) - in_teams
    if square.teams and others <= 0:
        return None
    grid = facts.incident.grid
    lat, lon = map(float, grid.to_degrees((square.row + 0.5, square.col + 0.5)))
    return TeamLine(
        team=None,
        name=f"Square {square.row}, {square.col}",
        responders=others or None,
        lat=lat,
        lon=lon,
        usng=reference_of(lat, lon, grid.square_m),
        squares=[(square.row, square.col)],
        dark=dark_since is not None,
        status=_cover(dark_since, spell, facts.now),
    )


def _cover(dark_since: datetime | None, spell: Spell | None, now: datetime) -> str:
    if not dark_since:
        return "Covered"
    why = f": {CAUSES[spell.phases[-1].cause]}" if spell and spell.phases else ""
    return f"Dark {duration(max((now - dark_since).total_seconds(), 1))}{why}"


def _status_of(team: Team, spell: Spell | None, now: datetime) -> str:
    quiet = duration((now - (team.heard_at or team.listed_at)).total_seconds())
    if team.loss:
        return f"Lost contact: not heard for {quiet}"
    if team.is_weak:
        return "Heard, but its cover is weak"
    cover = _cover(team.dark_since, spell, now) if team.position else "No position"
    if not team.overdue:
        return cover
    is_covered = team.position and not team.dark_since
    return f"Not heard for {quiet}" if is_covered else f"{cover}; not heard for {quiet}"


def _of_team(team: Team, spell: Spell | None, now: datetime) -> TeamLine:
    position = team.position
    return TeamLine(
        team=team.id,
        name=team.name,
        responders=team.responders,
        lat=position.lat if position else None,
        lon=position.lon if position else None,
        usng=reference_of(position.lat, position.lon) if position else None,
        squares=list(team.squares),
        dark=position is None or team.dark_since is not None,
        contact=team.contact,
        overdue=team.overdue,
        status=_status_of(team, spell, now),
    )


def stations(fleet: Iterable[Vehicle], ground: Features) -> list[Station]:
    """Those in trouble, then those with a post, masts and command posts, and last the spares."""
    broken, posted, spare = [], [], []
    # Shorter ids first, so that "truck-9" comes before "truck-10".
    for vehicle in sorted(fleet, key=lambda each: (len(each.id), each.id)):
        if vehicle.withdrawn:
            continue
        if vehicle.absence in BREAKDOWNS:
            broken.append(_of_vehicle(vehicle))
        elif vehicle.has_waypoint:
            posted.append(_of_vehicle(vehicle))
        else:
            spare.append(_of_vehicle(vehicle))
    fixed = [*_fixed(ground.gateways, "Command post"), *_fixed(ground.masts, "Mast")]
    return sorted([*broken, *posted, *fixed, *spare], key=lambda station: not station.in_trouble)


def _fixed(places: Mapping[str, Mast | Gateway], status: str) -> Iterable[Station]:
    for name, at in places.items():
        usng = reference_of(at.lat, at.lon)
        yield Station(
            id=name,
            name=at.name or name,
            is_fixed=True,
            lat=at.lat,
            lon=at.lon,
            usng=usng,
            status=status,
        )


def _of_vehicle(vehicle: Vehicle) -> Station:
    away_m = None if vehicle.absence else vehicle.off_post_m
    waypoint = vehicle.order.place if vehicle.order and away_m else None
    is_stale = vehicle.has_waypoint and not vehicle.is_fresh
    is_late = bool(away_m and vehicle.delay_s)
    if vehicle.absence:
        status = _ABSENCES[vehicle.absence]
    elif vehicle.is_lost:
        status = "Lost contact"
    elif away_m and vehicle.order:
        status = (
            f"{'Late, ' if is_late else ''}{distance(way_left_m(vehicle, vehicle.order))} to go"
        )
    elif is_stale:
        status = "Position too old"
    else:
        status = "On post" if vehicle.has_waypoint else "Standing by"
    wants_relief = bool(vehicle.relief_asked_at) and not vehicle.absence
    is_out = vehicle.absence in BREAKDOWNS or vehicle.is_lost
    return Station(
        id=vehicle.id,
        name=vehicle.label,
        is_fixed=False,
        lat=vehicle.lat,
        lon=vehicle.lon,
        usng=reference_of(vehicle.lat, vehicle.lon),
        waypoint=waypoint,
        waypoint_usng=reference_of(waypoint.lat, waypoint.lon) if waypoint else None,
        in_trouble=is_out or is_stale or is_late or wants_relief,
        status=f"{status}; needs relief" if wants_relief else status,
    )


def most_needed_first(changes: Mapping[Kind, list[LogEntry]]) -> list[LogEntry]:
    """Within a tier the kinds take turns, so that a flood of one hides none of the others."""
    ordered: list[LogEntry] = []
    for tier in TIERS:
        for one_of_each in zip_longest(*(changes[kind] for kind in tier)):
            ordered += [entry for entry in one_of_each if entry]
    return ordered
