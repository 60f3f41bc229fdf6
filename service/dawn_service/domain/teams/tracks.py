"""Where a team has lately been, and where it says that it is going."""

from dataclasses import dataclass

from dawn_service.domain.places.grid import Floats, Square


@dataclass(frozen=True)
class TeamTrack:
    """A team on the roster, as a forecast sees it. Places are in square units."""

    id: str
    responders: int
    squares: tuple[Square, ...]  # the busy squares that it is in
    track: Floats  # (k, 3), oldest first: age in seconds, row and column of its recent fixes
    destination: tuple[float, float] | None = None
    arrive_in_s: float | None = None  # if it has said
    lost_s: float | None = None  # since it was heard, if it is lost and its messages go by radio
