"""Where an operator may pin a vehicle."""

from collections.abc import Mapping

import shapely

from dawn_service.domain.ground.features import NoGo, Place
from dawn_service.errors import Conflict


def check_pin(place: Place, no_go: Mapping[str, NoGo]) -> None:
    """Refuses a place in a no-go area, or on its edge."""
    for name, area in no_go.items():
        if shapely.intersects_xy(area.geometry.shape(), place.lon, place.lat):
            raise Conflict(f"the place is in the no-go area {name!r}")
