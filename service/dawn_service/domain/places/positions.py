"""Where somebody is, how that is known, and since when. Times are on the service's clock."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from pyproj import Geod

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.places.grid import Located

Source = Literal["measured", "voice", "assumed"]

TOP_SPEED_KMH = 150  # a fix that would take more is doubted

_WGS84 = Geod(ellps="WGS84")
_JUMP_M = 10_000  # no shorter move is doubted, since clients that simulate may jump
_CLOCK_JITTER = timedelta(seconds=2)
# A message with no time of its own does not block one that is dated this little before it.
_TRANSIT = timedelta(seconds=30)


def distance_m(one: Located, other: Located) -> float:
    return float(_WGS84.inv(one.lon, one.lat, other.lon, other.lat)[2])


def bearing_deg(start: Located, end: Located) -> float:
    return float(_WGS84.inv(start.lon, start.lat, end.lon, end.lat)[0]) % 360


def place_from(start: Located, bearing: float, away_m: float) -> tuple[float, float]:
    """The latitude and longitude that lie so far along a bearing, which is in degrees."""
    lon, lat, _ = _WGS84.fwd(start.lon, start.lat, bearing, away_m)
    return float(lat), float(lon)


def supersedes_before(at: datetime | None, received_at: datetime) -> datetime:
    """Messages dated before this are older than one with these times."""
    return at or received_at - _TRANSIT


def is_outdated(at: datetime | None, newest: datetime | None, now: datetime) -> bool:
    """Whether a message dated `at` is older than the newest so far. One with no date never is.

    A `newest` in the future was stored before the clock was set back, and outdates nothing.
    """
    return at is not None and newest is not None and at < newest <= now + _CLOCK_JITTER


@dataclass(frozen=True)
class Position:
    """A place with its age and source. Only a fresh one counts as cover."""

    lat: float
    lon: float
    at: datetime
    source: Source
    supersedes_before: datetime | None = None  # None for a first guess, which any fix replaces
    # An operator vouches for it, in place of the usual limit: for so long, or until further word.
    vouched: bool = False
    vouched_for_s: float | None = None
    doubted: "Position | None" = None  # a jump that awaits the next fix

    @classmethod
    def heard(
        cls, place: Located, source: Source, at: datetime | None, received_at: datetime
    ) -> "Position":
        newest = supersedes_before(at, received_at)
        return cls(place.lat, place.lon, at or received_at, source, newest)

    def expires_at(self, limit_s: float) -> datetime | None:
        valid_s = self.vouched_for_s
        if not self.vouched:  # the usual limit applies again, but must not lengthen a shorter one
            valid_s = limit_s if valid_s is None else min(valid_s, limit_s)
        return None if valid_s is None else self.at + timedelta(seconds=valid_s)

    def is_fresh(self, now: datetime, limit_s: float) -> bool:
        """Whether it still counts as cover. One dated in the future does not."""
        expires_at = self.expires_at(limit_s)
        return expires_at is None or self.at - _CLOCK_JITTER <= now <= expires_at

    def after(
        self, fix: "Position", now: datetime, top_speed_kmh: float, *, is_expected: bool = False
    ) -> "Position":
        """The position once `fix` is heard. One that is expected there is never doubted."""
        if is_outdated(fix.at, self.supersedes_before, now):
            return self
        if is_expected or self.could_reach(fix, top_speed_kmh):
            return self._replaced_by(fix)
        # A jump is believed once a second fix agrees with it.
        jump = self.doubted
        if jump and jump._is_confirmed_by(fix, top_speed_kmh):
            newer = fix if fix.at >= jump.at else jump
            return self._replaced_by(newer)
        return replace(self, doubted=fix)

    def _is_confirmed_by(self, fix: "Position", top_speed_kmh: float) -> bool:
        """The same fix delivered twice confirms nothing."""
        is_repeat = (self.at, self.lat, self.lon) == (fix.at, fix.lat, fix.lon)
        return not is_repeat and self.could_reach(fix, top_speed_kmh)

    def could_reach(self, other: "Position", speed_kmh: float) -> bool:
        way_m = abs((other.at - self.at).total_seconds()) * speed_kmh / 3.6
        return distance_m(self, other) <= max(way_m, _JUMP_M)

    def after_step(self, step: ClockStep, *, was_stale: bool = False) -> "Position":
        """The position after the service's clock has stepped.

        A step forward may be a sleep, in which it did grow old, so then it keeps its time.
        A stale one is from before the step, even if its time now looks new.
        """
        at = self.at
        if step.by_s < 0:
            at = at + timedelta(seconds=step.by_s) if was_stale else step.carry(at)
        newest = self.supersedes_before and self.supersedes_before + (at - self.at)
        return replace(self, at=at, supersedes_before=newest, doubted=None)

    def _replaced_by(self, fix: "Position") -> "Position":
        known = [at for at in (self.supersedes_before, fix.supersedes_before) if at]
        return replace(fix, supersedes_before=min(max(known, default=fix.at), fix.at))
