"""Posts as they are published: in degrees, with their squares and their tolerance."""

from collections.abc import Sequence

import numpy as np

from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.incident import DEGREE_DECIMALS
from dawn_service.domain.planning.assignment import Deployment
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.plan import Post, Relay
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import Pairs, Radio
from dawn_service.domain.situation import Situation

_NO_GUARDS = np.empty((0, 3), np.int64)


def posts_at(
    radios: Sequence[Radio],
    sites: Floats,
    squares: Ints,
    site_of: Ints,
    situation: Situation,
    guards: Ints = _NO_GUARDS,
) -> list[Post]:
    """One for each site. `site_of` says which covers each square, or is -1.

    Each of `guards` is a site, row and column that the tolerance must hold for too.
    """
    incident = situation.incident
    squares, site_of = squares[site_of >= 0], site_of[site_of >= 0]
    lat, lon = np.round(incident.grid.to_degrees(sites), DEGREE_DECIMALS)
    published = incident.grid.to_units(lat, lon)
    held = np.vstack([squares, guards[:, 1:]])
    duties = Pairs(np.concatenate([site_of, guards[:, 0]]), np.arange(len(held)))
    slack_m = situation.propagation.tolerance_m(radios, published, held, duties)
    tolerance_m = np.maximum(np.floor(slack_m * 10) / 10, incident.settings.margin_m)
    # Nor may a vehicle that parks within tolerance end up in a no-go area.
    to_no_go_m = situation.ground.no_go.distance(published) * incident.unit_m
    tolerance_m = np.minimum(tolerance_m, np.floor(to_no_go_m * 0.99))
    covers: list[list[list[int]]] = [[] for _ in sites]
    for site, square in zip(site_of.tolist(), squares.tolist(), strict=True):
        covers[site].append(square)
    return [
        Post(lat=lat[site], lon=lon[site], tolerance_m=tolerance_m[site], covers=covered)
        for site, covered in enumerate(covers)
    ]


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
