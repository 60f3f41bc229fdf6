"""How often a device sends, and so when its silence is news."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from dawn_service.domain.clocks import ClockStep

MIN_SILENCE_S = 20

_MISSED = 3.25  # three messages, and time for the third to arrive
_BURST_S = 0.75  # messages that come closer together, as those of a backlog do, count as one
# A rhythm is so many like gaps running, which last so long in all.
_STEADY_GAPS = 3
_STEADY_FOR_S = 3.5
_LIKE = 1.5  # the largest ratio of like gaps


@dataclass(frozen=True)
class Rhythm:
    """When a device's messages arrive. Its period stands until it keeps to another."""

    beat_at: datetime  # of its last message, or the first of its last burst
    period_s: float | None = None
    gap_s: float = 0  # the mean of its latest run of like gaps
    gaps: int = 0  # in that run
    quiet_s: float = 0  # how long its kind of device may be quiet by design
    is_resting: bool = False  # it has said that it will stop sending

    def after(self, now: datetime) -> "Rhythm":
        """The rhythm once another message has come."""
        gap_s = (now - self.beat_at).total_seconds()
        if 0 <= gap_s < _BURST_S:
            return self
        is_like = self.gap_s / _LIKE <= gap_s <= self.gap_s * _LIKE
        gaps = self.gaps + 1 if is_like else 1
        mean_s = self.gap_s + (gap_s - self.gap_s) / gaps
        is_steady = gaps >= _STEADY_GAPS and gaps * mean_s >= _STEADY_FOR_S
        return Rhythm(now, mean_s if is_steady else self.period_s, mean_s, gaps, self.quiet_s)

    def holds_at(self, heard_at: datetime) -> bool:
        """Whether more is expected of it, given when its team or vehicle was last heard at all.

        A device that had already fallen silent by then is off, and says nothing of contact.
        """
        if self.period_s is None or self.is_resting:
            return False
        return heard_at - self.beat_at <= self._patience

    def missed_since(
        self, heard_at: datetime, listening_since: datetime, now: datetime
    ) -> datetime | None:
        """When the first missed message was due, if so many are missed that contact is lost.

        Silence counts only while the service is listening.
        """
        silent_since = max(heard_at, listening_since)
        if not self.holds_at(heard_at) or now - silent_since <= self._patience:
            return None
        return silent_since + timedelta(seconds=self.period_s or 0)

    def after_step(self, step: ClockStep) -> "Rhythm":
        return replace(self, beat_at=step.carry(self.beat_at))

    @property
    def _patience(self) -> timedelta:
        return timedelta(seconds=max(_MISSED * (self.period_s or 0), MIN_SILENCE_S, self.quiet_s))


def after_message(
    rhythm: Rhythm | None, now: datetime, *, quiet_s: float = 0, resting: bool = False
) -> Rhythm:
    """A device's rhythm once it is heard. A rest lasts until its next message."""
    heard = rhythm.after(now) if rhythm else Rhythm(now, quiet_s=quiet_s)
    return replace(heard, is_resting=True) if resting else heard
