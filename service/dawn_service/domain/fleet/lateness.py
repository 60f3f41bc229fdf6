"""Whether a vehicle is getting to its waypoint, and how much longer it will need if not."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Located
from dawn_service.domain.places.positions import Position, distance_m
from dawn_service.domain.routing.paths import ahead_of, path_length

NEVER_S = 86_400.0  # the delay of a vehicle that shows no sign of coming

_PROGRESS_M = 25  # less may be GPS noise
_SLACK_SHARE = 0.25  # of the drive
_REMEMBERED = timedelta(minutes=15)  # how long lateness outlasts a drive that is called off
_METRES_IN_A_DEGREE = 111_200


def patience_s(silence_limit_s: float) -> float:
    """How long past its time a vehicle may be. It may fail to get nearer for twice as long."""
    return min(max(silence_limit_s / 5, 20), 120)


def way_left_m(place: Located, order: Order) -> float:
    """Along the route if there is one, since a road may lead away from the waypoint."""
    if not order.route or len(order.route) < 2:
        return distance_m(place, order.place)
    offsets = np.array([(point.lat - place.lat, point.lon - place.lon) for point in order.route])
    east_degrees = (offsets[:, 1] + 180) % 360 - 180  # the short way, across the date line too
    offsets[:, 1] = east_degrees * math.cos(math.radians(place.lat))
    here = np.zeros(2)
    route_ahead = ahead_of(here, offsets * _METRES_IN_A_DEGREE)
    return path_length(np.vstack([here, route_ahead]))


@dataclass(frozen=True)
class Approach:
    """A drive to a waypoint. Its progress outlives the order, so new orders hide no stall."""

    seq: int
    began_at: datetime
    due_at: datetime
    way_m: float  # when it began
    nearest: Place  # the nearest to the waypoint that it has been
    nearer_at: datetime  # when it last got nearer
    delay_s: float = 0  # above 0 while late: what to add to any drive of this vehicle
    ended_at: datetime | None = None  # when it was relieved

    @classmethod
    def following(
        cls, earlier: "Approach | None", order: Order, position: Position, now: datetime
    ) -> "Approach":
        """The drive that this order calls for. It goes on from an earlier one that is under way."""
        if earlier and earlier.seq == order.seq:
            return earlier
        due_at = max(order.arrive_at or now, now)
        way_m = way_left_m(position, order)
        if earlier and not earlier.ended_at:
            return replace(earlier, seq=order.seq, began_at=now, due_at=due_at, way_m=way_m)
        start = Place(lat=position.lat, lon=position.lon)
        return cls(order.seq, now, due_at, way_m, nearest=start, nearer_at=now)

    def after(self, position: Position, order: Order, now: datetime) -> "Approach":
        """Notes the position if it is clearly nearer to the waypoint than any before."""
        if way_left_m(position, order) > way_left_m(self.nearest, order) - _PROGRESS_M:
            return self
        return replace(self, nearest=Place(lat=position.lat, lon=position.lon), nearer_at=now)

    def judged(
        self,
        order: Order,
        seen: Position | None,
        speed_kmh: float,
        now: datetime,
        wait_s: float,
        fix_gap_s: float = 0,
    ) -> "Approach":
        """Estimates the delay. `seen` is the vehicle's position if that is fresh.

        A device may take `fix_gap_s` to show an arrival, so only a fix makes it late any sooner.
        """
        has_stalled = seen and (seen.at - self.nearer_at).total_seconds() > 2 * wait_s
        if has_stalled:
            return replace(self, delay_s=NEVER_S)

        drive_s = (self.due_at - self.began_at).total_seconds()
        late_at = self.due_at + timedelta(seconds=max(wait_s, _SLACK_SHARE * drive_s))
        is_seen_late = seen and seen.at > late_at
        if now <= late_at + timedelta(seconds=0 if is_seen_late else fix_gap_s):
            return replace(self, delay_s=0)

        spent_s = (now - self.began_at).total_seconds()
        delay_s = spent_s  # with no fix to go by, it is taken to need as long again
        if seen and seen.at > self.began_at + timedelta(seconds=wait_s):
            left_m = way_left_m(seen, order)
            done_m = self.way_m - left_m
            at_its_pace_s = left_m * spent_s / done_m if done_m > _PROGRESS_M else NEVER_S
            at_full_speed_s = left_m * 3.6 / speed_kmh
            delay_s = min(max(at_its_pace_s - at_full_speed_s, 1), NEVER_S)

        # Each new estimate costs a plan, so small changes are left out.
        is_news = abs(delay_s - self.delay_s) > _SLACK_SHARE * self.delay_s
        return replace(self, delay_s=delay_s) if is_news else self

    def called_off(self, now: datetime) -> "Approach | None":
        """Lateness is remembered for a while, or the nearest vehicle would be sent again."""
        ended_at = self.ended_at or now
        is_kept = self.delay_s and now - ended_at < _REMEMBERED
        return replace(self, ended_at=ended_at) if is_kept else None

    def carried(self, carry: Callable[[datetime], datetime]) -> "Approach":
        """The drive with its times moved across a step of the service's clock."""
        began_at = carry(self.began_at)
        return replace(
            self,
            began_at=began_at,
            due_at=began_at + (self.due_at - self.began_at),
            nearer_at=carry(self.nearer_at),
            ended_at=self.ended_at and carry(self.ended_at),
        )
