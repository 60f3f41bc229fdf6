"""Radios at places, and which of them are linked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.incidents.incident import ROUNDING_M, Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.plans.plan import Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.backhaul import CUT_OFF, Station, is_assumed, next_hops
from dawn_service.domain.radio.models import radios_of
from dawn_service.domain.radio.propagation import Pairs, Propagation, Radio

Name = tuple[Literal["vehicle", "mast", "gateway"], str]

# A place is rounded when it is published, and its links must outlast that.
NEW_SITE_M, PUBLISHED_SITE_M = 2 * ROUNDING_M, ROUNDING_M
_NEAREST_LINKS = 12


@dataclass(frozen=True)
class Nodes:
    """Arrays have an entry for each. A link is asked of the propagation only when it is needed."""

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
        """(these, those)"""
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

    def next_hops(self) -> Ints:
        return next_hops(self.radios, self.sites, self.room_m, self.incident, self.propagation)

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
        hops = self.next_hops()
        tree = np.column_stack([every, hops])[(hops != CUT_OFF) & (hops != every)]
        for one, other in np.vstack([ends[self.holds(ends)], tree]).tolist():
            links[one].add(other)
            links[other].add(one)
        return links


@dataclass(frozen=True)
class Stations:
    """The nodes whose places are given: vehicles at their waypoints, then masts, then gateways."""

    names: list[Name]
    nodes: Nodes

    @classmethod
    def of(
        cls, situation: Situation, relays: Sequence[Relay] = (), beyond_margin_m: float = 0
    ) -> "Stations":
        incident, features = situation.incident, situation.features
        assumed = is_assumed(incident, features.gateways)
        gateways = {} if assumed else features.gateways
        fixed: list[Station] = [*features.masts.values(), *gateways.values()]
        vehicles = {vehicle.id: vehicle for vehicle in situation.vehicles}
        names: list[Name] = [("vehicle", relay.vehicle) for relay in relays]
        names += [("mast", name) for name in features.masts]
        names += [("gateway", name) for name in gateways]
        radios = radios_of([*(vehicles[relay.vehicle] for relay in relays), *fixed], incident)
        room_m = np.zeros(len(names))
        room_m[: len(relays)] = incident.settings.margin_m + beyond_margin_m
        sites = incident.grid.places_of([*relays, *fixed])
        return cls(names, Nodes(radios, sites, room_m, incident, situation.propagation, assumed))

    def with_vehicles(self, radios: Sequence[Radio], sites: Floats) -> "Stations":
        """And with vehicles that have no name yet, which come last."""
        nameless: list[Name] = [("vehicle", "")] * len(radios)
        room_m = self.nodes.incident.settings.margin_m + PUBLISHED_SITE_M
        return Stations(self.names + nameless, self.nodes.plus(radios, sites, room_m))

    def of_kind(self, kind: str) -> Ints:
        return np.array([n for n, name in enumerate(self.names) if name[0] == kind], np.int64)

    def serves(self, points: Ints) -> Pairs:
        """Whether or not they reach command."""
        found = [Pairs(np.empty(0, np.int64), np.empty(0, np.int64))]
        for kind in ("vehicle", "mast"):
            if len(points) and len(which := self.of_kind(kind)):
                radios = [self.nodes.radios[node] for node in which.tolist()]
                site, point = self.nodes.propagation.covers(
                    radios, self.nodes.sites[which], points, actual=kind == "mast"
                )
                found.append(Pairs(which[site], point))
        return Pairs(*map(np.concatenate, zip(*found, strict=True)))

    def serves_alone(self, points: Ints) -> Pairs:
        """Only the squares that one station covers wholly, which is what a plan lists for it."""
        site, point = self.serves(points)
        each = self.nodes.propagation.points_per_square
        keys = site * len(points) + point // each
        _, square, counts = np.unique(keys, return_inverse=True, return_counts=True)
        is_whole = counts[square] == each
        return Pairs(site[is_whole], point[is_whole])
