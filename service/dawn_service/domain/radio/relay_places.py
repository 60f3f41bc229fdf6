"""Tells which relay a radio belongs to, by where it stands."""

from collections.abc import Mapping

from dawn_service.domain.places.grid import Located
from dawn_service.domain.places.positions import distance_m

AT_RELAY_M = 50


def relay_at(place: Located, relays: Mapping[str, Located]) -> str | None:
    """The name of the nearest, if it is within `AT_RELAY_M`."""
    away_m = {name: distance_m(place, relay) for name, relay in relays.items()}
    nearest = min(away_m, key=away_m.__getitem__, default=None)
    return nearest if nearest is not None and away_m[nearest] <= AT_RELAY_M else None
