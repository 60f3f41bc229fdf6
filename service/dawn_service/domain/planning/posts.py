"""Posts as they are published: in degrees, with their squares and their tolerance."""

import math

import numpy as np

from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.incident import DEGREE_DECIMALS, Incident
from dawn_service.domain.planning.plan import Post
from dawn_service.domain.radio.disc import farthest_corner
from dawn_service.domain.routing.ground import Ground


def posts_at(
    sites: Floats,
    squares: Ints,
    site_of: Ints,
    incident: Incident,
    ground: Ground,
    guarded: Floats | float = 0.0,
) -> list[Post]:
    """One for each site. `site_of` says which covers each square, or is -1."""
    squares, site_of = squares[site_of >= 0], site_of[site_of >= 0]
    lat, lon = np.round(incident.grid.to_degrees(sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    farthest = np.full(len(sites), math.sqrt(0.5))
    np.maximum.at(farthest, site_of, farthest_corner(published[site_of], squares))
    slack_m = (incident.reach - np.maximum(farthest, guarded)) * incident.unit_m
    tolerance_m = np.maximum(np.floor(slack_m * 10) / 10, incident.settings.margin_m)
    # Nor may a vehicle that parks within tolerance end up in a no-go area.
    tolerance_m = np.minimum(
        tolerance_m, np.floor(ground.no_go.distance(published) * incident.unit_m * 0.99)
    )
    covers: list[list[list[int]]] = [[] for _ in sites]
    for site, square in zip(site_of.tolist(), squares.tolist(), strict=True):
        covers[site].append(square)
    return [
        Post(lat=lat[site], lon=lon[site], tolerance_m=tolerance_m[site], covers=covered)
        for site, covered in enumerate(covers)
    ]
