"""What goes dark if one vehicle is lost."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.graph import cut_off_by
from dawn_service.domain.plans.plan import Loss, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import whole

_MAX_SPARES = 8


def losses_of(coverage: Coverage, sent: Sequence[Relay], situation: Situation) -> list[Loss]:
    """For each of the coverage's vehicles, which are those `sent`."""
    dark_without = _dark_without(coverage, situation)
    spares, dark_with_spares = _spares_beside(sent, situation), dark_without
    if spares and any(len(dark) for dark in dark_without):
        incident = situation.incident
        places = incident.grid.places_of(spares)
        helped = coverage.with_vehicles(radios_of(spares, incident), places)
        dark_with_spares = _dark_without(helped, situation)

    losses = []
    for number, relay in enumerate(sent):
        dark = dark_without[number]
        is_averted = len(dark) and not len(dark_with_spares[number])
        loss = Loss(
            vehicle=relay.vehicle,
            responders=situation.head_count(dark),
            squares=situation.busy[dark].tolist(),
            averted_by=[spare.id for spare in spares] if is_averted else [],
        )
        losses.append(loss)
    return losses


def _spares_beside(sent: Sequence[Relay], situation: Situation) -> list[Vehicle]:
    """Parked with no post, and within range of one. Those farther off are not worth the time."""
    posted = {relay.vehicle for relay in sent}
    parked = [
        vehicle
        for vehicle in situation.available
        if vehicle.id not in posted and vehicle.is_cover and vehicle.activity != "moving"
    ]
    if not parked or not sent:
        return []
    incident = situation.incident
    distances, _ = KDTree(incident.grid.places_of(sent)).query(incident.grid.places_of(parked))
    nearest = np.argsort(distances, kind="stable")[:_MAX_SPARES]
    beside = nearest[distances[nearest] * incident.unit_m <= incident.settings.range_m]
    return [parked[index] for index in beside.tolist()]


def _dark_without(coverage: Coverage, situation: Situation) -> list[Ints]:
    """For each of the coverage's vehicles, the numbers of the busy squares that depend on it."""
    propagation, points = situation.propagation, len(situation.points)
    nodes = len(coverage.nodes.sites)
    served = coverage.served(situation.points)
    servers = np.bincount(served.point, minlength=points)

    # A point goes dark if all that serve it are lost with the vehicle.
    node, point = served
    lost_servers = np.ones(len(point), np.int32)
    if not coverage.nodes.is_assumed:
        lost = (_lost_with(coverage) @ served.matrix(nodes, points)).tocoo()
        node, point, lost_servers = lost.row.astype(np.int64), lost.col, lost.data
    square = point // propagation.points_per_square
    is_dark = (lost_servers == servers[point]) & whole(servers > 0, propagation)[square]
    distinct_pairs = np.unique(node[is_dark] * points + square[is_dark])
    node, square = np.divmod(distinct_pairs, max(points, 1))

    starts = np.searchsorted(node, np.arange(coverage.first_vehicle, nodes + 1)).tolist()
    return [square[start:end] for start, end in pairwise(starts)]


def _lost_with(coverage: Coverage) -> csr_array:
    """(nodes, nodes): each itself, and those that reach command only through it."""
    mesh, count = coverage.nodes.mesh, len(coverage.nodes.sites)
    cuts = cut_off_by(mesh, set(np.flatnonzero(coverage.nodes.is_root).tolist()), set(mesh))
    pairs = np.reshape([(node, lost) for node in cuts for lost in cuts[node]], (-1, 2))
    return csr_array((np.ones(len(pairs), np.int32), tuple(pairs.T)), shape=(count, count))
