"""The way back to command: which relays a chain of links joins to a gateway or an uplink."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.incidents.incident import ROUNDING_M, Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints, Located
from dawn_service.domain.radio.models import Equipped
from dawn_service.domain.radio.propagation import Propagation, Radio

CUT_OFF = -1
# A site is rounded when it is published, and its links must outlast that.
NEW_SITE_M = 2 * ROUNDING_M

_NEAREST_LINKS = 12
_MOST_SCALE = 1.02  # map metres to a ground metre, at the edge of the largest grid


class Station(Located, Equipped, Protocol):
    """A vehicle, a mast or a gateway, where it really is."""


def is_assumed(incident: Incident, gateways: Collection[object]) -> bool:
    """Whether every relay is taken to reach command."""
    return not gateways or incident.settings.link_range_m is None


def link_spans(radios: Sequence[Radio], incident: Incident) -> Floats:
    """For each radio, a distance in square units that none of its links is beyond."""
    ranges_m = np.array([radio.link_range_m for radio in radios], dtype=float)
    return ranges_m * _MOST_SCALE / incident.grid.square_m


@dataclass(frozen=True)
class Nodes:
    """Radios at places. A link is asked of the propagation only when it is needed."""

    radios: list[Radio]
    sites: Floats
    room_m: Floats  # how far off its site each may park
    incident: Incident
    propagation: Propagation
    is_assumed: bool  # that each reaches command by itself

    def plus(self, radios: Sequence[Radio], sites: Floats, room_m: Floats | float) -> "Nodes":
        return replace(
            self,
            radios=[*self.radios, *radios],
            sites=np.vstack([self.sites, sites]),
            room_m=np.append(self.room_m, np.broadcast_to(room_m, len(sites))),
        )

    @cached_property
    def is_root(self) -> Flags:
        return np.array([self.is_assumed or radio.uplink for radio in self.radios], dtype=bool)

    @cached_property
    def spans(self) -> Floats:
        """The link ranges, in square units."""
        return np.array([radio.link_range_m for radio in self.radios]) / self.incident.unit_m

    @cached_property
    def _room(self) -> Floats:
        return self.room_m / self.incident.unit_m

    def in_range(self, these: Ints, those: Ints) -> Flags:
        """(these, those): whether they are near enough for a link."""
        lengths = cdist(self.sites[these], self.sites[those])
        lengths += self._room[these, None] + self._room[those]
        return np.asarray(lengths <= np.minimum(self.spans[these, None], self.spans[those]))

    def linked(self, these: Ints, those: Ints) -> Flags:
        """(these, those): whether they have a link."""
        if self.is_assumed:
            return np.zeros((len(these), len(those)), dtype=bool)
        found = self.in_range(these, those) & (these[:, None] != those)
        this, that = np.nonzero(found)
        found[this, that] = self.holds(np.column_stack([these[this], those[that]]))
        return np.asarray(found)

    def holds(self, ends: Ints, room_m: Floats | None = None) -> Flags:
        """Whether each of the (n, 2) pairs is linked, with its own (n, 2) room if that is given."""
        if not len(ends):
            return np.empty(0, dtype=bool)
        flat = ends.ravel()
        radios = [self.radios[node] for node in flat.tolist()]
        room_m = self.room_m[flat] if room_m is None else room_m.ravel()
        pairs = np.arange(len(flat)).reshape(-1, 2)
        return self.propagation.links(radios, self.sites[flat], pairs, room_m)

    def margins_db(self, node: int, others: Ints) -> Floats:
        """Of the links from one node to others."""
        margins_db = np.empty(len(others))
        for radio, members in self.kinds.items():
            is_alike = np.isin(others, members) if len(self.kinds) > 1 else slice(None)
            ends = self.sites[others[is_alike]]
            starts = np.broadcast_to(self.sites[node], ends.shape)
            found = self.propagation.link_margins_db(self.radios[node], radio, starts, ends)
            margins_db[is_alike] = found
        return margins_db

    @cached_property
    def kinds(self) -> dict[Radio, Ints]:
        """The nodes that have each radio."""
        members: dict[Radio, list[int]] = {}
        for node, radio in enumerate(self.radios):
            members.setdefault(radio, []).append(node)
        return {radio: np.array(nodes) for radio, nodes in members.items()}

    @cached_property
    def next_hops(self) -> Ints:
        """For each, the next on a chain of the fewest links: itself for a root, or `CUT_OFF`."""
        spans, hops = link_spans(self.radios, self.incident), np.full(len(self.sites), CUT_OFF)
        front = np.flatnonzero(self.is_root)
        hops[front] = front
        while len(front) and len(left := np.flatnonzero(hops == CUT_OFF)):
            lengths = cdist(self.sites[left], self.sites[front])
            lengths[lengths > np.minimum.outer(spans[left], spans[front])] = np.inf
            # A link may cost a path over the terrain, so each node tries its nearest first.
            order, tried = np.argsort(lengths, axis=1, kind="stable"), 0
            is_near = np.isfinite(np.take_along_axis(lengths, order, axis=1))
            while tried < len(front):
                batch = slice(tried, 4 * tried + 1)
                row, rank = np.nonzero(is_near[:, batch] & (hops[left] == CUT_OFF)[:, None])
                if not len(row):
                    break
                ends = np.column_stack([left[row], front[order[row, rank + tried]]])
                ends = ends[self.propagation.links(self.radios, self.sites, ends, self.room_m)]
                joined, first = np.unique(ends[:, 0], return_index=True)
                hops[joined], tried = ends[first, 1], batch.stop
            front = left[hops[left] != CUT_OFF]
        return hops

    @cached_property
    def mesh(self) -> dict[int, set[int]]:
        """The links of each to its nearest, and enough others to join all that reach command."""
        every = np.arange(len(self.sites))
        links: dict[int, set[int]] = {node: set() for node in every.tolist()}
        if self.is_assumed:
            return links
        nearest = cdist(self.sites, self.sites).argsort(axis=1)[:, : _NEAREST_LINKS + 1]
        is_near = np.zeros((len(every), len(every)), dtype=bool)
        is_near[every[:, None], nearest] = True
        ends = np.argwhere(np.triu((is_near | is_near.T) & self.in_range(every, every), 1))
        hops = self.next_hops
        tree = np.column_stack([every, hops])[(hops != CUT_OFF) & (hops != every)]
        for one, other in np.vstack([ends[self.holds(ends)], tree]).tolist():
            links[one].add(other)
            links[other].add(one)
        return links
