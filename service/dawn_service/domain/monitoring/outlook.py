"""What a team's phone is told: whether it has cover, where the nearest is, and when some comes."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.fleet.lateness import way_left_m
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features, Place
from dawn_service.domain.incidents.incident import Incident, IsExercise
from dawn_service.domain.places.grid import Floats, Ints, Located, Square
from dawn_service.domain.places.positions import Position, Source, bearing_deg, distance_m
from dawn_service.domain.places.presence import square_of, units_of
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.routing.no_go import NoGoAreas, dangerous_areas
from dawn_service.domain.teams.contact import heard_squares
from dawn_service.domain.teams.teams import Team

# People walk on, so a place is judged for no longer than this.
_MEASURED_FOR = timedelta(seconds=90)
_SPOKEN_FOR = timedelta(minutes=5)

# How far around a place its cover is checked.
_ROOM_M = 100
_MAX_ROOM_SQUARES = 5

# The search for the nearest cover.
_SEARCHED_SQUARES = 6  # on every side of the place
_SEARCHED_RELAYS = 4
_MAX_STEPS = 200  # along the line from each relay

_RELAYS_TOLD = 8

NearestRelays = Annotated[
    list[Place],
    Field(description=f"The {_RELAYS_TOLD} nearest parked relays and masts that reach command."),
]
GroundChangedAt = Annotated[datetime, Field(description="Of roads, closures and no-go areas.")]


class JudgedPlace(Place):
    """Where the phone last was or, failing that, its team."""

    usng: str
    row: int
    col: int
    on_grid: bool
    at: datetime
    expires_at: datetime = Field(description="After this, its cover is unknown.")
    source: Source
    is_own: bool = Field(description="It came from the device that asks.")


class NearestCover(Place):
    """The middle of a square that a parked relay or a mast covers, with no no-go area between."""

    distance_m: float
    bearing_deg: float = Field(description="From true north.")


class ComingCover(BaseModel):
    """When the vehicles that are on their way will cover the place."""

    at: datetime | None = Field(description="Null if one of them is late.")
    acknowledged: bool = Field(description="The last of them has echoed its order.")


class Outlook(BaseModel):
    """One team's cover. It says nothing of any other team."""

    name: str
    responders: int | None
    destination: Place | None
    closed: bool = Field(description="The incident is over.")
    exercise: IsExercise
    square_m: float
    ci_per_h: float = Field(description="The work that this team does in an hour.")
    ground_changed_at: GroundChangedAt
    relays: NearestRelays = []
    place: JudgedPlace | None = None
    square_is_cleared: bool = False
    in_no_go: bool = Field(default=False, description="The place is in a no-go area.")
    covered: bool | None = Field(default=None, description="Null with no recent place.")
    weak: bool = Field(default=False, description="It is heard where the model gives no cover.")
    room_m: float = Field(default=0, description="The cover holds at least this far around it.")
    team_is_dark: bool = Field(default=False, description="Some of the team has no cover.")
    nearest: NearestCover | None = None
    coming: ComingCover | None = None


class Cover:
    """An incident's cover at one moment, for any number of teams. Use it in a thread."""

    def __init__(
        self, incident: Incident, fleet: Sequence[Vehicle], features: Features, now: datetime
    ) -> None:
        self._incident = incident
        self._fleet = fleet
        self._features = features
        self._now = now
        self._grid = incident.grid
        self._after_arrivals: dict[int, Coverage] = {}

    def outlook(
        self, team: Team, device: str, now: datetime, ground_changed_at: datetime
    ) -> Outlook:
        goal, settings = team.destination, self._incident.settings
        outlook = Outlook(
            name=team.name,
            responders=team.responders,
            destination=Place(lat=goal.lat, lon=goal.lon) if goal else None,
            closed=self._incident.closed_at is not None,
            exercise=self._incident.exercise,
            square_m=self._grid.square_m,
            ci_per_h=(team.responders or 1) * settings.work_ci_per_responder_h,
            ground_changed_at=ground_changed_at,
        )
        position, squares, is_own = _whereabouts(team, device, now)
        if position is None or outlook.closed:
            return outlook
        outlook.place = place = self._judged_place(position, is_own)
        outlook.relays = self.relays_near(position)
        here = np.array(units_of(position, self._grid))
        outlook.in_no_go = bool(self._no_go.hold(here))
        reach = min(math.ceil(_ROOM_M / self._grid.square_m), _MAX_ROOM_SQUARES)
        around = _around(here, reach)
        of_team = team.squares + team.outside
        unlit = self._actual.dark([*_squares(around), *of_team])
        heard = heard_squares(team, settings, now)
        is_heard = heard.issuperset(squares)
        outlook.team_is_dark = not (unlit - heard).isdisjoint(of_team)
        is_lit = unlit.isdisjoint(squares)
        if now <= place.expires_at:
            outlook.covered = is_lit or is_heard
            outlook.weak = is_heard and not is_lit
        if is_lit:
            room = _distances_to_edges(here, unlit).min(initial=reach)
            outlook.room_m = math.floor(room * self._grid.square_m)
        else:
            outlook.nearest = self._nearest(position, here)
            outlook.coming = self._coming(squares)
        return outlook

    def relays_near(self, place: Located, *, but: str | None = None) -> list[Place]:
        """Where to make for with no link. `but` names a vehicle to leave out."""
        parked = self._coverage_after(0)
        names = [None] * parked.first_vehicle + [vehicle.id for vehicle in self._parked]
        joined = [n for n in parked.relays if parked.is_joined[n] and not (but and names[n] == but)]
        sites = parked.nodes.sites[joined]
        away = np.linalg.norm(sites - units_of(place, self._grid), axis=1)
        nearest = map(self._grid.to_degrees, sites[np.argsort(away)[:_RELAYS_TOLD]])
        return [Place(lat=round(float(lat), 5), lon=round(float(lon), 5)) for lat, lon in nearest]

    def _judged_place(self, position: Position, is_own: bool) -> JudgedPlace:
        row, col = square_of(position, self._grid)
        return JudgedPlace(
            **vars(position),
            usng=reference_of(position.lat, position.lon),
            row=row,
            col=col,
            on_grid=self._grid.holds(row, col),
            expires_at=_expiry(position),
            is_own=is_own,
        )

    def _nearest(self, position: Position, here: Floats) -> NearestCover | None:
        """Looks at the squares close by, and at those on the way to the nearest relays."""
        parked = self._coverage_after(
            0
        )  # one that is passing by will be gone when the team gets there
        near = np.vstack([_around(here, _SEARCHED_SQUARES), *self._approaches(parked, here)])
        candidates = set(_squares(near))
        covered = sorted(candidates - parked.dark(candidates))
        middles = np.reshape(covered, (-1, 2)) + 0.5
        no_go = self._no_go
        # A team that is inside a no-go area must cross some of it, whichever way it goes.
        is_barred = no_go.hold(middles) if no_go.hold(here) else no_go.block(here, middles)
        middles = middles[~is_barred]
        if not len(middles):
            return None
        distances = np.linalg.norm(middles - here, axis=1)
        lat, lon = self._grid.to_degrees(middles[distances.argmin()])
        there = Place(lat=float(lat), lon=float(lon))
        return NearestCover(
            **dict(there),
            distance_m=round(distance_m(position, there)),
            bearing_deg=round(bearing_deg(position, there)) % 360,
        )

    def _approaches(self, coverage: Coverage, here: Floats) -> list[Ints]:
        """The squares from each of the nearest relays towards here, as far as it reaches."""
        joined = coverage.relays[coverage.is_joined[coverage.relays]]
        sites = coverage.nodes.sites[joined]
        ranges_m = np.array([coverage.nodes.radios[relay].range_m for relay in joined.tolist()])
        reach = ranges_m * self._incident.settings.reach_factor / self._grid.square_m
        away = np.linalg.norm(here - sites, axis=1)
        lines = []
        for n in np.argsort(away - reach)[:_SEARCHED_RELAYS]:
            length = min(away[n], reach[n])
            step = max(0.5, length / _MAX_STEPS)
            fractions = np.arange(0, length, step) / away[n]
            points = sites[n] + fractions[:, None] * (here - sites[n])
            lines.append(np.floor(points).astype(np.int64))
        return lines

    def _coming(self, squares: Sequence[Square]) -> ComingCover | None:
        def is_enough(arrivals: int) -> bool:
            return not self._coverage_after(arrivals).dark(squares)

        count = len(self._on_their_way)
        if not count or not is_enough(count):
            return None
        # More arrivals never take cover away, so the fewest that suffice can be bisected.
        fewest = 1 + bisect_left(range(1, count), True, key=is_enough)
        drive_s, last = self._on_their_way[fewest - 1]
        at = None if math.isinf(drive_s) else self._now + timedelta(seconds=drive_s)
        return ComingCover(at=at, acknowledged=last.is_acknowledged)

    def _coverage_after(self, arrivals: int) -> Coverage:
        """The parked relays, once the first `arrivals` of those driving have parked too."""
        if arrivals not in self._after_arrivals:
            relays = self._parked + [vehicle for _, vehicle in self._on_their_way[:arrivals]]
            self._after_arrivals[arrivals] = Coverage.of(self._incident, relays, self._features)
        return self._after_arrivals[arrivals]

    @cached_property
    def _parked(self) -> list[Vehicle]:
        return [each for each in self._fleet if each.is_cover and not each.is_off_post]

    @cached_property
    def _actual(self) -> Coverage:
        return Coverage.now(self._incident, self._fleet, self._features)

    @cached_property
    def _no_go(self) -> NoGoAreas:
        return dangerous_areas(self._grid, self._features.no_go.values())

    @cached_property
    def _on_their_way(self) -> list[tuple[float, Vehicle]]:
        """Soonest first: the seconds that each has left to drive, and itself at its waypoint."""
        found = []
        for vehicle in self._fleet:
            if (order := vehicle.order) and vehicle.is_off_post and not vehicle.absence:
                drive_s = min(way_left_m(vehicle, order) * 3.6 / vehicle.speed_kmh, 1e9)
                there = replace(vehicle.position, lat=order.place.lat, lon=order.place.lon)
                arrived = replace(vehicle, position=there)
                found.append((math.inf if vehicle.delay_s else drive_s, arrived))
        return sorted(found, key=lambda each: each[0])


def _expiry(position: Position) -> datetime:
    return position.at + (_MEASURED_FOR if position.source == "measured" else _SPOKEN_FOR)


def _whereabouts(
    team: Team, device: str, now: datetime
) -> tuple[Position | None, Sequence[Square], bool]:
    """The device's own place while that is recent. Otherwise the whole team is judged."""
    own = team.devices.get(device)
    position = own.position if own and own.squares else None
    if own and position and (now <= _expiry(position) or position is team.position):
        return position, own.squares, True
    return team.position, team.squares + team.outside, False


def _distances_to_edges(point: Floats, squares: Iterable[Square]) -> Floats:
    """From a point to the nearest edge of each square, in sides of a square."""
    middles = np.reshape(list(squares), (-1, 2)) + 0.5
    gaps = np.maximum(np.abs(middles - point) - 0.5, 0)
    return np.asarray(np.linalg.norm(gaps, axis=1))


def _around(point: Floats, reach: int) -> Ints:
    """The block of squares that lie within `reach` rows and columns of the point's own."""
    offsets = np.argwhere(np.ones((2 * reach + 1, 2 * reach + 1))) - reach
    return np.asarray(np.floor(point).astype(np.int64) + offsets)


def _squares(array: Ints) -> list[Square]:
    return [(row, col) for row, col in array.tolist()]
