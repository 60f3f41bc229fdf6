"""Posts as they are published: in degrees, with their squares and their tolerance."""

from collections.abc import Sequence

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.assignment import Deployment
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.plans.plan import Post, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import Pairs, Radio, whole

_NO_GUARDS = np.empty((0, 3), np.int64)


def posts_at(
    radios: Sequence[Radio],
    sites: Floats,
    squares: Ints,
    site_of: Ints,
    situation: Situation,
    guards: Ints = _NO_GUARDS,
) -> list[Post]:
    """One for each site. `site_of` says which serves each point of the squares, or is -1.

    Each of `guards` is a site, and the row and column of a square that it is to keep in reach.
    """
    incident, propagation = situation.incident, situation.propagation
    lat, lon = np.round(incident.grid.to_degrees(sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    each, is_whole = propagation.points_per_square, whole(site_of >= 0, propagation)
    squares, servers = squares[is_whole], site_of.reshape(-1, each)[is_whole]
    if each > 1:
        _prefer_one_server(
            servers, propagation.covers(radios, published, propagation.points(squares))
        )
    points = propagation.points(np.vstack([squares, guards[:, 1:]]))
    duties = Pairs(np.append(servers, np.repeat(guards[:, 0], each)), np.arange(len(points)))
    slack_m = propagation.tolerance_m(radios, published, points, duties)
    tolerance_m = np.maximum(np.floor(slack_m * 10) / 10, incident.settings.margin_m)
    # Nor may a vehicle that parks within tolerance end up in a no-go area.
    to_no_go_m = situation.ground.no_go.distance(published) * incident.unit_m
    tolerance_m = np.minimum(tolerance_m, np.floor(to_no_go_m * 0.99))
    covers: list[list[list[int]]] = [[] for _ in sites]
    shares: list[list[list[int]]] = [[] for _ in sites]
    for square, serving in zip(squares.tolist(), map(set, servers.tolist()), strict=True):
        for site in serving:
            (covers if len(serving) == 1 else shares)[site].append(square)
    return [
        Post(lat=lat[n], lon=lon[n], tolerance_m=tolerance_m[n], covers=covers[n], shares=shares[n])
        for n in range(len(sites))
    ]


def _prefer_one_server(servers: Ints, pairs: Pairs) -> None:
    """Gives a shared square to one relay, if one serves all of its points."""
    each = servers.shape[1]
    found, counts = np.unique([pairs.point // each, pairs.site], axis=1, return_counts=True)
    square, site = found[:, counts == each]
    is_shared = (servers != servers[:, :1]).any(axis=1)[square]
    servers[square[is_shared]] = site[is_shared, None]


def relays_at(
    vehicles: Sequence[Vehicle],
    sites: Floats,
    squares: Ints,
    site_of: Ints,
    situation: Situation,
    guards: Ints = _NO_GUARDS,
) -> list[Relay]:
    radios = radios_of(vehicles, situation.incident)
    posts = posts_at(radios, sites, squares, site_of, situation, guards)
    return [Relay(vehicle=v.id, **vars(post)) for v, post in zip(vehicles, posts, strict=True)]


def deployed(deployment: Deployment, muster: Muster, task: Situation) -> list[Relay]:
    posted = np.flatnonzero(deployment.posted)
    post_of = np.where(deployment.owner >= 0, np.searchsorted(posted, deployment.owner), -1)
    guards = deployment.guards[deployment.posted[deployment.guards[:, 0]]]
    guards[:, 0] = np.searchsorted(posted, guards[:, 0])
    vehicles = [muster.vehicles[index] for index in posted.tolist()]
    return relays_at(vehicles, deployment.targets[posted], task.busy, post_of, task, guards)


def led_out(situation: Situation, sent: Sequence[Relay]) -> list[Relay]:
    """Posts just outside, for the vehicles in a no-go area that have no other."""
    ground, posted = situation.ground, {relay.vehicle for relay in sent}
    if not ground.no_go.count:
        return []
    idle = [vehicle for vehicle in situation.available if vehicle.id not in posted]
    places = situation.incident.grid.places_of(idle)
    exits = ground.router.ways_out(places)
    # Where every road lies inside, there is no way out.
    caught = np.flatnonzero(ground.no_go.hold(places) & ~ground.no_go.hold(exits))
    vehicles, nothing = [idle[index] for index in caught.tolist()], np.empty(0, np.int64)
    return relays_at(vehicles, exits[caught], nothing.reshape(0, 2), nothing, situation)
