"""When a vehicle's waypoint is worth air time. A packet holds the whole mesh for about a second."""

from datetime import datetime, timedelta
from typing import NamedTuple

from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.fleet.vehicles import Vehicle

_LIFE = timedelta(minutes=90)
_RENEW_AFTER = _LIFE / 3  # so that one renewal may be lost
_REPEAT_AFTER = (timedelta(minutes=1), timedelta(minutes=3), timedelta(minutes=10))
_DELETIONS = 2


class Post(NamedTuple):
    """All that a radio is told of an order."""

    vehicle: str
    lat: float
    lon: float


class Sent(NamedTuple):
    """The waypoint that a node was last sent."""

    post: Post
    at: datetime
    expires_at: datetime
    sends: int = 1  # 0 if it must go again at once, as after the channel was changed
    is_deleted: bool = False
    is_acknowledged: bool = False  # or reached, under this order or an earlier one to the place
    is_ambiguous: bool = False  # it replaced an unanswered one, which an "ok" may still be for
    is_move: bool = False  # it replaced another, which an "arrived" may still be for

    def leaves_in_doubt(self, status: Status) -> bool:
        """Whether the answer may be for an earlier waypoint, as when this one was lost."""
        may_be_for_another = self.is_ambiguous or (self.is_move and status.state == "arrived")
        return bool(status.seq) and may_be_for_another and not self.is_acknowledged

    @property
    def is_awaited(self) -> bool:
        """A gateway that connects now should still pass it on."""
        return self.is_deleted or not self.is_acknowledged


class Due(NamedTuple):
    """What is to be sent now."""

    sent: Sent  # as it will then stand
    is_urgent: bool  # not a mere repeat


def post_of(vehicle: Vehicle | None) -> Post | None:
    if vehicle is None or vehicle.order is None or not vehicle.has_waypoint:
        return None
    place = vehicle.order.place
    return Post(vehicle.id, place.lat, place.lon)


def is_told(sent: Sent | None, vehicle: Vehicle | None) -> bool:
    """Whether the last thing sent is what its order now says."""
    return post_of(vehicle) == (None if sent is None or sent.is_deleted else sent.post)


def reviewed(sent: Sent, vehicle: Vehicle | None, now: datetime) -> Sent | None:
    """With any acknowledgement noted. None once it has expired and is no longer wanted."""
    if post_of(vehicle) is None:
        return sent if now < sent.expires_at else None
    if vehicle and vehicle.is_acknowledged and is_told(sent, vehicle):
        return sent._replace(is_acknowledged=True)
    return sent


def due(sent: Sent | None, vehicle: Vehicle | None, now: datetime) -> Due | None:
    """What to send a node now, if anything: a new waypoint, a deletion, a repeat or a renewal."""
    post = post_of(vehicle)
    if sent is None or not is_told(sent, vehicle):
        if post:
            is_ambiguous = sent is not None and not (sent.is_deleted or sent.is_acknowledged)
            new = Sent(post, now, now + _LIFE, is_ambiguous=is_ambiguous, is_move=sent is not None)
            return Due(new, is_urgent=True)
        return Due(Sent(sent.post, now, sent.expires_at, is_deleted=True), True) if sent else None
    again = sent._replace(at=now, sends=sent.sends + 1)
    waited = now - sent.at
    if not sent.is_deleted:
        again = again._replace(expires_at=now + _LIFE)
    if sent.sends == 0:
        return Due(again, is_urgent=True)
    if sent.is_deleted and sent.sends >= _DELETIONS:
        return None
    is_repeating = sent.is_awaited and sent.sends <= len(_REPEAT_AFTER)
    # The absolute value, so that setting the clock back does not delay the repeat.
    if abs(waited) < (_REPEAT_AFTER[sent.sends - 1] if is_repeating else _RENEW_AFTER):
        return None
    return Due(again, is_urgent=waited > 2 * _RENEW_AFTER)
