"""The way back to command: which relays a chain of links joins to a gateway or an uplink."""

from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.ground.features import Gateway
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints, Located
from dawn_service.domain.radio.models import Equipped, radios_of
from dawn_service.domain.radio.propagation import Propagation, Radio

CUT_OFF = -1
_MOST_SCALE = 1.02  # map metres to a ground metre, at the edge of the largest grid


class Station(Located, Equipped, Protocol):
    """A vehicle, a mast or a gateway, where it really is."""


def is_assumed(incident: Incident, gateways: Collection[object]) -> bool:
    """Whether every relay is taken to reach command."""
    return not gateways or incident.settings.link_range_m is None


def connected(
    stations: Sequence[Station],
    gateways: Collection[Gateway],
    incident: Incident,
    propagation: Propagation,
) -> Flags:
    """Whether each station reaches command, through the others if need be."""
    if is_assumed(incident, gateways):
        return np.ones(len(stations), dtype=bool)
    nodes: list[Station] = [*stations, *gateways]
    radios, places = radios_of(nodes, incident), incident.grid.places_of(nodes)
    hops = next_hops(radios, places, np.zeros(len(nodes)), incident, propagation)
    return np.asarray(hops[: len(stations)] != CUT_OFF)


def link_spans(radios: Sequence[Radio], incident: Incident) -> Floats:
    """For each radio, a distance in square units that none of its links is beyond."""
    ranges_m = np.array([radio.link_range_m for radio in radios], dtype=float)
    return ranges_m * _MOST_SCALE / incident.grid.square_m


def next_hops(
    radios: Sequence[Radio],
    sites: Floats,
    room_m: Floats,
    incident: Incident,
    propagation: Propagation,
) -> Ints:
    """For each site the next on a chain of the fewest links: itself at the end, or `CUT_OFF`."""
    spans, hops = link_spans(radios, incident), np.full(len(sites), CUT_OFF)
    front = np.flatnonzero([radio.uplink for radio in radios])
    hops[front] = front
    while len(front) and len(left := np.flatnonzero(hops == CUT_OFF)):
        lengths = cdist(sites[left], sites[front])
        lengths[lengths > np.minimum.outer(spans[left], spans[front])] = np.inf
        # A link may cost a path over the terrain, so each site tries its nearest first.
        order, tried = np.argsort(lengths, axis=1, kind="stable"), 0
        is_near = np.isfinite(np.take_along_axis(lengths, order, axis=1))
        while tried < len(front):
            batch = slice(tried, 4 * tried + 1)
            row, rank = np.nonzero(is_near[:, batch] & (hops[left] == CUT_OFF)[:, None])
            if not len(row):
                break
            ends = np.column_stack([left[row], front[order[row, rank + tried]]])
            ends = ends[propagation.links(radios, sites, ends, room_m)]
            joined, first = np.unique(ends[:, 0], return_index=True)
            hops[joined], tried = ends[first, 1], batch.stop
        front = left[hops[left] != CUT_OFF]
    return hops
