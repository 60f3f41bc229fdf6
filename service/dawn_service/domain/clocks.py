"""Clocks that are wrong: a device's against the service's, and the service's when it steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from statistics import median
from typing import NamedTuple

_JITTER_S = 3
_STEADY_FOR_S = 10
# Ten years. A clock that is further behind was never set, or its GPS week has rolled over.
OLDEST_BELIEVED = timedelta(days=3652.5)

_DISAGREEMENT_S = 120
_MIN_DEVICES = 3

MIN_STEP_S = 2  # a smaller jump of the service's clock is ignored


@dataclass(frozen=True)
class DeviceClock:
    """How far a device's times lag behind their receipt.

    A backlog lags too, but each of its messages by another amount. So a lag is put down to the
    clock only once it has held steady.
    """

    behind_s: float = 0
    lag_s: float | None = None  # of its latest messages
    lag_since: datetime | None = None
    # A new lag counts from its third message, since two may be equally late by chance.
    needs_third: bool = False

    def after(self, claimed_at: datetime | None, received_at: datetime) -> "DeviceClock":
        """What is known of the clock once one more message has come."""
        if claimed_at is None or received_at - claimed_at > OLDEST_BELIEVED:
            return self
        lag_s = (received_at - claimed_at).total_seconds()
        if self.lag_s is None or self.lag_since is None or abs(lag_s - self.lag_s) > _JITTER_S:
            # A clock that was behind may have been put right.
            behind_s = min(self.behind_s, max(lag_s, 0))
            return DeviceClock(behind_s, lag_s, received_at, needs_third=self.lag_s is not None)
        if self.needs_third:
            return replace(self, needs_third=False)
        if (received_at - self.lag_since).total_seconds() < _STEADY_FOR_S:
            return self
        return replace(self, behind_s=self.lag_s if abs(self.lag_s) > _JITTER_S else 0)

    def time_of(self, claimed_at: datetime | None, received_at: datetime) -> datetime | None:
        """The claimed time on the service's clock, or None if it cannot be true."""
        if claimed_at is None or received_at - claimed_at > OLDEST_BELIEVED:
            return None
        at = claimed_at + timedelta(seconds=self.behind_s)
        is_in_the_future = (at - received_at).total_seconds() > _JITTER_S
        return None if is_in_the_future else min(at, received_at)


class Disagreement(NamedTuple):
    """How far the service's clock is from that of most devices."""

    ahead_s: float  # of the service's clock
    devices: int


def disagreement(lags_s: Sequence[float]) -> Disagreement | None:
    """Whether most devices agree with each other, and not with the service."""
    usual_s = median(lags_s) if lags_s else 0
    agreeing = sum(abs(lag_s - usual_s) < _DISAGREEMENT_S / 2 for lag_s in lags_s)
    most_agree = agreeing >= _MIN_DEVICES and 2 * agreeing > len(lags_s)
    if most_agree and abs(usual_s) > _DISAGREEMENT_S:
        return Disagreement(usual_s, agreeing)
    return None


@dataclass(frozen=True)
class ClockStep:
    """A jump of the service's clock, at some moment in the `within_s` before `at`."""

    at: datetime
    by_s: float
    within_s: float

    def carry(self, moment: datetime) -> datetime:
        """Moves a time that was stored before the step, so that its age stays true."""
        age_s = (self.at - moment).total_seconds()
        was_stored_after_step = -1 <= age_s <= self.within_s + 1  # with a second's slack
        if was_stored_after_step:
            return moment
        return moment + timedelta(seconds=self.by_s)

    def is_same_as(self, other: "ClockStep") -> bool:
        """Whether both describe one step, which two replicas may each have noticed."""
        apart_s = abs((self.at - other.at).total_seconds())
        return abs(self.by_s - other.by_s) < _JITTER_S and apart_s <= self.within_s


class ClockReading(NamedTuple):
    """The service's clock showed `at` at some moment between two monotonic times."""

    at: datetime
    earliest_s: float
    latest_s: float


def step_between(first: ClockReading, second: ClockReading) -> ClockStep | None:
    """The step, if the clock moved by more or less than the time that really passed."""
    moved_s = (second.at - first.at).total_seconds()
    least_passed_s = second.earliest_s - first.latest_s
    most_passed_s = second.latest_s - first.earliest_s
    if least_passed_s - MIN_STEP_S <= moved_s <= most_passed_s + MIN_STEP_S:
        return None
    passed_s = (least_passed_s + most_passed_s) / 2
    return ClockStep(second.at, by_s=moved_s - passed_s, within_s=most_passed_s)


def step_while_stopped(
    now: datetime, last_contact_at: datetime, silence_limit_s: float
) -> ClockStep:
    """The step back that explains a contact in the future, found when the service starts.

    How long the service was stopped is not known, so the step also ages every contact by the
    silence limit: no position is left fresh.
    """
    back_s = (last_contact_at - now).total_seconds() + silence_limit_s
    return ClockStep(now, by_s=-back_s, within_s=0)
