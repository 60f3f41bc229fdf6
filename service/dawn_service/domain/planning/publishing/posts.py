"""Posts as they are published: in degrees, with their squares and their tolerance."""

from collections.abc import Sequence

import numpy as np

from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.plans.plan import Post
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import Pairs, Radio, whole


def posts_at(
    radios: Sequence[Radio], sites: Floats, squares: Ints, site_of: Ints, situation: Situation
) -> list[Post]:
    """One for each site. `site_of` says which serves each point of the squares, or is negative."""
    incident, propagation = situation.incident, situation.propagation
    lat, lon = np.round(incident.grid.to_degrees(sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    is_covered = whole(site_of >= 0, propagation)
    squares = squares[is_covered]
    servers = site_of.reshape(-1, propagation.points_per_square)[is_covered]

    points = propagation.points(squares)
    duties = Pairs(servers.ravel(), np.arange(len(points)))
    slack_m = propagation.tolerance_m(radios, published, points, duties)
    tolerance_m = np.maximum(np.floor(slack_m * 10) / 10, incident.settings.margin_m)
    tolerance_m = np.minimum(tolerance_m, room_clear_of_no_go_m(published, situation))

    covers: list[list[list[int]]] = [[] for _ in sites]
    shares: list[list[list[int]]] = [[] for _ in sites]
    for square, serving in zip(squares.tolist(), map(set, servers.tolist()), strict=True):
        for site in serving:
            (covers if len(serving) == 1 else shares)[site].append(square)
    return [
        Post(lat=lat[n], lon=lon[n], tolerance_m=tolerance_m[n], covers=covers[n], shares=shares[n])
        for n in range(len(sites))
    ]


def room_clear_of_no_go_m(sites: Floats, situation: Situation) -> Floats:
    """The largest tolerance within which no vehicle can end up in a no-go area."""
    to_no_go_m = situation.ground.no_go.distance(sites) * situation.incident.unit_m
    return np.asarray(np.floor(to_no_go_m * 0.99))
