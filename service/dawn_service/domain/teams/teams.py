"""A team on the roster: where its devices are, and so which squares it makes busy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from dawn_service.domain.clocks import ClockStep, DeviceClock
from dawn_service.domain.places.grid import Grid, Located, Square
from dawn_service.domain.places.positions import TOP_SPEED_KMH, Position, is_outdated
from dawn_service.domain.places.presence import (
    GPS_ERROR_M,
    is_coarse,
    square_of,
    squares_at,
    units_of,
)
from dawn_service.domain.rhythm import MIN_SILENCE_S, Rhythm, after_message
from dawn_service.domain.teams.losses import Loss
from dawn_service.domain.teams.tracks import TeamTrack

MAX_TEAMS = 10_000
MAX_DEVICES = 50  # for one more, the one that has been silent longest is forgotten

# A team's recent fixes go back this far, and are spaced this far apart.
_RECENT_S = 600
_RECENT_EVERY_S = 15
# They come from one device. After it has been silent this long, they follow another.
_FOLLOW_FOR_S = 90
# A team is moving if it has gone this far within this time.
_MOVING_M = 4 * GPS_ERROR_M
_MOVING_WITHIN_S = 120
# A message stamped in whole seconds may seem older than the untimed one that it follows.
_ROUNDING = timedelta(seconds=2)
_LATE = timedelta(seconds=MIN_SILENCE_S)  # a fix that takes longer to arrive corrects the record

Point = tuple[float, float, float]  # Unix time, and row and column in square units
Contact = Literal["covered", "dark", "lost", "unknown"]


class Sighting(NamedTuple):
    """A position as any kind of device gives it. A receiver with no fix says 0, 0."""

    lat: float
    lon: float
    at: datetime | None = None  # by the device's clock
    accuracy_m: float | None = None
    device: str = ""
    square: Square | None = None  # if it named one, in place of measuring
    quiet_s: float = 0  # how long its kind of device may now be quiet by design
    resting: bool = False  # the device is about to stop sending
    by_mesh: bool = False  # and so by radio, whatever the incident's setting


class LateFix(NamedTuple):
    """Where a team was at a time that was already past when that became known."""

    at: datetime
    squares: tuple[Square, ...]
    was_held_up: bool  # it shows a break in contact that nothing else has recorded


@dataclass(frozen=True)
class Device:
    """Where one of a team's devices is.

    One with no squares does not place the team. Its position only serves to test its next fix.
    """

    position: Position | None = None
    squares: tuple[Square, ...] = ()  # on the grid or off it
    clock: DeviceClock = field(default_factory=DeviceClock)


@dataclass(frozen=True)
class Destination:
    """Where a team is going next."""

    lat: float
    lon: float
    row: int
    col: int
    arrive_at: datetime | None = None


@dataclass(frozen=True)
class Team:
    """People who move together. Silence never takes them out of a square: only a new place does.

    A team is in every square that one of its devices is in, or where its last busy report put it.
    Its methods return a changed copy.
    """

    id: str
    name: str
    responders: int | None
    listed_at: datetime
    heard_at: datetime | None = None
    quiet_until: datetime | None = None  # one of its devices may be silent by design until then
    mesh_heard_at: datetime | None = None
    mesh_devices: tuple[str, ...] = ()  # the names of those that are on a mesh
    devices: Mapping[str, Device] = field(default_factory=dict)
    rhythms: Mapping[str, Rhythm] = field(default_factory=dict)  # by device
    loss: Loss | None = None  # until it is heard again
    is_catching_up: bool = False  # its last fix was late
    late: tuple[LateFix, ...] = ()  # until they are judged
    reported: Device | None = None  # where its last busy report put it, until a newer fix
    destination: Destination | None = None
    squares: tuple[Square, ...] = ()  # those on the grid
    outside: tuple[Square, ...] = ()  # those off it
    recent: tuple[Point, ...] = ()  # oldest first; of one device, so that they show a heading
    followed: str | None = None  # that device
    # The time and number of the reports that last placed it and counted it.
    placed_at: datetime | None = None
    placed_by: int | None = None
    counted_at: datetime | None = None
    counted_by: int | None = None
    # Set by `contact.judged`:
    overdue: bool = False
    uncovered: bool = False  # the model leaves one of its squares dark
    dark_since: datetime | None = None  # by the best knowledge, which may overrule the model
    dark_until: datetime | None = None  # the end of its last spell
    dark_before_s: float = 0  # of the spells that have ended
    observed_before_s: float = 0  # of its dark time, what past silences showed

    @property
    def contact(self) -> Contact:
        if self.loss:
            return "lost"
        if self.overdue or not self.all_squares:
            return "unknown"
        return "dark" if self.dark_since else "covered"

    @property
    def is_weak(self) -> bool:
        """It is being heard where the model gives no cover."""
        return self.uncovered and self.contact == "covered"

    @property
    def period_s(self) -> float | None:
        """How often it is expected to be heard, if it keeps a rhythm."""
        heard_at = self.heard_at or self.listed_at
        periods = (each.period_s for each in self.rhythms.values() if each.holds_at(heard_at))
        return min(filter(None, periods), default=None)

    @property
    def all_squares(self) -> tuple[Square, ...]:
        """The squares that it is in, on the grid and off it."""
        return self.squares + self.outside

    @property
    def positions(self) -> list[Position]:
        return [each.position for each in self._sources if each.position and each.squares]

    @property
    def position(self) -> Position | None:
        """The newest of its positions."""
        return max(self.positions, key=lambda position: position.at, default=None)

    @property
    def outline(self) -> tuple[object, ...]:
        """All that is shown of it, apart from its exact place and when it was heard."""
        where = self.squares, self.outside, self.destination
        cover = self.overdue, self.uncovered, self.dark_since, self.dark_before_s, self.loss
        return self.name, self.responders, where, cover

    @property
    def _sources(self) -> list[Device]:
        """All that can place it: its devices, and its last busy report."""
        devices = list(self.devices.values())
        return [*devices, self.reported] if self.reported else devices

    def is_moving(self, grid: Grid) -> bool:
        if not self.recent:
            return False
        last_s, *here = self.recent[-1]
        return any(
            math.dist(there, here) * grid.square_m > _MOVING_M
            for at_s, *there in self.recent
            if last_s - at_s <= _MOVING_WITHIN_S
        )

    def as_track(self, now: datetime, grid: Grid) -> TeamTrack:
        """The team as a forecast needs it."""
        track = np.array(self.recent, np.float64).reshape(-1, 3)
        track[:, 0] = np.maximum(now.timestamp() - track[:, 0], 0)  # times become ages
        goal = self.destination
        arrive_at = goal.arrive_at if goal else None
        lost_at = self.heard_at if self.loss and self.loss.by_radio else None
        return TeamTrack(
            id=self.id,
            responders=self.responders or 1,
            squares=self.squares,
            track=track,
            destination=units_of(goal, grid) if goal else None,
            arrive_in_s=(arrive_at - now).total_seconds() if arrive_at else None,
            lost_s=max((now - lost_at).total_seconds(), 0) if lost_at else None,
        )

    def after(
        self, seen: Sighting, now: datetime, grid: Grid, *, redelivered: bool = False
    ) -> "Team":
        """The team after a sighting. An old, coarse or implausible one counts only as contact."""
        team = self._after_fix(seen, now, grid, redelivered)
        if team is self:
            return team
        team = self._with_lateness(team, seen, now)

        rhythms = {name: each for name, each in self.rhythms.items() if name in team.devices}
        rhythms[seen.device] = after_message(
            self.rhythms.get(seen.device), now, quiet_s=seen.quiet_s, resting=seen.resting
        )
        quiet_until = self.quiet_until
        if seen.quiet_s:
            until = now + timedelta(seconds=seen.quiet_s)
            quiet_until = max(until, quiet_until or until)
        team = replace(team, rhythms=rhythms, quiet_until=quiet_until)
        if not seen.by_mesh:
            return team
        on_mesh = tuple(sorted(rhythms.keys() & {*self.mesh_devices, seen.device}))
        return replace(team, mesh_heard_at=now, mesh_devices=on_mesh)

    def heard(self, now: datetime) -> "Team":
        """The team after any message, which ends a loss of contact."""
        if not self.loss:
            return replace(self, heard_at=now)
        observed_s = self.observed_s(now)
        return replace(
            self.with_dark_ended(now), heard_at=now, loss=None, observed_before_s=observed_s
        )

    def _with_lateness(self, after: "Team", seen: Sighting, now: datetime) -> "Team":
        """`after` is this team after the sighting. Notes there whether its fix came late."""
        device = after.devices.get(seen.device)
        fix = device.position if device else None
        known = self.devices.get(seen.device) or Device()
        if fix is None or fix is known.position or fix.doubted or self.heard_at is None:
            return after
        # The fixes of a slow clock seem late too, but are dated before the message ahead of them.
        follows_silence = fix.at >= self.heard_at - _ROUNDING
        if now - fix.at <= _LATE or not (follows_silence or self.is_catching_up):
            return replace(after, is_catching_up=False) if self.is_catching_up else after

        # A device that rests keeps fixes by design. And if a rhythm broke with no loss marked,
        # it was the service that was not listening.
        rhythm = self.rhythms.get(seen.device)
        is_explained = seen.quiet_s or (rhythm and (rhythm.is_resting or rhythm.period_s))
        was_held_up = not (self.is_catching_up or self.loss or is_explained)
        late = LateFix(fix.at, after.all_squares, was_held_up)
        return replace(after, is_catching_up=True, late=(*self.late, late))

    def _after_fix(self, seen: Sighting, now: datetime, grid: Grid, redelivered: bool) -> "Team":
        device = self.devices.get(seen.device) or Device()
        clock = device.clock if redelivered else device.clock.after(seen.at, now)
        at = clock.time_of(seen.at, now)
        if redelivered and at is None:
            return self  # a newer message may have overtaken it
        device = replace(device, clock=clock)

        names_square = seen.square is not None
        has_fix = (seen.lat, seen.lon) != (0, 0) and not is_coarse(seen.accuracy_m, grid)
        if not (has_fix or names_square) or is_outdated(at, self.placed_at, now):
            return self._with_contact(seen.device, device, now)

        fix = Position.heard(seen, "voice" if names_square else "measured", at, now)
        if previous := self._position_to_test_against(device):
            is_expected = names_square or self._expects(fix, device, grid)
            fix = previous.after(fix, now, TOP_SPEED_KMH, is_expected=is_expected)
            if fix is previous or fix.doubted:
                return self._with_contact(seen.device, replace(device, position=fix), now)

        point = units_of(fix, grid)
        if seen.square is None:
            squares = squares_at(point, seen.accuracy_m, device.squares, grid)
        else:
            squares = (seen.square,)
        team = self._with_contact(seen.device, Device(fix, squares, clock), now)
        team = replace(team, reported=None)
        return team._moved(seen.device, fix, point, grid)

    def _position_to_test_against(self, device: Device) -> Position | None:
        """A device's last position. For a new device, that of the rest of its team."""
        if device.position:
            return device.position
        position = self.position
        return replace(position, supersedes_before=None) if position else None

    def placed(
        self, place: Located, at: datetime | None, now: datetime, grid: Grid, number: int
    ) -> "Team":
        """The team after its busy report with this number, which replaces every older position."""
        if is_outdated(at, self.placed_at, now):
            return self

        devices = {}
        for name, device in self.devices.items():
            fix = device.position if device.squares else None
            is_newer = fix is not None and is_outdated(at, _earliest_time_of(fix), now)
            devices[name] = device if is_newer else Device(clock=device.clock)
        team = replace(self, devices=devices, placed_at=at or now - _ROUNDING, placed_by=number)
        if any(device.squares for device in devices.values()):
            return team.on(grid)  # a fix that is newer than the report places it

        position = Position(place.lat, place.lon, at or now, "voice")
        team = replace(team, reported=Device(position, (square_of(place, grid),)))
        return team._moved(None, position, units_of(place, grid), grid)

    def counted(self, responders: int, at: datetime | None, now: datetime, number: int) -> "Team":
        """The team after its report with this number gave a head count."""
        if is_outdated(at, self.counted_at, now):
            return self
        counted_at = at or now - _ROUNDING
        return replace(self, responders=responders, counted_at=counted_at, counted_by=number)

    def unplaced(self, before: "Team", grid: Grid) -> "Team":
        """Undoes the report that last placed the team, which was `before` until then.

        Fixes that came after the report stay.
        """
        newer = {name: device for name, device in self.devices.items() if device.squares}
        return replace(
            self,
            devices={**before.devices, **newer},
            reported=None if newer else before.reported,
            destination=self.destination or (None if newer else before.destination),
            recent=(),
            placed_at=before.placed_at,
            placed_by=before.placed_by,
        ).on(grid)

    def uncounted(self, before: "Team") -> "Team":
        """Undoes the report that last counted the team, which was `before` until then."""
        return replace(
            self,
            responders=before.responders,
            counted_at=before.counted_at,
            counted_by=before.counted_by,
        )

    def without_devices(self, prefix: str, grid: Grid) -> "Team":
        """Forgets the devices whose names start with `prefix`.

        If nothing else places the team, it stays where the newest of them was.
        """
        gone = [device for name, device in self.devices.items() if name.startswith(prefix)]
        rest = {name: each for name, each in self.devices.items() if not name.startswith(prefix)}
        rhythms = {name: each for name, each in self.rhythms.items() if name in rest}
        quiet_until = self.quiet_until if rest else None
        team = replace(self, devices=rest, rhythms=rhythms, quiet_until=quiet_until)
        if not team.positions:
            last = next((each for each in gone if each.position is self.position), None)
            team = replace(team, reported=last)
        return team.on(grid)

    def on(self, grid: Grid) -> "Team":
        """With its squares sorted into those on this grid and those off it."""
        every = sorted({square for part in self._sources for square in part.squares})
        squares = tuple(square for square in every if grid.holds(*square))
        outside = tuple(square for square in every if not grid.holds(*square))
        if (squares, outside) == (self.squares, self.outside):
            return self
        return replace(self, squares=squares, outside=outside)

    def with_dark_ended(self, at: datetime) -> "Team":
        """The team with its dark spell, if it is in one, counted up to `at` and no further."""
        if not self.dark_since:
            return self
        until = max(at, self.dark_since)
        return replace(self, dark_since=None, dark_until=until, dark_before_s=self.dark_s(at))

    def after_last_spell(self, at: datetime) -> datetime:
        """The earliest time from `at` on when a new spell can begin, so that none counts twice."""
        return max(at, self.dark_until + timedelta.resolution) if self.dark_until else at

    def observed_s(self, now: datetime) -> float:
        """The part of its dark time that its silence showed. The rest is the model's."""
        lost_s = (now - self.loss.since).total_seconds() if self.loss else 0
        return self.observed_before_s + max(lost_s, 0)

    def dark_s(self, now: datetime) -> float:
        """Its whole time without cover so far."""
        present_spell = now - (self.dark_since or now)
        return self.dark_before_s + max(present_spell.total_seconds(), 0)

    def after_step(self, step: ClockStep) -> "Team":
        """Its timeouts run on as if the clock had not stepped.

        A step forward may be a sleep, in which its positions did grow old. They keep their times.
        """

        def back(moment: datetime | None) -> datetime | None:
            return step.carry(moment) if moment and step.by_s < 0 else moment

        def carried(device: Device) -> Device:
            return Device(device.position and device.position.after_step(step), device.squares)

        return replace(
            self,
            listed_at=step.carry(self.listed_at),
            heard_at=self.heard_at and step.carry(self.heard_at),
            quiet_until=self.quiet_until and step.carry(self.quiet_until),
            dark_since=self.dark_since and step.carry(self.dark_since),
            dark_until=self.dark_until and step.carry(self.dark_until),
            mesh_heard_at=self.mesh_heard_at and step.carry(self.mesh_heard_at),
            loss=self.loss and replace(self.loss, since=step.carry(self.loss.since)),
            rhythms={name: rhythm.after_step(step) for name, rhythm in self.rhythms.items()},
            devices={name: carried(device) for name, device in self.devices.items()},
            reported=self.reported and carried(self.reported),
            placed_at=back(self.placed_at),
            counted_at=back(self.counted_at),
            recent=(),
        )

    def _expects(self, fix: Position, device: Device, grid: Grid) -> bool:
        """A fix at its destination is never doubted, nor a device's first on the grid."""
        square, goal = square_of(fix, grid), self.destination
        if goal and square == (goal.row, goal.col):
            return True
        return grid.holds(*square) and not any(grid.holds(*held) for held in device.squares)

    def _with_contact(self, name: str, device: Device, now: datetime) -> "Team":
        """Notes that a device was heard. Devices are kept in the order of their last contact."""
        devices = dict(self.devices)
        devices.pop(name, None)
        if len(devices) >= MAX_DEVICES:
            if not device.squares:  # it places nobody, so it displaces no other
                return self.heard(now)
            longest_silent = next(iter(devices))
            del devices[longest_silent]
        devices[name] = device
        return replace(self.heard(now) if self.loss else self, devices=devices, heard_at=now)

    def _moved(
        self, device: str | None, fix: Position, point: tuple[float, float], grid: Grid
    ) -> "Team":
        """Brings its destination, recent fixes and squares up to date. A report has no `device`."""
        goal = self.destination
        square = (math.floor(point[0]), math.floor(point[1]))
        if goal and square == (goal.row, goal.col):
            goal = None  # it has arrived

        at_s = fix.at.timestamp()
        newest = (at_s, *point)
        recent, followed = self.recent, self.followed
        if device is None or followed in (None, device):
            recent, followed = _with_point(recent, newest), device
        elif not recent or at_s - recent[-1][0] > _FOLLOW_FOR_S:
            recent, followed = (newest,), device
        return replace(self, destination=goal, recent=recent, followed=followed).on(grid)


TeamChange = tuple[Team | None, Team]  # as it was, if it was on the roster, and as it is now


def _earliest_time_of(position: Position) -> datetime:
    """The earliest that a fix can have been taken, given how its time was rounded."""
    return max(position.supersedes_before or position.at, position.at - _ROUNDING)


def _with_point(recent: tuple[Point, ...], point: Point) -> tuple[Point, ...]:
    """The newest point is always kept, and the rest are spaced out."""
    kept = [old for old in recent if 0 < point[0] - old[0] <= _RECENT_S]
    if len(kept) > 1 and kept[-1][0] - kept[-2][0] < _RECENT_EVERY_S:
        kept.pop()
    return (*kept, point)
