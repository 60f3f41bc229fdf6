"""Which of a team's many small changes are worth keeping in its track, or streaming."""

from datetime import datetime
from zlib import crc32

from dawn_service.domain.teams.teams import Team

_TRACK_POINT_EVERY_S = 30
_STREAM_EVERY_S = 15


def is_worth_tracking(before: Team | None, after: Team) -> bool:
    """Whether a replay would be wrong without this step, or the track's next point is due."""
    if before is None or _as_replayed(before) != _as_replayed(after):
        return True
    return _is_new_period(after.id, _fix_time(before), _fix_time(after), _TRACK_POINT_EVERY_S)


def is_worth_streaming(before: Team | None, after: Team) -> bool:
    """A team that has only moved within its squares is streamed now and then."""
    if before is None or before.outline != after.outline:
        return True
    return _is_new_period(after.id, before.heard_at, after.heard_at, _STREAM_EVERY_S)


def _as_replayed(team: Team) -> tuple[object, ...]:
    return team.name, team.responders, team.squares, team.outside


def _fix_time(team: Team) -> datetime | None:
    position = team.position
    return position.at if position else None


def _is_new_period(
    team_id: str, before: datetime | None, after: datetime | None, period_s: int
) -> bool:
    if before is None or after is None:
        return before != after
    # Each team's periods begin at a moment of its own, which spreads the work.
    offset_s = crc32(team_id.encode()) % period_s
    period_before = (before.timestamp() + offset_s) // period_s
    period_after = (after.timestamp() + offset_s) // period_s
    return period_before != period_after
