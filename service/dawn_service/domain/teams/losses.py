"""A team's loss of contact, and where the team may be by now."""

from dataclasses import dataclass
from datetime import datetime

from pydantic import BaseModel, Field

from dawn_service.domain.places.positions import Position, place_from

_FIX_ERROR_M = 15
_KEEPS_HEADING_S = 600
_SPREADS_FOR_S = 3600


class SearchArea(BaseModel):
    """A circle that a lost team is likely to be in. It is an estimate, and no bound."""

    lat: float
    lon: float
    radius_m: float
    at: datetime = Field(description="The time that it is for.")
    growth_m_s: float = Field(description="How fast the radius grows from then on.")


@dataclass(frozen=True)
class Loss:
    """A silence that breaks a team's rhythm, and how the team was moving when it began."""

    since: datetime  # when the first missed message was due
    by_radio: bool = False  # so the silence shows that it has no cover
    bearing_deg: float = 0
    speed_m_s: float = 0
    pace_m_s: float = 0  # at which it could set off any way
    to_go_m: float | None = None  # to its destination

    def area(self, last: Position, now: datetime) -> SearchArea:
        """It may have stopped or walked on, so the centre lies halfway between the two."""
        age_s = max((now - last.at).total_seconds(), 0)
        walked_m = self.speed_m_s * min(age_s, _KEEPS_HEADING_S)
        if self.to_go_m is not None:
            walked_m = min(walked_m, self.to_go_m)
        lat, lon = place_from(last, self.bearing_deg, walked_m / 2)
        # The less of its walk is along its heading, the wider the circle must be.
        radius_m = _FIX_ERROR_M + self.pace_m_s * min(age_s, _SPREADS_FOR_S) - walked_m / 4
        growth_m_s = round(self.pace_m_s, 2) if age_s < _SPREADS_FOR_S else 0
        return SearchArea(lat=lat, lon=lon, radius_m=round(radius_m), at=now, growth_m_s=growth_m_s)
